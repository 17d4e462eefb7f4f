"""Random stylesheets that always end, from a grammar in which %name stands for a random production."""

import re
from pathlib import Path
from typing import NamedTuple

from tests.properties import patterns
from tests.running import XSL

# A template passes any nodes to later entries, and only its own children to its own entry.
ENTRIES = ("root", "", "first", "m", "second", "n")
NAMED = ("first", "second")
PARAMETERS = {"any": "any", "set": "nodes", "word": "string", "count": "number"}
NAMESPACES = f'xmlns:xsl="{XSL}" xmlns:p="urn:p" xmlns:exsl="http://exslt.org/common"'


class Scope(NamedTuple):
    variables: dict
    entry: int = 0
    """An index into ENTRIES. Past the last, nothing is called."""
    in_rule: bool = False
    """Whether the context is still the node that a rule matched."""
    depth: int = 0


def read_grammar(*names):
    """`name:` starts a list and `name+` extends one; " ;; " or a line end parts its productions.

    A line that is indented by four spaces continues the one before it.
    """
    texts = [Path(__file__).with_name(f"{name}.grammar").read_text(encoding="utf-8") for name in names]
    grammar = {}
    for line in "\n".join(texts).splitlines():
        if heading := re.fullmatch(r"(\w+)(:|\+)", line):
            productions = grammar[heading[1]] = grammar[heading[1]] if heading[2] == "+" else []
        elif line.startswith("    "):
            productions[-1] += line.strip()
        elif line:
            productions += line.strip().split(" ;; ")
    return grammar


class Generator:
    def __init__(self, rng, grammar, version):
        self.rng, self.grammar, self.version = rng, grammar, version

    def module(self, body, imported=None):
        """`body` makes the content of the rule for the root, if there is to be one."""
        scope = Scope({}, entry=len(ENTRIES))
        parts = [f'<xsl:import href="{imported}"/>'] if imported else []
        parts += [patterns.DECLARATIONS, self.expand("%declarations", scope)]
        for name, type in (("g", "nodes"), ("h", "string"), ("i", "fragment")):
            parts.append(self.binding("variable", name, type, scope._replace(depth=1)))
            scope = scope._replace(variables=scope.variables | {name: type})
        if body:
            parts.append(f'<xsl:template match="/">{body(scope._replace(entry=0))}</xsl:template>')
        for at, entry in list(enumerate(ENTRIES))[1:]:
            count = 1 if entry in NAMED else self.rng.randint(0, 3)
            parts += [self.template(entry, scope._replace(entry=at, depth=1)) for _ in range(count)]
        attributes = self.expand("%attributesOfRoot", scope)
        start = f'<xsl:stylesheet version="{self.version}" {NAMESPACES} {attributes}>'
        return "\n".join([start, *parts, "</xsl:stylesheet>"])

    def template(self, entry, scope):
        head = f'name="{entry}"' if entry in NAMED else self.expand('match="%pattern" %priority', scope)
        if entry not in NAMED:
            head += f' mode="{entry}"' * bool(entry)
            scope = scope._replace(in_rule=True)
        parameters = ""
        for name in self.rng.sample(sorted(PARAMETERS), self.rng.randint(0, 2)):
            parameters += self.binding("param", name, PARAMETERS[name], scope)
            scope = scope._replace(variables=scope.variables | {name: PARAMETERS[name]})
        return f"<xsl:template {head}>{parameters}{self.body(scope)}</xsl:template>"

    def binding(self, tag, name, type, scope):
        if type == "any" and self.rng.random() < 0.4:
            type = "fragment"
        rest = self.expand(f"%{type}Binding", scope._replace(in_rule=False))
        tunnel = self.expand("%tunnel", scope) if tag.endswith("param") else ""
        return f'<xsl:{tag} name="{name}" {tunnel} {rest}</xsl:{tag}>'

    def expand(self, text, scope):
        return re.sub(r"%([A-Za-z]+)", lambda match: self.produce(match[1], scope), text)

    def produce(self, symbol, scope):
        if symbol not in self.grammar:
            return getattr(self, symbol)(scope)
        visible = [name for name, type in scope.variables.items() if symbol in (type, "any")]
        if visible and self.rng.random() < 0.3:
            return f"${self.rng.choice(visible)}"
        productions = self.grammar[symbol]
        if self.rng.random() < scope.depth / 5:
            productions = [one for one in productions if "%" not in one] or productions
        deeper = scope._replace(depth=scope.depth + (symbol in ("nodes", "string", "number", "boolean")))
        return self.expand(self.rng.choice(productions), deeper)

    def body(self, scope):
        if scope.depth > 3:
            return self.expand("%leaf", scope)
        scope, text = scope._replace(depth=scope.depth + 1), ""
        for _ in range(self.rng.choice((1, 1, 2, 3))):
            if self.rng.random() < 0.25:
                name = f"v{len(scope.variables)}"
                type = self.rng.choice(("nodes", "string", "number", "boolean", "fragment", "any"))
                text += self.binding("variable", name, type, scope)
                scope = scope._replace(variables=scope.variables | {name: type})
            text += self.produce("instruction", scope)
        return text

    def moved(self, scope):
        return self.body(scope._replace(in_rule=False))

    def pattern(self, scope):
        if self.rng.random() < 0.7:
            return self.expand("%plainPattern", scope)
        found = patterns.pattern(self.rng).replace("$two", "2").replace("$text", "'2'")
        return "a" if "/" in found.split(" | ") else found

    def call(self, scope):
        if scope.in_rule and self.rng.random() < 0.2:
            return self.expand("%overridden", scope)
        choices = ENTRIES[scope.entry + (not scope.in_rule) :]
        if not choices:
            return self.expand("%leaf", scope)
        entry = self.rng.choice(choices[:3])
        names = self.rng.sample(sorted(PARAMETERS), self.rng.randint(0, 2))
        arguments = "".join(self.binding("with-param", name, PARAMETERS[name], scope) for name in names)
        if entry in NAMED:
            arguments = arguments if self.version == "1.0" else ""  # 2.0 refuses an undeclared parameter
            return f'<xsl:call-template name="{entry}">{arguments}</xsl:call-template>'
        select = (
            "%children" if entry == ENTRIES[scope.entry] else self.rng.choice(("%children", "%selection"))
        )
        mode = f'mode="{entry}"' * bool(entry)
        return self.expand(f"<xsl:apply-templates {select} {mode}>%sorts", scope) + (
            f"{arguments}</xsl:apply-templates>"
        )

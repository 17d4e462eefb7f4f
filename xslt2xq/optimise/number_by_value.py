"""Where xsl:number counts by the text of a variable, number the nodes once for each text.

<variable name="kind" select="@kind"/> <number level="any" count="note[@kind = $kind]"/>
->   $local:numbers-note-by-kind?($kind)?(generate-id($node))

The texts are taken from the nodes that can be counted. Any other is still counted on the spot.
"""

from __future__ import annotations

from collections.abc import Container

from xslt2xq.analysis import types as t
from xslt2xq.analysis.scopes import Scopes
from xslt2xq.codegen import naming
from xslt2xq.codegen.dispatch import matching
from xslt2xq.codegen.expressions import conversions
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.indexes.index import Index
from xslt2xq.optimise.shelve_documents import quietly
from xslt2xq.patterns.parts import alternatives
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import CODEPOINT_COLLATION, FN, QName
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast

_MOST_GUESSES = 40
"""Without a step to make a key of, each text costs a test of every node."""
_ON_TEXT = frozenset(
    "concat contains ends-with local-name lower-case name normalize-space not starts-with string "
    "string-length substring substring-after substring-before translate upper-case".split()
)
"""These are cheap, and have no effects."""


def number_by_value(node: ast.Number, pattern: ast.XPath, slowly: x.Expr, frame: Frame) -> x.Expr | None:
    tests, focus = matching.element_tests(pattern, frame), frame.env.focus
    if not focus.only(t.ELEMENT) or not tests or not all(test.name for test in tests):
        return None
    if not (name := _sole_variable(pattern, frame)):
        return None
    step = _compared_step(pattern, name)
    source = ast.XPath(pattern.site, step) if step else _definition(name, node, frame.facts.program.scopes)
    if not source:
        return None
    elements = t.Type(
        t.ELEMENT, names=frozenset(filter(None, (one.name for one in tests))), origins=t.ANYWHERE
    )

    def build(root: Frame) -> x.Expr:
        nodes, one, by_text = map(root.builder.variable, ("nodes", "node", "by-text"))
        named = ast.XPath(pattern.site, b.union(x.Step("child", test) for test in tests))
        inside = root.moved(one, elements).at(source.site)
        texts = conversions.strings(inside.lower(source.tree), inside.type(source.tree), inside)
        lets = [x.Let(nodes, matching.all_matches(named, root))]
        lets.append(x.Let(by_text, b.rt("index", nodes, b.function([one], texts))))
        counted = matching.predicate(pattern, elements, root.bind(name, t.Type(t.STRING)))
        matches = b.function([name], b.filtered(b.get(by_text, name) if step else nodes, counted))
        few = b.binary(b.on_map("size", by_text), "le", _MOST_GUESSES)
        keys = b.if_(b.TRUE if step else few, b.on_map("keys", by_text))
        # An error waits until the number that meets it is counted on the spot.
        return b.on_map("merge", quietly(b.flwor(lets, b.rt("numbers-by-text", keys, matches))))

    def looked_up(index: x.Expr) -> x.Expr:
        text = conversions.strings(x.VarRef(name), frame.env.variables[name], frame)
        return x.Lookup(x.Lookup(index, text), b.fn("generate-id", frame.node))

    hint = f"numbers-{naming.loop_hint(pattern.tree)}-by-{name.local}"
    index = Index(node, hint, node.site, naming.provenance("xsl:number", node.site, None), build)
    known = index.use(x.VarRef(frame.node), focus.origins, frame, looked_up, lambda: x.EMPTY)
    return b.otherwise(frame.builder.variable("number"), known, slowly)


def _sole_variable(pattern: ast.XPath, frame: Frame) -> QName | None:
    """The pattern's one local variable, if it has at most one item, of which only the text counts."""
    scopes = frame.facts.program.scopes
    local = {one.name for one in scopes.references(pattern.tree).variables} & frame.env.variables.keys()
    if len(local) != 1 or not _is_simple(pattern, scopes):
        return None
    type, parts = frame.env.variables[name := local.pop()], list(x.walk(pattern.tree))
    only_compared = sum(bool(_beside(one, name, ("=", "!="))) for one in parts) == parts.count(x.VarRef(name))
    return name if type.one(t.STRING) or (type.only(t.TEXTUAL) and not type.many and only_compared) else None


def _is_simple(xpath: ast.XPath, scopes: Scopes) -> bool:
    return all(
        call.name.uri == FN and call.name.local in _ON_TEXT for call in scopes.references(xpath.tree).calls
    )


def _definition(name: QName, node: ast.Number, scopes: Scopes) -> ast.XPath | None:
    """Of the variable, if that is a cheap function of a node."""
    variable = scopes.visible.get(node, {}).get(name)
    if not variable or variable.is_param or not (select := variable.content.select):
        return None
    return select if _is_simple(select, scopes) and not scopes.references(select.tree).variables else None


def _beside(test: x.Node, name: QName, operators: Container[str]) -> x.Step | None:
    """The step that a comparison has across from the variable."""
    match test:
        case x.Binary(op, x.Step() as step, x.VarRef(other)) | x.Binary(
            op, x.VarRef(other), x.Step() as step
        ):
            return step if op in operators and other == name else None
    return None


def _compared_step(pattern: ast.XPath, name: QName) -> x.Step | None:
    """One that must equal the variable for any node to match, so that a key can find the matches."""
    ends = [one.right if isinstance(one, x.Path) else one for one in alternatives(pattern.tree)]
    steps = [{_beside(test, name, ("=",)) for test in getattr(end, "predicates", ())} for end in ends]
    plain = [step for step in set.intersection(*steps) if step and not step.predicates]
    return plain[0] if len(plain) == 1 and pattern.site.scope.collation == CODEPOINT_COLLATION else None

"""Lay expressions out as text. Each is printed once, and breaks into lines if its parts do not fit."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence, Set
from itertools import count
from typing import Any

from xslt2xq.diagnostics import Location
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, RUNTIME, QName, is_ncname
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery import spelling, start_tags

_WIDTH = 100
_NARROWEST = 50
STEP = "  "
MARK = "\0"
"""Followed by one character that numbers a location in the stylesheet. XML cannot hold it."""
FIRST_MARK = 0x4000
"""Past all whitespace, and low enough that a string with a mark takes two bytes a character."""

_LEVELS = (
    "single",
    "or",
    "and",
    " ".join(x.COMPARISONS),
    "||",
    "to",
    "+ -",
    "* div idiv mod",
    "|",
    "intersect except",
    "instance",
    "treat",
    "castable",
    "cast",
    "unary",
    "!",
    "path",
    "step",
    "primary",
)
_RANK = {word: rank for rank, words in enumerate(_LEVELS, 1) for word in words.split()}
SINGLE, PATH, AXIS_STEP, PRIMARY = _RANK["single"], _RANK["path"], _RANK["step"], _RANK["primary"]
_BLOCKS = frozenset({x.If, x.Flwor, x.Quantified, q.Switch, q.Try, q.Commented})
_RANK_OF_KIND: dict[type, int] = {
    **dict.fromkeys(_BLOCKS, SINGLE),
    x.Step: AXIS_STEP,
    x.Path: PATH,
    x.Unary: _RANK["unary"],
    # Lower than its place in the grammar: a following + or * would read as an occurrence indicator.
    x.TypeOp: _RANK["="],
}
_FLAT_INDENT = 120


def print_expression(expr: x.Expr) -> tuple[str, dict[str, str]]:
    """An expression as plain XPath, and the prefixes that it needs."""
    printer = Printer(xpath=True)
    return printer.print(expr, ""), spelling.PREDECLARED | printer.prefixes.prolog


class Printer:
    def __init__(self, *, xpath: bool = False) -> None:
        self._xpath = xpath
        self.prefixes = spelling.Prefixes()
        self.helpers: set[tuple[str, int]] = set()
        self.locations: dict[Location, int] = {}
        self.taken: Set[str] = set()
        """The variables, with their $, whose names the compiler's own must leave alone."""
        self.visible: dict[QName, str] = {}
        """How those of the compiler's own variables that are in scope are written."""
        self._methods: dict[type, Callable[[Any, str], str]] = {}

    def print(self, expr: x.Expr, indent: str, rank: int = SINGLE) -> str:
        """`indent` is that of the line on which the expression starts."""
        if type(expr) is x.VarRef:  # a third of all nodes
            return self.visible.get(expr.name) or self.variable(expr.name)
        if (method := self._methods.get(kind := type(expr))) is None:
            method = self._methods[kind] = getattr(
                self, "_" + re.sub(r"(?<=.)(?=[A-Z])", "_", kind.__name__).lower()
            )
        if rank > SINGLE and _rank(expr) < rank:
            return self.bracket("(", [method(expr, deeper(indent))], ")", indent)
        return method(expr, indent)

    def mark(self, origin: Location | None) -> str:
        if origin is None:
            return ""
        return MARK + chr(FIRST_MARK + self.locations.setdefault(origin, len(self.locations)))

    def bind(self, name: QName) -> str:
        if q.is_generated(name) and name not in self.visible:
            chosen, numbers, used = "$" + name.local, count(2), set(self.visible.values())
            while chosen in used or chosen in self.taken:
                chosen = f"${name.local}{next(numbers)}"
            self.visible = {**self.visible, name: chosen}
            return chosen
        return self.variable(name)

    def variable(self, name: QName) -> str:
        if not name.uri:
            return "$" + name
        return self.visible[name] if q.is_generated(name) else "$" + self.prefixes.name(name)

    def typed(self, type: x.SequenceType | None) -> str:
        return f" as {self.prefixes.sequence_type(type)}" if type else ""

    def signature(self, parameters: Iterable[x.Parameter], indent: str) -> str:
        return self.bracket(
            "(", [self.bind(name) + self.typed(type) for name, type in parameters], ")", indent
        )

    def bracket(self, opening: str, items: Sequence[str], closing: str, indent: str, pad: str = "") -> str:
        """`items` were printed one level deeper."""
        line = f"{opening}{pad}{', '.join(items)}{pad}{closing}"
        if _fits(line, indent) or not items:
            return line
        inner = "\n" + deeper(indent)
        return f"{opening}{inner}{(',' + inner).join(items)}\n{indent}{closing}"

    def items(self, expr: x.Expr, indent: str) -> list[str]:
        """The expression as a list to go between brackets."""
        inner = deeper(indent)
        if type(expr) is x.Sequence and expr.items:
            return [self.print(part, inner) for part in expr.items]
        return [self.print(expr, inner)]

    def braces(self, expr: x.Expr, indent: str, opening: str = "") -> str:
        return self.bracket(opening + "{", self.items(expr, indent), "}", indent, " ")

    def after(self, lead: str, expr: x.Expr, indent: str) -> str:
        """An expression that follows a keyword: on the same line, unless it is a block that needs several."""
        if type(expr) not in _BLOCKS:
            return f"{lead} {self.print(expr, indent)}"
        return self._hanging(lead, expr, indent)

    def _hanging(self, lead: str, expr: x.Expr, indent: str) -> str:
        text = self.print(expr, inner := deeper(indent))
        return line if _fits(line := f"{lead} {text}", indent) else f"{lead}\n{inner}{text}"

    def _arguments(self, opening: str, args: Iterable[x.Expr], indent: str, closing: str = ")") -> str:
        inner = deeper(indent)
        return self.bracket(opening, [self.print(arg, inner) for arg in args], closing, indent)

    def _literal(self, node: x.Literal, indent: str) -> str:
        if node.type != "string":
            return node.value
        return spelling.string(node.value, xpath=True) if self._xpath else spelling.lines(node.value)

    def _symbol(self, node: x.Symbol, indent: str) -> str:
        return "(/)" if node.text == "/" else node.text

    def _step(self, node: x.Step, indent: str) -> str:
        test = self.prefixes.node_test(node.test, node.axis)
        if node.axis == "parent" and node.test == x.ANY_NODE:
            text = ".."
        elif node.axis == "child" and node.test.kind not in ("attribute", "namespace-node"):
            text = test
        else:
            text = f"@{test}" if node.axis == "attribute" else f"{node.axis}::{test}"
        for predicate in node.predicates:
            text += self._predicate(predicate, indent)
        return text

    def _predicate(self, predicate: x.Expr, indent: str) -> str:
        return self.bracket("[", self.items(predicate, indent), "]", indent)

    def _path(self, node: x.Path, indent: str) -> str:
        left, slash = node.left, "/"
        if type(left) is x.Path and type(left.right) is x.Step and left.right == x.DESCENDANT_OR_SELF:
            left, slash = left.left, "//"
        start = "" if left is x.ROOT else self.print(left, indent, PATH)
        return start + slash + self.print(node.right, indent, AXIS_STEP)

    def _filter(self, node: x.Filter, indent: str) -> str:
        return self.print(node.base, indent, PRIMARY) + self._predicate(node.predicate, indent)

    def function_name(self, name: QName, arity: int) -> str:
        if name.uri == RUNTIME:
            self.helpers.add((name.local, arity))
        return self.prefixes.name(name, FN)

    def _call(self, node: x.Call, indent: str) -> str:
        args = node.args
        opening = f"{self.mark(node.origin)}{self.function_name(node.name, len(args))}("
        if len(args) == 1 and type(args[0]) is x.Sequence:
            return self._arguments(opening + "(", args[0].items, indent, "))")
        return self._arguments(opening, args, indent)

    def _function_ref(self, node: x.FunctionRef, indent: str) -> str:
        return f"{self.function_name(node.name, node.arity)}#{node.arity}"

    def _dynamic_call(self, node: x.DynamicCall, indent: str) -> str:
        return self.print(node.function, indent, PRIMARY) + self._arguments("(", node.args, indent)

    def _inline_function(self, node: x.InlineFunction, indent: str) -> str:
        outer = self.visible
        head = f"function{self.signature(node.parameters, indent)}{self.typed(node.type)} "
        text = self.braces(node.body, indent, head)
        self.visible = outer
        return text

    def _sequence(self, node: x.Sequence, indent: str) -> str:
        return self._arguments("(", node.items, indent)

    def _operands(self, op: str, operands: Sequence[str], indent: str) -> str:
        line = f" {op} ".join(operands)
        if _fits(line, indent) or ("\n" in line and len(operands) == 2 and op not in ("and", "or")):
            return line
        lines = [operands[0]]
        for operand in operands[1:]:
            joined = f"{lines[-1]} {op} {operand}"
            lines[-1:] = [joined] if _fits(joined, indent) else [lines[-1], f"{op} {operand}"]
        return f"\n{deeper(indent)}".join(lines)

    def _binary(self, node: x.Binary, indent: str) -> str:
        rank = _RANK[node.op]
        left = self.print(node.left, indent, rank + (node.op in x.COMPARISONS or node.op == "to"))
        right = self.print(node.right, indent, rank + 1)
        return self._operands(node.op, [self.mark(node.origin) + left, right], indent)

    def _chain(self, node: x.Chain, indent: str) -> str:
        return self._operands(
            node.op, [self.print(e, indent, _RANK[node.op] + 1) for e in node.operands], indent
        )

    def _unary(self, node: x.Unary, indent: str) -> str:
        return node.op + self.print(node.operand, indent, _RANK["unary"] + 1)

    def _type_op(self, node: x.TypeOp, indent: str) -> str:
        operand = self.print(node.operand, indent, _RANK["cast"] + 1)
        return f"{self.mark(node.origin)}{operand} {node.op} {self.prefixes.sequence_type(node.type)}"

    def _if(self, node: x.If, indent: str) -> str:
        lines: list[str] = []
        rest: x.Expr = node
        while isinstance(rest, x.If):
            test = self.bracket("else if (" if lines else "if (", self.items(rest.test, indent), ")", indent)
            lines.append(self._branch(test + " then", rest.then, indent))
            rest = rest.otherwise
        lines.append(self._branch("else", rest, indent))
        if len(lines) == 2 and _fits(line := " ".join(lines), indent):
            return line
        text = lines[0]
        for line in lines[1:]:
            text += (" " if text.endswith(f"\n{indent})") else f"\n{indent}") + line
        return text

    def _branch(self, lead: str, expr: x.Expr, indent: str) -> str:
        if type(expr) is x.Sequence:
            return self._arguments(lead + " (", expr.items, indent)
        return self._hanging(lead, expr, indent)

    def _clause(self, clause: x.Clause, indent: str) -> str:
        match clause:
            case x.Let() if type(noted := clause.value) is q.Commented:
                bare = self._clause(x.Let(clause.name, noted.expr, clause.type), indent)
                return f"{spelling.comment(noted.comment, indent)}\n{indent}{bare}"
            case x.Let():
                source = self.after(":=", clause.value, indent)
                return f"let {self.bind(clause.name)}{self.typed(clause.type)} {source}"
            case x.For(name, value, position):
                source = self.after("in", value, indent)
                return f"for {self.bind(name)}{f' at {self.bind(position)}' if position else ''} {source}"
            case q.Where(test):
                return self.after("where", test, indent)
            case q.Count(name):
                return f"count {self.bind(name)}"
            case q.OrderBy(specs):
                keys = [self._order_spec(spec, deeper(indent)) for spec in specs]
                return self.bracket("stable order by", keys, "", indent, " ").rstrip()
        raise TypeError(f"cannot print {clause!r}")

    def _order_spec(self, spec: q.OrderSpec, indent: str) -> str:
        collation = f" collation {spelling.string(spec.collation)}" if spec.collation else ""
        return self.print(spec.key, indent, SINGLE + 1) + " descending" * spec.descending + collation

    def _flwor(self, node: x.Flwor, indent: str) -> str:
        outer = self.visible
        lines = [self._clause(clause, indent) for clause in node.clauses]
        if isinstance(node.result, q.Switch):
            lines.append("return " + self.print(node.result, indent))
        else:
            lines.append(self.after("return", node.result, indent))
        self.visible = outer
        if self._xpath:
            return " return ".join(lines[:-1]) + " " + lines[-1]
        short = len(lines) == 2 and _fits(" ".join(lines), indent + " " * 20)
        return (" " if short else "\n" + indent).join(lines)

    def _quantified(self, node: x.Quantified, indent: str) -> str:
        outer = self.visible
        bindings = ", ".join(self._clause(clause, indent).removeprefix("for ") for clause in node.clauses)
        text = self._branch(f"{node.quantifier} {bindings} satisfies", node.result, indent)
        self.visible = outer
        return text

    def _switch(self, node: q.Switch, indent: str) -> str:
        inner = deeper(indent)
        keyword = "typeswitch" if node.cases[0].types else "switch"
        lines = [self.bracket(keyword + " (", self.items(node.operand, indent), ")", indent)]
        for case in node.cases:
            if case.types:
                label = self._operands("|", [self.prefixes.sequence_type(type) for type in case.types], inner)
            else:
                label = self._operands("case", [self.print(v, inner, SINGLE + 1) for v in case.values], inner)
            lines.append(self._branch(f"case {label} return", case.result, inner))
        lines.append(self._branch("default return", node.default, inner))
        return f"\n{inner}".join(lines)

    def _try(self, node: q.Try, indent: str) -> str:
        text = self.braces(node.body, indent, "try ")
        for catch in node.catches:
            errors = " | ".join(self.prefixes.name_test(test, "#") for test in catch.errors)
            text += self.braces(catch.result, indent, f" catch {errors} ")
        return text

    def _map(self, node: x.Map, indent: str) -> str:
        inner = deeper(indent)
        entries = []
        for entry in node.entries:
            colon = ":" if isinstance(entry.key, x.Literal | x.Call) else " :"
            entries.append(self.after(self.print(entry.key, inner, SINGLE + 1) + colon, entry.value, inner))
        return self.bracket("map {", entries, "}", indent, " " if entries else "")

    def _array(self, node: x.Array, indent: str) -> str:
        if node.curly:
            return self.braces(node.members[0], indent, "array ")
        return self._arguments("[", node.members, indent, "]")

    def _lookup(self, node: x.Lookup, indent: str) -> str:
        base = self.print(node.base, indent, PRIMARY)
        match node.key:
            case None:
                return f"{base}?*"
            case x.Literal(value, kind) if kind == "integer" or (kind == "string" and is_ncname(value)):
                return f"{base}?{value}"
            case key:
                return base + self.bracket("?(", self.items(key, indent), ")", indent)

    def _commented(self, node: q.Commented, indent: str) -> str:
        return f"{spelling.comment(node.comment, indent)}\n{indent}{self.print(node.expr, indent)}"

    def _constructor(self, node: q.Constructor, indent: str) -> str:
        head, name = self.mark(node.origin) + node.kind, node.name
        if name and ((node.kind != "element" and not name.uri) or self.prefixes.claim(name.prefix, name.uri)):
            head += f" {name.lexical}"
        elif name:
            head += f" {{ QName({spelling.string(name.uri)}, {spelling.string(name.lexical)}) }}"
        elif node.computed_name:
            head = self.braces(node.computed_name, indent, head + " ")
        return self.braces(node.content, indent, head + " ")

    def _direct_element(self, node: q.DirectElement, indent: str) -> str:
        names = [node.name, *(attribute.name for attribute in node.attributes if attribute.name.uri)]
        needed = {name.prefix: name.uri for name in names}
        # A prefix in a name is copied from the prolog; any other must be declared on a constructor.
        declared = {
            prefix: uri
            for prefix, uri in (dict(node.namespaces) | needed).items()
            if self.prefixes.local.get(prefix, "") != uri
            and not (prefix in needed and self.prefixes.claim(prefix, uri))
        }
        with self.prefixes.declaring(declared):
            parts = [f'xmlns{":" * bool(p)}{p}="{spelling.attribute(uri)}"' for p, uri in declared.items()]
            attributes = [self._direct_attribute(attribute, deeper(indent)) for attribute in node.attributes]
            kept, content = start_tags.divided(node, attributes)
            parts += kept
            start = " ".join([f"<{node.name.lexical}", *parts])
            if len(parts) > 1 and not _fits(start, indent):
                start = start_tags.broken(f"<{node.name.lexical}", parts, deeper(indent))
            if not content:
                return start + "/>"
            return self._direct_content(start + ">", content, f"</{node.name.lexical}>", indent)

    def _direct_attribute(self, node: q.DirectAttribute, indent: str) -> str:
        parts = (
            spelling.attribute(part.text) if isinstance(part, q.Characters) else self.braces(part, indent)
            for part in node.parts
        )
        # An engine may normalise the whitespace of an attribute even inside its braces.
        value = "".join(parts).replace(spelling.LINE_BREAK, "&#10;").replace("\t", "&#9;")
        return f'{node.name.lexical}="{value}"'

    def _direct_content(self, start: str, content: Sequence[x.Expr], end: str, indent: str) -> str:
        if len(content) == 1 and not q.is_direct_child(content[0]):
            return self.bracket(start + "{", self.items(content[0], indent), "}" + end, indent, " ")
        inner = deeper(indent)
        parts = [self.print(p, inner) if q.is_direct_child(p) else self.braces(p, inner) for p in content]
        line = start + "".join(parts) + end
        if _fits(line, indent):
            return line
        # A line break beside text would become part of it.
        text, after_text = start, False
        for part, printed in zip(content, parts, strict=True):
            is_text = isinstance(part, q.Characters)
            text += printed if is_text or after_text else f"\n{inner}{printed}"
            after_text = is_text
        return text + (end if after_text else f"\n{indent}{end}")

    def _characters(self, node: q.Characters, indent: str) -> str:
        return spelling.content(node.text)


def deeper(indent: str) -> str:
    return indent + STEP if len(indent) < _FLAT_INDENT else indent


def _fits(text: str, indent: str) -> bool:
    return (len(text) <= _NARROWEST or len(text) + len(indent) <= _WIDTH) and "\n" not in text


def _rank(expr: x.Expr) -> int:
    if type(expr) is x.Binary or type(expr) is x.Chain:
        return _RANK[expr.op]
    return _RANK_OF_KIND.get(type(expr), PRIMARY)

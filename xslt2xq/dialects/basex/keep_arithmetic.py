"""Keep BaseX from regrouping arithmetic, which changes how it rounds.

$n * 100 div 3   ->   rt:opaque($n * 100) div 3

It would multiply by 33.333333333333333333. It also turns `0 - $n` into `-$n` and drops `+ 0`, which changes
the sign of a zero. It does so after inlining, so variables and functions are followed, by name.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from xslt2xq.dialects.basex.inlining import inlinable_functions
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, RUNTIME, XS, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

_SUM, _PRODUCT, _ZERO = "sum", "product", "zero"
_FORMS = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "div": _PRODUCT}
_PASS_ON = frozenset("number data head sum min max zero-or-one exactly-one".split())

# A form, the context item, a variable's name, or a function's name and arity.
_Source = str | x.Symbol | QName | tuple[QName, int]


def keep_arithmetic(module: q.Module) -> q.Module:
    becomes = _what_each_form_reaches(module)

    def may_be(expr: x.Expr, form: str) -> bool:
        return not becomes[form].isdisjoint(_sources(expr))

    def rewrite(node: Any) -> Any:
        node = x.map_children(node, rewrite)
        if not isinstance(node, x.Binary) or node.op not in _FORMS or _is_whole(node):
            return node
        op, left, right = node.op, node.left, node.right
        hide_left = (may_be(left, _FORMS[op]) and not _adds_on(node)) or _is_multiple(left, right)
        hide_right = op in ("+", "*") and may_be(right, _FORMS[op])  # it may swap the two
        if _FORMS[op] == _SUM:
            hide_left |= may_be(left, _ZERO) and not _is_whole(right)
            hide_right |= op == "+" and may_be(right, _ZERO) and not _is_whole(left)
        return replace(
            node,
            left=b.rt("opaque", left) if hide_left else left,
            right=b.rt("opaque", right) if hide_right else right,
        )

    return module.rewritten(rewrite)


def _what_each_form_reaches(module: q.Module) -> dict[str, set[_Source]]:
    receivers: dict[_Source, set[_Source]] = defaultdict(set)
    for receiver, value in _bindings(module):
        for source in _sources(value):
            receivers[source].add(receiver)
    reached: dict[str, set[_Source]] = {}
    for form in (_SUM, _PRODUCT, _ZERO):
        found = reached[form] = {form}
        pending: list[_Source] = [form]
        while pending:
            new = receivers[pending.pop()] - found
            found |= new
            pending += new
    return reached


def _bindings(module: q.Module) -> Iterator[tuple[_Source, x.Expr]]:
    """What the engine may put in the place of a name."""
    inlined = inlinable_functions(module)
    yield from ((key, function.body) for key, function in inlined.items())
    for code in (*module.variables, *module.functions, *filter(None, [module.body])):
        if isinstance(code, q.Variable) and code.value is not None:
            yield code.name, code.value
        yield from ((let.name, let.value) for let in q.find(code, x.Let))
        yield from ((loop.name, loop.value) for loop in q.find(code, x.For))
        yield from ((x.CONTEXT_ITEM, one.left) for one in q.find(code, x.Binary) if one.op == "!")
        for call in q.find(code, x.Call):
            if function := inlined.get((call.name, len(call.args))):
                yield from zip((one.name for one in function.parameters), call.args, strict=True)


def _sources(expr: x.Expr) -> Iterator[_Source]:
    """What it may turn into, once conditions are decided and conversions dropped."""
    pending = [expr]
    while pending:
        match pending.pop():
            case x.Literal("0" | "0.0" | "0e0", type) if type != "string":
                yield _ZERO
            case x.Binary(op) if op in _FORMS:
                yield _FORMS[op]
            case x.CONTEXT_ITEM:
                yield x.CONTEXT_ITEM
            case x.VarRef(name):
                yield name
            case x.Call(QName(uri=uri, local=local), args) if uri in (FN, XS, RUNTIME):
                converts = uri == XS or local in _PASS_ON or (uri == RUNTIME and "number" in local)
                pending += args[:1] if converts else ()
            case x.Call(name, args):
                yield name, len(args)
            case x.If(_, then, otherwise):
                pending += then, otherwise
            case (
                x.Flwor(_, inner)
                | x.Sequence([inner])
                | x.Filter(inner)
                | x.TypeOp(_, inner)
                | x.Path(_, inner)
                | x.Binary("!", _, inner)
                | q.Commented(_, inner)
            ):
                pending.append(inner)


def _is_whole(expr: x.Expr) -> bool:
    """Integers come out the same in any grouping."""
    match expr:
        case x.Binary("+" | "-" | "*", left, right):
            return _is_whole(right) and _is_whole(left)
        case x.Sequence([inner]):
            return _is_whole(inner)
        case x.Literal(_, type):
            return type == "integer"
        case x.VarRef(name):
            return q.is_generated(name) and name.local in ("position", "last")
    return b.is_count(expr)


def _adds_on(node: x.Binary) -> bool:
    """In `$a + $b + number(@c)`, nothing cancels, and there are no two constants to combine."""
    repeats = isinstance(node.left, x.Binary) and node.left.op == node.op == "+"
    reads = any(isinstance(part, x.Step) for part in x.walk(node.right))
    return repeats and reads and not _is_whole(node.right)


def _is_multiple(left: x.Expr, right: x.Expr) -> bool:
    """It turns `$a * 3 - $a` into `$a * 2`."""
    return isinstance(left, x.Binary) and left.op == "*" and right in (left.left, left.right)

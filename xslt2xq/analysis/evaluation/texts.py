"""Which strings an expression can give, as far as the stylesheet spells them out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName, xs
from xslt2xq.xslt import ast, traversal

Variables = Mapping[QName, ast.Variable | None]
"""The local variables at some place; None for one that no element declares."""

_MOST_TEXTS = 256
_KEEP_STRINGS = (xs("string"), x.FunctionTest("item"))


class Texts(NamedTuple):
    known: tuple[str, ...] = ()
    open: bool = False
    """Whether there may be others."""
    holders: tuple[ast.Variable, ...] = ()
    """The global variables and parameters whose value it may be."""


_UNKNOWN = Texts(open=True)


@dataclass
class Callers:
    """Who calls what by name, and in which declaration."""

    templates: dict[QName, list[tuple[ast.Unit, ast.CallTemplate, Variables]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    functions: dict[ast.Function, list[tuple[x.Call | x.FunctionRef, ast.XPath, Variables]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    places: dict[ast.Variable, tuple[ast.Unit, Variables]] = field(default_factory=dict)
    """Where each variable is declared."""
    entry: QName | None = None
    """The initial template."""
    hidden: bool = False
    """Whether a function can be called without being named."""

    def may_run(self, unit: ast.Unit) -> bool:
        """False for a named template that no chain of calls leads to."""
        seen, pending = {unit}, [unit]
        for one in pending:
            if not isinstance(one, ast.Template) or one.match or not one.name or one.name == self.entry:
                return True
            callers = {caller for caller, _, _ in self.templates.get(one.name, ())} - seen
            seen |= callers
            pending += callers
        return False


class TextFinder:
    def __init__(self, sheet: ast.Stylesheet, callers: Callers, *, guesses: bool = False) -> None:
        """With `guesses`, an attribute may be any of that name in the stylesheet's own tables."""
        self._sheet, self._callers, self._guesses = sheet, callers, guesses
        self._found: dict[ast.Variable, Texts] = {}
        self._within_call = False

    def of(self, expr: x.Expr, variables: Variables) -> Texts:
        match x.unparenthesized(expr):
            case x.Literal(value, "string"):
                return Texts((value,))
            case x.VarRef(name):
                variable = variables.get(name, self._sheet.variables.get(name))
                return self._variable(variable) if variable else _UNKNOWN
            case x.If(_, then, otherwise):
                return _either([self.of(then, variables), self.of(otherwise, variables)])
            case x.Binary("||", left, right):
                return _joined([self.of(left, variables), self.of(right, variables)])
            case x.Call(name, args) if name.uri == FN and name.local in ("concat", "string") and args:
                return _joined([self.of(arg, variables) for arg in args])
            case x.Call(name, args) if (own := self._sheet.functions.get((name, len(args)))) and own.exslt:
                return self._result(own, [self.of(arg, variables) for arg in args])
            case x.Step("attribute", test) | x.Path(_, x.Step("attribute", test)) if (
                self._guesses and test.name
            ):
                return _either([Texts(tuple(self._tabled.get(test.name, ())), open=True)])
        return _UNKNOWN

    def of_template(self, template: ast.ValueTemplate, variables: Variables) -> Texts:
        parts = template.parts
        return _joined(
            [Texts((one,)) if isinstance(one, str) else self.of(one.tree, variables) for one in parts]
        )

    def _result(self, function: ast.Function, arguments: list[Texts]) -> Texts:
        """Of one call. A call inside it is not followed."""
        if self._within_call:
            return _UNKNOWN
        inner = TextFinder(self._sheet, self._callers, guesses=self._guesses)
        inner._within_call, inner._found = True, dict(zip(function.params, arguments, strict=False))
        return inner._body(function.body, {param.name: param for param in function.params})

    @cached_property
    def _tabled(self) -> dict[QName, list[str]]:
        """The fixed attributes of the literal result elements in global variables."""
        found: dict[QName, list[str]] = defaultdict(list)
        for node in (
            node for variable in self._sheet.variables.values() for node in traversal.walk(variable)
        ):
            for name, value in node.attributes if isinstance(node, ast.LiteralElement) else ():
                found[name] += [value.constant] if value.constant else []
        return found

    def of_content(self, content: ast.Content, variables: Variables) -> Texts:
        return (
            self.of(content.select.tree, variables) if content.select else self._body(content.body, variables)
        )

    def _variable(self, variable: ast.Variable) -> Texts:
        if variable not in self._found:
            self._found[variable] = _UNKNOWN  # stands where the value is made from itself
            if variable.type is None or variable.type.item in _KEEP_STRINGS:
                self._found[variable] = self._declared(variable)
        return self._found[variable]

    def _declared(self, variable: ast.Variable) -> Texts:
        unit, variables = self._callers.places.get(variable, (variable, {}))
        if unit is variable:
            value = self._value(variable, variables)
            return Texts(value.known, True, (variable,)) if value.open or variable.is_param else value
        if not variable.is_param:
            return self._value(variable, variables)
        if isinstance(unit, ast.Template) and variable in unit.params:
            return self._template_parameter(variable, unit, variables)
        if isinstance(unit, ast.Function) and variable in unit.params:
            return self._function_parameter(variable, unit)
        return _UNKNOWN

    def _template_parameter(self, param: ast.Variable, template: ast.Template, variables: Variables) -> Texts:
        found = []
        if template.match or param.tunnel or template.name == self._callers.entry:
            found.append(_UNKNOWN)
        for _, call, at_call in self._callers.templates.get(template.name, ()) if template.name else ():
            given = next((one for one in call.params if one.name == param.name and not one.tunnel), None)
            if given is None:
                found.append(self._value(param, variables))
            elif not (given.content.select and _is(given.content.select.tree, param, at_call)):
                found.append(self._value(given, at_call))
        return _either(found)

    def _function_parameter(self, param: ast.Variable, function: ast.Function) -> Texts:
        found = [_UNKNOWN] * (function.public or function.exslt or self._callers.hidden)
        at = function.params.index(param)
        for call, xpath, variables in self._callers.functions.get(function, ()):
            if not isinstance(call, x.Call) or at >= len(call.args):
                found.append(_UNKNOWN)
                continue
            variables = {**variables, **dict.fromkeys(_bound_in(xpath.tree))}
            if not _is(call.args[at], param, variables):
                found.append(self.of(call.args[at], variables))
        return _either(found)

    def _value(self, variable: ast.Variable, variables: Variables) -> Texts:
        select, body = variable.content.select, traversal.code(variable.content.body)
        if variable.type and variable.type.item not in _KEEP_STRINGS:
            return _UNKNOWN
        if select:
            return self.of(select.tree, variables)
        # With a type, the items of the content are not joined.
        plain = len(body) == 1 and isinstance(body[0], ast.Text | ast.ValueOf)
        return self._body(body, variables) if plain or not variable.type else _UNKNOWN

    def _body(self, body: ast.Body, variables: Variables) -> Texts:
        code = traversal.code(body)
        if any(isinstance(one, ast.Variable) for one in code):
            return _UNKNOWN
        return _joined([self._instruction(one, variables) for one in code])

    def _instruction(self, node: ast.Instruction, variables: Variables) -> Texts:
        match node:
            case ast.Text(value=value) if value.constant is not None:
                return Texts((value.constant,))
            case ast.ValueOf(content=ast.Content(select=ast.XPath(tree=tree))):
                return self.of(tree, variables)
            case ast.FunctionResult(value=value):
                return self._value(value, variables)
            case ast.Choose(branches=branches, otherwise=otherwise):
                bodies = (*(body for _, body in branches), otherwise)
                return _either(self._body(body, variables) for body in bodies)
        return _UNKNOWN


def _bound_in(tree: x.Expr) -> Iterable[QName]:
    for node in x.walk(tree):
        if isinstance(node, x.For | x.Let):
            yield node.name
        elif isinstance(node, x.InlineFunction):
            yield from (name for name, _ in node.parameters)


def _is(expr: x.Expr, variable: ast.Variable, variables: Variables) -> bool:
    return isinstance(expr, x.VarRef) and variables.get(expr.name) is variable


def _is_plain(variable: ast.Variable) -> bool:
    trees = (node.tree for node in traversal.walk(variable) if isinstance(node, ast.XPath))
    written = all(isinstance(one, ast.Text | ast.Note) for one in variable.content.body)
    return written and not variable.type and all(isinstance(tree, x.Literal) for tree in trees)


def _either(choices: Iterable[Texts]) -> Texts:
    found = list(choices)
    known = tuple(dict.fromkeys(text for one in found for text in one.known))
    # Asking whether the text is a global's works that global out, which must have no effect.
    listed = (holder for one in found for holder in one.holders if _is_plain(holder))
    holders = tuple(dict.fromkeys(listed))
    if len(known) > _MOST_TEXTS:
        return Texts((), True, holders)
    return Texts(known, any(one.open for one in found), holders)


def _joined(parts: list[Texts]) -> Texts:
    if len(parts) == 1:
        return parts[0]
    known = [""]
    for part in parts:
        known = list(dict.fromkeys(start + end for start in known for end in part.known))
        if len(known) > _MOST_TEXTS:
            return _UNKNOWN
    return Texts(tuple(known), any(part.open for part in parts))

"""The variables whose content is only text, and whose readers cannot tell its tree from a string.

A tree shows in a path, in a test for truth, and beside a boolean. Passing it on shows nothing by itself, so
the question goes on to the variable or parameter that receives it. So does the question whether a fragment
of XSLT 1.0 is used as nodes, which must be the same ones each time.
"""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping

from xslt2xq.analysis.scopes import Scopes
from xslt2xq.xpath import evaluation, exslt, functions
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName
from xslt2xq.xquery.dependencies import closure
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.site import ALL_MODES, CURRENT_MODE

_Scope = Mapping[QName, ast.Variable]
_SILENT = (ast.Variable, ast.Message, ast.Note, ast.Failure, ast.Number)
_ATOMIZING = x.ARITHMETIC | x.GENERAL_COMPARISONS | x.VALUE_COMPARISONS | {"||"}
_TREE = "tree"
"""In both graphs, what leads to this needs a tree."""
_NODES, _COUNTED, _COPIED, _HANDED_OUT = "nodes", "counted", "copied", "handed out"
"""What becomes of a fragment. One that is handed out goes where it is not followed."""
_TAKE_NODES = functions.NODE_SET | {QName(FN, "generate-id"), QName(FN, "root")}
_SHALLOW = frozenset(QName(FN, name) for name in ("not", "boolean", "count", "name", "local-name"))
_COUNT = QName(FN, "count")
_BY_IDENTITY = frozenset({"is", "<<", ">>", "intersect", "except"})


class Strings:
    def __init__(self, sheet: ast.Stylesheet, scopes: Scopes, *, fragments: bool) -> None:
        self._sheet, self._scopes, self._fragments = sheet, scopes, fragments
        self._sources: dict[Hashable, list[Hashable]] = defaultdict(list)
        """From a variable, or a parameter's name in any rule, to the variables whose value it may get."""
        self._users: dict[Hashable, list[Hashable]] = defaultdict(list)
        """From a template or a mode to the templates and variables that hold its output."""
        self._candidates: list[ast.Variable] = []
        for unit in sheet.units():
            self._unit(unit)
        self._sources[_TREE].append(_HANDED_OUT)
        self._users[_TREE] += [CURRENT_MODE]
        self._users[_TREE] += (
            name for name, mode in sheet.modes.items() if mode.on_no_match in ("shallow-copy", "deep-copy")
        )
        trees = closure([_TREE], self._sources) | closure([_TREE], self._users)
        self.held = frozenset(one for one in self._candidates if one not in trees)
        self.used_as_nodes = frozenset(closure([_NODES, _COUNTED], self._sources) if fragments else ())

    @functools.cached_property
    def looked_into(self) -> frozenset[Hashable]:
        """The fragments of which more can show than their text, a copy and the number of their children."""
        return frozenset(closure([_NODES, _HANDED_OUT], self._sources))

    @functools.cached_property
    def counted_or_copied(self) -> frozenset[Hashable]:
        return frozenset(closure([_COUNTED, _COPIED], self._sources))

    def _unit(self, unit: ast.Unit) -> None:
        if isinstance(unit, ast.Variable):
            self._variable(unit, {})
        elif isinstance(unit, ast.Template):
            scope: dict[QName, ast.Variable] = {}
            for param in unit.params:
                self._variable(param, scope)
                scope[param.name] = param
                self._sources[param].append(param.name)
            if unit.match:
                self._inside(unit.match, {})
                self._users[unit] += unit.modes
            self._body(unit.body, scope)
            self._writes(unit.body, unit)
            self._users[_TREE] += [unit] * bool(unit.type)
        else:
            self._inside(unit, {})

    def _variable(self, variable: ast.Variable, scope: _Scope) -> None:
        select, body = variable.content.select, variable.content.body
        if variable.tunnel or (variable.type and not isinstance(variable.type.item, QName)):
            self._sources[_HANDED_OUT].append(variable)
        if select and isinstance(select.tree, x.VarRef) and (source := self._named(select.tree, scope)):
            self._sources[variable].append(source)
        elif select:
            self._expression(select, scope, as_text=False)
            self._flows(select.tree, variable, scope)
        elif body:
            self._candidates += [variable] * (not variable.type)
            self._body(body, scope)
            self._writes(body, variable)

    def _named(self, reference: x.VarRef, scope: _Scope) -> ast.Variable | None:
        return scope.get(reference.name) or self._sheet.variables.get(reference.name)

    def _body(self, body: ast.Body, scope: _Scope) -> None:
        for node in body:
            if isinstance(node, ast.Variable):
                self._variable(node, scope)
                scope = {**scope, node.name: node}
            elif not isinstance(node, ast.Note):
                self._inside(node, scope)

    def _inside(self, node: ast.Located, scope: _Scope) -> None:
        match node:
            case ast.XPath():
                self._expression(node, scope, as_text=False)
                self._flows(node.tree, _HANDED_OUT, scope)
            case ast.Choose():
                for test, body in node.branches:
                    self._expression(test, scope, as_text=False)
                    self._body(body, scope)
                self._body(node.otherwise, scope)
            case ast.ValueTemplate():
                for part in node.parts:
                    if not isinstance(part, str):
                        self._expression(part, scope, as_text=True)
            case ast.ValueOf() | ast.Attribute() if select := node.content.select:
                self._expression(select, scope, as_text=True)
                for other in (*traversal.parts(node), *traversal.parts(node.content)):
                    if other is not node.content and other is not select:
                        self._inside(other, scope)
            case ast.CopyOf(select=select):
                self._expression(select, scope, as_text=self._fragments)
                self._flows(select.tree, _COPIED, scope)
            case _:
                if isinstance(node, (ast.ForEach, ast.ApplyTemplates)):
                    self._flows(node.select.tree, _NODES, scope)
                elif isinstance(node, ast.FunctionResult):
                    self._sources[_NODES].append(node.value)
                for group in traversal.groups(node):
                    if isinstance(group, tuple):
                        self._body(group, scope)
                    elif isinstance(group, ast.Variable):
                        self._variable(group, scope)
                        self._sources[self._receiver(node, group)].append(group)
                        if isinstance(node, (ast.Function, ast.Iterate)):
                            scope = {**scope, group.name: group}
                    else:
                        self._inside(group, scope)

    def _receiver(self, node: ast.Located, given: ast.Variable) -> Hashable:
        if isinstance(node, ast.CallTemplate) and (callee := self._sheet.named_templates.get(node.name)):
            return next((param for param in callee.params if param.name == given.name), None)
        return given.name if isinstance(node, (ast.ApplyTemplates, ast.NextMatch)) else _HANDED_OUT

    def _expression(self, xpath: ast.XPath, scope: _Scope, *, as_text: bool) -> None:
        found = self._scopes.references(xpath.tree)
        for call in found.calls:
            if call.name.uri == evaluation.INTERNAL or call.name in evaluation.EVALUATORS:
                self._sources[_HANDED_OUT] += (*scope.values(), *self._sheet.variables.values())
                break
        if found.variables:
            self._show(xpath.tree, as_text, xpath.site.scope.semantics.xpath1, scope)

    def _flows(self, expr: x.Node, receiver: Hashable, scope: _Scope) -> None:
        if isinstance(expr, x.Expr) and isinstance(inner := x.unparenthesized(expr), x.VarRef):
            self._sources[receiver].append(self._named(inner, scope))

    def _receivers(self, expr: x.Node) -> Iterable[tuple[x.Expr, Hashable]]:
        """The operands that are taken as nodes, or passed to a function's parameter."""
        match expr:
            case x.Path(start, _) | x.Filter(start, _):
                return [(start, _NODES)]
            case x.Chain("|", operands):
                return [(operand, _NODES) for operand in operands]
            case x.Binary(op, left, right) if op in _BY_IDENTITY:
                return [(left, _NODES), (right, _NODES)]
            case x.Call(name, args) if own := self._sheet.functions.get((name, len(args))):
                return zip(args, own.params, strict=False)
            case x.Call(name, args) if name in _TAKE_NODES or name.uri == exslt.NAMESPACES["set"]:
                return [(arg, _NODES) for arg in args]
        return ()

    def _show(self, expr: x.Node, as_text: bool, xpath1: bool, scope: _Scope) -> bool:
        """Note the references at which a tree would show, and tell whether this is one."""
        parts: list[tuple[x.Node, bool]]
        match expr:
            case x.VarRef():
                if not as_text:
                    self._sources[_TREE].append(self._named(expr, scope) or _TREE)
                return not as_text
            case x.Literal():
                return False
            case x.Call() if self._fragments and (counted := _counted_parent(expr)):
                self._flows(counted, _COUNTED, scope)
                parts = [(counted, False)]
            case x.Call() if expr.name.uri == FN:
                parts = [
                    (arg, _reads_text(expr.name, len(expr.args), at)) for at, arg in enumerate(expr.args)
                ]
            case x.Binary(op, left, right) if op in x.GENERAL_COMPARISONS and xpath1:
                parts = [(left, self._is_no_boolean(right, scope)), (right, self._is_no_boolean(left, scope))]
            case x.Binary(op, left, right):
                atomizes = op in _ATOMIZING
                parts = [(left, atomizes), (right, atomizes)]
            case x.Sequence([inner]):
                return self._show(inner, as_text, xpath1, scope)
            case x.Flwor() | x.Quantified() | x.InlineFunction():
                below = list(x.walk(expr))
                parts = [(one, False) for one in below if isinstance(one, x.VarRef)]
                for one in below:
                    self._pass_on(one, scope)
            case _:
                parts = [(child, False) for child in x.children(expr)]
        if sum([self._show(part, text, xpath1, scope) for part, text in parts]):
            self._pass_on(expr, scope)
            for part, text in parts if self._may_look_inside(expr) else ():
                self._flows(part, None if text else _HANDED_OUT, scope)
        return False

    def _may_look_inside(self, expr: x.Node) -> bool:
        """At its operands. A stylesheet's function is followed, and one that does not exist is an error."""
        if isinstance(expr, x.Call):
            return expr.name not in _SHALLOW and functions.signature(expr.name, len(expr.args)) is not None
        return not isinstance(expr, x.Chain) and getattr(expr, "op", "") not in x.GENERAL_COMPARISONS

    def _pass_on(self, expr: x.Node, scope: _Scope) -> None:
        for operand, receiver in self._receivers(expr) if self._fragments else ():
            self._flows(operand, receiver, scope)

    def _is_no_boolean(self, expr: x.Expr, scope: _Scope | None) -> bool:
        match x.unparenthesized(expr):
            case x.Literal() | x.Step() | x.Path(_, x.Step()) | x.Unary():
                return True
            case x.Binary(op):
                return op in x.ARITHMETIC
            case x.Call(name, args) if name.uri == FN and (known := functions.signature(name, len(args))):
                return known.result[0] in "sdniN"
            case x.VarRef() as reference if scope is not None and (other := self._named(reference, scope)):
                select = other.content.select
                plain = not other.is_param and not other.type
                return plain and (not select or self._is_no_boolean(select.tree, None))
        return False

    def _writes(self, body: ast.Body, holder: ast.Template | ast.Variable) -> None:
        for node in body:
            match node:
                case ast.Text() | ast.ValueOf() if not node.unescaped:
                    pass
                case ast.Choose():
                    for _, inner in node.branches:
                        self._writes(inner, holder)
                    self._writes(node.otherwise, holder)
                case ast.ForEach():
                    self._writes(node.body, holder)
                case ast.CallTemplate():
                    self._users[self._sheet.named_templates.get(node.name, _TREE)].append(holder)
                case ast.ApplyTemplates():
                    self._users[node.mode].append(holder)
                    self._users[ALL_MODES].append(holder)
                case _ if not isinstance(node, _SILENT):
                    self._users[_TREE].append(holder)


def _counted_parent(call: x.Call) -> x.VarRef | None:
    """`$v` in `count(exsl:node-set($v)/*)`."""
    match call:
        case x.Call(name, [x.Path(x.Call(inner, [x.VarRef() as parent]), x.Step("child", _, ()))]):
            return parent if name == _COUNT and inner in functions.NODE_SET else None
    return None


@functools.lru_cache(maxsize=1000)
def _reads_text(name: QName, arity: int, at: int) -> bool:
    """Whether a standard function takes only the text of this argument."""
    if (known := functions.signature(name, arity)) is None:
        return False
    atomizes = known.parameter(at)[0] in "sdnia" and name.local != "sum"
    return atomizes or name.local == "string" or (name.local, at) == ("key", 1)

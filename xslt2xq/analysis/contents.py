"""Which elements of the input have their whole content read: as a string value, or to be copied."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.flow import Flow
from xslt2xq.analysis.inference import Env, infer
from xslt2xq.analysis.program import Program
from xslt2xq.xpath import functions
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName
from xslt2xq.xslt import ast, traversal

_OF_THE_NODE_ALONE = frozenset(
    "count exists empty not boolean name local-name namespace-uri node-name generate-id root lang "
    "base-uri document-uri in-scope-prefixes reverse head tail".split()
)
_PLAIN = (
    *(ast.Text, ast.ValueOf, ast.LiteralElement, ast.Element, ast.Attribute, ast.Leaf, ast.Document),
    *(ast.CopyOf, ast.Sequence, ast.Message, ast.ResultDocument, ast.Failure, ast.Note, ast.CallTemplate),
    *(ast.NextMatch, ast.Content, ast.ValueTemplate, ast.Sort, ast.AttributeSet),
)
"""These keep the focus, and read the content of all that they select."""
_NO_NEW_TEXT = ("self", "parent", "attribute", "ancestor", "ancestor-or-self")
_ANY_NODE = t.Type(t.TREE_NODE, origins=t.ANYWHERE)


class _UnknownError(Exception):
    pass


def read_whole(program: Program, flow: Flow) -> frozenset[QName] | None:
    """In the source. None if they are not known, or if text can be reached by other means than a step."""
    if any(mode.on_no_match == "deep-copy" for mode in program.sheet.modes.values()):
        return None
    return _Finder(program, flow, in_source=True).find()


def read_elsewhere(program: Program, flow: Flow) -> frozenset[QName] | None:
    """In all other trees. None if they are not known, or if text can be reached there at all."""
    if any(items.origins - t.SOURCE for items in flow.offered.values()):
        return None
    return _Finder(program, flow, in_source=False).find()


class _Finder:
    def __init__(self, program: Program, flow: Flow, *, in_source: bool) -> None:
        self._program, self._flow, self._in_source = program, flow, in_source
        self._names: set[QName] = set()

    def find(self) -> frozenset[QName] | None:
        try:
            for unit, focus in self._flow.focus.items():
                self.visit(unit, Env(self._program, {}, focus, focus))
        except _UnknownError:
            return None
        return frozenset(self._names)

    def _is_meant(self, nodes: t.Type) -> bool:
        return bool(nodes.origins & t.SOURCE if self._in_source else nodes.origins - t.SOURCE)

    def visit(self, node: ast.Located, env: Env) -> None:
        match node:
            case ast.XPath():
                self._select(node, env, whole=True)
            case ast.Variable(content=content):
                # A later reference tells what is read of the value, but not if it is a global parameter.
                whole = node.type is not None or (node.is_param and node in self._flow.focus)
                self._select(content.select, env, whole=whole)
                self._body(content.body, env)
                if node.type:
                    self._read(t.ANY if node.tunnel else self._flow.supplied.get(node, t.NOTHING))
            case ast.Template():
                offered = _ANY_NODE if self._in_source else _ANY_NODE._replace(origins=t.SOURCE)
                self._select(node.match, env._replace(focus=offered), whole=False)
                self._body((*node.params, *node.body), env)
            case ast.Key(parts=parts):
                for part in parts:
                    self.visit(part.use, env.moved(self._matched(part.match, env)))
            case ast.Choose(branches=branches, otherwise=otherwise):
                for test, body in branches:
                    self._select(test, env, whole=False)
                    self._body(body, env)
                self._body(otherwise, env)
            case ast.ForEach() | ast.ApplyTemplates():
                inside = env.moved(self._select(node.select, env, whole=False))
                for sort in node.sorts:
                    self.visit(sort.key, inside)
                    for option in sort.options.values():
                        self.visit(option, env)
                self._body(getattr(node, "body", ()), inside)
                for param in getattr(node, "params", ()):
                    self.visit(param, env)
            case ast.Number(select=None) if node.value or not env.focus.kinds & t.TEXT:
                for pattern in filter(None, (node.count, node.start)):
                    self._matched(pattern, env._replace(current=_ANY_NODE))
                for other in filter(None, (node.value, *node.options.values())):
                    self.visit(other, env)
            case _ if isinstance(node, _PLAIN) or (isinstance(node, ast.Copy) and not node.select):
                for group in traversal.groups(node):
                    if isinstance(group, tuple):
                        self._body(group, env)
                    else:
                        self.visit(group, env)
            case _:
                raise _UnknownError

    def _body(self, body: ast.Body, env: Env) -> None:
        for node in body:
            self.visit(node, env)
            if isinstance(node, ast.Variable):
                env = env.bind(node.name, self._flow.types.get(node, t.ANY))

    def _matched(self, pattern: ast.XPath, env: Env) -> t.Type:
        """For a pattern whose nodes are gathered from a whole tree, and not by steps."""
        found = self._select(pattern, env._replace(focus=_ANY_NODE), whole=False)
        if found.kinds & t.TEXT:
            raise _UnknownError
        return found

    def _select(self, xpath: ast.XPath | None, env: Env, *, whole: bool) -> t.Type:
        if xpath is None:
            return t.NOTHING
        env = env.versioned(xpath.site.scope.semantics.xpath1)
        self._scan(xpath.tree, env, whole)
        return infer(xpath.tree, env)

    def _read(self, value: t.Type) -> None:
        if self._is_meant(value) and value.kinds & (t.ELEMENT | t.DOCUMENT):
            if value.names is None or value.kinds & t.DOCUMENT:
                raise _UnknownError
            self._names |= value.names

    def _is_global_parameter(self, expr: x.Expr, env: Env) -> bool:
        if not isinstance(expr, x.VarRef) or expr.name in env.variables:
            return False
        return (variable := self._program.sheet.variables.get(expr.name)) is not None and variable.is_param

    def _scan(self, expr: x.Expr, env: Env, whole: bool) -> None:
        if whole and not self._is_global_parameter(expr, env):
            self._read(infer(expr, env))
        match expr:
            case x.Literal() | x.VarRef() | x.Symbol("." | "/"):
                pass
            case x.Step("following" | "preceding", x.NodeTest("node" | "text")) if (
                env.focus.kinds & t.ATTRIBUTE
            ):
                raise _UnknownError  # an engine may need other code for these
            case x.Step(axis, x.NodeTest("node" | "text")) if (
                not self._in_source and axis not in _NO_NEW_TEXT and self._is_meant(env.focus)
            ):
                raise _UnknownError
            case x.Step(predicates=predicates) if expr != x.DESCENDANT_OR_SELF:
                for predicate in predicates:
                    self._scan(predicate, env.within(infer(expr, env)), False)
            case x.Path(x.Path(start, x.DESCENDANT_OR_SELF) as left, x.Step("child" | "attribute") as right):
                self._scan(start, env, False)
                self._scan(right, env.within(infer(left, env)), False)
            case x.Path(left, right) | x.Filter(left, right) | x.Binary("!", left, right):
                self._scan(left, env, False)
                self._scan(right, env.within(infer(left, env)), False)
            case x.Chain() | x.Sequence() | x.If() | x.Binary("is" | "<<" | ">>" | "intersect" | "except"):
                for part in x.children(expr):
                    self._scan(part, env, False)
            case x.Binary() | x.Unary() | x.TypeOp():
                for part in x.children(expr):
                    self._scan(part, env, True)
            case x.Call(name, args) if name.local not in ("path", "function-lookup", "evaluate", "map") and (
                signature := functions.signature(name, len(args))
            ):
                implied = (x.CONTEXT_ITEM,) * (signature.context and len(args) == signature.required)
                alone = name in functions.NODE_SET or (name.uri == FN and name.local in _OF_THE_NODE_ALONE)
                for at, arg in enumerate((*args, *implied)):
                    is_tree = (name.local, at) in (("key", 2), ("id", 1)) and name.uri == FN
                    self._scan(arg, env, not alone and not is_tree)
            case _:
                raise _UnknownError

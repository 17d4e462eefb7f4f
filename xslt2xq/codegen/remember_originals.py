"""Bring the originals of copies to where something is asked of them, in the implicit variable `$originals`.

let $c := copy($a) return base-uri($c)
->   let $traced := (copy($a), NOTE) let $originals := rt:noted($originals, $traced)
     let $c := rt:unnoted($traced) return base-uri(rt:rebased($c, $originals))

On its way to a variable, a *traced* value has a note beside its items. A function whose result is needed in
that form gets a second declaration.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from xslt2xq.codegen.builder import Translated
from xslt2xq.codegen.expressions.originals import DERIVED, KNOWN
from xslt2xq.codegen.implicit import ORIGINALS, SOURCE_BASE
from xslt2xq.diagnostics import Diagnostic, Location
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, RUNTIME, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.branches import branches, map_branches
from xslt2xq.xquery.dependencies import Dependencies, closure, variable_key
from xslt2xq.xslt.site import Reporter

_MOST_TWINS = 8
"""Beyond so many functions, a warning does less harm than a query of twice the size."""
_QUESTIONS = ("rebased", "original", "original-root")
_PASS_NODES_ON = frozenset(
    "head tail reverse subsequence remove insert-before root innermost outermost zero-or-one one-or-more "
    "exactly-one unordered sort filter trace".split()
)
_MAKE_NO_NODES = frozenset("string to-string number to-number equal unequal uris rebased evaluate".split())


def remember_originals(stage: Translated, reporter: Reporter) -> Translated:
    if not stage.uses.derivations and not stage.uses.origin_questions:
        return stage
    return _Tracer(stage, reporter).run()


class _Tracer:
    def __init__(self, stage: Translated, reporter: Reporter) -> None:
        self._stage, self._reporter = stage, reporter
        self._functions = {function.name: function for function in stage.functions}
        self._touched = stage.uses.derivations | stage.uses.origin_questions
        self._active = bool(
            stage.uses.origin_questions and (stage.uses.derivations or SOURCE_BASE in stage.uses.parameters)
        )
        self._asking: set[str] = set()
        """What may ask about a copy that no global variable holds."""
        self._yielding: set[str] = set()
        self._yields_cache: dict[int, tuple[x.Node, bool]] = {}
        self._callees: dict[str, set[str]] = {}
        self._twins: dict[QName, QName] = {}
        self._warned: set[str] = set()
        self._pending: list[QName] = []
        self._traced_globals: dict[QName, tuple[QName, QName]] = {}
        """For a global variable that holds copies: those for its traced value and for its notes."""

    def run(self) -> Translated:
        stage = self._stage
        if self._active:
            self._survey()
        variables = [one for variable in stage.variables for one in self._variable(variable)]
        functions = [self._rewrite(one) if one.name in self._touched else one for one in stage.functions]
        result = self._rewrite(stage.result)
        for name in self._pending:
            function = self._functions[name]
            functions.append(
                replace(function, name=self._twins[name], body=self._traced(function.body), type=None)
            )
        return replace(stage, variables=tuple(variables), functions=tuple(functions), result=result)

    def _survey(self) -> None:
        stage = self._stage
        graph = Dependencies(stage.variables, stage.functions)

        def keys(callers: set[QName | None]) -> list[str]:
            return [name if name in self._functions else variable_key(name) for name in callers if name]

        asking_at_all = graph.reaching(keys(stage.uses.origin_questions))
        declared: dict[QName | None, x.Node] = {one.name: one for one in stage.functions}
        self._asking = graph.reaching(
            keys(
                {
                    one
                    for one in stage.uses.origin_questions
                    if one not in declared or self._asks(declared[one])
                }
            )
        )
        if not stage.facts.program.semantics.fragments:  # there, a constructor copies what a template returns
            self._find_yielding(graph.reaching(keys(stage.uses.derivations)))
            self._callees = {name: self._yielding.intersection(graph.edges[name]) for name in self._functions}
            self._touched |= {name for name in self._functions if self._callees[name]}
        for variable in stage.variables:
            if variable.value and self._yields(variable.value):
                if variable_key(variable.name) in asking_at_all:
                    # Its notes would depend on themselves.
                    self._warn("this global variable holds", variable.origin)
                    continue
                traced, notes = (
                    stage.names.fresh(f"{kind}-{variable.name.local}") for kind in ("traced", "originals-of")
                )
                self._traced_globals[variable.name] = traced, notes

    def _find_yielding(self, candidates: set[str]) -> None:
        functions = [
            one for one in self._stage.functions if one.name in candidates and not _is_atomic(one.type)
        ]
        while found := [
            one.name for one in functions if one.name not in self._yielding and self._yields(one.body)
        ]:
            self._yielding.update(found)
            self._yields_cache.clear()

    def _variable(self, variable: q.Variable) -> list[q.Variable]:
        if variable.value and variable.name in self._traced_globals:
            traced, notes = self._traced_globals[variable.name]
            return [
                q.Variable(traced, self._traced(variable.value), origin=variable.origin),
                q.Variable(notes, b.rt("noted", x.Map(), traced), origin=variable.origin),
                replace(variable, value=b.rt("unnoted", traced)),
            ]
        return [self._rewrite(variable)]

    def _yields(self, node: x.Node) -> bool:
        """Whether the value may hold a marked copy that it makes, or a part of one."""
        if not self._active or isinstance(node, x.VarRef | x.Literal | x.Step):
            return False
        if id(node) not in self._yields_cache:
            self._yields_cache[id(node)] = node, self._find_yields(node)
        return self._yields_cache[id(node)][1]

    def _find_yields(self, node: x.Node) -> bool:
        match node:
            case x.Call(name) if name == DERIVED or name in self._yielding:
                return True
            case x.Flwor(clauses, result):
                bound = (one.value for one in clauses if isinstance(one, x.For | x.Let))
                return self._yields(result) or (_may_pass_nodes(result) and any(map(self._yields, bound)))
            case q.Try(body, catches):
                return self._yields(body) or any(self._yields(catch.result) for catch in catches)
            case x.Path(left, right) | x.Binary("!", left, right):
                return self._yields(right) or (_may_pass_nodes(right) and self._yields(left))
            case q.Invoke(call, context):
                return self._yields(call) or (
                    self._is_open(call) and any(self._yields(let.value) for let in context)
                )
            case x.Expr() if inner := branches(node):
                return any(map(self._yields, inner))
            case x.Call() if not self._is_open(node):
                return False
        return _may_pass_nodes(node) and any(map(self._yields, _operands(node)))

    def _is_open(self, call: x.Expr) -> bool:
        """Whether it may return nodes that it was given."""
        if isinstance(call, x.Call) and call.name in self._functions:
            function = self._functions[call.name]
            # In XSLT 1.0 only the compiler's own functions return a node that is looked at again.
            return not _is_atomic(function.type) and not (
                self._stage.facts.program.semantics.fragments and function.origin
            )
        return _may_pass_nodes(call)

    def _asks(self, *nodes: x.Node) -> bool:
        return any(
            call.name in self._asking or (call.name == KNOWN and not b.is_empty(call.args[0]))
            for node in nodes
            for call in q.find(node, x.Call)
        )

    def _rewrite(self, node: Any) -> Any:
        """For a place that takes the plain value."""
        match node:
            case x.VarRef() | x.Literal():
                return node
            case x.Call(name, [made, _, _]) if name == DERIVED:
                return self._rewrite(made)
            case x.Call(name, [known]) if name == KNOWN:
                return b.sequence([known, *(notes for _, notes in self._traced_globals.values())])
            case x.Call(name, [nodes, *_]) if (
                name.uri == RUNTIME and name.local in _QUESTIONS and not self._active
            ):
                return self._rewrite(nodes)
            case x.Flwor():
                return self._flwor(node, traced=False)
            case x.InlineFunction(_, body) if self._yields(body):
                origins = (one.origin for one in x.walk(body) if isinstance(one, x.Call) and one.origin)
                self._warn("a function item or xsl:iterate returns", next(origins, None))
            case x.Expr() if (
                any(map(self._yields, _operands(node)))
                and self._asks(node)
                and not isinstance(node, x.Sequence)
            ):
                return self._flwor(self._hoisted(node), traced=False)
        return x.map_children(node, self._rewrite)

    def _traced(self, node: x.Expr) -> x.Expr:
        """The value, with the notes on the copies in it."""
        if not self._yields(node):
            return self._rewrite(node)  # type: ignore[no-any-return]
        match node:
            case x.Call(name, [made, *rest]) if name == DERIVED:
                return b.rt("traced", self._rewrite(made), *rest)
            case x.Flwor():
                return self._flwor(node, traced=True)
            case x.Sequence(items):
                return b.sequence(map(self._traced, items))
            case q.Try(body, catches):
                return q.Try(
                    self._traced(body), tuple(replace(c, result=self._traced(c.result)) for c in catches)
                )
            case x.If(test, then, otherwise):
                return x.If(self._rewrite(test), self._traced(then), self._traced(otherwise))
            case q.Switch(operand, cases, default):
                traced = (
                    replace(
                        case, result=self._traced(case.result), values=tuple(map(self._rewrite, case.values))
                    )
                    for case in cases
                )
                return q.Switch(self._rewrite(operand), tuple(traced), self._traced(default))
            case q.Commented():
                return map_branches(node, self._traced)
            case _ if any(map(self._yields, _operands(node))):
                return self._flwor(self._hoisted(node), traced=True)
            case x.Path(left, right) | x.Binary("!", left, right):
                # A path cannot mix nodes and notes, and new nodes need no sorting.
                return x.Binary("!", self._rewrite(left), self._traced(right))
            case q.Invoke(call, context):
                return q.Invoke(self._traced(call), tuple(map(self._rewrite, context)))
            case x.Call(name, args):
                return replace(node, name=self._twin(name), args=tuple(map(self._rewrite, args)))
        raise TypeError(f"cannot trace {node!r}")

    def _twin(self, name: QName) -> QName:
        if name not in self._twins:
            if len(closure([name], self._callees)) > _MOST_TWINS:
                self._warn("comes through many templates or functions", self._functions[name].origin)
                return name
            self._twins[name] = self._stage.names.fresh(f"traced-{name.local}")
            self._pending.append(name)
        return self._twins[name]

    def _warn(self, where: str, place: Location | None) -> None:
        """Once for each kind of place."""
        place = place or self._stage.facts.sheet.site.location
        if where not in self._warned:
            message = f"a copy that {where} loses its base URI and its accumulator values"
            self._reporter.warn(Diagnostic(message, None, place.file, place.line, severity="warning"))
        self._warned.add(where)

    def _hoisted(self, node: x.Expr) -> x.Flwor:
        """With a variable for each operand that makes copies."""
        lets = {
            id(one): x.Let(self._stage.names.variable("copies"), one)
            for one in _operands(node)
            if self._yields(one)
        }

        def named(part: Any) -> Any:
            inner: Any = part
            if id(part) in lets:
                return x.VarRef(lets[id(part)].name)
            return (
                x.map_children(inner, named)
                if isinstance(part, x.Entry | x.Let) or part is getattr(node, "call", None)
                else part
            )

        return x.Flwor(tuple(lets.values()), x.map_children(node, named))

    def _flwor(self, node: x.Flwor, *, traced: bool) -> x.Expr:
        clauses: list[x.Clause] = []
        notes: list[x.Expr] = []
        for at, clause in enumerate(node.clauses):
            rest = (*node.clauses[at + 1 :], node.result)
            leaves = traced and _may_pass_nodes(node.result)
            if not (
                isinstance(clause, x.For | x.Let)
                and self._yields(clause.value)
                and (leaves or self._asks(*rest))
            ):
                clauses.append(x.map_children(clause, self._rewrite))
                continue
            clauses += self._noting(clause)
            # In a loop, only the notes on the item at hand are passed on.
            notes += [b.rt("notes-on", clause.name, ORIGINALS)] * leaves
        result = self._traced(node.result) if traced else self._rewrite(node.result)
        return x.Flwor(tuple(clauses), b.sequence([result, *notes]))

    def _noting(self, clause: x.For | x.Let) -> list[x.Clause]:
        """The clause, with the originals of its copies added to those that are known."""
        match clause.value:
            case x.Flwor([x.Let(_, items) as original], x.Call(name, [made, *rest])) if (
                name == DERIVED and not self._yields(items)
            ):
                # The copies are made right here, so no note need travel with them.
                copies = self._stage.names.variable("copies")
                return [
                    self._rewrite(original),
                    x.Let(copies, self._rewrite(made)),
                    x.Let(ORIGINALS, b.rt("noted", ORIGINALS, copies, *rest)),
                    replace(clause, value=x.VarRef(copies)),
                ]
        traced = self._stage.names.variable("traced")
        return [
            x.Let(traced, self._traced(clause.value)),
            x.Let(ORIGINALS, b.rt("noted", ORIGINALS, traced)),
            replace(clause, value=b.rt("unnoted", traced)),
        ]


def _operands(node: x.Node) -> list[x.Expr]:
    """The parts that are evaluated with the node's own focus and variables, and whose nodes it gets."""
    match node:
        case x.Call(_, args):
            return list(args)
        case q.Invoke(x.Call(_, args), context):
            return [*args, *(let.value for let in context)]
        case (
            x.Path(left, _) | x.Filter(left, _) | x.Binary("!", left, _) | x.TypeOp(_, left) | x.Lookup(left)
        ):
            return [left]
        case x.Map(entries):
            return [entry.value for entry in entries]
        case x.Binary() | x.Chain("|") | x.Sequence() | x.Array() | x.DynamicCall():
            return x.children(node)
    return []


def _may_pass_nodes(node: x.Node) -> bool:
    """False where the value surely holds no node that existed before."""
    match node:
        case (
            q.Constructor()
            | q.DirectElement()
            | x.Literal()
            | x.Quantified()
            | x.Unary()
            | x.Chain("and" | "or")
        ):
            return False
        case x.Call(name) if name.uri == FN:
            return name.local in _PASS_NODES_ON
        case x.Call(name) if name.uri == RUNTIME:
            return name.local not in _MAKE_NO_NODES
        case x.Binary(op):
            return op in ("!", "intersect", "except")
        case x.TypeOp(op):
            return op == "treat as"
        case x.Sequence(items):
            return any(map(_may_pass_nodes, items))
        case x.Expr() if inner := branches(node):
            return any(map(_may_pass_nodes, inner))
    return True


def _is_atomic(type: x.SequenceType | None) -> bool:
    return type is not None and isinstance(type.item, QName)

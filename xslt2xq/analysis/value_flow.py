"""Follow values through the functions of a translated stylesheet, back to where they are made.

Only what a question needs is looked at. Each variable and each function's result starts as "never a value",
and is widened until nothing changes.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator

from xslt2xq.analysis import estimates as e
from xslt2xq.analysis import types as t
from xslt2xq.analysis.estimates import Estimate
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, LOCAL, RUNTIME, QName
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.places import Place, Trail, place_of

_MOST_CONTEXTS, _DEEPEST_CONTEXT = 2000, 3
_DEEPEST_QUESTION = 100
"""A longer chain of variables is followed in several goes, which spares the stack."""

_CONCAT, _STRING_JOIN = QName(FN, "concat"), QName(FN, "string-join")
_Transfer = Callable[[Estimate], Estimate]
_OF_FIRST_ARGUMENT: dict[str, _Transfer] = {
    QName(FN, "string"): e.as_string,
    QName(FN, "number"): e.as_number,
    QName(FN, "head"): lambda items: items.counted(items.optional, False),
    **{
        QName(FN, name): e.part_of
        for name in ("substring", "substring-before", "substring-after", "normalize-space")
    },
    **{
        QName(FN, name): lambda value: e.arithmetic("*", value, value)
        for name in ("round", "floor", "ceiling")
    },
    QName(RUNTIME, "string"): e.as_xpath1_string,
    QName(RUNTIME, "to-string"): e.as_xpath1_string,
    QName(RUNTIME, "number"): e.as_number,
    QName(RUNTIME, "to-number"): e.as_number,
    QName(RUNTIME, "fragment"): lambda text: _node(t.TEXT | t.DOCUMENT, text),
    QName(RUNTIME, "copy-of"): lambda value: _copied(value),
}
_SMALL_DATE_PARTS = (
    "month-in-year week-in-year week-in-month day-in-year day-in-month day-in-week day-of-week-in-month "
    "hour-in-day minute-in-hour"
)
_OF_ANY_ARGUMENTS: dict[str, Estimate] = {
    **{QName(FN, name): e.number(t.INTEGER) for name in ("count", "string-length", "position", "last")},
    **{
        QName(FN, name): e.BOOLEAN
        for name in "true false not boolean exists empty contains starts-with lang".split()
    },
    **{QName(RUNTIME, name): e.BOOLEAN for name in ("equal", "unequal", "less", "less-or-equal")},
    **{QName(FN, name): e.STRING for name in ("name", "format-number", "translate")},
    **{
        QName(RUNTIME, name): e.STRING
        for name in ("format-numbers", "format-plain-numbers", "plain-numeral", "escaped")
    },
    **{QName(RUNTIME, f"date-{name}"): e.number(t.DOUBLE, 3) for name in _SMALL_DATE_PARTS.split()},
    QName(FN, "generate-id"): Estimate(t.STRING, characters=e.ODD_NUMERAL | e.BLANK),
    QName(FN, "local-name"): Estimate(t.STRING, characters=e.ODD_NUMERAL | e.HYPHEN | e.BLANK),
    QName(RUNTIME, "message"): e.EMPTY,
    QName(RUNTIME, "error"): e.NEVER,
    QName(FN, "error"): e.NEVER,
}


def _node(kinds: int, text: Estimate) -> Estimate:
    return text if text == e.NEVER else text._replace(kinds=kinds)


def _copied(value: Estimate) -> Estimate:
    if value.many:
        return value if value.only(t.NODE) else e.NODES
    return _node(value.kinds & t.NODE | t.TEXT, e.as_xpath1_string(value)).counted(True, False)


class ValueFlow:
    """Nothing but the given declarations may call their functions, unless it has a reference to one."""

    def __init__(self, roots: Iterable[Place], given: QName, counters: Iterable[QName]) -> None:
        """`given` is the implicit map of a rule's parameters, and `counters` are the implicit integers."""
        self._given, self._counters = given, frozenset(counters)
        self._functions: dict[QName, Place] = {}
        self._globals: dict[QName, Place] = {}
        self._referenced: set[QName] = set()
        self._entries: dict[x.Expr, dict[Place, None]] = defaultdict(dict)
        """For each parameter of a rule, the declarations that give it a value."""
        self._calling: dict[QName, dict[Place, None]] = defaultdict(dict)
        self._trails: dict[Place, dict[QName, list[Trail]]] = {}
        for root in roots:
            self._survey(root)
        self._known: dict[Hashable, Estimate] = {}
        self._sources: dict[Hashable, Callable[[], Estimate]] = {}
        self._readers: dict[Hashable, dict[Hashable, None]] = defaultdict(dict)
        self._asking: list[Hashable] = []
        self._stale: dict[Hashable, None] = {}
        self._contexts: dict[Place, Place] = {}
        """From a call to its own copy of the function."""
        self._callers: dict[Place, tuple[Place, int]] = {}
        """And back, with the number of such calls around it."""

    def _survey(self, root: Place) -> None:
        if isinstance(root.node, q.Function | q.Variable):
            (self._functions if isinstance(root.node, q.Function) else self._globals)[root.node.name] = root
        for node in q.find(root.node, x.Call, x.FunctionRef, x.Let):
            if type(node) is x.Call:
                self._calling[node.name][root] = None
            elif type(node) is x.FunctionRef:
                self._referenced.add(node.name)
            elif type(node) is x.Let and node.name == self._given:
                assert isinstance(node.value, x.Map), "parameters are written out where rules are applied"
                for entry in node.value.entries:
                    self._entries[entry.key][root] = None

    def _named(self, name: QName, roots: Iterable[Place]) -> Iterator[Place]:
        """The calls and lets of this name."""
        for root in roots:
            if root not in self._trails:
                found = self._trails[root] = defaultdict(list)
                for trail in root.trails(x.Call, x.Let):
                    if type(node := trail[0]) is x.Call or node.name == self._given:
                        found[node.name].append(trail)
            yield from map(place_of, self._trails[root][name])

    def calls(self, name: QName) -> Iterator[Place]:
        return self._named(name, self._calling.get(name, ()))

    def estimate(self, place: Place) -> Estimate:
        self._held(place)
        while self._stale:
            self._update(self._stale.popitem()[0])
        return self._known[place]

    def _cell(self, key: Hashable, source: Callable[[], Estimate]) -> Estimate:
        """What is known so far. Whoever asks is asked again if that changes."""
        if key not in self._known:
            self._known[key], self._sources[key] = e.NEVER, source
            if len(self._asking) < _DEEPEST_QUESTION:
                self._update(key)
            else:
                self._stale[key] = None
        if self._asking:
            self._readers[key][self._asking[-1]] = None
        return self._known[key]

    def _update(self, key: Hashable) -> None:
        self._asking.append(key)
        found = self._sources[key]().join(self._known[key])
        self._asking.pop()
        if found != self._known[key]:
            self._known[key] = found
            self._stale.update(self._readers[key])

    def _held(self, place: Place) -> Estimate:
        return self._cell(place, lambda: self._of(place))

    def _of(self, place: Place) -> Estimate:
        match node := place.node:
            case x.VarRef():
                return self._variable(node.name, place)
            case x.Call():
                return self._call(node, place)
            case x.Literal():
                return _literal(node)
        return self._of_parts(place)

    def _of_parts(self, place: Place) -> Estimate:
        def of(part: x.Node) -> Estimate:
            return self._of(place.at(part))

        match place.node:
            case x.If(_, then, otherwise):
                return e.any_of(map(of, (then, otherwise)))
            case x.Sequence(parts):
                return e.sequence(map(of, parts))
            case q.Constructor("text", content):
                made = _node(t.TEXT, e.joined(of(content), e.text(" ")))
                return made.counted(not made.lacks(e.BLANK), False)
            case q.Constructor("document", content):
                return _document(of(content))
            case x.Flwor(clauses, result):
                loops = [place.at(one).at(one.value) for one in clauses if isinstance(one, x.For)]
                each, filters = of(result), any(isinstance(one, q.Where) for one in clauses)
                many = each.many or any(self._held(one).many for one in loops)
                return each.counted(each.optional or filters or bool(loops), many)
            case q.Switch(_, cases, default):
                results = (*(place.at(one).at(one.result) for one in cases), place.at(default))
                return e.any_of(map(self._of, results))
            case q.Commented(_, inner) | q.Invoke(inner):
                return of(inner)
            case x.Binary(op, left, right) if op in x.ARITHMETIC:
                return e.arithmetic(op, of(left), of(right))
            case x.Binary("!", left, right):
                items, each = of(left), of(right)
                return each.counted(items.optional or each.optional, items.many or each.many)
            case x.Binary(op) if op in x.GENERAL_COMPARISONS:
                return e.BOOLEAN
            case x.Chain("and" | "or"):
                return e.BOOLEAN
            case x.Step() | x.Path(_, x.Step()) | x.Chain("|"):
                return e.NODES
            case x.Filter(base, predicate):
                items, picks = of(base), isinstance(predicate, x.Literal) and predicate.type == "integer"
                return items.counted(True, items.many and not picks)
            case x.Symbol(".") if (mapped := place.mapped_items()) is not None:
                return self._held(mapped).counted(False, False)
            case x.DynamicCall(x.VarRef(self._given), [x.Literal() as key]):
                return self._cell(key, lambda: self._entry(key))
        return e.ANY

    def _entry(self, key: x.Literal) -> Estimate:
        maps = (let.at(let.node.value) for let in self._named(self._given, self._entries.get(key, ())))
        entries = (given.at(entry) for given in maps for entry in given.node.entries if entry.key == key)
        return e.any_of(self._of(entry.at(entry.node.value)) for entry in entries).join(e.EMPTY)

    def _variable(self, name: QName, place: Place) -> Estimate:
        if name in self._counters:
            return e.number(t.INTEGER)
        if q.is_generated(name) and not q.is_unique(name):  # a call can bind it anew
            return e.ANY
        binder = place.binder(name) or self._globals.get(name)
        match binder and binder.node:
            case q.Function() if binder:
                return self._cell((binder, name), lambda: self._parameter(name, binder))
            case x.Let(_, value, None) | q.Variable(_, x.Expr() as value, None, None) if binder:
                return self._held(binder.at(value))
            case x.For(bound, value) if binder and bound == name:
                return self._held(binder.at(value)).counted(False, False)
        return e.ANY

    def _parameter(self, name: QName, root: Place) -> Estimate:
        function: q.Function = root.node
        at = next(at for at, parameter in enumerate(function.parameters) if parameter.name == name)
        if root in self._callers:
            calls: Iterable[Place] = [self._callers[root][0]]
        elif function.name in self._referenced or function.name not in self._calling:
            return e.ANY
        else:
            calls = self.calls(function.name)
        return e.any_of(self._held(call.at(call.node.args[at])) for call in calls)

    def _call(self, call: x.Call, place: Place) -> Estimate:
        name, args = call.name, call.args
        if call.is_partial:
            return e.ANY
        if root := self._functions.get(name):
            return e.ANY if root.node.type else self._held(self._context(root, place).at(root.node.body))
        if name in _OF_FIRST_ARGUMENT and args:
            return _OF_FIRST_ARGUMENT[name](self._of(place.at(args[0])))
        values = map(self._of, map(place.at, args))
        if name == _CONCAT:
            return e.concatenation(values)
        if name == _STRING_JOIN:
            return e.joined(next(values), next(values, e.text("")))
        return _OF_ANY_ARGUMENTS.get(name, e.ANY)

    def _context(self, function: Place, call: Place) -> Place:
        """A stylesheet's function, such as one that chooses between its arguments, is read for each call."""
        if function.node.name.uri == LOCAL:
            return function
        if call not in self._contexts:
            _, depth = self._callers.get(call.root, (None, 0))
            recurses = call.root.node is function.node
            if recurses or depth >= _DEEPEST_CONTEXT or len(self._contexts) >= _MOST_CONTEXTS:
                return function
            self._contexts[call] = Place(function.node)
            self._callers[self._contexts[call]] = call, depth + 1
        return self._contexts[call]


def _literal(literal: x.Literal) -> Estimate:
    if literal.type == "string":
        return e.text(literal.value)
    if literal.type == "integer":
        return e.text(literal.value.lstrip("0") or "0")._replace(kinds=t.INTEGER)
    if literal.type == "decimal":
        return e.number(t.OTHER_NUMBER)
    value = float(literal.value)
    return e.number(t.DOUBLE, len(str(int(value))) if value.is_integer() else e.ANY_NUMBER)


def _document(content: Estimate) -> Estimate:
    if not content.kinds or content.only(t.TEXT | t.DOCUMENT):
        return _node(t.DOCUMENT, e.joined(content, e.text("")))
    return Estimate(t.DOCUMENT)

"""What instructions can put at the top level of their result.

XQuery rejects attributes that repeat or come late, where XSLT does not. Content that is sure to be tidy
needs no repair. The first element decides the default output method.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from typing import NamedTuple

from xslt2xq.analysis import types as t
from xslt2xq.analysis.flow import Flow
from xslt2xq.analysis.made_names import AttributeNames, constant_name, is_plain
from xslt2xq.analysis.program import Program
from xslt2xq.analysis.rules import Bucket, RuleSet, bucket_type, built_in_selection
from xslt2xq.analysis.types import Type
from xslt2xq.xpath import evaluation, functions
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import XHTML, XML, QName
from xslt2xq.xslt import ast

ANY_NAME, OWN_NAME = "*", "."
"""Among attribute names: one that is not known, and that of the context node."""
_BINDINGS = "the namespace axis"
NOTHING_YET = "nothing"
_XML = frozenset({"xml"})
_ANY_METHOD = frozenset({"html", "xhtml", "xml"})


class PlainName(str):
    """Among attribute names: one in no namespace. Its known start follows an equals sign."""

    def may_be(self, other: str) -> bool:
        if isinstance(other, PlainName):
            return self.startswith(other) or other.startswith(self)
        return isinstance(other, QName) and not other.uri and other.local.startswith(self[1:])


class _Namespace(NamedTuple):
    """Among the origins of a focus: it is an attribute in this namespace."""

    uri: str


class Shape(NamedTuple):
    attributes: frozenset[str] = frozenset()
    children: bool = False
    untidy: bool = False
    """Whether an attribute may repeat a name or follow a child."""
    methods: frozenset[str] = frozenset({NOTHING_YET})
    """The output methods that the first element or text can imply."""
    carries: bool = False
    """Whether a secondary result may travel in it."""

    def either(self, other: Shape) -> Shape:
        if self == other or other is _NEVER:
            return self
        if self is _NEVER:
            return other
        flags = self.children or other.children, self.untidy or other.untidy
        methods = self.methods | other.methods
        return Shape(self.attributes | other.attributes, *flags, methods, self.carries or other.carries)

    def then(self, other: Shape) -> Shape:
        if self is BLANK or other is BLANK:
            return other if self is BLANK else self
        clash = bool(other.attributes) and (self.children or self.collides(other.attributes))
        methods = (
            self.methods - {NOTHING_YET} | other.methods if NOTHING_YET in self.methods else self.methods
        )
        both = self.either(other)
        return Shape(both.attributes, both.children, both.untidy or clash, methods, both.carries)

    def collides(self, names: frozenset[str]) -> bool:
        if not self.attributes - {_BINDINGS} or not names - {_BINDINGS}:
            return False
        if not {ANY_NAME, OWN_NAME}.isdisjoint(self.attributes | names) or self.attributes & names:
            return True
        sides = (self.attributes, names), (names, self.attributes)
        return any(
            any(map(one.may_be, theirs)) for own, theirs in sides for one in own if isinstance(one, PlainName)
        )

    @property
    def namespace_nodes(self) -> bool:
        """Whether it is known to hold some."""
        return any(not isinstance(one, QName | PlainName) for one in self.attributes - {ANY_NAME, OWN_NAME})

    @property
    def binds_prefixes(self) -> bool:
        """Whether it may give its parent a binding, by a namespace node or by the name of an attribute."""
        names = (one for one in self.attributes if not isinstance(one, PlainName))
        return any(not isinstance(one, QName) or one.uri not in ("", XML) for one in names)


BLANK = Shape()
_NEVER = Shape(methods=frozenset())
_TEXT = Shape(children=True, methods=_XML | {NOTHING_YET})
_OWN_ATTRIBUTE = Shape(frozenset({OWN_NAME}))
_ANYTHING = Shape(frozenset({ANY_NAME}), True, True, _ANY_METHOD | {NOTHING_YET}, True)

_Key = tuple[ast.Template | ast.ForEach | RuleSet | tuple[RuleSet, str], Type]


class Shapes:
    def __init__(self, program: Program, flow: Flow) -> None:
        self._program, self._flow = program, flow
        self._names = AttributeNames(program)
        self._known: dict[_Key, Shape] = {}
        self._answers: dict[tuple[ast.Body, Type], Shape] = {}
        self._fresh: set[_Key] = set()
        self._open: dict[_Key, bool] = {}
        """Those being worked out, and whether they were asked for meanwhile: only then can a change show."""
        self._visited: list[_Key] = []
        self._changed = False

    def of(self, body: Iterable[ast.Instruction], focus: Type) -> Shape:
        instructions = tuple(body)
        if (key := (instructions, focus)) not in self._answers:
            self._answers[key] = self._settled(lambda: self._body(instructions, focus))
        return self._answers[key]

    def _settled(self, attempt: Callable[[], Shape]) -> Shape:
        """Templates recurse, so go round until nothing changes; later calls find it all settled."""
        while True:
            self._changed, self._visited = False, []
            shape = attempt()
            if not self._changed:
                return shape
            self._fresh.difference_update(self._visited)

    def of_rules(self, rules: RuleSet, items: Type) -> Shape:
        """Of applying the rules to some of one node's attributes and children."""
        return self._settled(
            lambda: _looped(None, items, True, [self._rules(rules, part) for part in _halves(items)])
        )

    def of_one(self, rules: RuleSet, items: Type) -> Shape:
        """Of applying the rules to one of the items."""
        return self._settled(lambda: self._rules(rules, items))

    def of_sets(self, names: Iterable[QName]) -> Shape:
        shape = BLANK
        for name in names:
            for used, body in self._program.sheet.attribute_sets[name].parts:
                shape = shape.then(self.of_sets(used)).then(self._body(body, t.ANY))
        return shape

    def _body(self, body: ast.Body, focus: Type) -> Shape:
        shape = BLANK
        for instruction in body:
            shape = shape.then(self._instruction(instruction, focus))
        return shape

    def _content(self, content: ast.Content, focus: Type) -> Shape:
        if content.select:
            return self._copied(content.select, focus)
        return self._body(content.body, focus)

    def _instruction(self, node: ast.Instruction, focus: Type) -> Shape:
        match node:
            case ast.Note() | ast.Variable() | ast.Message() | ast.Failure() | ast.NextIteration():
                return BLANK
            case ast.Text(value=value) if value.constant is not None:
                return Shape(children=True, methods=_XML if value.constant.strip() else BLANK.methods)
            case ast.Text() | ast.ValueOf() | ast.Number():
                return _TEXT
            case ast.LiteralElement(name=name):
                return _elements(frozenset({name}))
            case ast.Element():
                return _elements(frozenset({known}) if (known := constant_name(node)) else None)
            case ast.Attribute():
                return Shape(frozenset({constant_name(node) or self._computed_name(node)}))
            case ast.Leaf(kind=kind):
                return (
                    Shape(frozenset({f"namespace {id(node)}"}))
                    if kind == "namespace"
                    else Shape(children=True)
                )
            case ast.Choose(branches=branches, otherwise=otherwise):
                shape = self._body(otherwise, focus)
                for _, body in branches:
                    shape = shape.either(self._body(body, focus))
                return shape
            case ast.Sequence(content=content):
                return self._content(content, focus)
            case ast.CopyOf(select=select):
                return self._copied(select, focus)
            case ast.Copy(select=None):
                shape = _nodes(focus.restricted(~t.DOCUMENT))
                return shape.either(self._body(node.body, focus)) if focus.kinds & t.DOCUMENT else shape
            case ast.Document():
                return self._body(node.body, focus)._replace(
                    attributes=frozenset(), children=True, untidy=False
                )
            case ast.ForEach(select=select):
                items = self._flow.types.get(select, t.ANY)
                halves = [self._loop_body(node, part) for part in self._selected(node, items, focus)]
                return _looped(select, items, not node.sorts, halves)
            case ast.ForEachGroup():
                return _repeated(self._body(node.body, self._flow.types.get(node.select, t.ANY)))
            case ast.AnalyzeString():
                return _repeated(self._body(node.matching + node.non_matching, Type(t.STRING)))
            case ast.CallTemplate(name=name):
                return self._template(self._program.sheet.named_templates[name], focus)
            case ast.ApplyTemplates() | ast.NextMatch():
                return self._applied(node, focus)
            case ast.ResultDocument():
                return Shape(children=True, methods=_ANY_METHOD | {NOTHING_YET}, carries=True)
        return _ANYTHING

    def _computed_name(self, node: ast.Attribute) -> str:
        start = self._names.start(node)
        return PlainName(f"={start}") if start or is_plain(node) else ANY_NAME

    def _selected(
        self, node: ast.ForEach | ast.ApplyTemplates, items: Type, focus: Type
    ) -> tuple[Type, Type]:
        """The attributes among the items, with their namespace if that is known, and the rest."""
        attributes, others = _halves(items)
        if attributes.kinds and node.select.tree is x.CONTEXT_ITEM:
            return attributes._replace(origins=_namespace(focus)), others
        uri = self._names.namespace(node) if attributes.kinds and not others.kinds else None
        return (
            attributes if uri is None else attributes._replace(origins=frozenset({_Namespace(uri)}))
        ), others

    def _applied(self, node: ast.ApplyTemplates | ast.NextMatch, focus: Type) -> Shape:
        shape = _NEVER
        for rules, items in self._flow.selections.get(node, {}).items():
            if isinstance(node, ast.NextMatch):
                shape = shape.either(self._rules(rules, items.restricted(focus.kinds)))
            else:
                halves = [self._rules(rules, part) for part in self._selected(node, items, focus)]
                shape = shape.either(_looped(node.select, items, not node.sorts, halves))
        return BLANK if shape is _NEVER else shape

    def _copied(self, select: ast.XPath, focus: Type) -> Shape:
        items = self._flow.types.get(select, t.ANY)
        if select.tree is x.CONTEXT_ITEM:
            return _nodes(focus)
        if isinstance(select.tree, x.Step) and select.tree.axis == "namespace":
            return Shape(frozenset({_BINDINGS}))
        if isinstance(call := select.tree, x.Call) and self._is_missing(call):
            return BLANK
        return _looped(select, items, True, [_nodes(part) for part in _halves(items)])

    def _is_missing(self, call: x.Call) -> bool:
        """Reaching a call of another processor's extension is an error."""
        own = call.name.uri in (evaluation.INTERNAL, functions.HELPERS)
        known = functions.signature(call.name, len(call.args)) or self._program.overloads[call.name]
        return not own and not known

    def _loop_body(self, loop: ast.ForEach, focus: Type) -> Shape:
        return self._template(loop, focus) if focus.kinds else _NEVER

    def _template(self, template: ast.Template | ast.ForEach, focus: Type) -> Shape:
        shape = self._unrepaired(template, focus)
        if shape.untidy and not shape.children and isinstance(template, ast.Template):
            return shape._replace(untidy=False) if self._may_repair(template) else shape
        return shape

    def _unrepaired(self, template: ast.Template | ast.ForEach, focus: Type) -> Shape:
        coarse = _coarse(focus.kinds, focus.names)
        if focus.kinds == t.ATTRIBUTE:
            coarse = coarse._replace(origins=_namespace(focus))
        return self._remembered((template, coarse), lambda: self._body(template.body, coarse))

    def _may_repair(self, template: ast.Template) -> bool:
        """Whether it makes only attributes, of which XSLT 1.0 can see just the last of each name."""
        if not self._program.semantics.fragments or template not in self._flow.focus:
            return False
        whole = self._unrepaired(template, self._flow.focus[template])
        if whole.children or whole.namespace_nodes:
            return False
        calls = (node for node in self._program.scopes.inside[template] if isinstance(node, ast.CallTemplate))
        return all(call.name != template.name for call in calls)  # a repair would undo its tail call

    def repairs_itself(self, template: ast.Template) -> bool:
        """One repair in a template of attributes spares those in all the elements that call it."""
        if not self._program.semantics.fragments:
            return False
        whole = self._settled(lambda: self._unrepaired(template, self._flow.focus[template]))
        return whole.untidy and self._may_repair(template)

    def _rules(self, rules: RuleSet, items: Type) -> Shape:
        if not items.kinds:
            return _NEVER
        items = Type(items.kinds, False, False, items.names, _namespace(items) or t.ANYWHERE)
        return self._remembered(
            (rules, items), lambda: _any(self._bucket(rules, one, items) for one in rules.buckets(items))
        )

    def _bucket(self, rules: RuleSet, bucket: Bucket, items: Type) -> Shape:
        focus = bucket_type(bucket, items)
        for origin in items.origins:
            if isinstance(origin, _Namespace):
                bucket = _in_namespace(bucket, origin.uri)

        def find() -> Shape:
            shape = _any(self._template(rule.template, focus) for rule in bucket.rules)
            return shape.either(self._built_in(rules, focus)) if bucket.falls_through else shape

        # Many selections share the bucket for any name, which can be long.
        return find() if bucket.name else self._remembered(((rules, bucket.kind), focus), find)

    def _remembered(self, key: _Key, find: Callable[[], Shape]) -> Shape:
        if key not in self._fresh:
            self._fresh.add(key)
            self._open[key] = False
            shape, old = find(), self._known.get(key, _NEVER)
            self._visited.append(key)
            self._known[key] = shape = old.either(shape)
            self._changed |= self._open.pop(key) and shape != old
            return shape
        if key in self._open:
            self._open[key] = True
        return self._known.get(key, _NEVER)

    def _built_in(self, rules: RuleSet, focus: Type) -> Shape:
        action = rules.settings.on_no_match
        if focus.kinds & t.FUNCTION:
            return _ANYTHING
        if action == "deep-copy" or (action == "shallow-copy" and not focus.kinds & t.DOCUMENT):
            return _nodes(focus)
        below = built_in_selection(rules.settings, focus)
        if below.kinds:
            halves = [self._rules(self._program.rules(rules.mode), part) for part in _halves(below)]
            return _looped(None, below, True, halves)
        return (
            _TEXT if action == "text-only-copy" and focus.kinds & (t.TEXT | t.ATTRIBUTE | t.VALUE) else BLANK
        )


def _any(shapes: Iterable[Shape]) -> Shape:
    return functools.reduce(Shape.either, dict.fromkeys(shapes), _NEVER)


@functools.lru_cache(maxsize=4096)
def _coarse(kinds: int, names: frozenset[QName] | None) -> Type:
    """Enough of a focus to tell what xsl:copy makes, in few enough variants to analyse each."""
    coarse = kinds & (t.ATTRIBUTE | t.DOCUMENT | t.NAMESPACE | t.VALUE)
    coarse |= t.CHILD if kinds & t.ELEMENT else t.TEXT if kinds & t.CHILD else 0
    harmless = kinds & t.ELEMENT and names is not None and _elements(names).methods == _XML
    return Type(coarse, names=frozenset() if harmless else None)


def _namespace(focus: Type) -> frozenset[object]:
    return frozenset(one for one in focus.origins if isinstance(one, _Namespace))


def _in_namespace(bucket: Bucket, uri: str) -> Bucket:
    """With only the rules that can fire for those of its nodes that are in the namespace."""
    if bucket.name:
        return bucket if bucket.name.uri == uri else bucket._replace(rules=(), falls_through=False)
    rules = [rule for rule in bucket.rules if rule.condition.test.uri in (None, uri)]
    for at, rule in enumerate(rules):
        test = rule.condition.test
        if test == x.NodeTest("attribute", uri, None, test.prefix) and not rule.condition.predicates:
            return bucket._replace(rules=tuple(rules[: at + 1]), falls_through=False)
    return bucket._replace(rules=tuple(rules))


def _halves(items: Type) -> tuple[Type, Type]:
    """The attributes among the items, and the rest."""
    kinds, _, _, names, origins = items
    attributes = Type(kinds & t.ATTRIBUTE, False, False, names, origins)
    return attributes, Type(kinds & ~t.ATTRIBUTE, False, False, names, origins)


@functools.lru_cache(maxsize=4096)
def _elements(names: frozenset[QName] | None) -> Shape:
    def method(name: QName) -> str:
        return "html" if name.lower() == "html" else "xhtml" if name == QName(XHTML, "html") else "xml"

    return Shape(
        children=True, methods=_ANY_METHOD if names is None else frozenset(map(method, names)) or _XML
    )


def _nodes(item: Type) -> Shape:
    """The shape of a copy of the context item."""
    shape = _NEVER
    if item.kinds & t.ATTRIBUTE:
        shape = _OWN_ATTRIBUTE
    if item.kinds & t.ELEMENT:
        shape = shape.either(_elements(item.names))
    if item.kinds & (t.DOCUMENT | t.FRAGMENT):
        shape = shape.either(Shape(children=True, methods=_ANYTHING.methods))
    if item.kinds & (t.CHILD & ~t.ELEMENT | t.TEXT_FRAGMENT | t.ATOMIC):
        shape = shape.either(_TEXT)
    if item.kinds & t.NAMESPACE:
        shape = shape.either(Shape(frozenset({"namespace"})))
    return _ANYTHING._replace(carries=False) if item.kinds & t.FUNCTION else shape


def _repeated(shape: Shape) -> Shape:
    return _elsewhere(shape.then(shape)).either(BLANK)


def _elsewhere(shape: Shape, names: Iterable[str] = (ANY_NAME,)) -> Shape:
    """As seen from outside the loop, where the context node is another."""
    if OWN_NAME not in shape.attributes:
        return shape
    return shape._replace(attributes=shape.attributes - {OWN_NAME} | frozenset(names))


def _looped(select: ast.XPath | None, items: Type, in_order: bool, halves: list[Shape]) -> Shape:
    """One element's attributes have distinct names, and come before its children."""
    on_attributes = halves[0] if items.kinds & t.ATTRIBUTE else _NEVER
    on_others = halves[1] if items.kinds & ~t.ATTRIBUTE else _NEVER
    names = items.names if items.names is not None and items.only(t.ATTRIBUTE) else (ANY_NAME,)
    both = on_attributes.either(on_others)
    if not items.many:
        return _elsewhere(both, names).either(BLANK)
    keeps_names = (
        on_attributes.attributes <= {OWN_NAME} and not on_attributes.untidy and not on_others.attributes
    )
    ordered = in_order or not both.children
    if (
        keeps_names
        and not on_attributes.children
        and ordered
        and (select is None or _from_one_node(select.tree))
    ):
        return _elsewhere(both, names).either(BLANK)
    return _repeated(both)


def _from_one_node(expr: x.Expr) -> bool:
    """Whether any attributes selected are the context node's, and come first."""
    match x.unparenthesized(expr):
        case x.Step("attribute" | "child"):
            return True
        case x.Chain("|", operands):
            return all(map(_from_one_node, operands))
        case x.Sequence([x.Step("attribute"), *rest]):
            return all(isinstance(step, x.Step) and step.axis == "child" for step in rest)
        case x.Binary("except", left, _) | x.Filter(left, _) | x.Path(x.Symbol("."), left):
            return _from_one_node(left)
    return False

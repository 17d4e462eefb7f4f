"""What instructions can put at the top level of their result.

XQuery rejects attributes that repeat or come late, where XSLT does not. Content that is sure to be tidy
needs no repair. The first element decides the default output method.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator

from xslt2xq.analysis import types as t
from xslt2xq.analysis import uris
from xslt2xq.analysis.attribute_sets import AttributeSets, Part, Use
from xslt2xq.analysis.flow import Flow
from xslt2xq.analysis.made_names import AttributeNames, constant_name, is_namesake, is_plain
from xslt2xq.analysis.program import Program
from xslt2xq.analysis.rules import Bucket, RuleSet, bucket_type, built_in_selection
from xslt2xq.analysis.shape import (
    ANY_METHOD,
    ANY_NAME,
    ANYTHING,
    BINDINGS,
    BLANK,
    IN_A_NAMESPACE,
    NEVER,
    NOTHING_YET,
    OWN_NAME,
    TEXT,
    XML_METHOD,
    PlainName,
    Shape,
    Strays,
    any_of,
    from_one_node,
    looped,
    of_elements,
    of_nodes,
    repeated,
)
from xslt2xq.analysis.types import Type
from xslt2xq.analysis.uris import Uris
from xslt2xq.records import filled
from xslt2xq.xpath import evaluation, functions
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast

_SILENT = {ast.Note, ast.Variable, ast.Message, ast.Failure, ast.NextIteration}
_Unit = ast.Template | ast.ForEach | ast.Function
_Key = tuple[_Unit | RuleSet | tuple[RuleSet, str], Type]


class Shapes:
    def __init__(
        self,
        program: Program,
        flow: Flow,
        may_stray: frozenset[ast.Template] = frozenset(),
        straying_copies: frozenset[ast.XPath] = frozenset(),
    ) -> None:
        """Any attributes from these rules, and from xsl:copy-of with these selections, travel as elements."""
        self._program, self._flow = program, flow
        self._may_stray, self.straying_copies = may_stray, straying_copies
        self._names = AttributeNames(program)
        self.attribute_sets = AttributeSets(program)
        self._known: dict[_Key, Shape] = {}
        self._answers: dict[tuple[ast.Body, Type], Shape] = {}
        self._fresh: set[_Key] = set()
        self._open: dict[_Key, bool] = {}
        """Those being worked out, and whether they were asked for meanwhile: only then can a change show."""
        self._provisional: set[_Key] = set()
        """Those of this round that rest on one that was open. The others need no further round."""
        self._guesses = 0
        self._changed = False

    def of(self, body: Iterable[ast.Instruction], focus: Type) -> Shape:
        instructions = tuple(body)
        if (key := (instructions, focus)) not in self._answers:
            self._answers[key] = self._settled(lambda: self._body(instructions, focus))
        return self._answers[key]

    def _settled(self, attempt: Callable[[], Shape]) -> Shape:
        """Templates recurse, so go round until nothing changes; later calls find it all settled."""
        while True:
            self._changed, self._provisional = False, set()
            shape = attempt()
            if not self._changed:
                return shape
            self._fresh.difference_update(self._provisional)

    def of_rules(self, rules: RuleSet, items: Type) -> Shape:
        """Of applying the rules to some of one node's attributes and children."""
        return self._settled(
            lambda: looped(None, items, True, [self._rules(rules, part) for part in _halves(items)])
        )

    def of_one(self, rules: RuleSet, items: Type) -> Shape:
        """Of applying the rules to one of the items."""
        return self._settled(lambda: self._rules(rules, items))

    @property
    def has_strays(self) -> bool:
        return bool(self.straying_copies or self.straying_rules)

    def holds_strays(self, body: ast.Body, focus: Type) -> bool:
        return self.has_strays and bool(self.of(body, focus).strays)

    @functools.cached_property
    def straying_rules(self) -> frozenset[ast.Template]:
        rules = (one for one in self._flow.fired if one in self._may_stray)
        return frozenset(
            one for one in rules if self._settled(functools.partial(self._whole, one)).attributes
        )

    def of_sets(self, parts: Iterable[Part]) -> Shape:
        shape = BLANK
        for part in parts:
            if isinstance(part, Use):
                whole = self.of_sets(self.attribute_sets.parts(part.attribute_set))
                shape = shape.then(whole._replace(attributes=whole.attributes - part.overridden))
            else:
                shape = shape.then(self._body((part,), t.ANY))
        return shape

    def _body(self, body: ast.Body, focus: Type) -> Shape:
        shape = BLANK
        for instruction in body:
            if type(instruction) not in _SILENT:
                shape = shape.then(self._instruction(instruction, focus))
        return shape

    def _content(self, content: ast.Content, focus: Type) -> Shape:
        if content.select:
            return self._copied(content.select, focus)
        return self._body(content.body, focus)

    def _instruction(self, node: ast.Instruction, focus: Type) -> Shape:
        match node:
            case ast.CallTemplate():
                return self._template(self._program.sheet.named_templates[node.name], focus)
            case ast.ApplyTemplates() | ast.NextMatch():
                return self._applied(node, focus)
            case ast.Choose():
                shape = self._body(node.otherwise, focus)
                for _, body in node.branches:
                    shape = shape.either(self._body(body, focus))
                return shape
            case ast.LiteralElement():
                return of_elements(frozenset({node.name}))
            case ast.Text() if (text := node.value.constant) is not None:
                return Shape(children=True, methods=XML_METHOD if text.strip() else BLANK.methods)
            case ast.Text() | ast.ValueOf() | ast.Number():
                return TEXT
            case ast.Element():
                return of_elements(frozenset({known}) if (known := constant_name(node)) else None)
            case ast.Attribute():
                return Shape(self._attribute_names(node, focus))
            case ast.Leaf(kind=kind):
                return Shape(frozenset({BINDINGS})) if kind == "namespace" else Shape(children=True)
            case ast.Sequence(content=content) | ast.Break(content=content):
                return self._content(content, focus)
            case ast.Try(content=content, catches=catches):
                return any_of(self._content(one, focus) for one in (content, *(one for _, one in catches)))
            case ast.Conditional(content=content):
                # What it drops can leave any element first, or a secondary result without its parent.
                return self._content(content, focus)._replace(methods=ANYTHING.methods, carries=True)
            case ast.Iterate(completion=completion):
                rounds = repeated(self._body(node.body, self._flow.types.get(node.select, t.ANY)))
                return rounds.then(self._content(completion, t.EMPTY).either(BLANK)) if completion else rounds
            case ast.CopyOf(select=select):
                return self._copied(select, focus)
            case ast.Copy(select=None):
                shape = of_nodes(focus.restricted(~t.DOCUMENT))
                root = focus.restricted(t.DOCUMENT)
                return shape.either(self._body(node.body, root)) if root.kinds else shape
            case ast.Document():
                return self._body(node.body, focus)._replace(
                    attributes=frozenset(), children=True, untidy=False
                )
            case ast.ForEach(select=select):
                items = self._flow.types.get(select, t.ANY)
                halves = [self._loop_body(node, part) for part in self._selected(node, items, focus)]
                return looped(select, items, not node.sorts, halves)
            case ast.ForEachGroup():
                return repeated(self._body(node.body, self._flow.types.get(node.select, t.ANY)))
            case ast.AnalyzeString():
                return repeated(self._body(node.matching + node.non_matching, Type(t.STRING)))
            case ast.ResultDocument():
                return Shape(children=True, methods=ANY_METHOD | {NOTHING_YET}, carries=True)
        return ANYTHING._replace(strays=Strays(bool(self._may_stray or self.straying_copies)))

    def _attribute_names(self, node: ast.Attribute, focus: Type) -> frozenset[str]:
        if name := constant_name(node):
            return frozenset({name})
        if names := self._names.all_of(node):
            return names
        if focus.kinds == t.ATTRIBUTE and is_namesake(node):
            return frozenset({OWN_NAME if _uris(focus).has("") else IN_A_NAMESPACE})
        start = self._names.start(node)
        return frozenset({PlainName(f"={start}") if start or is_plain(node) else ANY_NAME})

    def _selected(
        self, node: ast.ForEach | ast.ApplyTemplates, items: Type, focus: Type
    ) -> tuple[Type, Type]:
        """The attributes among the items, with their namespace if that is known, and the rest."""
        attributes, others = _halves(items)
        if attributes.kinds and node.select.tree is x.CONTEXT_ITEM:
            return attributes._replace(origins=_namespace(focus)), others
        among = self._names.namespaces(node) if attributes.kinds and not others.kinds else uris.ALL
        return attributes if among == uris.ALL else attributes._replace(origins=frozenset({among})), others

    def _applied(self, node: ast.ApplyTemplates | ast.NextMatch, focus: Type) -> Shape:
        shape = NEVER
        for rules, items in self._flow.selections.get(node, {}).items():
            if isinstance(node, ast.NextMatch):
                shape = shape.either(self._rules(rules, items.restricted(focus.kinds)))
            else:
                items = _within_reach(node.select, items, focus)
                halves = [self._rules(rules, part) for part in self._selected(node, items, focus)]
                applied = looped(node.select, items, not node.sorts, halves)
                aimed = applied.strays and self._is_aimed(rules, items)
                shape = shape.either(applied.with_strays(Strays.EXPECTED if aimed else Strays.POSSIBLE))
        return BLANK if shape is NEVER else shape

    def _is_aimed(self, rules: RuleSet, items: Type) -> bool:
        """Whether the items are named, and a rule for one of those names makes stray attributes."""
        buckets = rules.buckets(items) if items.names else ()
        templates = (rule.template for bucket in buckets for rule in bucket.rules)
        return any(one in self._may_stray and self._whole(one).attributes for one in templates)

    def _copied(self, select: ast.XPath, focus: Type) -> Shape:
        items = _within_reach(select, self._flow.types.get(select, t.ANY), focus)
        if select.tree is x.CONTEXT_ITEM:
            return of_nodes(focus)
        if isinstance(select.tree, x.Step) and select.tree.axis == "namespace":
            return Shape(frozenset({BINDINGS}))
        if isinstance(call := select.tree, x.Call) and self._is_missing(call):
            return BLANK
        # A type that allows attributes converts nothing, so the body tells more.
        if items.kinds & t.ATTRIBUTE and (function := self._function(select.tree)):
            return self._unrepaired(function, t.EMPTY)
        shape = looped(select, items, True, [of_nodes(part) for part in _halves(items)])
        return shape.strayed if select in self.straying_copies else shape

    def _function(self, call: x.Expr) -> ast.Function | None:
        if not isinstance(call, x.Call) or functions.signature(call.name, len(call.args)):
            return None
        function = self._program.sheet.functions.get((call.name, len(call.args)))
        return function if function in self._flow.focus and not function.exslt else None

    def _is_missing(self, call: x.Call) -> bool:
        """Reaching a call of another processor's extension is an error."""
        own = call.name.uri in (evaluation.INTERNAL, functions.HELPERS)
        known = functions.signature(call.name, len(call.args)) or self._program.overloads[call.name]
        return not own and not known

    def _loop_body(self, loop: ast.ForEach, focus: Type) -> Shape:
        return self._template(loop, focus) if focus.kinds else NEVER

    def _template(self, template: ast.Template | ast.ForEach, focus: Type) -> Shape:
        shape = self._unrepaired(template, focus)
        if shape.attributes and template in self._may_stray:
            return shape.strayed
        if shape.untidy and not shape.children and isinstance(template, ast.Template):
            return shape._replace(untidy=False) if self._may_repair(template) else shape
        return shape

    def _unrepaired(self, template: _Unit, focus: Type) -> Shape:
        coarse = _coarse(focus.kinds, focus.names)
        if focus.kinds == t.ATTRIBUTE:
            coarse = coarse._replace(origins=_namespace(focus))
        return self._remembered((template, coarse), lambda: self._body(template.body, coarse))

    def _whole(self, template: ast.Template) -> Shape:
        return self._unrepaired(template, self._flow.focus[template])

    def _may_repair(self, template: ast.Template) -> bool:
        """Whether it makes only attributes, of which XSLT 1.0 can see just the last of each name."""
        if not self._program.semantics.fragments or template not in self._flow.focus:
            return False
        whole = self._whole(template)
        if whole.children or template in self._may_stray:
            return False
        calls = (node for node in self._program.scopes.inside[template] if isinstance(node, ast.CallTemplate))
        return all(call.name != template.name for call in calls)  # a repair would undo its tail call

    def repairs_itself(self, template: ast.Template) -> bool:
        """One repair in a template of attributes spares those in all the elements that call it."""
        if not self._program.semantics.fragments:
            return False
        whole = self._settled(lambda: self._whole(template))
        return whole.untidy and self._may_repair(template)

    def _rules(self, rules: RuleSet, items: Type) -> Shape:
        if not items.kinds:
            return NEVER
        items = Type(items.kinds, False, False, items.names, _namespace(items) or t.ANYWHERE)
        return self._remembered((rules, items), lambda: any_of(self._buckets(rules, items)))

    def _buckets(self, rules: RuleSet, items: Type) -> Iterator[Shape]:
        for bucket in rules.buckets(items):
            focus = bucket_type(bucket, items)
            if bucket.kind == "attribute" and self._program.semantics.fragments and not rules.ranged:
                bucket = _in_namespaces(bucket, _uris(items))
            shapes = self._bucket(rules, bucket, focus)
            if bucket.name:
                yield from shapes
            else:  # many selections share the bucket for any name, which can be long
                yield self._remembered(((rules, bucket.kind), focus), functools.partial(any_of, shapes))

    def _bucket(self, rules: RuleSet, bucket: Bucket, focus: Type) -> Iterator[Shape]:
        for rule in bucket.rules:
            yield self._template(rule.template, focus)
        if bucket.falls_through:
            yield self._built_in(rules, focus)

    def _remembered(self, key: _Key, find: Callable[[], Shape]) -> Shape:
        if key not in self._fresh:
            self._fresh.add(key)
            self._open[key], guesses = False, self._guesses
            shape, old = find(), self._known.get(key, NEVER)
            if self._guesses > guesses:
                self._provisional.add(key)
            self._known[key] = shape = old.either(shape)
            self._changed |= self._open.pop(key) and shape != old
            return shape
        if key in self._open:
            self._open[key] = True
        if key in self._open or key in self._provisional:
            self._guesses += 1
        return self._known.get(key, NEVER)

    def _built_in(self, rules: RuleSet, focus: Type) -> Shape:
        action = rules.settings.on_no_match
        if focus.kinds & t.FUNCTION:
            return ANYTHING
        if action == "deep-copy" or (action == "shallow-copy" and not focus.kinds & t.DOCUMENT):
            return of_nodes(focus)
        below = built_in_selection(rules.settings, focus)
        if below.kinds:
            halves = [self._rules(self._program.rules(rules.mode), part) for part in _halves(below)]
            return looped(None, below, True, halves)
        return (
            TEXT if action == "text-only-copy" and focus.kinds & (t.TEXT | t.ATTRIBUTE | t.VALUE) else BLANK
        )


@functools.lru_cache(maxsize=4096)
def _coarse(kinds: int, names: frozenset[QName] | None) -> Type:
    """Enough of a focus to tell what xsl:copy makes, in few enough variants to analyse each."""
    coarse = kinds & (t.ATTRIBUTE | t.DOCUMENT | t.NAMESPACE | t.VALUE)
    coarse |= t.CHILD if kinds & t.ELEMENT else t.TEXT if kinds & t.CHILD else 0
    harmless = kinds & t.ELEMENT and names is not None and of_elements(names).methods == XML_METHOD
    return Type(coarse, names=frozenset() if harmless else None)


def _within_reach(select: ast.XPath, items: Type, focus: Type) -> Type:
    """A rule may match elements too, but here it has a document node, which has no attributes."""
    is_bare = focus.kinds == t.DOCUMENT and from_one_node(select.tree)
    return items.restricted(~t.ATTRIBUTE) if is_bare else items


def _namespace(focus: Type) -> frozenset[object]:
    """Among the origins of attributes can be the namespaces that they are in."""
    return focus.origins - t.ANYWHERE and frozenset(one for one in focus.origins if isinstance(one, Uris))


def _uris(focus: Type) -> Uris:
    return next((one for one in focus.origins if isinstance(one, Uris)), uris.ALL)


def _in_namespaces(bucket: Bucket, among: Uris) -> Bucket:
    """With only the rules that can fire for those of its attributes that are in the namespaces."""
    among = among & Uris(frozenset({bucket.name.uri})) if bucket.name else among
    rules = []
    for rule in bucket.rules:
        test = rule.condition.test
        surely, possibly = uris.passing(test.uri, rule.condition.predicates)
        if among & possibly != uris.NONE:
            rules.append(rule)
        if not test.annotation and (bucket.name or not test.local):
            among &= ~surely
    return bucket._replace(rules=tuple(rules), falls_through=bucket.falls_through and among != uris.NONE)


def _halves(items: Type) -> tuple[Type, Type]:
    """The attributes among the items, and the rest."""
    kinds, _, _, names, origins = items
    attributes = filled(Type, (kinds & t.ATTRIBUTE, False, False, names, origins))
    return attributes, filled(Type, (kinds & ~t.ATTRIBUTE, False, False, names, origins))

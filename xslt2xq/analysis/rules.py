"""Template rules, ranked and bucketed by the kind and name of the nodes that they match."""

from __future__ import annotations

import heapq
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import chain, islice
from operator import attrgetter
from typing import NamedTuple

from xslt2xq.analysis import types as t
from xslt2xq.patterns.parts import alternatives
from xslt2xq.patterns.priorities import default_priority
from xslt2xq.patterns.reversal import Condition
from xslt2xq.records import filled
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast

_NAMED_KINDS = ("element", "attribute")
_MOST_MERGED = 32
"""With more rules than this for any name, repeating them in each name's bucket would be quadratic."""
_MOST_REMAINING = 64
"""With more candidates than this, a list of the remaining rules for each xsl:next-match would be too."""
_MOST_SORTED = 8
"""More are merged, since often only the first few are needed."""
_RANK = attrgetter("rank")


@dataclass(frozen=True, eq=False)
class Rule:
    """One alternative of a template's pattern."""

    template: ast.Template
    pattern: ast.XPath
    condition: Condition
    priority: Decimal
    rank: int
    """Lower wins."""

    def ties_with(self, other: Rule) -> bool:
        same = (self.template.precedence.own, self.priority) == (
            other.template.precedence.own,
            other.priority,
        )
        return same and self.template is not other.template


class Bucket(NamedTuple):
    """The nodes of one kind and name; without a name, those of the kind that have no bucket of their own."""

    kind: str
    name: QName | None
    rules: tuple[Rule, ...]
    """To try in order."""
    falls_through: bool
    """Whether all of them can fail, which leaves the built-in rule."""
    partial: bool = False
    """Whether it leaves out the rules for any name. Its nodes then fall into the kind's bucket too."""


def rank_rules(sheet: ast.Stylesheet, reverse: Callable[[ast.XPath], Condition]) -> list[Rule]:
    """Best first: by import precedence, then priority, then the later declaration."""
    found = []
    for order, template in enumerate(sheet.templates):
        if template.match:
            for tree in alternatives(template.match.tree):
                default = default_priority(tree, xslt1=sheet.site.scope.semantics.recovers)
                priority = default if template.priority is None else template.priority
                found.append(
                    (
                        -template.precedence.own,
                        -priority,
                        -order,
                        template,
                        ast.XPath(template.match.site, tree),
                    )
                )
    found.sort(key=lambda entry: entry[:3])
    return [Rule(entry[3], entry[4], reverse(entry[4]), -entry[1], rank) for rank, entry in enumerate(found)]


def is_guaranteed(test: x.NodeTest, name: QName | None) -> bool:
    """Whether each node in a bucket with this name passes a test that some of them may pass."""
    if test.annotation or test.content:
        return False
    return (test.uri is None and test.local is None) or name is not None


class RuleSet:
    """The rules of a mode, or those that remain for xsl:next-match or xsl:apply-imports."""

    def __init__(
        self, mode: QName, settings: ast.Mode, rules: Iterable[Rule], *, ranged: bool = False
    ) -> None:
        self.mode, self.settings, self.rules = mode, settings, tuple(rules)
        self.ranged = ranged
        """Whether each use names the ranks that may fire, so that no rule is certain to."""
        self._named: dict[str, dict[QName, list[Rule]]] = {kind: defaultdict(list) for kind in _NAMED_KINDS}
        self._general: dict[str, list[Rule]] = {kind: [] for kind in t.KINDS}
        for rule in self.rules:
            name = rule.condition.test.name
            for kind in rule.condition.kinds:
                (self._named[kind][name] if name and kind in _NAMED_KINDS else self._general[kind]).append(
                    rule
                )
        self._buckets: dict[tuple[str, QName | None], Bucket] = {}
        self._lists: dict[tuple[int, frozenset[QName] | None], tuple[Bucket, ...]] = {}
        self._after: dict[tuple[Rule, bool], RuleSet] = {}

    def buckets(self, items: t.Type) -> tuple[Bucket, ...]:
        """The buckets into which such items can fall."""
        if (key := (items.kinds, items.names)) not in self._lists:
            self._lists[key] = tuple(self._buckets_for(items))
        return self._lists[key]

    def _buckets_for(self, items: t.Type) -> Iterator[Bucket]:
        for kind, flag in t.KINDS.items():
            if not items.kinds & flag:
                continue
            if kind not in _NAMED_KINDS:
                yield self._bucket(kind, None)
            elif items.names is None:
                yield from (self._bucket(kind, name) for name in chain(self._named[kind], [None]))
            else:
                yield from (self._bucket(kind, name) for name in sorted(items.names))
                if self._is_crowded(kind):
                    yield self._bucket(kind, None)

    def general_buckets(self, items: t.Type) -> list[Bucket]:
        """For each kind among the items, the bucket for any name."""
        return [self._bucket(kind, None) for kind, flag in t.KINDS.items() if items.kinds & flag]

    def _is_crowded(self, kind: str) -> bool:
        # An error for a tie needs each name's rules side by side.
        return len(self._bucket(kind, None).rules) > _MOST_MERGED and not self.settings.fail_on_multiple_match

    def after(self, rule: Rule, imports_only: bool) -> RuleSet:
        """The rules that remain for xsl:next-match or xsl:apply-imports."""
        if (rule, imports_only) not in self._after:
            ranks = self.ranks_after(rule, imports_only)
            rest = (other for other in self._rivals(rule) if other.rank in ranks)
            self._after[rule, imports_only] = RuleSet(self.mode, self.settings, rest)
        return self._after[rule, imports_only]

    def after_or_ranged(self, rule: Rule, imports_only: bool) -> RuleSet:
        """If they are many: one ranged set for all such instructions, to be used with `ranks_after`."""
        many = next(islice(self._rivals(rule), _MOST_REMAINING, None), None)
        return self._ranged if many else self.after(rule, imports_only)

    def _rivals(self, rule: Rule) -> Iterable[Rule]:
        """The rules that can match what this one does."""
        test = rule.condition.test
        return (
            self._candidates(test.kind, test.name) if test.kind in _NAMED_KINDS and test.name else self.rules
        )

    def ranks_after(self, rule: Rule, imports_only: bool) -> range:
        """Rules are ranked by import precedence first, so those that are left are one run of them."""

        def first(holds: Callable[[Rule], bool]) -> int:
            at = bisect_left(self.rules, True, key=holds)
            return self.rules[at].rank if at < len(self.rules) else self.rules[-1].rank + 1

        if imports_only:
            own, lowest = rule.template.precedence
            return range(
                first(lambda other: other.template.precedence.own < own),
                first(lambda other: other.template.precedence.own < lowest),
            )
        # With a priority of its own, a union is one rule and not several.
        whole = rule.template if rule.template.priority is not None else None
        start = first(lambda other: other.rank > rule.rank and other.template is not whole)
        return range(start, self.rules[-1].rank + 1)

    @cached_property
    def _ranged(self) -> RuleSet:
        return RuleSet(self.mode, self.settings, self.rules, ranged=True)

    def _candidates(self, kind: str, name: QName | None) -> Iterable[Rule]:
        if name is None:
            return self._general[kind]
        named = self._named[kind].get(name, [])
        general = (rule for rule in self._general[kind] if t.name_passes(name, rule.condition.test))
        if len(named) + len(self._general[kind]) <= _MOST_SORTED:
            return sorted([*named, *general], key=_RANK)
        return heapq.merge(named, general, key=_RANK)

    def _bucket(self, kind: str, name: QName | None) -> Bucket:
        if (bucket := self._buckets.get((kind, name))) is None:
            rules: list[Rule] = []
            certain, partial = None, name is not None and self._is_crowded(kind)
            for rule in self._named[kind].get(name, ()) if name and partial else self._candidates(kind, name):
                if certain and not (
                    self.settings.fail_on_multiple_match and rule.priority == certain.priority
                ):
                    break
                rules.append(rule)
                sure = (
                    not self.ranged
                    and not rule.condition.predicates
                    and is_guaranteed(rule.condition.test, name)
                )
                if sure and not certain:
                    certain = rule
            bucket = Bucket(kind, name, tuple(rules), not certain and not partial, partial)
            self._buckets[kind, name] = bucket
        return bucket


def bucket_type(bucket: Bucket, items: t.Type) -> t.Type:
    """Those of the items that fall into the bucket."""
    names = frozenset({bucket.name}) if bucket.name else None
    return filled(t.Type, (items.kinds & t.KINDS[bucket.kind], False, False, names, items.origins))


def built_in_selection(settings: ast.Mode, parents: t.Type) -> t.Type:
    """What the built-in rule for such nodes applies templates to (XSLT 3.0, section 6.7)."""
    kinds = parents.kinds & (t.DOCUMENT | t.ELEMENT)
    if settings.on_no_match == "deep-skip":
        kinds &= t.DOCUMENT
    if not kinds or settings.on_no_match in ("deep-copy", "fail"):
        return t.EMPTY
    selected = t.CHILD
    if kinds & t.ELEMENT and settings.on_no_match.startswith("shallow"):
        selected |= t.ATTRIBUTE
    return t.Type(selected, True, True, None, parents.origins)

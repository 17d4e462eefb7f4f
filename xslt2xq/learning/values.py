"""A body that writes one string for each row: a chain of pieces, or parts that need a choice or a loop."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from xslt2xq.learning import doubt, ranking, strings
from xslt2xq.learning.branching import branch
from xslt2xq.learning.expressions import COMPARISON, Expr, derive, quoted
from xslt2xq.learning.instructions import Choose, Gap, Plan, Text, ValueOf, expressions_of
from xslt2xq.learning.nodes import Node, words_of
from xslt2xq.learning.pieces import Chain, plan_of
from xslt2xq.learning.predicates import NOT_LAST
from xslt2xq.learning.questions import Answers, Best, Rows, classes
from xslt2xq.learning.slips import misspelt_once, mistyped
from xslt2xq.learning.strings import TOKEN, common_start

if TYPE_CHECKING:
    from xslt2xq.learning.search import Search

_SEPARATORS = (
    ", ",
    ",",
    "; ",
    ";",
    "\t",
    " | ",
    "|",
    " / ",
    "/",
    " > ",
    "&",
    " + ",
    " - ",
    " and ",
    ".",
    " ",
)
_BRACKETS = {'"': '"', "(": ")", "[": "]", "{": "}"}
_DEAREST_BRANCH = 30.0


class Values:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._answers = Answers(search.budget)

    def solve(self, rows: Rows[str], bound: float, choices: int = 2) -> Plan | None:
        """`choices` is how deep conditions may nest."""
        if not any(rows.targets):
            return Plan()
        return self._answers.get((rows, choices), bound, lambda best: self._solve(rows, best, choices))

    def _solve(self, rows: Rows[str], best: Best, choices: int) -> None:
        chain = self._search.pieces(rows.scope).chain(rows)
        if choices == 2 and chain and (slipped := misspelt_once(rows, chain)):
            best.offer(slipped)
            return
        if chain is not None:
            best.offer(plan_of(chain))
            if not _is_suspect(chain):
                return
        elif choices == 2 and (slip := mistyped(rows, self._search.pieces(rows.scope))):
            plan, is_certain = slip
            best.offer(plan)
            if is_certain:
                return
        if chain is None and (lines := self._without_separator(rows, best.bound, choices)):
            best.offer(lines)
            return
        glues = _separators(rows.targets)[:1]
        lengths = {len(_split(text, glue)) for text in rows.targets for glue in glues if glue != " "}
        is_framed = any(map(str.isalpha, common_start(rows.targets))) and len(rows.targets) > 1
        is_list = (len(lengths) > 1 or max(lengths, default=0) > 2) and not is_framed
        attempts = [self._table, self._in_parts, self._by_case]
        attempts.insert(1 if is_list else 3, self._listed)
        for attempt in attempts:
            if (
                best.bound > 4
                and (choices or attempt == self._in_parts or best.bound > 12)
                and not self._search.budget.spent
                and (chain is None or attempt == self._listed)
            ):
                attempt(rows, best, choices)
        row = next(row for row, target in enumerate(rows.targets) if target)
        best.offer(
            Plan(
                (), ranking.GAP + len(rows.targets[row]) / 100, (Gap(rows.contexts[row], rows.targets[row]),)
            )
        )

    def _without_separator(self, rows: Rows[str], bound: float, choices: int) -> Plan | None:
        """A mark that ends each round of a loop but the last is no part of any other choice."""
        is_last = [at.position == at.last for at in rows.contexts]
        marks = {text[-1:] for text, last in zip(rows.targets, is_last, strict=True) if not last}
        if marks not in ({","}, {";"}) or not 0 < sum(is_last) < len(is_last) - 1:
            return None
        if any(text[-1:] in marks for text, last in zip(rows.targets, is_last, strict=True) if last):
            return None
        ending = Plan((Choose(((NOT_LAST, (Text(min(marks)),)),)),), ranking.BRANCH + NOT_LAST.cost + 0.6)
        bare = rows.wanting(text.removesuffix(min(marks)) for text in rows.targets)
        plan = self.solve(bare, bound - ending.cost, choices)
        return plan + ending if plan and not plan.gaps else None

    def _table(self, rows: Rows[str], best: Best, choices: int) -> None:
        """Codes for words. A table with a line for each row would only memorise them."""
        fields = (
            [field for field in rows.scope.fields if "-sibling" not in field.text][:14] if choices else []
        )
        parts = [part for field in fields[:6] for part in strings.parts(field, rows.contexts[:12], 1)]
        for key in fields + parts:
            self._search.budget.spend(len(rows.contexts))
            pairs = dict.fromkeys(zip(map(key.at, rows.contexts), rows.targets, strict=True))
            table = dict(list(pairs))
            changed = {code: text for code, text in table.items() if code != text}
            if len(table) < len(pairs) or not changed or max(map(len, changed)) > 20 or "" in changed:
                continue
            repeats = len(rows.contexts) - len(table)
            is_short = all(
                len(code) <= 3
                and code[0].isalpha()
                and text.lower().startswith(code[0].lower())
                and code not in TOKEN.findall(text)
                for code, text in changed.items()
            )
            if not (repeats or (is_short and key in fields)) or len(set(changed.values())) < 2:
                continue
            cost = (
                1
                + key.cost
                + 1.2 * len(changed)
                + 7 * len(table) / len(rows.contexts)
                + 5 * (len(table) > 4 * repeats and not is_short)
            )
            cost += sum(
                3.0 for text in changed.values() if text in rows.scope.sources.values or text[:1].isdigit()
            )
            best.offer(Plan((_look_up(key, changed, passes=len(changed) < len(table)),), cost))

    def _listed(self, rows: Rows[str], best: Best, choices: int) -> None:
        for glue in _separators(rows.targets)[:3]:
            lists = [_split(target, glue) if target else [] for target in rows.targets]
            parts = [part for parts in lists[:30] for part in parts]
            known = sum(not rows.scope.sources.words.isdisjoint(words_of(part)) for part in parts)
            if (
                "" not in parts
                and 5 * known >= 4 * len(parts)
                and (glue != " " or not best.is_complete)
                and best.bound > 7
            ):
                items = rows.wanting(tuple(Node("text", value=part) for part in parts) for parts in lists)
                with self._search.budget.attempt(100_000 + 500 * sum(map(len, lists))):
                    best.offer(self._search.loops.joined(items, glue, min(best.bound, _DEAREST_BRANCH)))

    def _in_parts(self, rows: Rows[str], best: Best, choices: int) -> None:
        for columns in self._divisions(rows):
            total = Plan()
            for column in columns:
                plan = self.solve(rows.wanting(column), best.bound - total.cost, choices)
                if plan is None:
                    break
                total += plan
            else:
                best.offer(total)
            if best.is_complete:
                return

    def _divisions(self, rows: Rows[str]) -> Iterator[list[Sequence[str]]]:
        """Ways to cut each row's text at what all the rows share."""
        texts = rows.targets
        tokens = [TOKEN.findall(text) for text in texts]
        head = common_start(tokens)
        backwards = [[token[::-1] for token in reversed(TOKEN.findall(text[len(head) :]))] for text in texts]
        tail = common_start(backwards)[::-1]
        if head or tail:
            yield [
                [head] * len(texts),
                [text[len(head) : len(text) - len(tail)] for text in texts],
                [tail] * len(texts),
            ]
        pieces = self._search.pieces(rows.scope)
        fits = [fit for fit in pieces.plain(rows) if all(fit[1])] or [
            fit for fit in pieces.worked(rows) if min(map(len, fit[1])) > 1
        ]
        anchors = sorted(fits, key=lambda fit: fit[0].cost - min(6.0, sum(map(len, fit[1])) / len(texts)) / 3)
        for _, column in anchors[:2]:
            cuts = [_around(text, anchor) for text, anchor in zip(texts, column, strict=True)]
            if any(before or behind for before, _, behind in cuts):
                yield list(zip(*cuts, strict=True))
        for mark in [
            mark
            for mark in dict.fromkeys(texts[0])
            if mark in '}])"' and all(text.count(mark) == 1 for text in texts)
        ][:1]:
            yield list(zip(*(text.partition(mark) for text in texts), strict=True))
        for glue in _separators(texts, (*_SEPARATORS, ": ", ":", "=", " (", "-"))[:4]:
            lists = [_split(text, glue) for text in texts]
            if min(map(len, lists)) > 1:
                yield [
                    [parts[0] for parts in lists],
                    [glue] * len(texts),
                    [glue.join(parts[1:]) for parts in lists],
                ]
                yield [
                    [glue.join(parts[:-1]) for parts in lists],
                    [glue] * len(texts),
                    [parts[-1] for parts in lists],
                ]

    def _by_case(self, rows: Rows[str], best: Best, choices: int) -> None:
        if not choices:
            return
        conditions = self._search.conditions(rows.scope)

        def solve(part: Rows[str], bound: float) -> Plan | None:
            if len(set(part.targets)) == 1 and 0 < len(part.targets[0]) < 3 and len(part.targets) > 1:
                return Plan((Text(part.targets[0]),), 0.8)
            plan = self.solve(part, bound, choices - 1)
            if plan is None or plan.gaps:
                return None
            # Where no text comes twice, a fixed word for one row is no rule.
            is_rote = len(part.targets) == 1 and len(set(rows.targets)) == len(rows.targets)
            is_rote = is_rote and (choices < 2 or len(rows.targets) == 2)
            is_word = all(isinstance(one, Text) for one in plan.body) and (
                len(part.targets[0]) > 2 or any(map(str.isalnum, part.targets[0]))
            )
            return plan.dearer(ranking.COINCIDENCE * (is_rote and is_word))

        tried = []
        for parts in self._partitions(rows):
            is_fixed = all(len(set(rows.only(part).targets)) == 1 for part in parts)
            if (
                1
                < len(parts)
                <= min(6, max(2, len(rows.contexts) - 1 if is_fixed else len(rows.contexts) // 2))
                and parts not in tried
                and not self._search.budget.spent
            ):
                tried.append(parts)
                toll = 2.0 * (len(parts) - 2)  # so that two choices in a row are not multiplied out
                plan = branch(conditions, rows, parts, solve, min(best.bound - toll, _DEAREST_BRANCH))
                if plan and _singles_out(plan, rows, parts):
                    toll += ranking.SLIP
                best.offer(plan and plan.dearer(toll))

    def _partitions(self, rows: Rows[str]) -> Iterator[list[list[int]]]:
        texts = rows.targets
        if len(set(texts)) < len(texts) or len(texts) == 2:
            yield classes(texts)
        yield classes(map(bool, texts))
        fields = rows.scope.fields[:30]
        outlines = []
        for context, text in zip(rows.contexts, texts, strict=True):
            for number, field in sorted(enumerate(fields), key=lambda pair: -len(pair[1].at(context))):
                if (value := field.at(context)) and value in text:
                    text = re.sub(rf"(?<![^\W_]){re.escape(value)}(?![^\W_])", chr(0xE000 + number), text)
            outlines.append(text)
        self._search.budget.spend(len(texts) * len(fields))
        if len(set(outlines)) < len(texts):
            yield classes(outlines)
        for common, count in (*Counter(texts).most_common(1), *Counter(outlines).most_common(2)):
            if count > 1:
                yield classes(common in pair for pair in zip(texts, outlines, strict=True))
        yield classes(re.sub(r"[\w .]+", "", text) for text in texts)
        conditions = self._search.conditions(rows.scope)
        bits = [conditions.mask([context]) for context in rows.contexts]
        whole = sum(bits)
        masks = dict.fromkeys(
            min(test.mask & whole, ~test.mask & whole)
            for test in conditions.tests
            if test.is_natural and test.cost < 3.2
        )
        for mask in [mask for mask in masks if mask][:4]:
            yield classes(bool(mask & bit) for bit in bits)
        for field in fields[:8]:  # text that is cut short where it is long
            is_cut = [
                field.at(context) not in text for context, text in zip(rows.contexts, texts, strict=True)
            ]
            if all(field.at(context)[:5] in text for context, text in zip(rows.contexts, texts, strict=True)):
                yield classes(is_cut)


def _singles_out(plan: Plan, rows: Rows[str], parts: list[list[int]]) -> bool:
    """Whether one row gets words of its own for no better reason than its place."""
    is_lone = any(len(part) == 1 and re.search(r"[a-zA-Z]|[^\0-~]", rows.targets[part[0]]) for part in parts)
    return is_lone and any("position()" in test.text for test in expressions_of(plan.body[0]))


def _is_suspect(chain: Chain) -> bool:
    """Whether it spells out a list, which a loop may write better."""
    texts = [expression.text for piece in chain for expression in expressions_of(piece.instruction)]
    return len(chain) + sum(piece.is_data for piece in chain) > 1 and (
        any(piece.is_data for piece in chain) or any("[" in text for text in texts)
    )


def _look_up(key: Expr[str], table: dict[str, str], passes: bool) -> Choose:
    """A word that several codes share is the default; without one, an unknown code stays as it is."""
    word, count = Counter(table.values()).most_common(1)[0]
    has_default = count > 1 and not passes
    branches = [
        (
            derive(key, f"{key.text} = {quoted(code)}", 0, code.__eq__, binding=COMPARISON),
            (Text(text),) * bool(text),
        )
        for code, text in table.items()
        if not (has_default and text == word)
    ]
    if not passes:
        branches[0] = branches[0][0].doubting(doubt.open_table(key.text, list(table))), branches[0][1]
    return Choose(tuple(branches), (Text(word),) if has_default else (ValueOf(key),))


def _around(text: str, anchor: str) -> tuple[str, str, str]:
    whole = re.search(rf"(?<![^\W_]){re.escape(anchor)}(?![^\W_])", text)
    start = whole.start() if whole else text.index(anchor)
    return text[:start], anchor, text[start + len(anchor) :]


def _separators(texts: Sequence[str], known: Sequence[str] = _SEPARATORS) -> list[str]:
    found = [glue for glue in known if any(len(_split(text, glue)) > 1 for text in texts[:30])]
    return [
        glue
        for glue in found
        if not any(
            glue in other != glue and all(text.count(glue) == text.count(other) for text in texts[:30])
            for other in found
        )
    ]


def _split(text: str, glue: str) -> list[str]:
    """At each separator that is not within quotes or brackets."""
    if glue not in text:
        return [text]
    parts, start, index = [], 0, 0
    while index < len(text):
        if index >= start and text.startswith(glue, index):
            parts.append(text[start:index])
            start = index + len(glue)
        elif text[index] in _BRACKETS:
            index = max(index, text.find(_BRACKETS[text[index]], index + 1))
        index += 1
    return [*parts, text[start:]]

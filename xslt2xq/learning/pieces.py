"""Text as a row of pieces: fixed text, fields, functions of fields, numbers and lists."""

from __future__ import annotations

import heapq
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from xslt2xq.learning import arithmetic, doubt, ornaments, ranking, strings
from xslt2xq.learning.expressions import COMPARISON, POSITION, Context, Contexts, Expr
from xslt2xq.learning.instructions import Choose, ForEach, Instruction, Numbering, Place, Plan, Text, ValueOf
from xslt2xq.learning.predicates import NOT_LAST
from xslt2xq.learning.questions import Rows
from xslt2xq.learning.scope import Scope
from xslt2xq.learning.steps import Path
from xslt2xq.learning.strings import common_start

_SELF = ValueOf(Expr(".", 0, lambda at: at.node.value))
_INTEGER = re.compile(r"\d{1,15}", re.ASCII)
_MOST_STATES = 400
_MID_WORD = 2.5


@dataclass(frozen=True)
class Piece:
    instruction: Instruction
    cost: float
    at: Callable[[Context], str]
    is_data: bool = False
    """Fixed text that looks as if it came from the input."""


Chain = tuple[Piece, ...]
Fit = tuple[Piece, list[str]]


def plan_of(chain: Chain) -> Plan:
    return Plan(tuple(piece.instruction for piece in chain), sum(piece.cost for piece in chain))


def _value(expression: Expr[str]) -> Piece:
    return Piece(ValueOf(expression), expression.cost, expression.at)


def _enumeration(path: Path, glue: str, last: str, cost: float) -> Piece:
    """As in "a, b and c"."""

    def joined(at: Context) -> str:
        values = [node.value for node in path.at(at)]
        return last.join([glue.join(values[:-1]), values[-1]]) if len(values) > 1 else "".join(values)

    penultimate = Expr(
        "position() = last() - 1", 0, lambda at: at.position == at.last - 1, (POSITION,), COMPARISON
    )
    between = Choose(((penultimate, (Text(last),)), (NOT_LAST, (Text(glue),))))
    return Piece(ForEach(path, (_SELF, between)), cost, joined)


def uniformity(path: Path, contexts: Contexts) -> float:
    """Records that all have the same fields are better read by name, since the next may have one more."""
    shapes = {tuple(node.name for node in path.at(context)) for context in contexts}
    if len(contexts) < 2 or len(shapes) > 1 or path.reach != "own":
        return 0.0
    (shape,) = shapes
    return 1.6 * len(shape) if len(set(shape)) == len(shape) else 0.0


class Pieces:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._formulas: dict[tuple[Contexts, tuple[str, ...], int], Expr[str] | None] = {}
        self._chains: dict[Rows[str], Chain | None] = {}

    def chain(self, rows: Rows[str]) -> Chain | None:
        """The cheapest pieces that make up every row's text."""
        if rows not in self._chains:
            chain = self._cheapest(rows, fits := self.plain(rows), terms=0)
            for terms in (1, 3):
                if chain is None or any(
                    (piece.is_data and (terms == 1 or any(map(str.isdigit, piece.at(rows.contexts[0])))))
                    or piece.cost > 3.5 * terms**0.5
                    for piece in chain
                ):
                    fits += self.worked(rows) if terms == 1 else []
                    chain = self._cheapest(rows, fits, terms)
            self._chains[rows] = chain
        return self._chains[rows]

    def plain(self, rows: Rows[str]) -> list[Fit]:
        return self._fitting(rows, itertools.chain(self._fields, self._lists(rows), self._indents(rows)))

    def worked(self, rows: Rows[str]) -> list[Fit]:
        few = rows.only(range(min(len(rows.contexts), 40)))
        aimed = (
            _value(expression)
            for field in self._bases
            for expression in strings.towards(field, few.contexts, few.targets)
        )
        bars = map(_value, ornaments.bars(self._scope, rows.targets))
        return self._fitting(rows, itertools.chain(self._functions, aimed, bars))

    @cached_property
    def _fields(self) -> list[Piece]:
        return [_value(field) for field in self._scope.fields]

    @cached_property
    def _sources(self) -> list[Expr[str]]:
        return [field for field in self._scope.fields if "-sibling" not in field.text][:18]

    @cached_property
    def _bases(self) -> list[Expr[str]]:
        near = self._sources[:10]
        return [*near, *(cased for field in near[:6] for cased in strings.cases(field))]

    @cached_property
    def _functions(self) -> list[Piece]:
        sample = self._scope.contexts[:12]
        found: list[Expr[str]] = []
        for field in self._sources:
            parts = list(strings.parts(field, sample))
            found += [*parts, *strings.respellings(field, sample)]
            for part in (field, *parts):
                if any(map(str.isalpha, part.at(sample[0]))):
                    found += strings.cases(part)
                elif part.cost < field.cost + 3.1:
                    found += strings.month_names(part, sample)
        self._scope.budget.spend(len(found) * 3)
        return [*map(_value, found), *self._numberings(), *self._places()]

    def _places(self) -> Iterator[Piece]:
        position = Expr("position()", 1.5, lambda at: float(at.position), (POSITION,))
        for format, spell in ornaments.FORMATS.items() if self._scope.contexts[-1].last > 1 else ():
            yield Piece(Place(position, format), 3.5, partial(lambda f, at: f(at.position), spell))

    def _numberings(self) -> Iterator[Piece]:
        nodes = [context.node for context in self._scope.contexts]
        name = nodes[0].name
        if nodes[0].kind != "element" or any(node.test != name for node in nodes):
            return

        def outline(at: Context) -> str:
            levels = [node for node in (*at.node.ancestors, at.node) if node.name == name]
            return ".".join(str((node.parent or node).ranks[node] + 1) for node in levels)

        ranks = {
            node: str(rank)
            for root in dict.fromkeys(node.root for node in nodes)
            for rank, node in enumerate(root.below[name], 1)
        }
        yield Piece(Numbering(name, "multiple"), 3.4, outline)
        yield Piece(Numbering(name, "any"), 3.5, lambda at: ranks[at.node])

    def _lists(self, rows: Rows[str]) -> Iterator[Piece]:
        for path in self._scope.valued:
            if path.is_single or path.reach == "aside" or path.text == "node()":
                continue
            row = max(range(min(len(rows.contexts), 50)), key=lambda row: len(path.at(rows.contexts[row])))
            nodes, target = path.at(rows.contexts[row]), rows.targets[row]
            if len(nodes) < 2 or not nodes[0].value or nodes[0].value not in target:
                continue
            pattern = f"{re.escape(nodes[0].value)}(.{{0,6}}?){re.escape(nodes[1].value)}"
            for glue in dict.fromkeys(re.findall(pattern, target)):
                between = (Choose(((NOT_LAST, (Text(glue),)),)),) if glue else ()

                def joined(at: Context, path: Path = path, glue: str = glue) -> str:
                    return glue.join(node.value for node in path.at(at))

                cost = path.cost + 2.0 + uniformity(path, rows.contexts)
                yield Piece(ForEach(path, (_SELF, *between)), cost, joined)
                ending = f"{re.escape(nodes[-2].value)}(.{{1,8}}?){re.escape(nodes[-1].value)}"
                for last in set(re.findall(ending, target)[:1] if len(nodes) > 2 else ()) - {glue}:
                    yield _enumeration(path, glue, last, cost + 2.5)

    def _indents(self, rows: Rows[str]) -> Iterator[Piece]:
        """The same text once for each of some nodes, as indentation is."""
        runs = (
            found[1]
            for target in rows.targets[:30]
            for found in re.finditer(r"(\W)\1+|(?<=^)\W", target)
            if found[1]
        )
        marks = dict.fromkeys(
            [*runs, *(target[0] for target in rows.targets[:30] if re.match(r"\W", target))]
        )
        units = [mark * width for mark in marks for width in (1, 2, 3, 4)]
        for path in self._scope.paths if units else ():
            if (
                re.fullmatch(r"ancestor(-or-self)?::[^/\[]+", path.text)
                and len({len(path.at(at)) for at in rows.contexts}) > 1
            ):
                for unit in units:
                    yield Piece(
                        ForEach(path, (Text(unit),)),
                        path.cost + 1.5,
                        partial(lambda p, u, at: u * len(p.at(at)), path, unit),
                    )

    def _fitting(self, rows: Rows[str], pieces: Iterator[Piece]) -> list[Fit]:
        found: dict[tuple[str, ...], Piece] = {}
        work = 0
        for piece in pieces:
            column = []
            for context, target in zip(rows.contexts, rows.targets, strict=True):
                work += 1
                column.append(piece.at(context))
                if column[-1] not in target:
                    break
            else:
                twin = found.get(key := tuple(column))
                if any(column) and (twin is None or piece.cost < twin.cost):
                    found[key] = piece
                elif twin and piece.cost < twin.cost + 1.0:
                    found[key] = _rivalled(twin, piece)
        self._scope.budget.spend(work)
        return [(piece, list(column)) for column, piece in found.items()]

    def _cheapest(self, rows: Rows[str], fits: list[Fit], terms: int) -> Chain | None:
        """`terms` is how many numbers a formula may combine."""
        count = itertools.count()
        end = tuple(map(len, rows.targets))
        queue: list[tuple[float, int, tuple[int, ...], Chain]] = [(0.0, 0, (0,) * len(end), ())]
        seen: set[tuple[int, ...]] = set()
        while queue and len(seen) < _MOST_STATES:
            cost, _, offsets, chain = heapq.heappop(queue)
            if offsets == end:
                return chain
            if offsets in seen:
                continue
            seen.add(offsets)
            self._scope.budget.spend(len(fits) // 2 + 3 * len(end))
            rests = [target[offset:] for target, offset in zip(rows.targets, offsets, strict=True)]
            steps = [fit for fit in fits if all(map(str.startswith, rests, fit[1]))]
            if terms and not _splits_word(rows.targets[0], offsets[0]):
                steps += self._numbers(rows, rests, steps, terms)
            if not chain or not isinstance(chain[-1].instruction, Text):
                steps += self._literals(rows, rests, fits)
            for piece, column in steps:
                ends = tuple(offset + len(text) for offset, text in zip(offsets, column, strict=True))
                toll = _MID_WORD * _splits_word(rows.targets[0], ends[0]) * (3 if len(end) < 3 else 1)
                heapq.heappush(
                    queue,
                    (
                        cost + piece.cost + toll,
                        next(count),
                        ends,
                        (*chain, replace(piece, cost=piece.cost + toll)),
                    ),
                )
        return None

    def _literals(self, rows: Rows[str], rests: list[str], fits: list[Fit]) -> Iterator[Fit]:
        common = common_start(rests)
        lengths = {len(common), *(found.start() for found in re.finditer(r"(?<!\d)\d", common))}
        for _, column in fits:
            row = next(row for row, text in enumerate(column) if text)
            start = rests[row].find(column[row], 1)
            while 0 < start <= len(common) and len(lengths) < 40:
                lengths.add(start)
                start = rests[row].find(column[row], start + 1)
        for length in sorted(lengths - {0}):
            text = common[:length]
            data = ranking.data_in(text, self._scope.sources)
            doubts = (doubt.fixed_text(text),) * (data >= 10 and len(rests) == 1 and self._scope.is_top)
            cost = ranking.literal_cost(text, len(rests), data)
            yield (
                Piece(Text(text, doubts), cost, partial(lambda text, _: text, text), data > 0),
                [text] * len(rests),
            )

    @cached_property
    def _terms(self) -> list[Expr[float]]:
        return arithmetic.terms(self._scope)

    def _numbers(self, rows: Rows[str], rests: Sequence[str], known: list[Fit], terms: int) -> list[Fit]:
        found: list[Fit] = []
        for pattern, most in ((arithmetic.NUMERAL, terms), (_INTEGER, 1)):
            column = [match[0] for rest in rests if (match := pattern.match(rest))]
            if len(column) < len(rests) or any(
                column == other and piece.cost < 1.6 + terms for piece, other in known + found
            ):
                continue
            key = rows.contexts, tuple(column), most
            if key not in self._formulas:
                self._formulas[key] = arithmetic.formula(
                    self._terms, rows.contexts, column, self._scope.budget, most
                )
            if expression := self._formulas[key]:
                found.append((_value(expression), column))
        return found


def _splits_word(text: str, offset: int) -> bool:
    pair = text[max(offset - 1, 0) : offset + 1]
    return len(pair) == 2 and (pair.isdigit() or (pair.isalpha() and (pair.islower() or pair.istitle())))


def _rivalled(piece: Piece, rival: Piece) -> Piece:
    match piece.instruction, rival.instruction:
        case _, ValueOf(other) if "@*" in other.text:  # nobody means whichever attribute there is
            pass
        case ValueOf(chosen), ValueOf(other) if not chosen.doubts and _last_name(chosen.text) != _last_name(
            other.text
        ):
            return replace(
                piece, instruction=ValueOf(chosen.doubting(doubt.rival_value(chosen.text, other.text)))
            )
    return piece


def _last_name(text: str) -> list[str]:
    return (
        re.findall(r"[^\W\d][\w-]*(?![\w(-])", re.sub(r"'[^']*'", "", text))[-1:]
        if "current-group" not in text
        else []
    )

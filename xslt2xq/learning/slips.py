"""Typing mistakes: output that a simple rule nearly gives."""

from __future__ import annotations

import difflib

from xslt2xq.learning import ranking
from xslt2xq.learning.arithmetic import NUMERAL
from xslt2xq.learning.instructions import Gap, Plan, Text, ValueOf
from xslt2xq.learning.nodes import words_of
from xslt2xq.learning.pieces import Chain, Pieces, plan_of
from xslt2xq.learning.questions import Rows
from xslt2xq.learning.strings import TOKEN


def mistyped(rows: Rows[str], pieces: Pieces) -> tuple[Plan, bool] | None:
    """A chain that fits all rows but one, and whether that one is surely mistyped."""
    count = len(rows.contexts)
    if count < 2:
        return None
    few = {2: [[0], [1]], 3: [[0, 1], [1, 2], [0, 2]]}
    samples = few.get(count) or [list(range(count // 2)), list(range(count // 2, count))]
    for sample in samples:
        chain = pieces.chain(rows.only(sample))
        if chain is None or (all(isinstance(piece.instruction, Text) for piece in chain) and count < 4):
            continue
        made = ["".join(piece.at(context) for piece in chain) for context in rows.contexts]
        odd = [row for row in range(count) if made[row] != rows.targets[row]]
        if 0 < len(odd) <= max(1, count // 20) and _is_stray(made[odd[0]], rows.targets[odd[0]], rows):
            gaps = tuple(Gap(rows.contexts[row], rows.targets[row], expected=made[row]) for row in odd)
            is_certain = is_misspelt(made[odd[0]], rows.targets[odd[0]])
            if not is_certain and count == 2:
                continue
            return plan_of(chain) + Plan(
                (), ranking.MISSPELLING if is_certain else ranking.SLIP, gaps
            ), is_certain
    return None


def misspelt_once(rows: Rows[str], chain: Chain) -> Plan | None:
    """A lone text that would be fixed, but is one letter or two off a field's value."""
    context, text = rows.contexts[0], rows.targets[0]
    if (
        len(rows.contexts) > 1
        or len(text) < 5
        or not any(isinstance(piece.instruction, Text) for piece in chain)
    ):
        return None
    for field in rows.scope.fields:
        value = field.at(context)
        if is_misspelt(value, text) and difflib.SequenceMatcher(None, value, text).ratio() >= 0.8:
            return Plan(
                (ValueOf(field),), field.cost + ranking.MISSPELLING, (Gap(context, text, expected=value),)
            )
    return None


def _is_stray(expected: str, actual: str, rows: Rows[str]) -> bool:
    """Whether it is near what was expected, or has no word of the input at all."""
    words = words_of(actual)
    if expected and words and rows.scope.sources.words.isdisjoint(words):
        return True
    are_numbers = bool(NUMERAL.fullmatch(expected) and NUMERAL.fullmatch(actual))
    return are_numbers or difflib.SequenceMatcher(None, expected[:500], actual[:500]).ratio() >= 0.6


def is_misspelt(expected: str, actual: str) -> bool:
    before, behind = TOKEN.findall(expected), TOKEN.findall(actual)
    pairs = [pair for pair in zip(before, behind, strict=False) if pair[0] != pair[1]]
    if len(before) != len(behind) or len(pairs) != 1:
        return False
    old, new = pairs[0]
    if old.isspace() and new.isspace():  # such as a no-break space that came with pasted text
        return True
    is_plural = "s" in (old.removeprefix(new), new.removeprefix(old))
    is_word = old.isalpha() and len(old) > 2 and not is_plural
    return is_word and difflib.SequenceMatcher(None, old, new).ratio() >= 0.66

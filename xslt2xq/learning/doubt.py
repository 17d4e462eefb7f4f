"""What the examples leave open, and which example would settle it."""

from __future__ import annotations

from xslt2xq.learning.expressions import Doubt


def rival_path(chosen: str, rival: str) -> Doubt:
    return Doubt(
        f"`{chosen}` selects the same nodes as `{rival}` in the examples",
        "add a case where the two select different nodes",
    )


def rival_value(chosen: str, rival: str) -> Doubt:
    return Doubt(
        f"`{chosen}` has the same value as `{rival}` in the examples", "add a case where the two differ"
    )


def rival_condition(chosen: str, rival: str) -> Doubt:
    return Doubt(
        f"the condition `{chosen}` fits the examples, but so does `{rival}`",
        "add a case that meets one of the two and not the other",
    )


def rival_order(chosen: str, rival: str) -> Doubt:
    return Doubt(
        f"sorting by `{chosen}` fits the examples, but so does sorting by `{rival}`",
        "add records that the two would put in different orders",
    )


def first_or_all(count: int, condition: str) -> Doubt:
    return Doubt(
        f"the output could show the first {count} in this order, or all with `{condition}`",
        "add an example where the condition holds for more or fewer",
    )


def already_sorted(key: str) -> Doubt:
    return Doubt(
        f"the input's order is kept, but sorting by `{key}` fits the examples too",
        f"add an input that is not in order of `{key}`",
    )


def open_limit(term: str, low: str, high: str) -> Doubt:
    return Doubt(
        f"the limit for `{term}` could lie anywhere between {low} and {high}",
        f"add cases with `{term}` at the limit and just beside it",
    )


def open_table(key: str, codes: list[str]) -> Doubt:
    return Doubt(
        f"the table for `{key}` knows only {', '.join(map(repr, codes))}",
        f"add a case for each other value that `{key}` can have",
    )


def one_case(condition: str) -> Doubt:
    return Doubt(
        f"only one case in the examples stands apart by `{condition}`",
        "if that is no typing mistake, add a second such case",
    )


def fixed_text(text: str) -> Doubt:
    return Doubt(
        f"{text!r} is written as it stands, but it looks like data",
        "if it depends on the input, add an example where it differs",
    )

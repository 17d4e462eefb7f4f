"""What a query that counts its depth and the engine that runs it agree on."""

DEEP = 50_000
"""The depth of tail calls from which on the query asks whether its time is up."""
OVERDUE = "urn:xslt2xq:run:overdue"
"""A string literal that stands for that question. The engine puts its own way to read a clock there."""
RUNAWAY, TOO_DEEP = "XQ2LOOP", "XQ2DEEP"
"""The errors for time that is up, and for a stated limit that is passed."""


def with_clock(query: str, is_overdue: str) -> str:
    return query.replace(f'"{OVERDUE}"', f"({is_overdue})")


def asks_the_time(query: str) -> bool:
    return f'"{OVERDUE}"' in query

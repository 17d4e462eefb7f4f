"""Warnings for what BaseX does differently, and no rewrite can mend."""

from __future__ import annotations

import re

from xslt2xq.xpath import nodes as x


def call_caveat(call: x.Call) -> str | None:
    if call.name.local in ("format-date", "format-dateTime") and _asks_for_a_week(call):
        return "BaseX does not number weeks as ISO 8601 does, so [W] and [w] can differ"
    return None


def collation_caveat(collation: str) -> str | None:
    return "BaseX ignores numeric=yes in a collation" if "numeric=yes" in collation else None


def _asks_for_a_week(call: x.Call) -> bool:
    return isinstance(picture := call.args[1], x.Literal) and bool(re.search(r"\[\s*[Ww]", picture.value))

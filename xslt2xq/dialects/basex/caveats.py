"""Warnings for what BaseX does differently, and no rewrite can mend."""

from __future__ import annotations

import re

from xslt2xq.dialects.basex.collations import REPLACED, collation_position
from xslt2xq.dialects.basex.date_time_stamps import STAMP
from xslt2xq.dialects.basex.regexes import FLAGS_AT, regex_caveat
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, XS

_IGNORED = re.compile(
    r"[?;]((?:caseFirst=upper|(?:caseLevel|backwards)=yes|alternate=(?:shifted|blanked)|reorder=)[^;]*)"
)
_DATES = ("date", "dateTime", "gYear", "gYearMonth")


def call_caveat(call: x.Call) -> str | None:
    name, args = call.name.local, call.args
    if call.name.uri == XS:
        early = name in _DATES and re.match(r"\s*(-|0000-)", _text(args[0]))
        return "before version 12, BaseX has no year 0, and counts earlier years one off" if early else None
    if call.name.uri != FN:
        return None
    if name in ("id", "element-with-id"):
        return f"BaseX keeps no DTD, so {name}() takes xml:id and attributes named id as IDs"
    if name == "idref":
        return "BaseX keeps no DTD, so idref() takes attributes with ref in their name as the references"
    if name == "collation-key":
        return "collation-key() is an error before BaseX 11"
    if name in FLAGS_AT and len(args) > 1:
        return regex_caveat(_text(args[1]), "".join(map(_text, args[FLAGS_AT[name] :])))
    if (at := collation_position(call)) is not None:
        if "numeric=yes" in _text(args[at]) and name not in REPLACED:
            return f"BaseX ignores numeric=yes in the collation of {name}()"
        return collation_caveat(_text(args[at]))
    return None


def collation_caveat(collation: str) -> str | None:
    found = _IGNORED.search(collation)
    return f"BaseX ignores {found[1]} in a collation, unless it has the ICU library" if found else None


def type_test_caveat(type: x.SequenceType) -> str | None:
    return "on BaseX, any xs:dateTime with a timezone is an xs:dateTimeStamp" if type.item == STAMP else None


def _text(argument: x.Expr) -> str:
    return argument.value if isinstance(argument, x.Literal) else ""

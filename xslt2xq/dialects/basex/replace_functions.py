"""Call a helper where BaseX's own function gives another result, unless the literals show that it cannot.

round($price, 2)   ->   rt:round($price, 2)
"""

from __future__ import annotations

import re
from dataclasses import replace

from xslt2xq.dialects.basex.collations import mend_collations
from xslt2xq.dialects.basex.identities import SOURCE_URI, with_identities
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

# Weeks, am and pm, the era, the calendar, and any component in words.
_OWN_MARKER = re.compile(r"\[\s*([WwPEC]|[A-Za-z]\s*[Ww]|F\s*\]|z\s*,)")
_DATE, _LEFT, _RIGHT = (q.generated(hint, "replaced") for hint in ("date", "left", "right"))


def replace_function(call: x.Call) -> x.Expr | None:
    if call.name.uri != FN:
        return None
    match call.name.local, call.args:
        case ("id" | "element-with-id" | "idref", (_, _)):
            return with_identities(call)
        case ("round", (_, _)):
            return replace(call, name=b.rt("round").name)
        case ("round-half-to-even", (number, *precision)):
            return replace(b.rt(call.name.local, number, *(precision or [b.expr(0)])), origin=call.origin)
        case ("collation-key", (text, *collation)):
            return b.rt("engine-collation-key", text, b.sequence(collation))
        case _ if call.is_partial:
            return None
        case ("deep-equal", (left, right, *collation)) if not any(
            isinstance(one, x.Literal) for one in (left, right)
        ):
            lets = [x.Let(_LEFT, left), x.Let(_RIGHT, right)]
            sides = [x.VarRef(_LEFT), x.VarRef(_RIGHT)]
            pieces = [b.rt("text-pieces", side) for side in sides]
            tests = (
                mend_collations(one) or one
                for one in (replace(call, args=(*two, *collation)) for two in (sides, pieces))
            )
            return b.flwor(lets, b.all_of(tests))
        case ("parse-xml" | "document-uri" as name, (argument,)):
            more = [SOURCE_URI] * (name == "document-uri")
            return replace(b.rt(name, argument, *more), origin=call.origin)
        case ("timezone-from-dateTime", (value,)):
            return replace(b.rt("timezone", value), origin=call.origin)
        case ("format-number", (number, picture, *rest)) if not _is_whole(number):
            return replace(call, args=(b.rt("as-written", number, _scale(picture)), picture, *rest))
        case ("format-integer", (number, picture, *language)) if _may_match(picture, re.compile("^[WwIi]")):
            return replace(b.rt("format-integer", number, picture, b.sequence(language)), origin=call.origin)
        case ("format-date" | "format-dateTime" | "format-time" as name, (date, picture, *rest)) if (
            _may_match(picture, _OWN_MARKER)
        ):
            value = b.rt(f"as-{name.removeprefix('format-')}", date)
            own = b.rt("date-picture", _DATE, picture, b.sequence(rest[:1]))
            return b.let(_DATE, value, replace(call, args=(x.VarRef(_DATE), own, *rest)))
    return None


def _may_match(picture: x.Expr, pattern: re.Pattern[str]) -> bool:
    return not isinstance(picture, x.Literal) or bool(pattern.search(picture.value))


def _is_whole(number: x.Expr) -> bool:
    if isinstance(number, x.Literal):
        return number.type in ("integer", "decimal")
    return any(b.is_call(number, name) for name in ("count", "position", "last", "string-length"))


def _scale(picture: x.Expr) -> x.Expr:
    """What the picture multiplies by. A computed one is evaluated twice, which is harmless."""
    if not isinstance(picture, x.Literal):
        return b.rt("picture-scale", picture)
    return b.expr(100 if "%" in picture.value else 1000 if "‰" in picture.value else 1)

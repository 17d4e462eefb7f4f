"""format-number(). It is libxslt's where that is asked for, or where XPath 3.1 refuses the picture."""

from __future__ import annotations

import re
from collections.abc import Mapping

from xslt2xq.codegen.expressions import values
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xslt.outputs import decimal_format_fault
from xslt2xq.xslt.site import LIBXSLT_HINT
from xslt2xq.xslt.vocabulary import DECIMAL_FORMAT

_ROLES = ("decimal-separator", "grouping-separator", "digit", "pattern-separator", "percent", "per-mille")
# Section 4.7.3 of Functions and Operators, with the default symbols, and x for any other character.
_SUB_PICTURE = re.compile(r"[x%e]*(?=[,.]*[#0])[#,]*[0,]*(?:\.[0,]*[#,]*)?(e0+)?[x%e]*")
_STRAY_SEPARATOR = re.compile(r",[,.]|\.,|^[^.]*,(?![#0])")


def format_number(lowered: list[x.Expr], offset: int, frame: Frame) -> x.Expr:
    formats, package = frame.facts.sheet.at(frame.site).decimal_formats, frame.site.scope.module.package
    if (needed := frame.facts.dialect.xslt1_decimal_format) and frame.semantics.recovers:
        formats = {name: {**needed, **own} for name, own in {None: {}, **formats}.items()}
    if frame.semantics.xpath1 and (found := _as_libxslt(lowered, offset, frame)):
        return found

    def declared(name: QName | None) -> QName:
        """Each stage and package has formats of its own, and the query's default one is for rt:string."""
        chosen = name or QName("", "unnamed.format")
        if frame.facts.embedded or package:
            owner = frame.builder.input.local + (f".package-{package}" if package else "")
            chosen = QName("", f"{owner}.{list(formats).index(name)}")
        frame.builder.declare_decimal_format(chosen, formats[name])
        return chosen

    named = [name for name in formats if name]
    default = declared(None) if None in formats else None
    if len(lowered) == 2:
        return b.fn("format-number", *lowered, *([default.eqname] if default else []))
    if isinstance(lowered[2], x.Literal) and (name := frame.site.scope.resolve(lowered[2].value)) in named:
        return b.fn("format-number", *lowered[:2], declared(name).eqname)
    table = {"Q{" + name.uri + "}" + name.local: declared(name).eqname for name in named}
    chosen = b.rt(
        "decimal-format",
        lowered[2],
        values.namespaces(frame),
        b.mapping(table),
        default.eqname if default else x.EMPTY,
    )
    return b.fn("format-number", *lowered[:2], chosen)


def _as_libxslt(arguments: list[x.Expr], offset: int, frame: Frame) -> x.Expr | None:
    """None where the engine's function is to be used."""
    number, picture, *name = arguments
    formats = {None: {}, **frame.facts.sheet.at(frame.site).decimal_formats}
    key = frame.site.scope.resolve(name[0].value) if name and isinstance(name[0], x.Literal) else None
    symbols = formats.get(key) if key or not name else None
    wanted = frame.semantics.libxslt_numbers or any(
        map(decimal_format_fault, formats.values() if symbols is None else [symbols])
    )
    if isinstance(picture, x.Literal) and symbols is not None and not _is_valid(picture.value, symbols):
        message = f"{picture.value!r} is not a valid picture"
        if frame.site.scope.semantics.libxslt:
            frame.site.excuse(
                frame.site.error("FODF1310", message, offset=offset), "it is read as libxslt reads it"
            )
            wanted = True
        elif not wanted:
            frame.warn(f"{message}; reaching this call is an error", LIBXSLT_HINT, offset)
    if not wanted:
        return None
    if symbols is not None:
        return b.rt("libxslt-format-number", number, picture, b.mapping(dict(symbols)))
    chosen = frame.builder.variable("format")
    branches = [
        (b.binary(chosen, "eq", b.qname(key)), b.mapping(dict(own))) for key, own in formats.items() if key
    ]
    found = b.first_match(branches, frame.error("FODF1280", "there is no decimal format of this name"))
    resolved = values.resolved_name(name[0], "", "FODF1280", frame)
    return b.let(chosen, resolved, b.rt("libxslt-format-number", number, picture, found))


def _is_valid(picture: str, given: Mapping[str, str]) -> bool:
    symbols = {**DECIMAL_FORMAT, **given}
    roles = {chr(ord(symbols["zero-digit"]) + digit): "0" for digit in range(10)}
    roles[symbols["exponent-separator"]] = "e"
    roles |= {symbols[role]: sign for role, sign in reversed(list(zip(_ROLES, ".,#;%%", strict=True)))}
    parts = "".join(roles.get(character, "x") for character in picture).split(";")
    return len(parts) <= 2 and all(
        (match := _SUB_PICTURE.fullmatch(part))
        and part.count("%") + bool(match[1]) <= 1
        and not _STRAY_SEPARATOR.search(part)
        for part in parts
    )

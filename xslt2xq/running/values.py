"""Python's values as parameters: each is spelled as the XPath that gives it."""

from __future__ import annotations

import datetime
import decimal
import math
import numbers
import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from lxml import etree

from xslt2xq.engines.interface import Parameter
from xslt2xq.engines.sources import read_source
from xslt2xq.options import clark_name
from xslt2xq.reading import file_uri
from xslt2xq.running.parameters import Given
from xslt2xq.running.sources import as_source, tree_markup

MAX_VALUE_DEPTH = 100

_XS = "Q{http://www.w3.org/2001/XMLSchema}"
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# A query's parser would turn these into line feeds.
_LINE_END = re.compile("([\r\x85\u2028])")
_TIMES = {datetime.datetime: "dateTime", datetime.date: "date", datetime.time: "time"}


def given_values(
    values: Mapping[str, Any] | None, ports: Collection[str] = (), confine: Path | None = None
) -> list[Given]:
    """`ports`: those that are a pipeline's inputs."""
    if not isinstance(values, Mapping | None):
        raise TypeError(f"the parameters must be a mapping from names to values, not {values!r:.60}")
    items = (values or {}).items()
    return [_given(name, _on_port(value, confine) if name in ports else value) for name, value in items]


def _on_port(value: Any, confine: Path | None) -> Any:
    """A pipeline takes nodes, or the URIs of files."""
    items = value if isinstance(value, list | tuple) else [value]
    if all(isinstance(item, str | os.PathLike) for item in items):
        return " ".join(file_uri(Path(item)) for item in items)
    sources = (as_source(item, confine) for item in items)
    return [read_source(source, confine).tree for source in sources]


def _given(name: Any, value: Any) -> Given:
    if not isinstance(name, str | etree.QName):
        raise TypeError(f"a parameter's name must be a string, not {name!r}")
    try:
        if isinstance(value, str):
            parameter = Parameter(clark_name(str(name)), _checked(value))
        else:
            parameter = generated(clark_name(str(name)), _expression(value, 0), _in_xpath1(str(name), value))
    except (TypeError, ValueError) as error:
        raise type(error)(f"the parameter {name}: {error}") from None
    return Given(parameter, f"the parameter {name}")


def generated(name: str, expression: str, xpath1: Parameter | None = None) -> Parameter:
    return Parameter(name, expression, is_expression=True, is_generated=True, xpath1=xpath1)


def _in_xpath1(name: str, value: Any) -> Parameter | None:
    if isinstance(value, bool | int):
        return Parameter(name, _atomic(value), is_expression=True)
    if isinstance(value, float | decimal.Decimal) and math.isfinite(value):
        return Parameter(name, f"{decimal.Decimal(str(value)):f}", is_expression=True)
    return None


def typed(type: str, text: str) -> str:
    return f"{_XS}{type}({string(text)})"


def string(text: str) -> str:
    pieces = _LINE_END.split(_checked(text))
    spelled = [
        f"codepoints-to-string({ord(piece)})" if at % 2 else '"' + piece.replace('"', '""') + '"'
        for at, piece in enumerate(pieces)
    ]
    return spelled[0] if len(spelled) == 1 else f"string-join(({', '.join(spelled)}))"


def _checked(text: str) -> str:
    if found := _NOT_XML.search(text):
        raise ValueError(f"{found[0]!a} is not a character that XML allows")
    return text if type(text) is str else "".join(text)  # lxml's own strings hold on to their tree


def _expression(value: Any, depth: int, *, in_list: bool = False) -> str:
    """A list is a sequence. Sequences do not nest, so a list in a list is an array."""
    if depth > MAX_VALUE_DEPTH:
        raise ValueError(f"it is nested deeper than the limit of {MAX_VALUE_DEPTH} levels")
    if isinstance(value, list | tuple | range):
        items = ", ".join(_expression(item, depth + 1, in_list=True) for item in value)
        return f"[{items}]" if in_list else f"({items})"
    if isinstance(value, Mapping):
        entries = (f"{_atomic(key)} : {_expression(item, depth + 1)}" for key, item in value.items())
        return f"map {{ {', '.join(entries)} }}"
    if isinstance(value, etree._ElementTree | etree._Element):
        document = f"parse-xml-fragment({string(tree_markup(value))})"
        return document if isinstance(value, etree._ElementTree) else f"{document}/node()"
    return "()" if value is None else _atomic(value)


def _atomic(value: Any) -> str:
    if isinstance(value, bool):
        return "true()" if value else "false()"
    if isinstance(value, str | os.PathLike):
        return string(os.fsdecode(value))
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, decimal.Decimal) and value.is_finite():
        return typed("decimal", f"{value:f}")
    if isinstance(value, numbers.Real | decimal.Decimal):
        number = float(value)
        return typed("double", "NaN" if math.isnan(number) else repr(number).replace("inf", "INF"))
    if isinstance(value, etree.QName):
        return f"QName({string(value.namespace or '')}, {string(value.localname)})"
    for kind, name in _TIMES.items():
        if isinstance(value, kind):
            return typed(name, value.isoformat())  # type: ignore[attr-defined]
    raise TypeError(f"XSLT has no value like this {type(value).__name__}")

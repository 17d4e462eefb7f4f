"""What a glance at a program's files tells of how it wants to be run."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from lxml import etree

from xslt2xq.reading.xinclude import NAMESPACES
from xslt2xq.running.prolog import XPROC
from xslt2xq.xpath.names import XSL

_PARAMETER, _OPTION = f"{{{XSL}}}param", f"{XPROC}option"
_YES = ("yes", "true", "1")
_INCLUDE_TEST = re.compile(r"(?:([\w.-]+|\*):|Q\{([^}]*)\})(include\b(?![.-])|\*)")


class Survey(NamedTuple):
    handles_xinclude: bool
    writes_html: bool
    static_parameters: Sequence[str]
    """Their local names."""


def survey(files: Iterable[Path], texts: Iterable[bytes]) -> Survey:
    handles_xinclude, methods = False, set()
    statics: dict[str, list[str]] = {}
    for data in (*_contents(files), *texts):
        try:
            root = etree.fromstring(data, etree.XMLParser(resolve_entities=False, recover=True))
        except etree.XMLSyntaxError:
            root = None
        if root is None:  # such as a rule set
            handles_xinclude |= any(uri.encode() in data for uri in NAMESPACES)
            continue
        if b"/XInclude" in data or b"*:include" in data:
            handles_xinclude |= any(map(_selects_include, root.iter("*")))
        outputs = root.iterchildren(f"{{{XSL}}}output")
        methods |= {output.get("method", "").strip() for output in outputs if not output.get("name")}
        tag = _OPTION if root.tag.startswith(XPROC) else _PARAMETER
        statics.setdefault(tag, []).extend(
            re.split("[:}]", parameter.get("name", "").strip())[-1]
            for parameter in root.iterchildren(tag)
            if parameter.get("static", "").strip() in _YES
        )
    # Those of a pipeline's stylesheets are for its steps to set.
    return Survey(handles_xinclude, "html" in methods, statics.get(_OPTION, statics.get(_PARAMETER, [])))


def _contents(files: Iterable[Path]) -> Iterator[bytes]:
    for path in filter(Path.is_file, files):
        with contextlib.suppress(OSError):
            yield path.read_bytes()


def _selects_include(element: Any) -> bool:
    tests = _INCLUDE_TEST.findall(" ".join(element.get(name, "") for name in ("match", "select", "test")))
    return any(prefix == "*" or element.nsmap.get(prefix, uri) in NAMESPACES for prefix, uri, _ in tests)

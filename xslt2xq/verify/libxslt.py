"""libxslt, the library behind xsltproc, as the reference."""

from __future__ import annotations

import contextlib
import functools
import os
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from lxml import etree

from xslt2xq.diagnostics import XsltError
from xslt2xq.engines.interface import QueryError, Source, one_line
from xslt2xq.engines.sources import read_source
from xslt2xq.reading import file_uri, locate, read_xml
from xslt2xq.reading.entities import Loader
from xslt2xq.reading.manner import PLAIN, Manner
from xslt2xq.verify.reference import Original, Run, property_stylesheet, until_stable

_CLOCK = "SOURCE_DATE_EPOCH"


def compile_offline(stylesheet: Path, style: Manner = PLAIN, documents: Manner = PLAIN) -> Any:
    """Its modules are read in the first manner, and what document() names in the second."""
    parsed, loader = read_xml(stylesheet, manner=style), _Including(str(stylesheet), None, style)
    parser: Any = etree.XMLParser(
        load_dtd=True, attribute_defaults=True, resolve_entities=True, no_network=True, huge_tree=True
    )
    parser.resolvers.add(loader)
    tree = parsed.tree
    if style.xinclude or documents.xinclude:
        tree = etree.fromstring(etree.tostring(tree), parser, base_url=file_uri(stylesheet)).getroottree()
    offline = etree.XSLTAccessControl(read_network=False, write_network=False)  # type: ignore[call-arg]
    compiled = etree.XSLT(tree, access_control=offline)
    loader.manner = documents._replace(html=False)
    return compiled


class _Including(Loader):
    """lxml has no switch for XInclude in what libxslt loads."""

    def resolve(self, url: str | None, public_id: str | None, context: Any) -> Any:  # type: ignore[override]
        path = locate(url or "", self.manner) if self.manner.xinclude else None
        if path and path.is_file():
            with contextlib.suppress(XsltError):  # a DTD or an entity is no document
                if (parsed := read_xml(path, manner=self.manner)).is_rewritten:
                    return self.resolve_string(parsed.data, context, base_url=file_uri(path))
        return super().resolve(url, public_id, context)


class Libxslt:
    def __init__(self, original: Original) -> None:
        self._original = original
        given = ((parameter.name, parameter.xpath1 or parameter) for parameter in original.parameters)
        self._arguments = {
            name: p.value if p.is_expression else etree.XSLT.strparam(p.value) for name, p in given
        }
        manners = original.options.manner, original.manner
        try:
            self._stages = [compile_offline(path, *manners) for path in original.stylesheets]
        except etree.Error as error:
            raise QueryError(str(error)) from None

    def transform(self, source: Source, folder: Path) -> Run:
        tree: Any = read_source(source, None, self._original.manner).tree
        # libxslt resolves the href of exsl:document against the current folder.
        with contextlib.chdir(folder), _stopped_clock() as now:
            for number, stage in enumerate(self._stages, 1):
                step = functools.partial(self._apply, stage)
                rounds = self._original.options.repeat.get(number)
                tree = until_stable(step, _same, tree, rounds) if rounds else step(tree)
        return Run(bytes(tree), now)

    def system_property(self, name: str) -> str:
        return str(etree.XSLT(etree.XML(property_stylesheet(name)))(etree.XML("<any/>")))

    def _apply(self, stage: Any, tree: Any) -> Any:
        if tree.getroot() is None:
            raise QueryError("libxslt cannot pass on a result without an element: use --reference saxon")
        try:
            return stage(tree, **self._arguments)
        except etree.Error as error:
            raise QueryError(one_line(error)) from None


@contextlib.contextmanager
def _stopped_clock() -> Iterator[str]:
    """libexslt reads the clock anew at each call, unless this variable holds a time, in UTC."""
    now, before = datetime.now(UTC).replace(microsecond=0), os.environ.get(_CLOCK)
    os.environ[_CLOCK] = str(int(now.timestamp()))
    try:
        yield now.isoformat()
    finally:
        if before is None:
            del os.environ[_CLOCK]
        else:
            os.environ[_CLOCK] = before


def _same(before: Any, after: Any) -> bool:
    return after.getroot() is not None and etree.tostring(before, method="c14n") == etree.tostring(
        after, method="c14n"
    )

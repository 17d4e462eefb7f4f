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

from xslt2xq.engines.interface import QueryError, Source, one_line
from xslt2xq.engines.sources import read_source
from xslt2xq.reading import read_xml
from xslt2xq.verify.reference import Original, Run, property_stylesheet, until_stable

_CLOCK = "SOURCE_DATE_EPOCH"


def compile_offline(stylesheet: Path) -> Any:
    offline = etree.XSLTAccessControl(read_network=False, write_network=False)  # type: ignore[call-arg]
    return etree.XSLT(read_xml(stylesheet).tree, access_control=offline)


class Libxslt:
    def __init__(self, original: Original) -> None:
        self._original = original
        self._arguments = {
            p.name: p.value if p.is_expression else etree.XSLT.strparam(p.value) for p in original.parameters
        }
        try:
            self._stages = [compile_offline(path) for path in original.stylesheets]
        except etree.Error as error:
            raise QueryError(str(error)) from None

    def transform(self, source: Source, folder: Path) -> Run:
        tree: Any = read_source(source, None).tree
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

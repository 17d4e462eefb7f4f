"""libxslt, the library behind xsltproc, as the reference."""

from __future__ import annotations

import contextlib
import functools
from pathlib import Path
from typing import Any

from lxml import etree

from xslt2xq.engines.interface import QueryError, Source, one_line
from xslt2xq.engines.sources import read_source
from xslt2xq.reading import read_xml
from xslt2xq.verify.reference import Original, until_stable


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

    def transform(self, source: Source, folder: Path) -> bytes:
        tree: Any = read_source(source, None).tree
        # libxslt resolves the href of exsl:document against the current folder.
        with contextlib.chdir(folder):
            for number, stage in enumerate(self._stages, 1):
                step = functools.partial(self._apply, stage)
                rounds = self._original.options.repeat.get(number)
                tree = until_stable(step, _same, tree, rounds) if rounds else step(tree)
        return bytes(tree)

    def _apply(self, stage: Any, tree: Any) -> Any:
        if tree.getroot() is None:
            raise QueryError("libxslt cannot pass on a result without an element: use --reference saxon")
        try:
            return stage(tree, **self._arguments)
        except etree.Error as error:
            raise QueryError(one_line(error)) from None


def _same(before: Any, after: Any) -> bool:
    return after.getroot() is not None and etree.tostring(before, method="c14n") == etree.tostring(
        after, method="c14n"
    )

"""What a transformer returns."""

from __future__ import annotations

import functools
import os
import re
from pathlib import Path

from lxml import etree

from xslt2xq.batch.inputs import Input
from xslt2xq.batch.outputs import Destination
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.engines.interface import Outcome, Serialized, Source
from xslt2xq.reading.encoding import as_utf8

_HTML_PAGE = re.compile(r"\s*(?:<!--.*?-->\s*)*<(?:!DOCTYPE\s+)?html\b", re.IGNORECASE | re.DOTALL)


class Result:
    """`str()` and `bytes()` give the principal result, serialized as xsl:output asks."""

    def __init__(self, outcome: Outcome, *, is_html: bool) -> None:
        self._files = {"": Serialized("", "UTF-8")} | outcome.documents
        self._is_html = is_html
        self.documents: dict[str, str] = {href: file.text for href, file in self._files.items() if href}
        """The secondary results, by href."""
        self.messages: list[str] = outcome.messages
        self.warnings: list[Diagnostic] = outcome.warnings

    def __str__(self) -> str:
        return self._files[""].text.removeprefix("\ufeff")

    def __bytes__(self) -> bytes:
        return self._files[""].encoded()

    def __repr__(self) -> str:
        return f"<Result {str(self)[:60]!r}>"

    @functools.cached_property
    def tree(self) -> etree._ElementTree:
        """The principal result, parsed. As in lxml, the tree of plain text has no root."""
        text = str(self)
        if not text.lstrip().startswith("<"):
            return etree.ElementTree()
        parser = etree.XMLParser(resolve_entities=False, huge_tree=True)
        try:
            tree = etree.fromstring(as_utf8(text), parser).getroottree()
            if next(tree.iter(etree.Entity), None) is None:
                return tree
            fault = "it refers to an entity"
        except etree.XMLSyntaxError as error:
            fault = str(error)
        if self._is_html or _HTML_PAGE.match(text):
            from lxml import html

            return etree.ElementTree(html.fromstring(text))
        raise XsltError(Diagnostic(f"the result is not one XML document: {fault}", hint="use str(result)"))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the principal result to this file and the secondary ones beside it, as `run -o` does."""
        destination = Destination(Path(path), is_folder=False, suffix=None, protected=())
        destination.write(Input(Source("the transformation"), ""), self._files)

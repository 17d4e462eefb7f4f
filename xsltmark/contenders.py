"""The ways to transform a case. Each goes from a source that is already parsed to serialized bytes."""

from __future__ import annotations

import functools
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from xslt2xq.engines.basex.client import Session
from xslt2xq.engines.basex.versions import parse_as_xslt_does
from xslt2xq.engines.interface import LIBRARY, Source
from xslt2xq.engines.saxon.session import SaxonSession
from xslt2xq.reading import file_uri, read_xml
from xslt2xq.verify.libxslt import compile_offline
from xsltmark.cases import Case

Contender = Callable[[Path], object]
"""Writes its result to the file it is given."""

_CALLER = 'import module namespace m = "{}" at "{}"; function($source) {{ m:output($source) }}'
_TRANSFORM = """
declare option output:method "text";
declare variable $stylesheet external;
xslt:transform-text(., $stylesheet)
"""


class OnSaxon:
    def __init__(self, case: Case) -> None:
        self._case = case
        self._session = SaxonSession()

    @functools.cached_property
    def _source(self) -> Any:
        return self._session.parse(Source(str(self._case.source), self._case.source))

    def query(self, text: str) -> Contender:
        """The time includes compiling the query, which saxonche does anew on each run."""
        engine = self._session.processor.new_xquery_processor()
        engine.set_query_content(text)
        engine.set_context(xdm_item=self._source)
        return lambda output: engine.run_query_to_file(output_file_name=str(output))

    def library(self, text: str, encoding: str) -> Contender:
        """One more document, once the query is compiled: a function item can be called again and again."""
        with tempfile.TemporaryDirectory() as folder:
            module = Path(folder, "timed.xqm")
            module.write_bytes(text.encode())
            caller = _CALLER.format(LIBRARY, module.as_uri())
            function = (
                self._session.processor.new_xquery_processor().run_query_to_value(query_text=caller).head
            )
        return lambda output: output.write_bytes(
            function.call([self._source])[0].string_value.encode(encoding)
        )

    def stylesheet(self) -> Contender:
        compiler = self._session.processor.new_xslt30_processor()
        executable = compiler.compile_stylesheet(stylesheet_file=str(self._case.stylesheet))
        executable.set_global_context_item(xdm_item=self._source)
        return lambda output: executable.transform_to_file(xdm_node=self._source, output_file=str(output))

    def stylesheet_compiled_each_time(self) -> Contender:
        return lambda output: self.stylesheet()(output)


def on_libxslt(case: Case) -> Contender:
    transform = compile_offline(case.stylesheet)
    source = read_xml(case.source).tree
    return lambda output: output.write_bytes(bytes(transform(source)))


class OnBaseX:
    """Over a stored and indexed database."""

    def __init__(self, case: Case, session: Session) -> None:
        self._case = case
        self._session = session
        parse_as_xslt_does(session)
        session.command(f"CREATE DB xsltmark {case.source}")

    def query(self, text: str, **variables: str) -> Contender:
        return lambda output: output.write_bytes(self._session.query(text, variables).data)

    def stylesheet(self) -> Contender:
        return self.query(_TRANSFORM, stylesheet=file_uri(self._case.stylesheet))

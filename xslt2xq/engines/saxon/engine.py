"""Run a query on Saxon's XQuery engine, in this process."""

from __future__ import annotations

import contextlib
import functools
import io
import os
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from saxonche import PySaxonApiError

from xslt2xq.diagnostics import Diagnostic
from xslt2xq.engines.interface import (
    LIBRARY,
    RUNAWAY_SECONDS,
    Outcome,
    Parameter,
    Query,
    QueryError,
    Serialized,
    Source,
)
from xslt2xq.engines.saxon.catalogs import unread_dtds
from xslt2xq.engines.saxon.process import LARGE_BYTES, Alarm, StandardError, deadline
from xslt2xq.engines.saxon.reports import explain, messages, reworded
from xslt2xq.engines.saxon.session import SaxonSession
from xslt2xq.xquery.runaway import asks_the_time, with_clock

_File = tuple[Any, Any, Any]
"""Saxon's values for an href, a text and its encoding."""

_IMPORT = """
declare namespace map = "http://www.w3.org/2005/xpath-functions/map";
declare namespace err = "http://www.w3.org/2005/xqt-errors";
import module namespace sheet = "{library}" at "{location}";
"""
# saxonche compiles a query anew for each run, but a function item can be called again and again.
# Its errors reach Python without code or line, so they are caught here.
_CALLER = """
function($source, $parameters) {
  try {
    array {
      "result",
      sheet:documents($source, $parameters) => map:for-each(function($href, $file) { $href, $file?* })
    }?*
  } catch * {
    "error", string($err:description), local-name-from-QName($err:code), string($err:line-number)
  }
}
"""
_UNCAUGHT = """
declare variable $source external;
declare variable $parameters external;
sheet:documents($source, $parameters)?*?*
"""
# saxonche crashes on making a map that holds a sequence.
_PUT = "Q{http://www.w3.org/2005/xpath-functions/map}put#3"
_MODULE = "stylesheet.xqm"
# A caught error has no stack. To get one, the library is compiled and run again, but not for ever.
_FAILURES_EXPLAINED = 10
_FILE_PATH = re.compile(r"(?:\./|/)?\w[\w./-]*")
_PIECE_CHARACTERS = 2**20


class SaxonEngine:
    name = "Saxon"

    def __init__(self, query: Query) -> None:
        self._query = query
        self._session = SaxonSession(query.confine, query.manner)
        self._processor = self._session.processor
        self._alarm = Alarm() if asks_the_time(query.text) else None
        self._text = with_clock(query.text, self._alarm.has_rung) if self._alarm else query.text
        self._function: Any = None
        self._standard_error = StandardError()
        self._failures = 0

    def transform(self, source: Source, outcome: Outcome, seconds: float | None) -> None:
        run = self._call_library if self._query.is_library else self._run_main
        parameters, printed = (*self._query.parameters, *source.parameters), ""
        read = self._in_pieces if _size(source) > LARGE_BYTES else _whole
        try:
            with self._standard_error.captured(), deadline(seconds):
                document = self._session.parse(source, outcome)
                values = {parameter: self._session.value(parameter, document) for parameter in parameters}
                outcome.warnings += _empty_paths(values)
                with (
                    self._alarm.set(RUNAWAY_SECONDS)
                    if self._alarm and not seconds
                    else contextlib.nullcontext()
                ):
                    files = run(document, values)
                outcome.documents = {
                    href.string_value: Serialized(read(text), encoding.string_value)
                    for href, text, encoding in files
                }
        except PySaxonApiError as error:
            printed = self._standard_error.take()
            raise explain(error, printed, _MODULE if self._query.is_library else "") from None
        finally:
            printed += self._standard_error.take()
            outcome.messages = messages(printed)
            outcome.warnings += unread_dtds(printed)

    def _run_main(self, document: Any, values: dict[Parameter, Any]) -> list[_File]:
        xquery = self._processor.new_xquery_processor()
        for parameter, value in values.items():
            xquery.set_parameter(parameter.name, value)
        if document is not None:
            xquery.set_context(xdm_item=document)
        files = xquery.run_query_to_value(query_text=self._text, encoding="utf-8").head.get_map_value()
        arrays = ((href, files.get(href).head.get_array_value()) for href in files.keys())  # noqa: SIM118
        return [(href, file.get(0).head, file.get(1).head) for href, file in arrays]

    def _call_library(self, document: Any, values: dict[Parameter, Any]) -> list[_File]:
        if self._function is None or not self._query.is_reusable:
            with self._imported() as prolog:
                xquery = self._processor.new_xquery_processor()
                self._function = xquery.run_query_to_value(query_text=prolog + _CALLER).head
        arguments = [self._processor.empty_sequence() if document is None else document, self._map(values)]
        try:
            return _library_result(self._function.call(arguments))
        except (QueryError, PySaxonApiError):
            self._failures += 1
            if self._failures <= _FAILURES_EXPLAINED:
                self._standard_error.take()  # the messages will come again
                self._fail_uncaught(*arguments)
            raise

    def _map(self, values: dict[Parameter, Any]) -> Any:
        given, put = self._map_makers
        for parameter, value in values.items():
            name = self._processor.make_string_value(parameter.eqname, encoding="utf-8")
            given = put.call([given, name, value])
        return given

    @functools.cached_property
    def _map_makers(self) -> tuple[Any, Any]:
        xpath = self._processor.new_xpath_processor()
        return xpath.evaluate("map {}"), xpath.evaluate(_PUT).head

    def _fail_uncaught(self, source: Any, parameters: Any) -> None:
        xquery = self._processor.new_xquery_processor()
        xquery.set_parameter("source", source)
        xquery.set_parameter("parameters", parameters)
        with self._imported() as prolog:
            # Unlike run_query_to_value, this also locates an error in a result that is worked out lazily.
            xquery.run_query_to_string(query_text=prolog + _UNCAUGHT)

    @contextlib.contextmanager
    def _imported(self) -> Iterator[str]:
        """A prolog that imports the library, for as long as its file lasts."""
        with tempfile.TemporaryDirectory() as folder:
            module = Path(folder, _MODULE)
            module.write_bytes(self._text.encode())
            yield _IMPORT.format(library=LIBRARY, location=module.as_uri())

    def _in_pieces(self, text: Any) -> bytes:
        """Taken whole, a string would be copied three times on its way out of Saxon."""
        xpath = self._processor.new_xpath_processor()
        xpath.set_context(xdm_item=text)
        collected = io.BytesIO()
        for start in range(0, int(xpath.evaluate_single("string-length()").string_value), _PIECE_CHARACTERS):
            piece = xpath.evaluate_single(f"substring(., {start + 1}, {_PIECE_CHARACTERS})")
            collected.write(piece.string_value.encode())
        return collected.getvalue()


def _whole(text: Any) -> str:
    return str(text.string_value)


def _size(source: Source) -> int:
    if source.data is None and source.path and os.path.isfile(source.path):
        return os.path.getsize(source.path)
    return len(source.data or b"")


def _library_result(reply: Any) -> list[_File]:
    status, *items = (reply.item_at(i) for i in range(reply.size))
    if status.string_value == "error":
        description, code, line = (item.string_value for item in items)
        raise QueryError(reworded(description), code, int(line) if line.isdigit() else None)
    return list(zip(items[::3], items[1::3], items[2::3], strict=True))


def _empty_paths(values: dict[Parameter, Any]) -> list[Diagnostic]:
    """A file's path without quotes is valid XPath."""
    return [
        Diagnostic(
            f"--param {parameter.name}: {parameter.value} selects nothing",
            hint="if it is text, it lacks its quotes: use --stringparam",
            severity="warning",
        )
        for parameter, value in values.items()
        if _FILE_PATH.fullmatch(parameter.value) and not value.size
    ]

"""Run a query on Saxon's XQuery engine, in this process."""

from __future__ import annotations

import contextlib
import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from saxonche import PySaxonApiError

from xslt2xq.diagnostics import Diagnostic
from xslt2xq.engines.interface import (
    LIBRARY,
    Outcome,
    Parameter,
    Query,
    QueryError,
    Serialized,
    Source,
)
from xslt2xq.engines.saxon.catalogs import unread_dtds
from xslt2xq.engines.saxon.process import StandardError, deadline
from xslt2xq.engines.saxon.reports import explain, messages, reworded
from xslt2xq.engines.saxon.session import SaxonSession

_IMPORT = """
declare namespace map = "http://www.w3.org/2005/xpath-functions/map";
declare namespace err = "http://www.w3.org/2005/xqt-errors";
import module namespace sheet = "{library}" at "{location}";
"""
# saxonche compiles a query anew for each run, but a function item can be called again and again.
# Its errors reach Python without code or line, so they are caught here.
# Each parameter is two arguments, its name and its value: saxonche crashes on a map that holds a sequence.
_CALLER = """
function({arguments}) {{
  try {{
    array {{
      "result",
      sheet:documents($source, map {{ {entries} }})
        => map:for-each(function($href, $file) {{ $href, $file?* }})
    }}?*
  }} catch * {{
    "error", string($err:description), local-name-from-QName($err:code), string($err:line-number)
  }}
}}
"""
_MODULE = "stylesheet.xqm"
# A caught error has no stack. To get one, the library is compiled and run again, but not for ever.
_FAILURES_EXPLAINED = 10
_FILE_PATH = re.compile(r"(?:\./|/)?\w[\w./-]*")


class SaxonEngine:
    name = "Saxon"

    def __init__(self, query: Query) -> None:
        self._query = query
        self._sessions: dict[bool, SaxonSession] = {}
        self._functions: dict[SaxonSession, Any] = {}
        self._standard_error = StandardError()
        self._failures = 0

    def transform(self, source: Source, outcome: Outcome, *, tail_calls: bool, seconds: float | None) -> None:
        if tail_calls not in self._sessions:
            self._sessions[tail_calls] = SaxonSession(self._query.confine, tail_calls=tail_calls)
        session = self._sessions[tail_calls]
        run = self._call_library if self._query.is_library else self._run_main
        printed = ""
        try:
            with self._standard_error.captured(), deadline(seconds):
                document = session.parse(source, outcome.warnings)
                values = {p.name: session.value(p, document) for p in self._query.parameters}
                outcome.warnings += _empty_paths(self._query.parameters, values)
                outcome.documents = run(session, document, values)
        except PySaxonApiError as error:
            printed = self._standard_error.take()
            raise explain(error, printed, _MODULE if self._query.is_library else "") from None
        finally:
            printed += self._standard_error.take()
            outcome.messages = messages(printed)
            outcome.warnings += unread_dtds(printed)

    def _run_main(
        self, session: SaxonSession, document: Any, values: dict[str, Any]
    ) -> dict[str, Serialized]:
        xquery = session.processor.new_xquery_processor()
        for name, value in values.items():
            xquery.set_parameter(name, value)
        if document is not None:
            xquery.set_context(xdm_item=document)
        files = xquery.run_query_to_value(query_text=self._query.text, encoding="utf-8").head.get_map_value()
        documents = {}
        for href in files.keys():  # noqa: SIM118
            file = files.get(href).head.get_array_value()
            documents[href.string_value] = Serialized(*(file.get(i).head.string_value for i in (0, 1)))
        return documents

    def _call_library(
        self, session: SaxonSession, document: Any, values: dict[str, Any]
    ) -> dict[str, Serialized]:
        if session not in self._functions:
            self._functions[session] = self._load_library(session)
        arguments = [document]
        for parameter in self._query.parameters:
            name = session.processor.make_string_value(parameter.eqname, encoding="utf-8")
            arguments += [name, values[parameter.name]]
        try:
            return _library_result(self._functions[session].call(arguments))
        except (QueryError, PySaxonApiError):
            self._failures += 1
            if self._failures <= _FAILURES_EXPLAINED:
                self._standard_error.take()  # the messages will come again
                self._fail_uncaught(session, arguments)
            raise

    def _load_library(self, session: SaxonSession) -> Any:
        names, entries = self._signature()
        with self._imported() as prolog:
            caller = _CALLER.format(arguments=", ".join(f"${name}" for name in names), entries=entries)
            return (
                session.processor.new_xquery_processor().run_query_to_value(query_text=prolog + caller).head
            )

    def _fail_uncaught(self, session: SaxonSession, arguments: list[Any]) -> None:
        names, entries = self._signature()
        xquery = session.processor.new_xquery_processor()
        for name, value in zip(names, arguments, strict=True):
            xquery.set_parameter(name, value)
        declarations = "".join(f"declare variable ${name} external;" for name in names)
        with self._imported() as prolog:
            # Unlike run_query_to_value, this also locates an error in a result that is worked out lazily.
            xquery.run_query_to_string(
                query_text=f"{prolog}{declarations} sheet:documents($source, map {{ {entries} }})?*?*"
            )

    def _signature(self) -> tuple[list[str], str]:
        """The caller's variables, and the entries of the map of parameters that it makes of them."""
        numbers = range(len(self._query.parameters))
        names = ["source", *(f"{part}{n}" for n in numbers for part in ("name", "value"))]
        return names, ", ".join(f"$name{n}: $value{n}" for n in numbers)

    @contextlib.contextmanager
    def _imported(self) -> Iterator[str]:
        """A prolog that imports the library, for as long as its file lasts."""
        with tempfile.TemporaryDirectory() as folder:
            module = Path(folder, _MODULE)
            module.write_bytes(self._query.text.encode())
            yield _IMPORT.format(library=LIBRARY, location=module.as_uri())


def _library_result(reply: Any) -> dict[str, Serialized]:
    status, *fields = (reply.item_at(i).string_value for i in range(reply.size))
    if status == "error":
        raise QueryError(reworded(fields[0]), fields[1], int(fields[2]) if fields[2].isdigit() else None)
    return {fields[i]: Serialized(fields[i + 1], fields[i + 2]) for i in range(0, len(fields), 3)}


def _empty_paths(parameters: Sequence[Parameter], values: dict[str, Any]) -> list[Diagnostic]:
    """A file's path without quotes is valid XPath."""
    return [
        Diagnostic(
            f"--param {parameter.name}: {parameter.value} selects nothing",
            hint="if it is text, it lacks its quotes: use --stringparam",
            severity="warning",
        )
        for parameter in parameters
        if _FILE_PATH.fullmatch(parameter.value) and not values[parameter.name].size
    ]

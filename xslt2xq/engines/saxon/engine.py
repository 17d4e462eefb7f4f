"""Run a query on Saxon's XQuery engine, in this process."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Sequence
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
    StackOverflow,
    one_line,
)
from xslt2xq.engines.saxon.process import StandardError, deadline
from xslt2xq.engines.saxon.session import SaxonSession

# saxonche compiles a query anew for each run, but a function item can be called again and again.
# Its errors reach Python without code or line, so they are caught here.
# Each parameter is two arguments, its name and its value: saxonche crashes on a map that holds a sequence.
_CALLER = """
import module namespace sheet = "{library}" at "{location}";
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
_ERROR = re.compile(r"\s*[^\n]*?on line (\d+)[^\n]*\n  (\S+)  (.*)", re.DOTALL)
_OVERFLOW_CODE = "SXLM0001"
_QUERY_STACK = re.compile(r"\n\s*(?:invoked by |During lazy evaluation |Focus\n|Local variables\n)")
_FILE_PATH = re.compile(r"(?:\./|/)?\w[\w./-]*")
_MESSAGE_LABEL = re.compile(r"^xsl:message \[1\]: xs:\w+: ", re.MULTILINE)
_ENGINE_REMARK = re.compile(
    r"^(?:(?:Warning|Error)\b.*\n  [A-Z]{4}\d{4}.*\n(?:  .*\n)*|\[Fatal Error\] .*\n)", re.MULTILINE
)


class SaxonEngine:
    def __init__(self, query: Query) -> None:
        self._query = query
        self._sessions: dict[bool, SaxonSession] = {}
        self._functions: dict[SaxonSession, Any] = {}
        self._standard_error = StandardError()

    def transform(self, source: Source, outcome: Outcome, *, tail_calls: bool, seconds: float | None) -> None:
        if tail_calls not in self._sessions:
            self._sessions[tail_calls] = SaxonSession(self._query.confine, tail_calls=tail_calls)
        session = self._sessions[tail_calls]
        run = self._call_library if self._query.is_library else self._run_main
        try:
            with self._standard_error.captured(), deadline(seconds):
                document = session.parse(source, outcome.warnings)
                values = {p.name: session.value(p, document) for p in self._query.parameters}
                outcome.warnings += _empty_paths(self._query.parameters, values)
                outcome.documents = run(session, document, values)
        except PySaxonApiError as error:
            raise _explain(error) from None
        finally:
            outcome.messages = _messages(self._standard_error.take())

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
        reply = self._functions[session].call(arguments)
        status, *fields = (reply.item_at(i).string_value for i in range(reply.size))
        if status == "error":
            raise QueryError(fields[0], fields[1], int(fields[2]) if fields[2].isdigit() else None)
        return {fields[i]: Serialized(fields[i + 1], fields[i + 2]) for i in range(0, len(fields), 3)}

    def _load_library(self, session: SaxonSession) -> Any:
        numbers = range(len(self._query.parameters))
        with tempfile.TemporaryDirectory() as folder:
            module = Path(folder, "stylesheet.xqm")
            module.write_bytes(self._query.text.encode())
            caller = _CALLER.format(
                library=LIBRARY,
                location=module.as_uri(),
                arguments=", ".join(["$source", *(f"$name{n}, $value{n}" for n in numbers)]),
                entries=", ".join(f"$name{n}: $value{n}" for n in numbers),
            )
            xquery = session.processor.new_xquery_processor()
            xquery.declare_namespace("map", "http://www.w3.org/2005/xpath-functions/map")
            xquery.declare_namespace("err", "http://www.w3.org/2005/xqt-errors")
            return xquery.run_query_to_value(query_text=caller).head


def _explain(error: Exception) -> QueryError | StackOverflow:
    """Take Saxon's message apart into description, code and line."""
    # Any other error may quote the user's text, so its words prove nothing.
    if (parts := _ERROR.match(str(error))) and (code := parts[2].split(":")[-1]) != _OVERFLOW_CODE:
        description = _QUERY_STACK.split(parts[3])[0]
        return QueryError(re.sub(r"\s*\n  ", " ", description).strip(), code, int(parts[1]))
    if parts or "Too many nested" in str(error) or "StackOverflow" in str(error):
        return StackOverflow()
    return QueryError(one_line(error))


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


def _messages(printed: str) -> list[str]:
    """The texts of xsl:message, and whatever the stylesheet itself traced."""
    if not printed:
        return []
    traced, *messages = _MESSAGE_LABEL.split(_ENGINE_REMARK.sub("", printed))
    return [text.removesuffix("\n") for text in ([traced] if traced.strip() else []) + messages]

"""Run a query on a BaseX server. The query, the source and all values travel as variables, never as code."""

from __future__ import annotations

import contextlib
import json
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from xslt2xq.engines.basex_client import Refusal, Server, Session, unescape
from xslt2xq.engines.basex_restricted import query_directly
from xslt2xq.engines.interface import (
    EngineError,
    Outcome,
    OutOfTime,
    Parameter,
    Program,
    QueryError,
    Serialized,
    Source,
    StackOverflow,
    one_line,
)
from xslt2xq.engines.sources import base_uri, identities, read_source, standalone_text
from xslt2xq.xpath.names import RUNTIME

_PROLOG = """
declare option output:method "json";
declare option output:encoding "UTF-8";
declare variable $request external;
declare variable $call := parse-json($request);
declare function local:stored() {
  let $found := db:open($call?database, $call?stored)[db:path(.) = $call?stored]
  return if (count($found) = 1) then $found else error((), count($found) || " documents have this path")
};
"""
# A query that fails returns no trace, so errors are caught and returned.
_TRANSFORM = """
declare variable $query external;
declare variable $text external;
declare variable $options := map { "pass": true() };
declare function local:error($code, $description, $line) {
  map { "code": local-name-from-QName($code), "description": $description, "line": $line }
};
try {
  let $context := map:merge((
    if ($call?stored) then local:stored()
    else if ($text) then xquery:eval(
      "declare variable $text external; parse-xml($text)",
      map { "text": $text },
      map:put($options, "base-uri", $call?base)
    )
    else ()
  ) ! map { "": . })
  let $values := $call?parameters?* ! map {
    QName(?uri, ?local): if (?expression) then xquery:eval(?expression, $context, $options) else ?text
  }
  return try {
    map { "files": xquery:eval(
      $query, map:merge(($context, $values)), map:put($options, "timeout", xs:integer($call?seconds))
    ) }
  } catch * { local:error($err:code, $err:description, $err:line-number) }
} catch * { local:error($err:code, $err:description, ()) }
"""
_LIST = """
if (db:exists($call?database)) then array {
  for $folder in $call?paths?* return array { db:open($call?database, $folder) ! db:path(.) }
} else ()
"""
_FETCH = """serialize(local:stored(), map { "method": "xml", "indent": false() })"""
_MESSAGE = re.compile(r'^- xsl:message"(.*)"$', re.MULTILINE)


class BaseXEngine:
    def __init__(self, program: Program, server: Server, database: str | None = None) -> None:
        self._program = program
        self._database = database
        self._parameters = [_binding(parameter) for parameter in program.parameters]
        self._session = Session(server)
        self._is_administrator = _may_evaluate(self._session)
        # Traces reach a client only with the whole query plan, which takes time to print.
        for setting in ("CHOP false", "XINCLUDE false", f"QUERYINFO {'xsl:message' in program.text}"):
            self._session.command(f"SET {setting}")

    def transform(self, source: Source, outcome: Outcome, *, tail_calls: bool, seconds: float | None) -> None:
        if source.stored is not None and not self._is_administrator:
            source = self.fetch(source)
        text, declared = "", ""
        if source.path or source.data is not None:
            parsed = read_source(source, self._program.confine)
            outcome.warnings.extend(parsed.warnings)
            text, declared = standalone_text(parsed), identities(parsed)
        self._session.command(f"SET TAILCALLS {256 if tail_calls else -1}")
        if self._is_administrator:
            reply, info = self._evaluate(source, text, declared, seconds)
        else:
            with _refusals_explained():
                reply, info = query_directly(self._session, self._program, text)
        traces = info.rpartition("\nEvaluating:\n")[2]
        outcome.messages = [unescape(text) for text in _MESSAGE.findall(traces)]
        if reply.get("code") == "timeout":
            raise OutOfTime
        if "code" in reply:
            raise QueryError(reply["description"], reply["code"], reply["line"])
        outcome.documents = {href: Serialized(*file) for href, file in reply["files"].items()}

    def _evaluate(self, source: Source, text: str, declared: str, seconds: float | None) -> tuple[Any, str]:
        request = {
            "database": self._database,
            "stored": source.stored,
            "base": base_uri(source),
            "parameters": [*self._parameters, {"uri": RUNTIME, "local": "identities", "text": declared}],
            "seconds": math.ceil(seconds or 0),
        }
        return _ask(self._session, _TRANSFORM, request, query=self._program.text, text=text)

    def fetch(self, source: Source) -> Source:
        """A stored document as bytes, for a processor outside the database."""
        text, _ = _ask(self._session, _FETCH, {"database": self._database, "stored": source.stored})
        return Source(source.name, data=text.encode())


def stored_sources(server: Server, database: str, paths: Sequence[str]) -> list[Source]:
    """The documents at or below each path of a database."""
    with Session(server) as session:
        try:
            listings, _ = _ask(session, _LIST, {"database": database, "paths": list(paths)})
        except QueryError as error:
            raise EngineError(f"{server} cannot open the database {database}: {error}") from None
    if listings is None:
        raise EngineError(f"{server} has no database {database}")
    for path, listing in zip(paths, listings, strict=True):
        if not listing:
            raise EngineError(f"the database {database} has no document at {path}")
    found = dict.fromkeys(path for listing in listings for path in sorted(listing))
    return [Source(f"{database}/{path}", stored=path) for path in found]


def _ask(session: Session, body: str, request: dict[str, Any], **variables: str) -> tuple[Any, str]:
    with _refusals_explained():
        result, info = session.query(_PROLOG + body, {"request": json.dumps(request), **variables})
    try:
        return json.loads(result or b"null"), info
    except ValueError:
        raise QueryError(
            "BaseX returned garbled text, as it does when it serializes in an encoding other than UTF-8"
        ) from None


@contextlib.contextmanager
def _refusals_explained() -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        if "Stack Overflow" in str(refusal):
            raise StackOverflow from None
        raise QueryError(one_line(re.sub(r"\AStopped at .*\n", "", str(refusal)))) from None


def _may_evaluate(session: Session) -> bool:
    try:
        session.query('xquery:eval("1")')
    except Refusal:
        return False
    return True


def _binding(parameter: Parameter) -> dict[str, str]:
    uri, _, local = parameter.name.removeprefix("{").rpartition("}")
    if parameter.text is not None:
        return {"uri": uri, "local": local, "text": parameter.text}
    if not parameter.value.isdecimal():
        from xslt2xq.engines.saxon_session import SaxonSession

        SaxonSession().check_syntax(parameter)
    # XPath is XQuery, except that & in a string starts a reference.
    return {"uri": uri, "local": local, "expression": parameter.value.replace("&", "&amp;")}

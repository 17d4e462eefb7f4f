"""Run a query on a BaseX server. The query, the source and all values travel as variables, never as code."""

from __future__ import annotations

import dataclasses
import json
import math
import re
from collections.abc import Sequence
from string import Template
from typing import Any

from xslt2xq.diagnostics import Diagnostic
from xslt2xq.engines.basex.client import Refusal, Server, Session
from xslt2xq.engines.basex.depth_limit import TOO_DEEP, with_depth_limit
from xslt2xq.engines.basex.reports import collect_messages, explain, stack_lines
from xslt2xq.engines.basex.restricted import query_directly
from xslt2xq.engines.basex.versions import Version, parse_as_xslt_does, server_version
from xslt2xq.engines.interface import (
    RUNAWAY_SECONDS,
    EngineError,
    Outcome,
    OutOfTime,
    Parameter,
    Query,
    QueryError,
    Serialized,
    Source,
    StackOverflow,
)
from xslt2xq.engines.sources import base_uri, identities, note_reading, read_source
from xslt2xq.reading.standalone import markup
from xslt2xq.xpath.names import RUNTIME
from xslt2xq.xquery.runaway import with_clock


class _Script(Template):
    """XQuery with %blanks for the words that differ between versions."""

    delimiter = "%"


_PROLOG = """
declare option output:method "json";
declare option output:encoding "UTF-8";
declare variable $request external;
declare variable $call := parse-json($request);
declare function local:stored() {
  let $found := %open($call?database, $call?stored)[db:path(.) = $call?stored]
  return if (count($found) = 1) then $found else error((), count($found) || " documents have this path")
};
"""
# A query that fails returns no trace, so errors are caught and returned.
# parse-xml() would expand XInclude on version 9, and needs more than read permission on 11.
# Without a base URI, an error under xquery:eval is a NullPointerException from 11 on.
_TRANSFORM = """
declare variable $query external;
declare variable $text external;
declare variable $options := map { "pass": true(), "base-uri": $call?base };
declare function local:error($code, $description, $line, $stack) {
  map { "code": local-name-from-QName($code), "description": $description, "line": $line, "stack": $stack }
};
try {
  let $context := map:merge((
    if ($call?stored) then local:stored()
    else if ($text) then xquery:eval(
      "declare variable $text external; parse-xml-fragment($text)", map { "text": $text }, $options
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
  } catch %caught { local:error($err:code, $err:description, $err:line-number, string-join(%stack)) }
} catch %caught { local:error($err:code, $err:description, (), "") }
"""
_LIST = """
if (db:exists($call?database)) then array {
  for $folder in $call?paths?* return array { %open($call?database, $folder) ! db:path(.) }
} else ()
"""
_FETCH = """serialize(local:stored(), map { "method": "xml", "indent": false() })"""
_IN_SCRIPT = re.compile(r".* \., \d+/\d+:")
# The first suits the private server's stack; Java's default one overflows sooner.
_DEPTH_LIMITS = (3000, 300, 50)
_TAIL_CALLS = 256
_IS_OVERDUE = (
    "Q{http://basex.org/modules/prof}current-ms()"
    " - Q{http://basex.org/modules/convert}dateTime-to-integer(current-dateTime())"
    f" gt {RUNAWAY_SECONDS * 1000}"
)
_READS_DOCUMENTS = re.compile(r"(?<![\w:.-])(?:doc|collection)\(")


class BaseXEngine:
    def __init__(self, query: Query, server: Server, database: str | None = None) -> None:
        self._query = query
        self._database = database
        self._parameters = [_binding(parameter) for parameter in query.parameters]
        self._session = Session(server)
        self._version = parse_as_xslt_does(self._session)
        self.name = str(self._version)
        self._may_evaluate = _may_evaluate(self._session)
        # Traces reach a client only with the whole query plan, which takes time to print.
        self._session.command(f"SET QUERYINFO {'xsl:message' in query.text}")
        self._session.command(f"SET TAILCALLS {_TAIL_CALLS}")
        self._caveats = _read_documents_like_sources(self._session, self._version, query)

    def transform(self, source: Source, outcome: Outcome, seconds: float | None) -> None:
        own = source.parameters
        if source.stored is not None and not self._may_evaluate:
            source = self.fetch(source)
        text, declared = "", ""
        if source.path or source.data is not None:
            parsed = read_source(source, self._query.confine, self._query.manner)
            note_reading(parsed, source, outcome)
            text, declared = markup(parsed.tree), identities(parsed)
        outcome.warnings += self._caveats
        query = dataclasses.replace(
            self._query,
            text=with_clock(self._query.text, "false()" if seconds else _IS_OVERDUE),
            parameters=(*self._query.parameters, *own),
        )
        run = _Run(query, source._replace(parameters=own), text, declared, seconds)
        try:
            outcome.documents = self._documents(run, outcome)
        except StackOverflow:
            raise StackOverflow(self._deep_calls(run, outcome)) from None

    def _documents(self, run: _Run, outcome: Outcome) -> dict[str, Serialized]:
        if self._may_evaluate:
            reply, info = self._evaluate(run)
        else:
            try:
                reply, info = query_directly(self._session, run.query, run.text)
            except Refusal as refusal:
                raise explain(refusal, self._version) from None
        collect_messages(info, outcome)
        if "files" in reply:
            return {href: Serialized(*file) for href, file in reply["files"].items()}
        code, description, line = reply["code"], reply["description"] or "", reply["line"]
        if code == "timeout":
            raise OutOfTime
        if code == "overflow" or (code == "error" and description.endswith("java.lang.StackOverflowError")):
            raise StackOverflow
        if line is not None and self._version.vocabulary.stack_variable is None:
            raise QueryError(description, code, line, self._uncaught_stack(run))
        raise QueryError(description, code, line, stack_lines(reply["stack"])[1:])

    def _uncaught_stack(self, run: _Run) -> tuple[int, ...]:
        """Where a catch clause is not told the stack, the error has to happen again."""
        try:
            self._evaluate(run, caught="local:nothing")
        except QueryError as error:
            return error.callers
        except StackOverflow:
            pass
        return ()

    def _deep_calls(self, run: _Run, outcome: Outcome) -> tuple[int, ...]:
        """The lines of the calls that pile up. This also recovers the messages that the overflow lost."""
        for limit in _DEPTH_LIMITS:
            query = dataclasses.replace(run.query, text=with_depth_limit(run.query.text, limit))
            probe = Outcome()
            try:
                self._documents(dataclasses.replace(run, query=query), probe)
            except StackOverflow:
                continue
            except QueryError as error:
                if error.code == TOO_DEEP:
                    outcome.messages = probe.messages
                    return error.callers
            except OutOfTime:
                pass
            break
        return ()

    def _evaluate(self, run: _Run, caught: str = "*") -> tuple[Any, str]:
        request = {
            "database": self._database,
            "stored": run.source.stored,
            "base": base_uri(run.source),
            "parameters": [
                *self._parameters,
                *map(_binding, run.source.parameters),
                {"uri": RUNTIME, "local": "identities", "text": run.identities},
                {"uri": RUNTIME, "local": "source-uri", "text": base_uri(run.source) * bool(run.source.path)},
            ],
            "seconds": math.ceil(run.seconds or 0),
        }
        variables = {"query": run.query.text, "text": run.text}
        return _ask(self._session, self._version, _TRANSFORM, request, variables, caught)

    def fetch(self, source: Source) -> Source:
        """A stored document as bytes, for a processor outside the database."""
        request = {"database": self._database, "stored": source.stored}
        text, _ = _ask(self._session, self._version, _FETCH, request)
        return Source(source.name, data=text.encode())


@dataclasses.dataclass(frozen=True)
class _Run:
    query: Query
    source: Source
    text: str
    """The source's markup, unless it is stored."""
    identities: str
    """The attributes that its DTD declares as IDs, which BaseX does not keep."""
    seconds: float | None


def stored_sources(server: Server, database: str, paths: Sequence[str]) -> list[Source]:
    """The documents at or below each path of a database."""
    with Session(server) as session:
        try:
            request = {"database": database, "paths": list(paths)}
            listings, _ = _ask(session, server_version(session), _LIST, request)
        except QueryError as error:
            raise EngineError(f"{server} cannot open the database {database}: {error}") from None
    if listings is None:
        raise EngineError(f"{server} has no database {database}")
    for path, listing in zip(paths, listings, strict=True):
        if not listing:
            raise EngineError(f"the database {database} has no document at {path}")
    found = dict.fromkeys(path for listing in listings for path in sorted(listing))
    return [Source(f"{database}/{path}", stored=path) for path in found]


def _ask(
    session: Session,
    version: Version,
    body: str,
    request: dict[str, Any],
    variables: dict[str, str] | None = None,
    caught: str = "*",
) -> tuple[Any, str]:
    words = version.vocabulary
    script = _Script(_PROLOG + body).substitute(
        open=words.open_function, stack=words.stack_variable or "()", caught=caught
    )
    try:
        result, info = session.query(script, {"request": json.dumps(request), **(variables or {})})
    except Refusal as refusal:
        error = explain(refusal, version)
        # An error in a global variable cannot be caught, so it comes this way with a line of the query.
        if isinstance(error, QueryError) and _IN_SCRIPT.match(str(refusal)):
            error.line = None
        raise error from None
    try:
        return json.loads(result or b"null"), info
    except ValueError:
        raise QueryError(
            f"{version} returned garbled text, as it does when it serializes in an encoding other than UTF-8"
        ) from None


def _read_documents_like_sources(session: Session, version: Version, query: Query) -> list[Diagnostic]:
    """Set what can be set for doc(), and warn of the rest."""
    if not query.manner.xinclude or not _READS_DOCUMENTS.search(query.text):
        return []
    if version.major < 11 and not query.confine:
        session.command("SET XINCLUDE true")
        return []
    message = f"--xinclude applies to the source, but {version} leaves xi:include in what document() reads"
    return [Diagnostic(message, severity="warning")]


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
    if not parameter.is_generated and not parameter.value.isdecimal():
        from xslt2xq.engines.saxon.session import SaxonSession

        SaxonSession().check_syntax(parameter)
    # XPath is XQuery, except that & in a string starts a reference.
    return {"uri": uri, "local": local, "expression": parameter.value.replace("&", "&amp;")}

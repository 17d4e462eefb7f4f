"""Read errors, stacks and messages out of the text that BaseX writes for people."""

from __future__ import annotations

import re

from xslt2xq.diagnostics import Diagnostic
from xslt2xq.engines.basex.client import Refusal, unescape
from xslt2xq.engines.basex.versions import Version
from xslt2xq.engines.interface import Outcome, QueryError, StackOverflow, one_line

_ERROR = re.compile(
    r"(?:[^\n]*, (\d+)/\d+:\n)?\[(?:\w+:|Q\{\S*\})?(\S+)\] (.*?)(?:\n\n[^\n]*:((?:\n- [^\n]*, \d+/\d+)+))?",
    re.DOTALL,
)
_FRAME = re.compile(r", (\d+)/\d+:?$", re.MULTILINE)
_JAVA_FAULT = re.compile(r"^(?:[a-z]\w*\.)+\w+(?:Exception|Error)\b.*", re.MULTILINE)
# A long message is cut short, with or without its closing quote.
_MESSAGE = re.compile(r'^- xsl:message(?:: )?"((?:[^"\r\n]++|"")*+)"?(.*?)\r?$', re.MULTILINE)
# BaseX stops recording at this size, and its later versions at this number too.
_MAX_TRACE_BYTES, _MAX_TRACES = 2**20, 10_000


def explain(refusal: Refusal, version: Version) -> QueryError | StackOverflow:
    text = str(refusal).replace("\r\n", "\n").strip()
    if (parts := _ERROR.fullmatch(text)) and parts[2] != "overflow":
        line = int(parts[1]) if parts[1] else None
        return QueryError(parts[3], parts[2], line, stack_lines(parts[4] or ""))
    if "Stack Overflow" in text or "StackOverflowError" in text:
        return StackOverflow()
    if fault := _JAVA_FAULT.search(text):
        return QueryError(f"internal error in {version}: {fault[0]}")
    return QueryError(one_line(text))


def stack_lines(stack: str) -> tuple[int, ...]:
    return tuple(map(int, _FRAME.findall(stack.replace("\r\n", "\n"))))


def collect_messages(info: str, outcome: Outcome) -> None:
    """The traces in a query's info, which has room for only so many."""
    traces = list(_MESSAGE.finditer(info))
    outcome.messages = [unescape(trace[1]) + trace[2] for trace in traces]
    if len(traces) == _MAX_TRACES or sum(len(trace[0].encode()) + 1 for trace in traces) >= _MAX_TRACE_BYTES:
        message = f"BaseX passed on only the first {len(outcome.messages)} messages"
        outcome.warnings.append(Diagnostic(message, severity="warning"))

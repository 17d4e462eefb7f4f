"""What goes into an engine and what comes out. All of it can be sent to another process."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Protocol

from xslt2xq.diagnostics import Diagnostic, Location, XsltError
from xslt2xq.reading.manner import PLAIN, Manner

LIBRARY = "urn:xslt2xq:run"
"""The namespace of a query that is compiled as a library to be called on many documents."""
RUNAWAY_SECONDS = 10

_STRING_LITERAL = re.compile(r"""\s*(?:'([^']*)'|"([^"]*)")\s*""")


@dataclass(frozen=True)
class Parameter:
    name: str
    """As `local` or `{uri}local`."""
    value: str
    is_expression: bool = False
    is_generated: bool = False
    """The expression is our spelling of a value, so it needs no checking."""
    xpath1: Parameter | None = None
    """The same value for a processor of XPath 1.0, where a generated one has such."""

    @property
    def eqname(self) -> str:
        """The name as XQuery writes it."""
        return f"Q{self.name}" if self.name.startswith("{") else self.name

    @property
    def text(self) -> str | None:
        """The value, if it is a string that needs no evaluating."""
        if not self.is_expression:
            return self.value
        literal = _STRING_LITERAL.fullmatch(self.value)
        return (literal[1] or literal[2] or "") if literal else None


@dataclass(frozen=True)
class Query:
    """A query compiled with `options.FILES` as its result, and what it is called with."""

    text: str
    parameters: tuple[Parameter, ...] = ()
    is_library: bool = False
    confine: Path | None = None
    manner: Manner = PLAIN
    """How its sources are read."""
    is_reusable: bool = True
    """Whether a loaded library may serve further sources, with the time and documents that it has read."""


class Source(NamedTuple):
    """A file, bytes already read, or a path in a database. With none of them there is no context item."""

    name: str
    path: Path | None = None
    data: bytes | None = None
    stored: str | None = None
    parameters: tuple[Parameter, ...] = ()
    """Beside those of the query."""
    is_xml: bool = False
    """The data is a tree that is written as XML, even where sources are read as HTML."""
    is_decoded: bool = False
    """The data is UTF-8, whatever it says of itself."""


class Serialized(NamedTuple):
    content: str | bytes
    """A long text travels as UTF-8, since a string can take four bytes for each character."""
    encoding: str

    @property
    def text(self) -> str:
        return self.content if isinstance(self.content, str) else self.content.decode()

    def encoded(self) -> bytes:
        if isinstance(self.content, bytes) and self.encoding.upper() == "UTF-8":
            return self.content
        try:
            return self.text.encode(self.encoding, "xmlcharrefreplace")
        except LookupError:
            message = f"the output encoding {self.encoding} is not known"
            raise XsltError(Diagnostic(message, "SESU0007")) from None


@dataclass
class Outcome:
    """What became of one source."""

    documents: dict[str, Serialized] = field(default_factory=dict)
    """By href; the principal result is under ""."""
    messages: list[str] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)
    error: Diagnostic | None = None
    query_line: int | None = None
    """Where the query raised the error."""
    query_callers: tuple[int, ...] = ()
    """The lines of the calls that led there, the innermost first."""
    is_fatal: bool = False
    """The error would be the same for any other source."""
    unexpanded: Location | None = None
    """The source's first xi:include, if that was left as it is."""
    difference: str | None = None
    """For `verify`: where the result parts from the reference's."""


class QueryError(Exception):
    def __init__(
        self, message: str, code: str | None = None, line: int | None = None, callers: tuple[int, ...] = ()
    ) -> None:
        super().__init__(message)
        self.code = code
        self.line = line
        self.callers = callers


class StackOverflow(Exception):
    def __init__(self, calls: tuple[int, ...] = ()) -> None:
        super().__init__()
        self.calls = calls
        """The query's lines that were on the stack, the innermost first, as far as the engine tells."""


class OutOfTime(Exception):
    pass


class EngineError(Exception):
    """No source can be transformed: the engine is out of reach, or a parameter is not XPath."""


def one_line(error: Exception | str) -> str:
    return " ".join(str(error).split())


class Engine(Protocol):
    name: str
    """With its version, for a report of an internal error."""

    def transform(self, source: Source, outcome: Outcome, seconds: float | None) -> None:
        """Fill in the outcome's documents. Messages and warnings are filled in even if this raises.

        Without a time limit, a deep recursion gets RUNAWAY_SECONDS.
        """

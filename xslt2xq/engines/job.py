"""Transform one source after another, and turn whatever goes wrong into an outcome."""

from __future__ import annotations

import collections
import dataclasses
import functools
from collections.abc import Callable
from contextvars import ContextVar
from typing import TYPE_CHECKING

from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.engines.interface import (
    Engine,
    EngineError,
    Outcome,
    OutOfTime,
    Query,
    QueryError,
    Source,
    StackOverflow,
)
from xslt2xq.xslt.error_codes import XSLT_CODES

if TYPE_CHECKING:
    from xslt2xq.engines.basex.client import Server

_DEEP_RECURSION_SECONDS = 10
_LOOK_FOR_LOOP = "look for a template or function that calls itself without end"

announce_last_words: ContextVar[Callable[[Outcome], None]] = ContextVar("announce_last_words")
"""Set by a worker, to be told what the outcome is if the time limit now ends the process."""


@dataclasses.dataclass(frozen=True)
class Transformation:
    query: Query
    server: Server | None = None
    """BaseX, or None for Saxon."""
    database: str | None = None
    timeout: float | None = None

    @functools.cached_property
    def engine(self) -> Engine:
        """Started in the process that does the work."""
        if self.server:
            from xslt2xq.engines.basex.engine import BaseXEngine

            return BaseXEngine(self.query, self.server, self.database)
        from xslt2xq.engines.saxon.engine import SaxonEngine

        return SaxonEngine(self.query)

    def __call__(self, source: Source) -> Outcome:
        outcome = Outcome()
        try:
            self._transform(source, outcome)
        except XsltError as error:
            outcome.error = error.diagnostic
        except QueryError as error:
            outcome.error = Diagnostic(str(error), XSLT_CODES.get(error.code or "", error.code))
            outcome.query_line, outcome.query_callers = error.line, error.callers
            outcome.is_fatal = error.line is not None and (error.code or "").startswith(("XPST0003", "XQST"))
            if outcome.is_fatal:
                hint = f"this may be a fault in xslt2xq: {self.engine.name} refuses the compiled query"
                outcome.error = dataclasses.replace(outcome.error, hint=hint)
        except StackOverflow as overflow:
            message = "the recursion is too deep: the engine's stack overflowed"
            outcome.error = Diagnostic(message, hint=_LOOK_FOR_LOOP)
            _place_in_loop(outcome, overflow)
        except OutOfTime:
            outcome.error = self.out_of_time()
        except EngineError as error:
            outcome.error, outcome.is_fatal = Diagnostic(str(error)), True
        except Exception as error:
            if engine := vars(self).get("engine"):
                error.add_note(f"on {engine.name}")
            raise
        return outcome

    def _transform(self, source: Source, outcome: Outcome) -> None:
        """An endless tail call never overflows. So tail calls are optimised only under a time limit."""
        if self.timeout is not None:
            return self.engine.transform(source, outcome, tail_calls=True, seconds=self.timeout)
        try:
            return self.engine.transform(source, outcome, tail_calls=False, seconds=None)
        except StackOverflow as overflow:
            # A loop of tail calls leaves no stack, so only this attempt shows where it is.
            runaway = dataclasses.replace(outcome, error=self.out_of_time())
            _place_in_loop(runaway, overflow)
        outcome.warnings, outcome.messages = [], []
        if announce := announce_last_words.get(None):
            announce(runaway)
        try:
            self.engine.transform(source, outcome, tail_calls=True, seconds=_DEEP_RECURSION_SECONDS)
        except OutOfTime:
            vars(outcome).update(vars(runaway))

    def out_of_time(self) -> Diagnostic:
        if self.timeout:
            message = f"the transformation took longer than --timeout {self.timeout:g}"
            return Diagnostic(
                message,
                hint="raise the limit; without one, a template that calls itself without end is named",
            )
        message = (
            f"runaway recursion: deeper than the stack, and not done after {_DEEP_RECURSION_SECONDS} seconds"
        )
        return Diagnostic(message, hint=f"{_LOOK_FOR_LOOP}, or allow more time with --timeout")


def _place_in_loop(outcome: Outcome, overflow: StackOverflow) -> None:
    """The stack may run out in any small function that the loop calls. The loop is what recurs."""
    counts = collections.Counter(overflow.calls)
    lines = [line for line in counts if counts[line] > 1] or list(counts)
    if lines:
        outcome.query_line, outcome.query_callers = lines[0], tuple(lines[1:])

"""Transform one source after another, and turn whatever goes wrong into an outcome."""

from __future__ import annotations

import collections
import dataclasses
import functools
from typing import TYPE_CHECKING

from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.engines.interface import (
    RUNAWAY_SECONDS,
    Engine,
    EngineError,
    Outcome,
    OutOfTime,
    Query,
    QueryError,
    Source,
    StackOverflow,
)
from xslt2xq.xquery.runaway import DEEP, RUNAWAY, TOO_DEEP
from xslt2xq.xslt.error_codes import XSLT_CODES

if TYPE_CHECKING:
    from xslt2xq.engines.basex.client import Server

_LOOK_FOR_LOOP = "look for a template or function that calls itself without end"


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
            self.engine.transform(source, outcome, self.timeout)
        except XsltError as error:
            outcome.error = error.diagnostic
        except QueryError as error:
            outcome.error = _explained(error)
            outcome.query_line, outcome.query_callers = error.line, error.callers
            outcome.is_fatal = error.line is not None and (error.code or "").startswith(("XPST0003", "XQST"))
            if outcome.is_fatal:
                hint = f"this may be a fault in xslt2xq: {self.engine.name} refuses the compiled query"
                outcome.error = dataclasses.replace(outcome.error, hint=hint)
        except StackOverflow as overflow:
            message = "the recursion is too deep: the engine's stack overflowed"
            outcome.error = Diagnostic(message, hint=f"{_LOOK_FOR_LOOP}, or make room with --maxdepth")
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

    def out_of_time(self) -> Diagnostic:
        message = f"the transformation took longer than --timeout {self.timeout or 0:g}"
        hint = "raise the limit; without one, a template that calls itself without end is named"
        return Diagnostic(message, hint=hint)


def _explained(error: QueryError) -> Diagnostic:
    if error.code == RUNAWAY:
        message = f"runaway recursion: over {DEEP:,} calls deep, and not done after {RUNAWAY_SECONDS} seconds"
        return Diagnostic(message, hint=f"{_LOOK_FOR_LOOP}, or allow more time with --timeout")
    if error.code == TOO_DEEP:
        return Diagnostic(str(error), hint=f"{_LOOK_FOR_LOOP}, or raise --maxdepth")
    return Diagnostic(str(error), XSLT_CODES.get(error.code or "", error.code))


def _place_in_loop(outcome: Outcome, overflow: StackOverflow) -> None:
    """The stack may run out in any small function that the loop calls. The loop is what recurs."""
    counts = collections.Counter(overflow.calls)
    lines = [line for line in counts if counts[line] > 1] or list(counts)
    if lines:
        outcome.query_line, outcome.query_callers = lines[0], tuple(lines[1:])

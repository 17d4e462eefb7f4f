"""Transform one source after another, and turn whatever goes wrong into an outcome."""

from __future__ import annotations

import functools
from dataclasses import dataclass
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


@dataclass(frozen=True)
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
            outcome.query_line = error.line
            outcome.is_fatal = error.line is not None and (error.code or "").startswith(("XPST0003", "XQST"))
        except StackOverflow:
            message = "the recursion is too deep: the engine's stack overflowed"
            outcome.error = Diagnostic(message, hint=_LOOK_FOR_LOOP)
        except OutOfTime:
            outcome.error = self.out_of_time()
        except EngineError as error:
            outcome.error, outcome.is_fatal = Diagnostic(str(error)), True
        return outcome

    def _transform(self, source: Source, outcome: Outcome) -> None:
        """An endless tail call never overflows. So tail calls are optimised only under a time limit."""
        if self.timeout is None:
            try:
                return self.engine.transform(source, outcome, tail_calls=False, seconds=None)
            except StackOverflow:
                outcome.warnings.clear()
        self.engine.transform(
            source, outcome, tail_calls=True, seconds=self.timeout or _DEEP_RECURSION_SECONDS
        )

    def out_of_time(self) -> Diagnostic:
        if self.timeout:
            message = f"the transformation took longer than --timeout {self.timeout:g}"
            return Diagnostic(message, hint=f"raise the limit, or {_LOOK_FOR_LOOP}")
        message = (
            f"runaway recursion: deeper than the stack, and not done after {_DEEP_RECURSION_SECONDS} seconds"
        )
        return Diagnostic(message, hint=f"{_LOOK_FOR_LOOP}, or allow more time with --timeout")

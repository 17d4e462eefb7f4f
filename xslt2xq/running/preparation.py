"""Make a program ready for an engine, and put what the engine says into the program's terms."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xslt2xq.diagnostics import Diagnostic, Location, XsltError
from xslt2xq.engines.interface import LIBRARY, EngineError, Outcome, Query
from xslt2xq.engines.job import Transformation
from xslt2xq.engines.saxon.collations import ignored_languages
from xslt2xq.options import FILES, Options, public_options
from xslt2xq.reading import Manner
from xslt2xq.running.cache import cached_runnable
from xslt2xq.running.parameters import Given, bind, static_values
from xslt2xq.running.prolog import read_prolog
from xslt2xq.running.run_time_errors import located
from xslt2xq.running.runnable import Runnable, compile_runnable
from xslt2xq.xpath.names import XSL

if TYPE_CHECKING:
    from xslt2xq.engines.basex.client import Server
    from xslt2xq.programs import ProgramSource

ENGINES = ("saxon", "basex")
_MOST_SECONDS = 1_000_000


class SourceNeeded(ValueError):
    """There is no source, and the program cannot start without one."""


@dataclass(frozen=True)
class Setup:
    """How a query is run, whichever it is."""

    engine: str = "saxon"
    timeout: float | None = None
    cache: bool = True
    xinclude: bool = False
    html: bool = False
    external_dtd: bool = True
    attribute_defaults: bool = True
    server: Server | None = None
    """The user's own. Without one, BaseX is started for the occasion."""
    database: str | None = None

    def __post_init__(self) -> None:
        if self.engine not in ENGINES:
            raise ValueError(f"engine must be one of {', '.join(ENGINES)}, not {self.engine!r}")
        seconds = self.timeout
        if seconds is not None and not (isinstance(seconds, int | float) and 0 < seconds <= _MOST_SECONDS):
            raise ValueError(f"timeout must be a number of seconds up to {_MOST_SECONDS}, not {seconds!r}")
        for name in _SWITCHES:
            if not isinstance(value := getattr(self, name), bool):
                raise ValueError(f"{name} must be True or False, not {value!r}")

    def manner(self, options: Options) -> Manner:
        return Manner(
            self.xinclude, self.html, self.external_dtd, self.attribute_defaults, options.manner.search_path
        )

    def started(self, options: Options, stack: contextlib.ExitStack) -> Setup:
        """With a server, if its engine needs one. That lives as long as the stack."""
        if self.engine != "basex" or self.server:
            return self
        from xslt2xq.engines.basex.server import local_server

        try:
            private = local_server(confined=options.confine is not None, depth=options.max_depth)
            return replace(self, server=stack.enter_context(private))
        except EngineError as error:
            raise XsltError(Diagnostic(str(error))) from None


_SWITCHES = ("cache", "xinclude", "html", "external_dtd", "attribute_defaults")


def from_keywords(engine: str, keywords: dict[str, Any]) -> tuple[Setup, Options]:
    """Those of the Python interface, where None stands for the default."""
    given = {name: value for name, value in keywords.items() if value is not None}
    if fixed := given.keys() & {"result", "library"}:
        raise TypeError(f"{min(fixed)} is an option of compile_file, and has no meaning when running")
    setup = Setup(engine, **{name: given.pop(name) for name in ("timeout", *_SWITCHES) if name in given})
    unset = dict.fromkeys(keywords.keys() - {"timeout", *_SWITCHES})
    return setup, public_options(unset | {"target": default_target(engine)} | given)


def default_target(engine: str) -> str:
    return "basex" if engine == "basex" else "standard"


@dataclass(frozen=True)
class Prepared:
    programs: Sequence[ProgramSource] | bytes
    options: Options
    runnable: Runnable
    transformation: Transformation
    warnings: Sequence[Diagnostic]

    def explain(self, outcome: Outcome) -> None:
        """Give the outcome's error its place in the program."""
        lines = [line for line in (outcome.query_line, *outcome.query_callers) if line is not None]
        if outcome.error and lines:
            is_single = not isinstance(self.programs, bytes) and len(self.programs) == 1
            default = Location(str(self.programs[0])) if is_single else None
            outcome.error = located(outcome.error, lines, self.runnable, default)

    def unexpanded_warning(self, outcome: Outcome, remedy: str) -> Diagnostic | None:
        if outcome.unexpanded is None or self.runnable.survey.handles_xinclude:
            return None
        message = "xi:include is not expanded, and the stylesheet has no rule for it"
        file, line, _ = outcome.unexpanded
        return Diagnostic(message, None, file, line, hint=f"{remedy} reads what it names", severity="warning")


def prepare(
    programs: Sequence[ProgramSource] | bytes,
    options: Options,
    setup: Setup,
    given: Sequence[Given] = (),
    *,
    has_source: bool = True,
    as_library: bool = False,
) -> Prepared:
    """`as_library`: in the form that Saxon compiles only once for many sources."""

    def compiled(options: Options) -> Runnable:
        if setup.cache and not isinstance(programs, bytes):
            return cached_runnable(programs, options)
        return compile_runnable(programs, options)[0]

    is_library = as_library and setup.engine == "saxon"
    options = replace(options, result=FILES, library=LIBRARY if is_library else None)
    if has_source or options.initial_template or _is_pipeline(programs):
        runnable = compiled(options)
    else:
        options = replace(options, initial_template=f"{{{XSL}}}initial-template")
        try:
            runnable = compiled(options)
        except XsltError as error:
            if error.code != "XTDE0040":
                raise
            raise SourceNeeded("a source is needed, since there is no xsl:initial-template") from None
    if not has_source and runnable.ports.source == "required":
        raise SourceNeeded("a source is needed for the pipeline's primary input")
    if statics := static_values(given, runnable):
        options = replace(options, static_params={**statics, **options.static_params})
        runnable = compiled(options)
    parameters, undeclared = bind(given, runnable)
    confine = options.folder and options.folder.absolute()
    query = Query(runnable.text, parameters, is_library, confine, setup.manner(options))
    transformation = Transformation(query, setup.server, setup.database, setup.timeout)
    caveats = ignored_languages(runnable.text) if setup.engine == "saxon" else []
    return Prepared(programs, options, runnable, transformation, [*runnable.warnings, *caveats, *undeclared])


def _is_pipeline(programs: Sequence[ProgramSource] | bytes) -> bool:
    first = programs if isinstance(programs, bytes) else programs[0]
    return isinstance(first, Path | bytes) and read_prolog(first).is_pipeline

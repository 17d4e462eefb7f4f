"""A compiled program that Python code calls like a function."""

from __future__ import annotations

import contextlib
import dataclasses
import os
import re
import threading
import weakref
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from xslt2xq.batch.pool import Pool
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.engines.interface import Source
from xslt2xq.options import Options
from xslt2xq.reading import find_named
from xslt2xq.running.parameters import bind, static_values
from xslt2xq.running.preparation import Prepared, from_keywords, prepare
from xslt2xq.running.result import Result
from xslt2xq.running.sources import as_source
from xslt2xq.running.values import given_values

if TYPE_CHECKING:
    from xslt2xq.programs import ProgramSource

# Saxon answers these once for as long as a query stays loaded.
_LOOKS_OUTSIDE = re.compile(
    r"(?<![\w$:.-])(?:fn:)?(?:doc|doc-available|collection|uri-collection|json-doc|unparsed-text[\w-]*"
    r"|transform|function-lookup|current-(?:dateTime|date|time)|random-number-generator)[(#]"
)


class Transformer:
    """Compiles once, and transforms any number of sources, also from several threads at a time."""

    def __init__(
        self, program: Any, engine: str = "saxon", *, snapshot: bool = False, **options: Any
    ) -> None:
        setup, self._options = from_keywords(engine, options)
        self._options = dataclasses.replace(
            self._options,
            confine=self._options.folder and self._options.folder.absolute(),
            base_uri=self._options.base_url,
        )
        self._programs, self._options = _programs(program, self._options)
        self._snapshot = snapshot
        self._lock = threading.Lock()
        self._prepared: dict[bool, Prepared] = {}
        with contextlib.ExitStack() as stack:
            self._pool = Pool(self._options.max_depth)
            stack.callback(self._pool.close)
            self._setup = setup.started(self._options, stack)
            self.warnings: tuple[Diagnostic, ...] = tuple(self._prepare(has_source=True).warnings)
            """From compiling."""
            self._folder = os.getcwd()
            self._close = weakref.finalize(self, _release, stack.pop_all(), os.getpid())

    def __call__(self, source: Any = None, parameters: Mapping[str, Any] | None = None) -> Result:
        """`source` is a path, bytes, a file object or an lxml tree. The parameters are Python's values."""
        if not self._close.alive:
            raise ValueError("the transformer is closed")
        prepared = self._prepare(has_source=source is not None)
        if source is not None and prepared.runnable.ports.source == "absent":
            raise ValueError("the pipeline has no primary input, so it takes no source")
        given = given_values(parameters, prepared.runnable.ports.inputs, self._options.folder)
        static_values(given, prepared.runnable)
        values, undeclared = bind(given, prepared.runnable)
        document = Source("no source") if source is None else as_source(source, self._options.folder)
        outcome = self._pool.run(prepared.transformation, document._replace(parameters=values))
        prepared.explain(outcome)
        if outcome.error:
            raise XsltError(outcome.error, outcome.messages)
        outcome.warnings += undeclared
        outcome.warnings += filter(None, [prepared.unexpanded_warning(outcome, "xinclude=True")])
        return Result(outcome, is_html=prepared.runnable.survey.writes_html)

    def _prepare(self, *, has_source: bool) -> Prepared:
        """Without a source, a stylesheet starts at xsl:initial-template, and that is another query."""
        has_source = has_source or bool(self._options.initial_template)
        with self._lock:
            if has_source not in self._prepared:
                if self._prepared and os.getcwd() != self._folder:
                    self._programs, self._options = _anchored(self._programs, self._options, self._folder)
                found = prepare(
                    self._programs, self._options, self._setup, has_source=has_source, as_library=True
                )
                job = found.transformation
                if not self._snapshot and _LOOKS_OUTSIDE.search(job.query.text):
                    job = dataclasses.replace(job, query=dataclasses.replace(job.query, is_reusable=False))
                self._prepared[has_source] = dataclasses.replace(found, transformation=job)
            return self._prepared[has_source]

    def close(self) -> None:
        """End its processes. That also happens when it is collected, or when Python exits."""
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _release(stack: contextlib.ExitStack, owner: int) -> None:
    if os.getpid() == owner:  # a forked child shares the objects, but not the processes
        stack.close()


def _anchored(
    programs: Sequence[ProgramSource] | bytes, options: Options, folder: str
) -> tuple[Sequence[ProgramSource] | bytes, Options]:
    """With the paths that they had in that folder."""
    if not isinstance(programs, bytes):
        programs = [Path(folder, str(program)) for program in programs]
    packages, search_path = (
        [Path(folder, p) for p in paths] for paths in (options.packages, options.search_path)
    )
    return programs, dataclasses.replace(options, packages=packages, search_path=search_path)


def _programs(program: Any, options: Options) -> tuple[Sequence[ProgramSource] | bytes, Options]:
    if isinstance(program, list | tuple):
        if not program or not all(isinstance(stage, str | os.PathLike) for stage in program):
            raise TypeError("a chain is a list of one or more paths")
        return [find_named(Path(stage), options.manner) for stage in program], options
    held = as_source(program, options.folder)
    if held.data is None:
        return _programs([program], options)
    return held.data, dataclasses.replace(options, base_uri=options.base_uri or str(held.path))

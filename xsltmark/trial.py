"""One case from start to end: translate, check every result, and time what is right."""

from __future__ import annotations

import contextlib
import functools
import os
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from xslt2xq.compiler import Compiled, compile_files, compile_text
from xslt2xq.engines.basex.client import Server, Session
from xslt2xq.engines.interface import LIBRARY, one_line
from xslt2xq.engines.saxon.process import StandardError, deadline
from xslt2xq.options import DISPATCHES, Options
from xslt2xq.verify.comparison import first_difference
from xslt2xq.verify.reference import decode
from xslt2xq.verify.serialization import declared_serializations
from xsltmark.cases import Case
from xsltmark.contenders import Contender, OnBaseX, OnSaxon, on_libxslt
from xsltmark.expectation import blend, mask
from xsltmark.memory import peak_megabytes
from xsltmark.race import race
from xsltmark.real import REAL
from xsltmark.results import BASEX, BASEX_XSLT, COMPILED, LIBXSLT, PLAIN, SAXON, SAXON_COMPILING, Result

_WARM_UP = """<a xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" b="{c}"/>"""


@dataclass(frozen=True)
class Settings:
    rounds: int
    seconds: float
    timeout: float


def run_trial(case: Case, settings: Settings, server: Server | None) -> Result:
    """Call this in a process of its own, which ends if the case takes too long."""
    result = Result(case)
    with (
        StandardError().captured(),  # xsl:message
        deadline(settings.timeout),
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),  # where libxslt writes secondary results
        _reported("translation", result.failures),
    ):
        query, result.translation_ms = _translate(case)
        trial = _Trial(result, query, settings, Path(folder))
        with _reported("the case", result.failures):
            trial.on_saxon()
            if server:
                trial.on_basex(server)
    return result


def _translate(case: Case) -> tuple[Compiled, float]:
    """Timed only once, with the compiler loaded: a second run would find every expression in a cache."""
    compile_text(_WARM_UP, Options())
    before = time.perf_counter()
    query = compile_files([case.stylesheet], Options())
    return query, 1000 * (time.perf_counter() - before)


@contextlib.contextmanager
def _reported(who: str, problems: list[str]) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # the engines share no base class, and one fault must not end the run
        problems.append(f"{who} failed: {one_line(error)}")


class _Trial:
    def __init__(self, result: Result, query: Compiled, settings: Settings, folder: Path) -> None:
        self._result = result
        self._case = result.case
        self._query = query
        self._settings = settings
        self._folder = folder
        self._serialization = declared_serializations(self._case.stylesheet)[0]
        self._expected: dict[str, str] = {}

    def on_saxon(self) -> None:
        saxon = OnSaxon(self._case)
        field = self._peer(SAXON, saxon.stylesheet) | self._peer(LIBXSLT, lambda: on_libxslt(self._case))
        if not field:
            raise RuntimeError("no XSLT processor runs it, so no result can be checked")
        if SAXON in field:
            field[SAXON_COMPILING] = saxon.stylesheet_compiled_each_time()
        is_real = self._case.group == REAL
        for dispatch in DISPATCHES[:1] if is_real else DISPATCHES:
            field |= self._checked(dispatch, saxon.query, Options(dispatch=dispatch))
        library = functools.partial(saxon.library, encoding=self._query.encoding)
        field |= self._checked(COMPILED, library, Options(library=LIBRARY))
        if is_real:
            field |= self._checked(PLAIN, library, Options(library=LIBRARY, style="plain"))
            self._result.peak_megabytes = peak_megabytes(self._case)
        self._time(field)

    def on_basex(self, server: Server) -> None:
        """A race of its own, since the server's threads would disturb the other contenders."""
        with Session(server) as session:
            basex = OnBaseX(self._case, session)
            field = self._checked(BASEX, basex.query, Options(target="basex"))
            self._time(field | self._peer(BASEX_XSLT, basex.stylesheet))

    def _peer(self, name: str, prepare: Callable[[], Contender]) -> dict[str, Contender]:
        """A peer that differs is still timed: XSLT 1.0 leaves choices, and Saxon follows 3.0."""
        with _reported(name, self._result.notes):
            contender = prepare()
            output = self._output(contender)
            if self._expected and (difference := self._difference(output)):
                self._result.notes.append(f"{name} {difference}")
            self._expected[name] = output
            return {name: contender}
        return {}

    def _checked(self, name: str, load: Callable[[str], Contender], options: Options) -> dict[str, Contender]:
        with _reported(name, self._result.failures):
            contender = load(compile_files([self._case.stylesheet], options).text)
            if not (difference := self._difference(self._output(contender))):
                return {name: contender}
            self._result.failures.append(f"{name} {difference}")
        return {}

    def _output(self, contender: Contender) -> str:
        file = self._folder / "principal-result"
        file.write_bytes(b"")
        contender(file)
        return mask(decode(file.read_bytes(), self._query.encoding))

    def _difference(self, output: str) -> str | None:
        """None if the output is that of any peer, or a blend of theirs."""
        candidates = {"its peers": blend(list(self._expected.values()), output)} | self._expected
        differences = []
        for peer, expected in candidates.items():
            found = first_difference(
                expected, output, self._serialization, generated_ids="generate-id" in self._query.text
            )
            if not found:
                return None
            differences.append(f"differs from {peer} at {found.path}: {found.actual}, not {found.expected}")
        return differences[0]

    def _time(self, field: Mapping[str, Contender]) -> None:
        runners = {name: functools.partial(run, Path(os.devnull)) for name, run in field.items()}
        self._result.samples_ms |= race(runners, self._settings.rounds, self._settings.seconds)

"""Run a program beside a reference processor, and give a verdict for each source."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xslt2xq.batch.inputs import Input, find_inputs
from xslt2xq.diagnostics import Diagnostic
from xslt2xq.reading import find_named
from xslt2xq.running.preparation import from_keywords
from xslt2xq.running.prolog import declared_ports, read_prolog
from xslt2xq.running.session import Request, Session, open_session
from xslt2xq.running.sources import as_source
from xslt2xq.running.values import given_values
from xslt2xq.verify import job
from xslt2xq.verify.reference import Original
from xslt2xq.writing import is_stream

if TYPE_CHECKING:
    from xslt2xq.programs import ProgramSource

REFERENCES = ("libxslt", "saxon")


@dataclass(frozen=True)
class Verdict:
    source: str
    difference: str | None = None
    """Where the results first part, with both values."""
    error: Diagnostic | None = None
    """Why there was nothing to compare."""
    remark: str | None = None
    """What differs, though the results count as the same."""
    warnings: tuple[Diagnostic, ...] = ()

    @property
    def agrees(self) -> bool:
        return not (self.difference or self.error)

    def __bool__(self) -> bool:
        return self.agrees

    def __str__(self) -> str:
        verdict = self.difference or ("failed" if self.error else "agree")
        return f"{self.source}: {verdict}" + (f"; {self.remark}" if self.remark else "")


@dataclass(frozen=True)
class Verification(Sequence[Verdict]):
    """The verdicts, in the order of the sources. It is true if all agree."""

    reference: str
    verdicts: tuple[Verdict, ...]
    warnings: tuple[Diagnostic, ...]

    @property
    def agrees(self) -> bool:
        return all(self.verdicts)

    def __bool__(self) -> bool:
        return self.agrees

    def __len__(self) -> int:
        return len(self.verdicts)

    def __getitem__(self, index: Any) -> Any:
        return self.verdicts[index]

    def __str__(self) -> str:
        return "\n".join(map(str, self.verdicts))


class Unverifiable(ValueError):
    """The reference cannot do what was asked."""


def verify_programs(
    programs: Sequence[Path],
    sources: Any,
    parameters: Mapping[str, Any] | None,
    *,
    reference: str | None,
    strict: bool,
    engine: str,
    keywords: dict[str, Any],
) -> Verification:
    if reference not in (None, *REFERENCES):
        raise ValueError(f"reference must be one of {', '.join(REFERENCES)}, not {reference!r}")
    setup, options = from_keywords(engine, keywords)
    if options.confine is not None:
        raise TypeError("the reference runs the stylesheet itself, so verify_file cannot confine it")
    programs = [find_named(program, options.manner) for program in programs]
    inputs: list[Input] = []
    for source in () if sources is None else sources if isinstance(sources, list | tuple) else [sources]:
        is_folder = isinstance(source, str | os.PathLike) and os.path.isdir(source)
        inputs += (
            find_inputs([os.fsdecode(source)], "*.xml", None, None)
            if is_folder
            else [Input(as_source(source, None), "")]
        )
    ports = [name for name, is_primary in declared_ports(programs[0], "input").items() if not is_primary]
    with open_session(Request(programs, inputs, options, setup, given_values(parameters, ports))) as session:
        chosen = choose_reference(session, reference)
        found = tuple(verdicts(session, chosen, strict))
        return Verification(chosen, found, tuple(session.prepared.warnings))


def choose_reference(session: Session, wanted: str | None) -> str:
    options, query = session.prepared.options, session.prepared.transformation.query
    if session.prepared.runnable.ports.source:  # its options are not the reference's parameters
        return wanted or "saxon"
    has_entry_point = options.initial_template or options.initial_mode or options.static_params
    if wanted == "libxslt" and has_entry_point:
        raise Unverifiable("libxslt knows no --initial-template, --initial-mode or --static-param")
    if beyond := next((p.name for p in query.parameters if p.is_generated and p.xpath1 is None), None):
        if wanted == "libxslt":
            raise Unverifiable(
                f"libxslt takes only a string, a number or a boolean as the parameter {beyond}"
            )
        return "saxon"
    needs_saxon = has_entry_point or options.like == "saxon" or max(session.prepared.runnable.versions) >= 2
    return wanted or ("saxon" if needs_saxon else "libxslt")


def verdicts(session: Session, reference: str, strict: bool) -> Iterator[Verdict]:
    prepared = session.prepared
    if prepared.runnable.ports.source and len(session.request.programs) == 1:
        yield from _pipeline_verdicts(session, reference, strict)
        return
    query = prepared.transformation.query
    stylesheets = tuple(_stylesheet(program, session) for program in session.request.programs)
    original = Original(stylesheets, query.parameters, prepared.options, query.manner)
    for origin, outcome in session.outcomes(
        job.Verification(prepared.transformation, original, reference, strict)
    ):
        remark = outcome.remark if isinstance(outcome, job.Verdict) else None
        yield Verdict(origin.source.name, outcome.difference, outcome.error, remark, tuple(outcome.warnings))


def _pipeline_verdicts(session: Session, reference: str, strict: bool) -> Iterator[Verdict]:
    """No reference runs a pipeline, so each of its p:xslt steps is compared, up to the first that differs."""
    from xslt2xq.running.pipeline_steps import pipeline_runs

    for source, error, steps in pipeline_runs(session):
        verdict, compared, remarks = Verdict(source, error=error), 0, dict[str, None]()
        for title, own, reason in steps:
            if own is None:
                remarks[f"{title} is not compared, since {reason}"] = None
                continue
            (found,) = verdicts(own, choose_reference(own, reference), strict)
            if not found.agrees:
                difference = found.difference and f"{title}: {found.difference}"
                verdict = Verdict(source, difference, found.error)
                break
            compared += 1
            remarks |= {f"{title}: {found.remark}": None} if found.remark else {}
        if verdict.agrees and not compared:
            verdict = Verdict(source, error=Diagnostic("the pipeline ran no p:xslt that can be compared"))
        counted = [f"{compared} run{'s' * (compared != 1)} of p:xslt compared"] * verdict.agrees
        yield replace(verdict, remark="; ".join([*counted, *remarks]) or None)


def _stylesheet(program: ProgramSource, session: Session) -> Path:
    """The file that the reference runs: for a rule set, the stylesheet that it stands for."""
    if isinstance(program, Path) and is_stream(program):
        raise Unverifiable(f"verify reads the stylesheet twice, so {program} must be a regular file")
    if isinstance(program, Path) and program.suffix.lower() != ".rules":
        if read_prolog(program).is_pipeline:
            raise Unverifiable(f"{program} is a pipeline, which can be verified only by itself")
        return Path(os.path.abspath(program))
    from xslt2xq.programs import rules_as_xslt

    file = Path(session.stack.enter_context(tempfile.TemporaryDirectory()), "rules.xsl")
    file.write_text(rules_as_xslt(program, session.prepared.options, movable=True), encoding="utf-8")
    return file

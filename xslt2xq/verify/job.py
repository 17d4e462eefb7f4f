"""Transform a source both ways and say how the results differ."""

from __future__ import annotations

import functools
import os
import tempfile
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import unquote

from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.engines.interface import Outcome, QueryError, Serialized, Source
from xslt2xq.engines.job import Transformation
from xslt2xq.engines.saxon.process import deadline
from xslt2xq.verify.clock import StoppedClock, reads_clock
from xslt2xq.verify.modules import mentioned_names, modules
from xslt2xq.verify.reference import Original, Reference
from xslt2xq.verify.results import Expectation
from xslt2xq.verify.serialization import Serialization, declared_serializations
from xslt2xq.verify.spellings import IDENTITY, Spellings, possible_ids, varying_ids
from xslt2xq.xslt.properties import system_properties

_Files = dict[str, Serialized]
_URI_FUNCTIONS = ("base-uri", "document-uri", "static-base-uri", "resolve-uri")


@dataclass
class Verdict(Outcome):
    remark: str | None = None
    """What differs, though the results count as the same."""


@dataclass(frozen=True)
class Verification:
    transformation: Transformation
    original: Original
    reference: str
    strict: bool = False
    """Unused namespace bindings count."""

    def __call__(self, source: Source) -> Verdict:
        outcome = self.transformation(source)
        verdict = Verdict(**vars(replace(outcome, documents={}, messages=[])))
        if verdict.error:
            return verdict
        files = _files(outcome)
        # The reference writes its secondary results wherever they point.
        if stray := next((name for name in files if _leaves_folder(name)), None):
            verdict.error = Diagnostic(f"the result {stray} lies outside the output folder")
            return verdict
        try:
            verdict.difference, verdict.remark = self._judge(source, files)
        except QueryError as error:
            verdict.difference = f"differ: the query succeeds, but {self.reference} fails: {error}"
        except XsltError as error:
            verdict.error = error.diagnostic
        return verdict

    def out_of_time(self) -> Diagnostic:
        return self.transformation.out_of_time()

    @functools.cached_property
    def _processor(self) -> Reference:
        if self.reference == "saxon":
            from xslt2xq.verify.saxon import SaxonXslt

            return SaxonXslt(self.original)
        from xslt2xq.verify.libxslt import Libxslt

        return Libxslt(self.original)

    @functools.cached_property
    def _serializations(self) -> tuple[Serialization, Serialization]:
        return declared_serializations(self.original.stylesheets[-1], self.original.options.manner)

    @functools.cached_property
    def _mentioned(self) -> set[str]:
        manner = self.original.options.manner
        return mentioned_names(root for path in self.original.stylesheets for root in modules(path, manner))

    @functools.cached_property
    def _names(self) -> dict[str, set[str]]:
        """For each answer that the stylesheet may ask of a processor, how the reference spells ours."""
        names: dict[str, set[str]] = {}
        if not self._mentioned.isdisjoint(_URI_FUNCTIONS):
            names["file:///"] = {"file:/"}  # the same URI (RFC 8089), as Java writes it
        if "system-property" in self._mentioned:
            for name, ours in system_properties(xslt1=False).items():
                if name.local in IDENTITY and name.local in self._mentioned:
                    names.setdefault(ours, set()).add(self._processor.system_property(name.local))
        return names

    def _judge(self, source: Source, files: _Files) -> tuple[str | None, str | None]:
        """The difference and the remark. The query runs again only where that could explain a difference."""
        expected, now = self._expected(source)

        def compare(ids: Collection[str], unused_bindings: bool) -> str | None:
            return expected.difference(files, Spellings(ids, self._names), unused_bindings=unused_bindings)

        def candidates() -> Collection[str]:
            return possible_ids(_texts(files)) if "generate-id" in self._mentioned else ()

        if not compare((), True):
            return None, None
        query, clock = self.transformation, None
        if now and reads_clock(query.query.text) and compare(candidates(), self.strict):
            clock = StoppedClock(now)
            query = replace(query, query=replace(query.query, text=clock.put_into(query.query.text)))
            files = _run_again(query, source, clock)
        ids = candidates()
        if ids:
            again = _run_again(query, source, clock)
            ids = varying_ids(_texts(files), _texts(again), is_stored=source.stored is not None)
        found = compare(ids, True)
        if not found or self.strict:
            return found and f"differ{found}", None
        if serious := compare(ids, False):
            return f"differ{serious}", None
        return None, "only unused namespace bindings differ, first" + found.partition("\n")[0]

    def _expected(self, source: Source) -> tuple[Expectation, str | None]:
        if source.stored is not None:
            from xslt2xq.engines.basex.engine import BaseXEngine

            assert isinstance(self.transformation.engine, BaseXEngine)
            source = self.transformation.engine.fetch(source)
        with tempfile.TemporaryDirectory() as name, deadline(self.transformation.timeout):
            folder = Path(name)
            principal, now = self._processor.transform(source, folder)
            written = (path for path in folder.rglob("*") if path.is_file())
            files = {"": principal} | {str(path.relative_to(folder)): path.read_bytes() for path in written}
        return Expectation(self.reference, files, self._serializations), now


def _files(outcome: Outcome) -> _Files:
    written = {href and os.path.normpath(unquote(href)): file for href, file in outcome.documents.items()}
    return {"": Serialized("", "utf-8")} | written


def _texts(files: _Files) -> list[str]:
    return [*files, *(file.text for file in files.values())]


def _run_again(query: Transformation, source: Source, clock: StoppedClock | None) -> _Files:
    outcome = query(source)
    if outcome.error:
        raise XsltError(outcome.error)
    files = _files(outcome)
    if clock is None:
        return files
    return {name: file._replace(content=clock.take_out_of(file.text)) for name, file in files.items()}


def _leaves_folder(name: str) -> bool:
    return os.path.isabs(name) or ":" in name or name.split(os.sep)[0] == ".."

"""Transform a source both ways and say how the results differ."""

from __future__ import annotations

import functools
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.engines.interface import Outcome, QueryError, Serialized, Source
from xslt2xq.engines.job import Transformation
from xslt2xq.engines.saxon.process import deadline
from xslt2xq.verify.comparison import first_difference
from xslt2xq.verify.reference import Original, Reference, decode
from xslt2xq.verify.serialization import Serialization, declared_serializations


@dataclass(frozen=True)
class Verification:
    transformation: Transformation
    original: Original
    reference: str

    def __call__(self, source: Source) -> Outcome:
        outcome = self.transformation(source)
        results, outcome.documents, outcome.messages = outcome.documents, {}, []
        if outcome.error:
            return outcome
        files = {href and os.path.normpath(unquote(href)): document for href, document in results.items()}
        # The reference writes its secondary results wherever they point.
        if stray := next((name for name in files if _leaves_folder(name)), None):
            outcome.error = Diagnostic(f"the result {stray} lies outside the output folder")
            return outcome
        try:
            outcome.difference = self._compare(self._expected(source), files)
        except QueryError as error:
            outcome.difference = f"differ: the query succeeds, but {self.reference} fails: {error}"
        except XsltError as error:
            outcome.error = error.diagnostic
        return outcome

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
        return declared_serializations(self.original.stylesheets[-1])

    def _expected(self, source: Source) -> dict[str, bytes]:
        if source.stored is not None:
            from xslt2xq.engines.basex.engine import BaseXEngine

            assert isinstance(self.transformation.engine, BaseXEngine)
            source = self.transformation.engine.fetch(source)
        with tempfile.TemporaryDirectory() as name, deadline(self.transformation.timeout):
            folder = Path(name)
            expected = {"": self._processor.transform(source, folder)}
            written = (path for path in folder.rglob("*") if path.is_file())
            return expected | {str(path.relative_to(folder)): path.read_bytes() for path in written}

    def _compare(self, expected: dict[str, bytes], actual: dict[str, Serialized]) -> str | None:
        actual.setdefault("", Serialized("", "utf-8"))
        for name in sorted(expected.keys() | actual.keys()):
            if name not in expected or name not in actual:
                return f"differ: only {self.reference if name in expected else 'the query'} writes {name}"
            found = first_difference(
                decode(expected[name], actual[name].encoding),
                actual[name].text.removeprefix("\ufeff"),
                self._serializations[bool(name)],
                generated_ids="generate-id" in self.transformation.query.text,
            )
            if found:
                width = len(self.reference) + 1
                return (
                    f"differ at {found.path}{name and f' in {name}'}\n"
                    f"  {self.reference}: {found.expected}\n  {'query:':{width}} {found.actual}"
                )
        return None


def _leaves_folder(name: str) -> bool:
    return os.path.isabs(name) or ":" in name or name.split(os.sep)[0] == ".."

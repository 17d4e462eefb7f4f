"""As much of a compilation as running needs. It is plain data, so using it does not load the compiler."""

from __future__ import annotations

import bisect
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from xslt2xq import ledger
from xslt2xq.diagnostics import Diagnostic, Location, Pointer
from xslt2xq.options import Options
from xslt2xq.running.survey import Survey, survey
from xslt2xq.stack import with_deep_stack

if TYPE_CHECKING:
    from xslt2xq.programs import ProgramSource

BASE_OUTPUT_URI = "{urn:xslt2xq}base-output-uri"


class Origin(NamedTuple):
    query_line: int
    """From this line on."""
    place: Location | None = None
    owner: str | None = None
    """The template, function or variable there."""


class Ports(NamedTuple):
    source: str | None = None
    """Whether a pipeline's primary input is "required", "optional" or "absent"; None for a stylesheet."""
    inputs: Sequence[str] = ()
    outputs: Sequence[str] = ()


@dataclass(frozen=True)
class Runnable:
    text: str
    warnings: Sequence[Diagnostic]
    parameters: Sequence[str]
    versions: Sequence[float]
    origins: Sequence[Origin]
    ports: Ports
    survey: Survey

    @property
    def asks_for_output_uri(self) -> bool:
        return BASE_OUTPUT_URI.partition("}")[2] in self.text

    def origin(self, query_line: int) -> Origin:
        at = bisect.bisect_right(self.origins, query_line, key=lambda origin: origin.query_line)
        return self.origins[at - 1] if at else Origin(query_line)

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"warnings": [asdict(warning) for warning in self.warnings]}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Runnable:
        return cls(
            data["text"],
            [Diagnostic(**warning | {"notes": tuple(warning["notes"])}) for warning in data["warnings"]],
            data["parameters"],
            data["versions"],
            [Origin(line, place and _location(*place), owner) for line, place, owner in data["origins"]],
            Ports(*data["ports"]),
            Survey(*data["survey"]),
        )


def _location(file: str, line: int | None, pointer: Any) -> Location:
    return Location(file, line, pointer and Pointer(*pointer))


def compile_runnable(
    programs: Sequence[ProgramSource] | bytes, options: Options
) -> tuple[Runnable, ledger.Ledger]:
    """Of a chain of programs, or of one's text; with the files that it took."""
    from xslt2xq.compiler import compile_files, compile_text

    def work() -> tuple[Runnable, ledger.Ledger]:
        with ledger.recording() as files:
            if isinstance(programs, bytes):
                compiled, texts = compile_text(programs, options), [programs]
            else:
                compiled = compile_files(programs, options)
                texts = [p.text.encode(errors="replace") for p in programs if hasattr(p, "text")]
        first, last = compiled.ports[0], compiled.ports[-1]
        runnable = Runnable(
            compiled.text,
            compiled.warnings,
            compiled.parameters,
            compiled.versions,
            [Origin(line, at, at and compiled.outline.describe(at)) for line, at in compiled.origins],
            Ports(
                first.source if first else None, first.inputs if first else (), last.outputs if last else ()
            ),
            survey(files.read, texts),
        )
        return runnable, files

    return with_deep_stack(work)  # the compiler's thread, which is the one to record

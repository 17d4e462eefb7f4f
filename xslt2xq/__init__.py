"""Compile an XSLT stylesheet into one standalone XQuery 3.1 query."""

from __future__ import annotations

import importlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.options import public_options as _public_options

if TYPE_CHECKING:
    from xslt2xq.check.findings import Report
    from xslt2xq.learning import Learned, learn
    from xslt2xq.running.result import Result
    from xslt2xq.running.transformer import Transformer
    from xslt2xq.running.verifying import Verdict, Verification

__all__ = [
    "Diagnostic",
    "Learned",
    "Query",
    "Report",
    "Result",
    "Transformer",
    "Verdict",
    "Verification",
    "XsltError",
    "check_file",
    "compile_file",
    "compile_string",
    "learn",
    "verify_file",
]

# All beyond the options is imported on demand, so that the command starts quickly.
_HOMES = {
    "Learned": "learning",
    "Report": "check.findings",
    "Result": "running.result",
    "Transformer": "running.transformer",
    "Verdict": "running.verifying",
    "Verification": "running.verifying",
    "learn": "learning",
}
_PathLike = str | os.PathLike[str]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


@dataclass(frozen=True)
class Query:
    text: str
    warnings: tuple[Diagnostic, ...]


def compile_file(path: _PathLike | Sequence[_PathLike], **options: Any) -> Query:
    """Compile a stylesheet, a rule set or a pipeline, or a list of them as a chain."""
    from xslt2xq.compiler import compile_files
    from xslt2xq.reading import find_named

    chosen = _public_options(options)
    compiled = compile_files([find_named(one, chosen.manner) for one in _chain(path, "compile_file")], chosen)
    return Query(compiled.text, compiled.warnings)


def compile_string(text: str | bytes, **options: Any) -> Query:
    """Compile a stylesheet's text. Its includes are found from `base_uri`, or the working directory."""
    from xslt2xq.compiler import compile_text

    if not isinstance(text, str | bytes):
        raise TypeError("compile_string takes a str or bytes; for a path, use compile_file")
    compiled = compile_text(text, _public_options(options))
    return Query(compiled.text, compiled.warnings)


def verify_file(
    path: _PathLike | Sequence[_PathLike],
    sources: Any = None,
    parameters: Mapping[str, Any] | None = None,
    *,
    reference: str | None = None,
    strict: bool = False,
    engine: str = "saxon",
    **options: Any,
) -> Verification:
    """Compare the query's results with an XSLT processor's, for one source or a list of them."""
    from xslt2xq.running.verifying import verify_programs

    programs = _chain(path, "verify_file")
    return verify_programs(
        programs, sources, parameters, reference=reference, strict=strict, engine=engine, keywords=options
    )


def check_file(
    path: _PathLike,
    *,
    input_schema: _PathLike | None = None,
    output_schema: _PathLike | None = None,
    root: str | None = None,
    output_root: str | None = None,
    **options: Any,
) -> Report:
    """Find a program's faults without running it. They are findings, and are not raised."""
    from xslt2xq.check.checker import check_program

    return check_program(
        Path(path),
        _public_options(options),
        input_schema=input_schema and os.fspath(input_schema),
        output_schema=output_schema and os.fspath(output_schema),
        root=root,
        output_root=output_root,
    )


def _chain(path: _PathLike | Sequence[_PathLike], caller: str) -> list[Path]:
    paths = [path] if isinstance(path, str | os.PathLike) else path
    if not isinstance(paths, Sequence) or not all(isinstance(one, str | os.PathLike) for one in paths):
        raise TypeError(
            f"{caller} takes a path or a list of paths; for a stylesheet's text, use compile_string"
        )
    if not paths:
        raise ValueError("a chain needs at least one stylesheet")
    return [Path(one) for one in paths]

"""Compile an XSLT stylesheet into one standalone XQuery 3.1 query."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.options import public_options as _public_options

__all__ = ["Diagnostic", "Query", "XsltError", "compile_file", "compile_string"]

_PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Query:
    text: str
    warnings: tuple[Diagnostic, ...]


def compile_file(path: _PathLike | Sequence[_PathLike], **options: Any) -> Query:
    """Compile a stylesheet, or a list of them as a chain."""
    from xslt2xq.compiler import compile_files  # on demand, so that the command starts quickly

    paths = [path] if isinstance(path, str | os.PathLike) else path
    if not isinstance(paths, Sequence) or not all(isinstance(one, str | os.PathLike) for one in paths):
        raise TypeError(
            "compile_file takes a path or a list of paths; for a stylesheet's text, use compile_string"
        )
    if not paths:
        raise ValueError("a chain needs at least one stylesheet")
    compiled = compile_files([Path(one) for one in paths], _public_options(options))
    return Query(compiled.text, compiled.warnings)


def compile_string(text: str | bytes, **options: Any) -> Query:
    """Compile a stylesheet's text. Its includes are found from `base_uri`, or the working directory."""
    from xslt2xq.compiler import compile_text

    if not isinstance(text, str | bytes):
        raise TypeError("compile_string takes a str or bytes; for a path, use compile_file")
    compiled = compile_text(text, _public_options(options))
    return Query(compiled.text, compiled.warnings)

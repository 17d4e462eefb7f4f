"""What a caller can ask of the compiler."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

DISPATCHES = ("auto", "reverse-pattern", "match-node-set")
TARGETS = ("standard", "basex")
RESULTS = ("output", "tree", "documents")
FILES = "files"
"""The result that `run` asks for: as "documents", but each entry is [text, encoding]."""


@dataclass(frozen=True)
class Options:
    dispatch: str = "auto"
    target: str = "standard"
    result: str = "output"
    library: str | None = None
    base_uri: str | None = None
    initial_template: str | None = None
    initial_mode: str | None = None
    static_params: Mapping[str, str | int | bool] = field(default_factory=dict)
    repeat: Mapping[int, int] = field(default_factory=dict)
    """For a stage of a chain, counted from 1: the most rounds it may take to stop changing its result."""
    confine: str | Path | None = None
    """The only folder from which files may be read."""

    def __post_init__(self) -> None:
        for name, allowed in (("dispatch", DISPATCHES), ("target", TARGETS), ("result", RESULTS)):
            value = getattr(self, name)
            if value not in allowed and (name, value) != ("result", FILES):
                raise ValueError(f"{name} must be one of {', '.join(allowed)}, not {value!r}")
        if self.library is not None and not self.library.strip():
            raise ValueError("library must be a namespace URI")
        if any(rounds < 1 for rounds in self.repeat.values()):
            raise ValueError("a repeated stage needs at least one round")

    @property
    def folder(self) -> Path | None:
        return None if self.confine is None else Path(self.confine)

    @property
    def base_url(self) -> str | None:
        """`base_uri` as an absolute URI; a plain path is taken as a file or folder."""
        if self.base_uri is None or re.match(r"[A-Za-z][\w+.-]+:", self.base_uri):
            return self.base_uri
        path = Path(self.base_uri).absolute()
        return path.as_uri().rstrip("/") + "/" * (path.is_dir() or self.base_uri.endswith("/"))

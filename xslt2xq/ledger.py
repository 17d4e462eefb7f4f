"""Record the files that some work reads, or looks for and misses, so that its result can be kept."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

PRESENT, MISSING = "present", "missing"


@dataclass
class Ledger:
    files: dict[str, str] = field(default_factory=dict)
    """By absolute path: the fingerprint of what was read, or else PRESENT or MISSING."""
    repeatable: bool = True
    """False if the same files might give another result."""

    @property
    def read(self) -> list[Path]:
        return [Path(path) for path, state in self.files.items() if state not in (PRESENT, MISSING)]

    def still_holds(self) -> bool:
        return self.repeatable and all(_is_in_state(path, state) for path, state in self.files.items())


_open: ContextVar[Ledger | None] = ContextVar("ledger", default=None)


@contextlib.contextmanager
def recording() -> Iterator[Ledger]:
    """Of what this thread does."""
    ledger = Ledger()
    token = _open.set(ledger)
    try:
        yield ledger
    finally:
        _open.reset(token)


def is_file(path: Path) -> bool:
    found = os.path.isfile(path)
    if ledger := _open.get():
        ledger.files.setdefault(os.path.join(os.getcwd(), path), PRESENT if found else MISSING)
    return found


def note_read(path: Path, data: bytes) -> None:
    if ledger := _open.get():
        name, state = os.path.join(os.getcwd(), path), _fingerprint(path, data)
        # A pipe can be read only once, and a file may change between two readings.
        if not os.path.isfile(path) or ledger.files.get(name, state) not in (state, PRESENT):
            ledger.repeatable = False
        ledger.files[name] = state


def note_unrepeatable() -> None:
    if ledger := _open.get():
        ledger.repeatable = False


def _fingerprint(path: Path | str, data: bytes) -> str:
    """Where a link leads counts too, since confinement follows it."""
    import hashlib

    return hashlib.sha256(os.fsencode(os.path.realpath(path)) + b"\0" + data).hexdigest()


def _is_in_state(path: str, state: str) -> bool:
    found = os.path.isfile(path)
    if not found or state in (PRESENT, MISSING):
        return state == (PRESENT if found else MISSING)
    try:
        return _fingerprint(path, Path(path).read_bytes()) == state
    except OSError:
        return False

"""Keep compiled queries between runs. An entry holds for as long as no file that went into it changes."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import hashlib
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from xslt2xq import resources
from xslt2xq.diagnostics import XsltError
from xslt2xq.ledger import Ledger
from xslt2xq.options import Options
from xslt2xq.running.runnable import Runnable, compile_runnable
from xslt2xq.writing import write_files

if TYPE_CHECKING:
    from xslt2xq.programs import ProgramSource

MAX_BYTES = 100 * 2**20
MAX_ENTRIES = 1000


def cached_runnable(programs: Sequence[ProgramSource], options: Options) -> Runnable:
    """A cache that cannot be read or written only costs the time of compiling."""
    folder = resources.cache_folder("queries")
    if folder is None:
        return compile_runnable(programs, options)[0]
    entry = folder / f"{_key(programs, options)}.json"
    if found := _load(entry):
        return found
    runnable, files = compile_runnable(programs, options)
    if files.repeatable:
        with contextlib.suppress(OSError, XsltError):
            _store(entry, runnable, files)
            _trim(folder)
    return runnable


def _key(programs: Sequence[ProgramSource], options: Options) -> str:
    paths = (*programs, *options.packages, *options.search_path, options.confine or os.sep)
    is_anchored = all(isinstance(path, str | Path) and os.path.isabs(path) for path in paths)
    parts = (
        _compiler(),
        programs,
        dataclasses.replace(options, static_params=dict(options.static_params), repeat=dict(options.repeat)),
        options.base_url,
        options.confine and os.path.realpath(options.confine),
        None if is_anchored else os.getcwd(),
        [os.path.abspath(name) if ":" not in name else name for name in _catalog_names()],
    )
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _catalog_names() -> list[str]:
    return os.environ.get("XML_CATALOG_FILES", ":the system's").split()


@functools.cache
def _compiler() -> str:
    """Stands for our version, and also tells apart two states of a checkout."""
    from lxml import etree

    digest = hashlib.sha256(ascii((sys.version, etree.LXML_VERSION)).encode())
    package = Path(resources.__file__).parent
    for folder, pattern in (
        (package, "*.py"),
        *((resources.folder(n), "*.*") for n in ("runtime", "grammars")),
    ):
        for path in sorted(folder.rglob(pattern)):
            digest.update(path.name.encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()


def _load(entry: Path) -> Runnable | None:
    """An entry is a checksum on one line, and JSON on the next."""
    try:
        checksum, _, body = entry.read_bytes().partition(b"\n")
        if checksum != _checksum(entry, body):
            return None
        data = json.loads(body)
        runnable = Runnable.from_json(data) if Ledger(data["files"]).still_holds() else None
    except (OSError, ValueError, LookupError, TypeError):
        return None
    with contextlib.suppress(OSError):
        os.utime(entry)
    return runnable


def _store(entry: Path, runnable: Runnable, files: Ledger) -> None:
    body = json.dumps(runnable.as_json() | {"files": files.files}).encode()
    write_files({entry: _checksum(entry, body) + b"\n" + body})


def _checksum(entry: Path, body: bytes) -> bytes:
    return json.dumps(hashlib.sha256(entry.name.encode() + body).hexdigest()).encode()


def _trim(folder: Path) -> None:
    """Those that were used longest ago go first. Another process may be doing the same."""
    entries = []
    for path in folder.iterdir():
        with contextlib.suppress(OSError):
            status = path.stat()
            entries.append((status.st_mtime_ns, status.st_size, path))
    total = 0
    for count, (_, size, path) in enumerate(sorted(entries, reverse=True), 1):
        total += size
        if total > MAX_BYTES or count > MAX_ENTRIES:
            with contextlib.suppress(OSError):
                path.unlink()

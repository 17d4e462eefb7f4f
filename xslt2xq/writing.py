"""Write output files so that nobody ever sees half of one."""

from __future__ import annotations

import contextlib
import os
import stat
import sys
from collections.abc import Mapping
from pathlib import Path

from xslt2xq.diagnostics import Diagnostic, XsltError

_OPEN_DESCRIPTORS = ("/dev/stdin", "/dev/stdout", "/dev/stderr", "/dev/fd/")


def write_files(files: Mapping[Path | None, bytes]) -> None:
    """Replace the files, each in one step and only once all are written. None is standard output."""
    staged: list[tuple[str, str]] = []
    streams: dict[Path | None, bytes] = {}
    path: Path | str | None = None
    try:
        for path, data in files.items():
            status = _status(path)
            if path is None or _is_stream(path, status):
                streams[path] = data
                continue
            target = os.path.realpath(path) if status else os.fspath(path)
            draft = os.path.join(os.path.dirname(target), f".xslt2xq-{os.urandom(8).hex()}.tmp")
            staged.append((draft, target))
            _write_draft(draft, data, status)
        for draft, path in staged:
            os.replace(draft, path)
        staged.clear()
        for path, data in streams.items():
            _write_stream(path, data)
    except BrokenPipeError:
        raise
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        raise XsltError(Diagnostic(f"cannot write {path or 'standard output'}: {reason}")) from None
    finally:
        for draft, _ in staged:
            with contextlib.suppress(OSError):
                os.unlink(draft)


def is_stream(path: Path) -> bool:
    """Whether a path names a device, a pipe or an open descriptor, which is used but never replaced."""
    return _is_stream(path, _status(path))


def _status(path: Path | None) -> os.stat_result | None:
    try:
        return os.stat(path) if path else None
    except (FileNotFoundError, NotADirectoryError):
        return None


def _is_stream(path: Path, status: os.stat_result | None) -> bool:
    if status is None or stat.S_ISDIR(status.st_mode):
        return False
    return not stat.S_ISREG(status.st_mode) or str(path).startswith(_OPEN_DESCRIPTORS)


def _write_draft(draft: str, data: bytes, replaced: os.stat_result | None) -> None:
    if replaced and stat.S_ISDIR(replaced.st_mode):
        raise IsADirectoryError("it is a folder")
    if not os.path.exists(folder := os.path.dirname(draft) or "."):
        os.makedirs(folder, exist_ok=True)
    with open(draft, "xb") as file:
        if replaced:
            os.chmod(draft, stat.S_IMODE(replaced.st_mode))
        file.write(data)


def _write_stream(path: Path | None, data: bytes) -> None:
    if path is None:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    else:
        with open(path, "ab") as stream:
            stream.write(data)

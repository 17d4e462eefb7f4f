"""Read a file's bytes, within the size limit and the folder of confinement."""

from __future__ import annotations

import os
import re
import stat
from pathlib import Path

from xslt2xq import ledger
from xslt2xq.catalog import local_path, look_up
from xslt2xq.diagnostics import Diagnostic, XsltError, did_you_mean
from xslt2xq.reading.manner import PLAIN, Manner

MAX_FILE_BYTES = 256 * 2**20
RULES_SUFFIX = ".rules"
"""How the name of a rule set ends."""

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:/|urn:")


def file_uri(path: Path) -> str:
    return Path(os.path.abspath(path)).as_uri()


def locate(uri: str, manner: Manner = PLAIN) -> Path | None:
    """The file that stands for a URI: its own, one that a catalog lists, or one on the search path.

    Failing those, a local URI gives its path, so that reading it can say what is wrong.
    """
    path = local_path(uri)
    if path and ledger.is_file(path):
        return path
    return look_up(uri) or on_search_path(uri, manner) or path


def find_named(path: Path, manner: Manner = PLAIN) -> Path:
    """The file that a caller means. As for xsltproc, that may be a URI, or a name on the search path."""
    if os.path.lexists(path):
        return path
    if not _SCHEME.match(str(path)):
        return on_search_path(file_uri(path), manner) or path
    uri = re.sub(r"^(?!file:)([^:]+:/)(?!/)", r"\1/", path.as_posix())  # a Path has merged the slashes
    if found := locate(uri, manner):
        return found
    hint = "the network is never used: name a local copy, or map the URI in an XML catalog"
    raise XsltError(Diagnostic(f"cannot read {uri}: it is no file, and no catalog lists it", hint=hint))


def on_search_path(uri: str, manner: Manner) -> Path | None:
    name = local_path("./" + uri.rpartition("/")[2])
    candidates = (folder / name for folder in manner.search_path) if name else ()
    return next(filter(ledger.is_file, candidates), None)


def read_bytes(path: Path, *, confine: Path | None = None) -> bytes:
    check_confined(path, confine)
    try:
        with open(path, "rb") as file:
            status = os.fstat(file.fileno())
            if status.st_size > MAX_FILE_BYTES:
                raise too_large(str(path))
            data = file.read() if stat.S_ISREG(status.st_mode) else file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        if ledger.is_file(path):
            ledger.note_unrepeatable()
        raise unreadable(path, error) from None
    if len(data) > MAX_FILE_BYTES:
        raise too_large(str(path))
    ledger.note_read(path, data)
    return data


def check_confined(path: Path, confine: Path | None) -> None:
    """Refuse a path that lies outside the folder once symbolic links are followed."""
    if confine is not None and not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(confine)):
        raise XsltError(Diagnostic(f"{path} lies outside {confine}, the only folder that may be read"))


def unreadable(path: Path, error: Exception) -> XsltError:
    hint = None
    if isinstance(error, FileNotFoundError):
        reason = "no such file"
        if os.access(path.parent, os.R_OK) and path.parent.is_dir():
            hint = did_you_mean(path.name, os.listdir(path.parent))
    elif isinstance(error, IsADirectoryError):
        reason = "it is a folder"
    else:
        reason = str(getattr(error, "strerror", None) or error).lower()
    return XsltError(Diagnostic(f"cannot read {path}: {reason}", file=str(path), hint=hint))


def too_large(name: str) -> XsltError:
    message = f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB"
    return XsltError(Diagnostic(message, file=name))

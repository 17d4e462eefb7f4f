"""Turn the files and folders of a command line into sources, each with its place below an output folder."""

from __future__ import annotations

import fnmatch
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.engines.interface import Source
from xslt2xq.reading import MAX_FILE_BYTES, read_bytes, unreadable
from xslt2xq.writing import is_stream


class Input(NamedTuple):
    source: Source
    place: str
    """The relative path of its result."""


def find_inputs(
    arguments: Sequence[str], glob: str, output: Path | None, confine: Path | None
) -> list[Input]:
    """Places count from the folder that all arguments share, so that equal names stay apart."""
    folders = [os.path.abspath(a if os.path.isdir(a) else os.path.dirname(a)) for a in arguments if a != "-"]
    shared = len(os.path.join(os.path.commonpath(folders), "")) if folders else 0
    inputs: dict[str, Input] = {}
    for argument in dict.fromkeys(arguments):
        if argument == "-":
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
            inputs[argument] = Input(Source("standard input", data=data), "stdin.xml")
            continue
        names = list(_walk(argument, glob, output)) if os.path.isdir(argument) else [argument]
        if not names:
            hint = "choose other names with --glob, which matches a file's name without its folders"
            raise XsltError(Diagnostic(f"the folder {argument} holds no file named {glob}", hint=hint))
        # A pipe, such as a shell's <(...), is open only in this process.
        is_pipe = names == [argument] and os.path.exists(argument) and is_stream(Path(argument))
        for name in names:
            source = Source(name, Path(name), read_bytes(Path(name), confine=confine) if is_pipe else None)
            absolute = os.path.abspath(name)
            inputs.setdefault(absolute, Input(source, absolute[shared:]))
    return list(inputs.values())


def _walk(folder: str, glob: str, output: Path | None) -> Iterator[str]:
    """Hidden files and the output folder are left out."""

    def refuse(error: OSError) -> None:
        raise unreadable(Path(error.filename), error)

    results = os.path.realpath(output) if output else None
    for parent, folders, files in os.walk(folder, onerror=refuse):
        folders[:] = sorted(
            name
            for name in folders
            if not name.startswith(".") and os.path.realpath(os.path.join(parent, name)) != results
        )
        for name in sorted(files):
            if not name.startswith(".") and fnmatch.fnmatchcase(name.lower(), glob.lower()):
                yield os.path.join(parent, name)

"""Decide where each result goes, and refuse a place that is taken or outside the output folder."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from xslt2xq.batch.inputs import Input
from xslt2xq.catalog import local_path
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.engines.interface import Serialized
from xslt2xq.reading import file_uri
from xslt2xq.writing import is_stream, write_files

_PORT = "port:"
"""Starts the href of what a pipeline writes to a port other than its primary one."""


class Destination:
    """`output` is a folder with a file for each input, one file, or a stream. None is standard output."""

    def __init__(
        self,
        output: Path | None,
        *,
        is_folder: bool,
        suffix: str | None,
        protected: Iterable[Path],
        ports: Mapping[str, tuple[Path | None, bool]] | None = None,
    ) -> None:
        """`ports`: the same for a pipeline's other outputs, each with whether it is a folder."""
        self._ports = ports or {}
        self._output = output
        self._is_folder = is_folder
        self._suffix = suffix
        if is_folder and output:
            self._folder = output
        else:
            self._folder = output.parent if output and not is_stream(output) else Path()
        self._real_folders: dict[str, str] = {}
        self._root = os.path.join(os.path.realpath(self._folder), "")
        self._owners = {self._real(path): "an input" for path in protected}

    def write(self, origin: Input, documents: Mapping[str, Serialized]) -> None:
        principal = self._principal(origin)
        files: dict[Path | None, bytes] = {}
        claims: dict[str, str] = {}
        for href, document in documents.items():
            if href.startswith(_PORT):
                if href.removeprefix(_PORT) not in self._ports:
                    continue
                path, is_bounded = self._file(origin, *self._ports[href.removeprefix(_PORT)]), False
            elif href:
                path, is_bounded = self._secondary(href, principal), True
            elif document.content or len(documents) == 1:
                path, is_bounded = principal, self._is_folder
            else:
                continue  # all that was written went elsewhere
            if path and (is_bounded or not is_stream(path)):
                real = self._real(path)
                if is_bounded and not real.startswith(self._root):
                    raise self._outside(href or origin.place)
                if owner := self._owners.get(real) or claims.get(real):
                    raise XsltError(Diagnostic(f"{path} would be overwritten, but it is {owner}"))
                claims[real] = f"a result of {origin.source.name}"
            files[path] = files.get(path, b"") + document.encoded()
        write_files(files)
        self._owners |= claims

    def uri(self, origin: Input) -> str | None:
        """Of the principal result, if that is a file."""
        principal = self._principal(origin)
        return file_uri(principal) if principal and not is_stream(principal) else None

    def _principal(self, origin: Input) -> Path | None:
        return self._file(origin, self._output, self._is_folder)

    def _file(self, origin: Input, output: Path | None, is_folder: bool) -> Path | None:
        if not (output and is_folder):
            return output
        place = origin.place if self._suffix is None else os.path.splitext(origin.place)[0] + self._suffix
        return output / place

    def _secondary(self, href: str, principal: Path | None) -> Path:
        """An href is a URI, relative to the principal result."""
        path = local_path(href.replace("#", "%23").replace("?", "%3F"))
        if path is None or "\0" in str(path):
            raise self._outside(href)
        return (principal.parent if principal and self._is_folder else self._folder) / path

    def _outside(self, href: str) -> XsltError:
        message = f"the result {href} was not written: it lies outside the output folder {self._root}"
        return XsltError(Diagnostic(message))

    def _real(self, path: Path) -> str:
        """os.path.realpath, asked once for each folder."""
        folder, name = os.path.split(path)
        if name == ".." or os.path.islink(path):
            return os.path.realpath(path)
        if folder not in self._real_folders:
            self._real_folders[folder] = os.path.realpath(folder)
        return os.path.join(self._real_folders[folder], name)

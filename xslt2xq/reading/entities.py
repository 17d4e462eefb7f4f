"""Find DTDs and external entities: on disk or through a catalog, never on the network."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any, NamedTuple

from lxml import etree

from xslt2xq.catalog import local_path, look_up
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.ledger import is_file
from xslt2xq.reading.files import check_confined, file_uri, on_search_path, read_bytes
from xslt2xq.reading.manner import Manner


class Entity(NamedTuple):
    """A DTD or an external entity that was read."""

    path: Path
    uri: str
    data: bytes


class Loader(etree.Resolver):
    """Supplies every DTD and external entity, so that libxml2 itself opens nothing."""

    def __init__(self, name: str, confine: Path | None, manner: Manner) -> None:
        self.warnings: list[Diagnostic] = []
        self.refusal: XsltError | None = None
        self.entities: dict[str, Entity] = {}
        """By the URL that was asked for."""
        self.manner = manner
        self._name = name
        self._confine = confine
        self._catalog_folders: set[Path] = set()

    def resolve(self, url: str | None, public_id: str | None, context: Any) -> Any:  # type: ignore[override]
        data, base_url = b"", url
        try:
            if path := self._find(url or "", public_id):
                data, base_url = read_bytes(path), file_uri(path)
                self.entities[url or ""] = self.entities[base_url] = Entity(path, base_url, data)
        except XsltError as error:
            self.refusal = self.refusal or error
        return self.resolve_string(data, context, base_url=base_url)

    def _find(self, url: str, public_id: str | None) -> Path | None:
        path = local_path(url)
        if not (path and is_file(path)):
            if listed := self._listed(url, public_id):
                return listed
            path = on_search_path(url, self.manner) or path
        if path and not self._is_module_of_listed_dtd(path):
            try:
                check_confined(path, self._confine)
            except XsltError:
                if listed := self._listed(url, public_id):
                    return listed
                raise
        if path and is_file(path):
            return path
        reason = "there is no such file" if path else "no XML catalog lists it, and the network is never used"
        self.skip(str(path or url), reason)
        return None

    def skip(self, resource: str, reason: str) -> None:
        message = f"the DTD or entity {resource} was not read: {reason}"
        self.warnings.append(Diagnostic(message, file=self._name, severity="warning"))

    def _listed(self, url: str, public_id: str | None) -> Path | None:
        if listed := look_up(url, public_id):
            self._catalog_folders.add(listed.parent)
        return listed

    def _is_module_of_listed_dtd(self, path: Path) -> bool:
        return path.suffix in (".dtd", ".mod", ".ent") and any(
            Path(os.path.abspath(path)).is_relative_to(folder) for folder in self._catalog_folders
        )

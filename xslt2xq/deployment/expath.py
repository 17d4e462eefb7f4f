"""An EXPath package (.xar): a ZIP file with a descriptor, the module, and its look-up documents."""

from __future__ import annotations

import html
import io
import os
import posixpath
import re
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from lxml import etree

from xslt2xq import reading
from xslt2xq.catalog import local_path
from xslt2xq.compiler import compile_files
from xslt2xq.deployment.lookups import Lookups, find_lookups
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.options import Options
from xslt2xq.programs import ProgramSource
from xslt2xq.stack import with_deep_stack
from xslt2xq.xquery import spelling

_NAMESPACE = "http://expath.org/ns/pkg"
_BASE_DECLARATION = re.compile(r'^declare base-uri "[^"]*";\n', re.MULTILINE)
_FOLDER_DECLARATION = re.compile(
    r'^(declare [^;"]*variable \$local:stylesheet-folder[^;"]*:=\s*)"(file:[^"]*)"', re.MULTILINE
)


class Package(NamedTuple):
    data: bytes
    warnings: list[Diagnostic]


def build_package(
    programs: Sequence[ProgramSource], options: Options, name: str, version: str, resources: Sequence[Path]
) -> Package:
    """The files keep their places relative to each other, and the module takes the last stylesheet's."""
    assert options.library
    compiled = compile_files(programs, options)
    abbreviation = re.sub(r"^(?=[^A-Za-z_])|[^A-Za-z0-9_.-]", "_", name)
    text, module = compiled.text, Path(os.sep, f"{abbreviation}.xqm")
    lookups = Lookups()
    if options.base_uri is None:  # otherwise the documents are where that says
        home = compiled.sheets[len(programs) - 1].site.scope.base_uri
        lookups = with_deep_stack(lambda: find_lookups(compiled.sheets, resources, options))
        text = _relocated(text, lookups.bases, home)
        module = (local_path(home) or module).with_name(module.name)
    if module in lookups.files:
        raise XsltError(
            Diagnostic(f"the package's module would take the place of {module}: choose another name")
        )
    root = os.path.commonpath([path.parent for path in (module, *lookups.files)])
    place = module.relative_to(root).as_posix()
    content = {path.relative_to(root).as_posix(): reading.read_bytes(path) for path in lookups.files}
    files = {
        "expath-pkg.xml": _descriptor(options.library, abbreviation, version, place),
        **{f"content/{path}": data for path, data in ({place: text.encode()} | content).items()},
    }
    return Package(_zipped(files), [*compiled.warnings, *lookups.warnings])


def _relocated(text: str, bases: set[str], home: str) -> str:
    """Each local base URI, and each folder that holds one, becomes relative to the installed module."""

    def relative(uri: str) -> str:
        path = posixpath.relpath(urlsplit(uri).path, posixpath.dirname(urlsplit(home).path))
        reference = spelling.string(f"./{path}" + "/" * uri.endswith("/"))
        return f"string(resolve-uri({reference}, static-base-uri()))"

    if not home.startswith("file:"):
        return text
    text = _BASE_DECLARATION.sub("", text, count=1)
    text = _FOLDER_DECLARATION.sub(lambda found: found[1] + relative(html.unescape(found[2])), text)
    for base in bases:
        text = text.replace(spelling.string(base), relative(base)) if base.startswith("file:") else text
    return text


def _descriptor(uri: str, abbreviation: str, version: str, module: str) -> bytes:
    def child(parent: etree._Element, name: str, text: str | None = None) -> etree._Element:
        element = etree.SubElement(parent, f"{{{_NAMESPACE}}}{name}")
        element.text = text
        return element

    attributes = {"name": uri, "abbrev": abbreviation, "version": version, "spec": "1.0"}
    package = etree.Element(f"{{{_NAMESPACE}}}package", attributes, nsmap={None: _NAMESPACE})  # type: ignore[dict-item]
    child(package, "title", f"{abbreviation}, compiled by xslt2xq")
    component = child(package, "xquery")
    child(component, "namespace", uri)
    child(component, "file", module)
    return etree.tostring(package, pretty_print=True, xml_declaration=True, encoding="UTF-8")


def _zipped(files: Mapping[str, bytes]) -> bytes:
    """Without times, so that the same program gives the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()

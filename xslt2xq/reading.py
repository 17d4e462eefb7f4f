"""Read XML: offline, within limits, and with a message that names the cause of a fault."""

from __future__ import annotations

import codecs
import os
import re
import stat
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lxml import etree

from xslt2xq.catalog import local_path, look_up
from xslt2xq.diagnostics import Diagnostic, XsltError, did_you_mean

MAX_FILE_BYTES = 256 * 2**20
MAX_ELEMENT_DEPTH = 1000
# Entity expansion is bounded by libxml2: past 1 MB, to 5 times the size of the input.

_DECLARED_ENCODING = re.compile(r"""\A(<\?xml\s[^>]*?encoding\s*=\s*["'])([\w.:-]+)""")
_LINE_END = re.compile(r"\r\n|\r|\n")
_SIGNATURES = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"<\0", "utf-16-le"),
    (b"\0<", "utf-16-be"),
)
# libxml2 calls these errors, but the document is well-formed and XSLT processors accept it.
_TOLERATED = {"WAR_NS_URI", "WAR_NS_URI_RELATIVE", "DTD_XMLID_VALUE", "DTD_XMLID_TYPE", "DTD_ID_REDEFINED"}
_UNBOUND_PREFIX = "NS_ERR_UNDEFINED_NAMESPACE"
_TOO_DEEP = f"elements are nested deeper than the limit of {MAX_ELEMENT_DEPTH} levels"


@dataclass(frozen=True)
class Parsed:
    tree: etree._ElementTree
    warnings: list[Diagnostic]
    data: bytes

    def lines(self) -> list[str]:
        """The decoded source; an element's `sourceline`, where its start tag ends, counts from 1."""
        return _lines(self.data)


def read_xml(path: Path, *, confine: Path | None = None) -> Parsed:
    data = read_bytes(path, confine=confine)
    return parse_xml(data, name=str(path), base_url=file_uri(path), confine=confine)


def file_uri(path: Path) -> str:
    return Path(os.path.abspath(path)).as_uri()


def read_bytes(path: Path, *, confine: Path | None = None) -> bytes:
    check_confined(path, confine)
    try:
        with open(path, "rb") as file:
            status = os.fstat(file.fileno())
            if status.st_size > MAX_FILE_BYTES:
                raise _too_large(str(path))
            data = file.read() if stat.S_ISREG(status.st_mode) else file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    if len(data) > MAX_FILE_BYTES:
        raise _too_large(str(path))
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


def parse_xml(data: bytes | str, *, name: str, base_url: str | None, confine: Path | None = None) -> Parsed:
    if isinstance(data, str):
        text = _DECLARED_ENCODING.sub(r"\1UTF-8", data.removeprefix("\ufeff"))
        data = text.encode("utf-8", "surrogatepass")
    if len(data) > MAX_FILE_BYTES:
        raise _too_large(name)
    warnings = check_encoding(data, name)
    loader = _Loader(name, confine)
    root, faults = _parse(data, base_url, loader, recover=False)
    if root is None and all(fault.type_name == _UNBOUND_PREFIX for fault in faults):
        root, faults = _parse(data, base_url, loader, recover=True)
    if root is not None and _lost_namespaces(root, faults):
        root, faults = _rebind(root, faults, base_url, loader)
    if loader.refusal:
        raise loader.refusal
    if faults:
        raise XsltError(_explain(faults[0], data, name, base_url, loader.warnings))
    if root is None:
        raise XsltError(Diagnostic("the file is empty", file=name))
    if root.xpath(f"boolean({'/*' * (MAX_ELEMENT_DEPTH + 1)})"):
        raise XsltError(Diagnostic(_TOO_DEEP, file=name))
    return Parsed(root.getroottree(), warnings + list(dict.fromkeys(loader.warnings)), data)


def _lost_namespaces(root: etree._Element, faults: list[Any]) -> bool:
    """libxml2 parses an entity's markup without the namespaces in scope where it is used."""
    docinfo: Any = root.getroottree().docinfo
    if not docinfo.doctype or any(fault.type_name != _UNBOUND_PREFIX for fault in faults):
        return False
    return bool(faults or root.xpath("boolean(//*[not(namespace-uri()) and namespace-uri(..)])"))


def _rebind(
    root: etree._Element, faults: list[Any], base_url: str | None, loader: _Loader
) -> tuple[etree._Element | None, list[Any]]:
    """Parse the expanded text again, and keep the first parse's line numbers."""
    expanded = etree.tostring(root.getroottree(), encoding="utf-8")
    rebound, remaining = _parse(expanded, base_url, loader, recover=True)
    if rebound is None or remaining:
        return None, [f for f in faults if f.message in {r.message for r in remaining}] or remaining
    line = 1
    old: Any
    new: Any
    for old, new in zip(root.iter(), rebound.iter(), strict=True):
        line = max(line, old.sourceline or 1)  # an entity's nodes count lines from its own start
        new.sourceline = min(line, 65535)
    return rebound, []


def _parse(
    data: bytes, base_url: str | None, loader: _Loader, recover: bool
) -> tuple[etree._Element | None, list[Any]]:
    parser: Any = etree.XMLParser(
        load_dtd=True,
        attribute_defaults=True,
        resolve_entities=True,
        no_network=True,
        huge_tree=True,
        recover=recover,
    )
    parser.resolvers.add(loader)
    try:
        root = etree.fromstring(data, parser, base_url=base_url)  # type: ignore[arg-type]
    except etree.XMLSyntaxError:
        root = None
    for entry in parser.error_log.filter_from_warnings():
        if entry.type_name == "ERR_INVALID_URI":
            loader.skip(
                entry.message.partition(": ")[2].strip(), "write spaces and accents in it as %20 and so on"
            )
    errors = parser.error_log.filter_from_errors()
    return root, [entry for entry in errors if entry.type_name not in _TOLERATED]


class _Loader(etree.Resolver):
    """Supplies every DTD and external entity, so that libxml2 itself opens nothing."""

    def __init__(self, name: str, confine: Path | None) -> None:
        self.warnings: list[Diagnostic] = []
        self.refusal: XsltError | None = None
        self._name = name
        self._confine = confine
        self._catalog_folders: set[Path] = set()

    def resolve(self, url: str | None, public_id: str | None, context: Any) -> Any:  # type: ignore[override]
        data, base_url = b"", url
        try:
            if path := self._find(url or "", public_id):
                data, base_url = read_bytes(path), file_uri(path)
        except XsltError as error:
            self.refusal = self.refusal or error
        return self.resolve_string(data, context, base_url=base_url)

    def _find(self, url: str, public_id: str | None) -> Path | None:
        path = local_path(url)
        if not (path and os.path.isfile(path)) and (listed := self._listed(url, public_id)):
            return listed
        if path and not self._is_module_of_listed_dtd(path):
            try:
                check_confined(path, self._confine)
            except XsltError:
                if listed := self._listed(url, public_id):
                    return listed
                raise
        if path and os.path.isfile(path):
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


def _too_large(name: str) -> XsltError:
    message = f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB"
    return XsltError(Diagnostic(message, file=name))


def _encodings(data: bytes) -> tuple[str | None, str | None]:
    """The encoding that the first bytes show, and the one that the declaration names."""
    shown = next((encoding for mark, encoding in _SIGNATURES if data.startswith(mark)), None)
    declared = _DECLARED_ENCODING.match(data[:400].decode(shown or "latin-1", "replace"))
    return shown, declared[2] if declared else None


def _lines(data: bytes) -> list[str]:
    shown, declared = _encodings(data)
    try:
        return _LINE_END.split(data.decode(shown or declared or "utf-8", "replace"))
    except (LookupError, UnicodeError):
        return _LINE_END.split(data.decode("latin-1"))


def check_encoding(data: bytes, name: str) -> list[Diagnostic]:
    """Refuse bytes that cannot be in the declared encoding, and warn of those that probably are not."""
    shown, declared = _encodings(data)
    try:
        codec = codecs.lookup(declared or shown or "utf-8").name
        b"".decode(codec)
    except LookupError:
        return []  # libxml2 may know it
    if shown and shown[:6] != codec[:6] and (shown, codec) != ("utf-8-sig", "utf-8"):
        actual = shown[:6].rstrip("-").upper()
        message = f"the file declares the encoding {declared}, but its first bytes show that it is {actual}"
        return [Diagnostic(message, file=name, line=1, severity="warning")]
    if not shown and codec.startswith(("utf-16", "utf-32")):
        message = f"the file declares the encoding {declared}, but is not saved in it"
        raise XsltError(Diagnostic(message, file=name, line=1, hint='declare encoding="UTF-8"'))
    if not shown and data.isascii():
        return []
    try:
        data.decode(shown or codec)
    except UnicodeDecodeError as error:
        raise XsltError(_bad_byte(data, error.start, shown, declared, name)) from None
    if not codec.startswith("utf") and _is_utf8(data):
        message = f"the file declares the encoding {declared}, but its bytes look like UTF-8"
        hint = 'if accents come out garbled, declare encoding="UTF-8"'
        return [Diagnostic(message, file=name, line=1, hint=hint, severity="warning")]
    return []


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _bad_byte(data: bytes, offset: int, shown: str | None, declared: str | None, name: str) -> Diagnostic:
    before = _lines(data[:offset])
    encoding = f"{declared}, the declared encoding" if declared else f"{(shown or 'utf-8').upper()}"
    likely = "UTF-8" if _is_utf8(data) else "windows-1252"
    return Diagnostic(
        f"the byte 0x{data[offset]:02X} is not valid in {encoding}",
        file=name,
        line=len(before),
        excerpt=_lines(data)[len(before) - 1],
        column=len(before[-1]),
        hint=f'declare the encoding that the file is saved in: <?xml version="1.0" encoding="{likely}"?>',
    )


def _explain(
    fault: Any, data: bytes, name: str, base_url: str | None, unread: list[Diagnostic]
) -> Diagnostic:
    message, hint = fault.message.strip(), None
    lines = _lines(data)
    first = next((line.strip() for line in lines if line.strip()), "")
    if not first:
        return Diagnostic("the file is empty", file=name)
    if fault.type_name.endswith("UNDECLARED_ENTITY") and (entity := re.search(r"'(.+)'", message)):
        message, hint = f"the entity &{entity[1]}; is not declared", _entity_hint(entity[1], unread)
    elif fault.type_name == "ERR_RESERVED_XML_NAME":
        what = "a blank line or a space" if first.startswith("<?xml ") else "something else"
        message = f"the XML declaration must come first in the file, but {what} comes before it"
        hint = "remove everything before <?xml"
    elif "amplification" in message or "entity nesting" in message:
        message = "entities expand past the limit: beyond 1 MB, to at most 5 times the size of the file"
    elif "Excessive depth" in message:
        message = _TOO_DEEP
    elif not first.startswith("<"):
        message = "this is not XML: it does not start with a tag"
    else:
        message = f"not well-formed XML: {message}"
        if "EntityRef" in message:
            hint = "write &amp; for an ampersand"
        elif "Unescaped '<'" in message:
            hint = "write &lt; for a less-than sign"
    if fault.filename not in (base_url, "<string>", None):
        return Diagnostic(message, file=str(local_path(fault.filename) or name), line=fault.line, hint=hint)
    if not 0 < fault.line <= len(lines):
        return Diagnostic(message, file=name, hint=hint)
    excerpt = lines[fault.line - 1]
    column = max(0, min(fault.column - 2, len(excerpt) - 1))
    return Diagnostic(message, file=name, line=fault.line, excerpt=excerpt, column=column, hint=hint)


def _entity_hint(entity: str, unread: list[Diagnostic]) -> str:
    from html.entities import name2codepoint

    if unread:
        return unread[0].message
    if entity in name2codepoint:
        return f"XML does not know HTML's entities: write &#{name2codepoint[entity]}; instead"
    return f'declare it in the DOCTYPE, as <!ENTITY {entity} "...">'

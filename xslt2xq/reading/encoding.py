"""Tell a document's encoding, and whether its bytes fit it."""

from __future__ import annotations

import codecs
import re

from xslt2xq.diagnostics import Diagnostic, XsltError

_DECLARED_ENCODING = re.compile(r"""\A(<\?xml\s[^>]*?encoding\s*=\s*["'])([\w.:-]+)""")
_SIGNATURES = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"<\0", "utf-16-le"),
    (b"\0<", "utf-16-be"),
)


def as_utf8(text: str) -> bytes:
    """A document that is already decoded, whatever its declaration says."""
    return _DECLARED_ENCODING.sub(r"\1UTF-8", text.removeprefix("\ufeff")).encode("utf-8", "surrogatepass")


def decoded(data: bytes) -> str:
    """With line ends as XML reads them."""
    shown, declared = _encodings(data)
    try:
        text = data.decode(shown or declared or "utf-8", "replace")
    except (LookupError, UnicodeError):
        text = data.decode("latin-1")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def decoded_lines(data: bytes) -> list[str]:
    return decoded(data).split("\n")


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
    if not codec.startswith("utf") and is_utf8(data):
        message = f"the file declares the encoding {declared}, but its bytes look like UTF-8"
        hint = 'if accents come out garbled, declare encoding="UTF-8"'
        return [Diagnostic(message, file=name, line=1, hint=hint, severity="warning")]
    return []


def _encodings(data: bytes) -> tuple[str | None, str | None]:
    """The encoding that the first bytes show, and the one that the declaration names."""
    shown = next((encoding for mark, encoding in _SIGNATURES if data.startswith(mark)), None)
    declared = _DECLARED_ENCODING.match(data[:400].decode(shown or "latin-1", "replace"))
    return shown, declared[2] if declared else None


def is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _bad_byte(data: bytes, offset: int, shown: str | None, declared: str | None, name: str) -> Diagnostic:
    before = decoded_lines(data[:offset])
    encoding = f"{declared}, the declared encoding" if declared else (shown or "utf-8").upper()
    likely = "UTF-8" if is_utf8(data) else "windows-1252"
    return Diagnostic(
        f"the byte 0x{data[offset]:02X} is not valid in {encoding}",
        file=name,
        line=len(before),
        excerpt=decoded_lines(data)[len(before) - 1],
        column=len(before[-1]),
        hint=f'declare the encoding that the file is saved in: <?xml version="1.0" encoding="{likely}"?>',
    )

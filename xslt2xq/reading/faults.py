"""Put libxml2's errors into words that name their cause."""

from __future__ import annotations

import re
from typing import Any

from xslt2xq.catalog import local_path
from xslt2xq.diagnostics import Diagnostic
from xslt2xq.reading.encoding import decoded_lines

MAX_ELEMENT_DEPTH = 1000
# Entity expansion is bounded by libxml2: past 1 MB, to 5 times the size of the input.
TOO_DEEP = f"elements are nested deeper than the limit of {MAX_ELEMENT_DEPTH} levels"


def explain(fault: Any, data: bytes, name: str, base_url: str | None, unread: list[Diagnostic]) -> Diagnostic:
    message, hint = fault.message.strip(), None
    lines = decoded_lines(data)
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
        message = TOO_DEEP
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

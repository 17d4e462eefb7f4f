"""A stylesheet that imports the original and starts it, for two things that saxonche does not offer.

Given a tree, Saxon strips whitespace once for global variables and once for template rules, so that the
two see different nodes. From a named template there is one tree. And Saxon's clock can be read, but not set.
"""

from __future__ import annotations

from pathlib import Path

from lxml import etree

from xslt2xq.reading import file_uri
from xslt2xq.verify.modules import XSLT, mentioned_names, modules

START = "{urn:xslt2xq:verify}start"
"""Both a template and a mode."""
TIME_LABEL = "urn:xslt2xq:verify:now="
_CLOCK = ("current-dateTime", "current-date", "current-time")


def entry_stylesheet(stylesheet: Path, template: str | None, mode: str | None) -> str | None:
    """None where the original can do without one, or cannot be imported."""
    roots = modules(stylesheet)
    original = roots[-1]
    reads_clock = not mentioned_names(roots).isdisjoint(_CLOCK)
    strips = any(root.find(XSLT + "strip-space") is not None for root in roots)
    is_package = original.tag == XSLT + "package" or original.find(XSLT + "use-package") is not None
    if is_package or not (reads_clock or strips):
        return None
    own = "" if original.tag in (XSLT + "stylesheet", XSLT + "transform") else XSLT
    # The principal module's version decides the default output method.
    root = etree.Element(XSLT + "stylesheet", version=original.get(own + "version", ""), nsmap=original.nsmap)  # type: ignore[arg-type]
    etree.SubElement(root, XSLT + "import", href=file_uri(stylesheet))
    name = _eqname(START)
    etree.SubElement(root, XSLT + "mode", {"use-accumulators": "#all"}, name=name, version="3.0")
    start = etree.SubElement(root, XSLT + "template", name=name, match="/", mode=name, version="3.0")
    if reads_clock:
        etree.SubElement(start, XSLT + "message", select=f"'{TIME_LABEL}' || current-dateTime()")
    if template:
        etree.SubElement(start, XSLT + "call-template", name=_eqname(template))
    else:
        mode = _eqname(mode) if mode else original.get(own + "default-mode", "#unnamed")
        etree.SubElement(start, XSLT + "apply-templates", select=".", mode=mode)
    return etree.tostring(root, encoding="unicode")


def _eqname(name: str) -> str:
    return f"Q{name}" if name.startswith("{") else name

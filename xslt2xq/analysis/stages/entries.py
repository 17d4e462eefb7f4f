"""Which stylesheet a call of transform() runs, and how it enters it. Equal calls share one stage."""

from __future__ import annotations

from typing import NamedTuple

from xslt2xq.xpath.names import RUNTIME, QName

GLOBAL_ITEM = QName(RUNTIME, "global-item", "rt")

Names = tuple[QName, ...] | None
"""The names that an option can give; None where it may be any."""


class Source(NamedTuple):
    kind: str
    """One of "location", "text", "package" and "embedded"."""
    value: str
    detail: str = ""
    """The base URI of a text, or the range of versions of a package."""
    static_params: tuple[tuple[str, str | int | bool], ...] = ()
    assertions: bool = False


class Entry(NamedTuple):
    templates: Names = ()
    functions: Names = ()
    modes: Names = ()
    defaults: bool = True
    """Whether the options may name neither a template nor a function."""
    default_mode: bool = True
    """Whether they may name no mode."""
    selection: str = "source"
    """What templates are applied to: "source" for the source document, "items", "maybe" or "none"."""
    global_item: str = "source"
    """The global context item: "source" if that is a document or nothing, and else "item"."""
    params: Names = ()
    tunnel_params: Names = ()
    delivery: str = ""
    """Empty where the stylesheet's build-tree decides."""
    serialization_params: bool = False
    vendor_options: frozenset[QName] = frozenset()

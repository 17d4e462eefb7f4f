"""Which stylesheet a call of transform() runs, and how it enters it. Equal calls share one stage."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast

Names = tuple[QName, ...] | None
"""The names that an option can give; None where it may be any."""


class Source(NamedTuple):
    """A stylesheet that is known when compiling."""

    option: str
    """The one that gives it: "stylesheet-location", "stylesheet-text" or "package-name"."""
    value: str
    detail: str = ""
    """The base URI of a text, or the range of versions of a package."""
    static_params: tuple[tuple[str, str | int | bool], ...] = ()
    assertions: bool = False
    loaded: ast.Stylesheet | None = None
    """The stylesheet itself, where its caller embeds it."""


Loader = Callable[[Source], ast.Stylesheet]
"""Gives the same stylesheet or error each time, so the stylesheet must be copied before it is resolved."""


class Entry(NamedTuple):
    templates: Names = ()
    functions: Names = ()
    modes: Names = ()
    is_named: bool = False
    """Whether the options are sure to give one of these names."""
    selection: str = "none"
    """What templates are applied to: "source" for the source document, "items", "maybe" or "none"."""
    global_item: str = "source"
    """The global context item: "source" if that is a document or nothing, and else "item"."""
    params: Names = ()
    tunnel_params: Names = ()
    delivery: str = ""
    """Empty where the stylesheet's build-tree decides."""
    serialization_params: bool = False
    vendor_options: frozenset[QName] = frozenset()

    @property
    def template(self) -> QName | None:
        """The initial template, if there is sure to be this one."""
        return self.templates[0] if self.is_named and self.templates and len(self.templates) == 1 else None

    @property
    def mode(self) -> QName | None:
        return self.modes[0] if self.is_named and self.modes and len(self.modes) == 1 else None

    @property
    def is_plain(self) -> bool:
        """Whether it starts as the compiler's own options can ask, and so needs no template to start it."""
        if (self.functions, self.params, self.tunnel_params, self.global_item) != ((), (), (), "source"):
            return False
        if self.templates != ():
            return self.template is not None and self.modes == ()
        return self.selection == "source" and (self.modes == () or self.mode is not None)

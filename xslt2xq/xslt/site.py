"""Where a piece of a stylesheet stands: its place in a file and its static context."""

from __future__ import annotations

import functools
import html
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from xslt2xq.diagnostics import Diagnostic, Location, XsltError
from xslt2xq.xpath.builder import NameContext
from xslt2xq.xpath.names import CODEPOINT_COLLATION, XML, QName, split_name
from xslt2xq.xslt.semantics import Semantics, of_version

UNNAMED_MODE, CURRENT_MODE, ALL_MODES = (QName("", name) for name in ("#unnamed", "#current", "#all"))

_CHARACTER = re.compile(r"&[#\w]+;|.", re.S)
_LINES_IN_A_TAG = 60
_EXSLT = "http://exslt.org/"


@dataclass(frozen=True, eq=False)
class Module:
    file: str
    uri: str
    lines: Callable[[], list[str]]
    markup: Callable[[], str]
    """The module as XML, for `document('')`."""
    fail: Callable[[XsltError], None]
    """Reports an error, and returns only if all errors are wanted."""


@dataclass(frozen=True)
class Scope:
    """What an element inherits from its ancestors. Most elements share their parent's."""

    module: Module
    base_uri: str
    namespaces: Mapping[str, str]
    version: float = 3.0
    principal_version: float | None = None
    """None until the principal module's root has been read."""
    element_namespace: str = ""
    collation: str = CODEPOINT_COLLATION
    excluded: frozenset[str] = frozenset()
    extensions: frozenset[str] = frozenset()
    default_mode: QName = UNNAMED_MODE
    expand_text: bool = False
    preserve_space: bool = False

    @functools.cached_property
    def semantics(self) -> Semantics:
        """A stylesheet that uses EXSLT is taken to be written for libxslt."""
        exslt = any(uri.startswith(_EXSLT) for uri in self.namespaces.values())
        return of_version(self.version, self.principal_version or self.version, exslt)

    @property
    def forwards(self) -> bool:
        return self.version > 3 or 1 < self.version < 2

    @property
    def names(self) -> NameContext:
        return NameContext(self.namespaces, self.element_namespace, self.semantics.xpath1)

    def resolve(self, text: str, default: str = "") -> QName | None:
        """The name that an EQName stands for here; None if it is malformed or its prefix is unbound."""
        parts = split_name(text.strip(" \t\r\n"))
        if parts is None:
            return None
        uri, prefix, local = parts
        if uri is None:
            uri = XML if prefix == "xml" else self.namespaces.get(prefix) if prefix else default
        return None if uri is None else QName(uri, local, prefix)


class Site(NamedTuple):
    """An element, or one of its attributes with its value."""

    scope: Scope
    line: int
    tag: str
    attribute: str | None = None
    value: str = ""
    offset: int = 0

    @property
    def location(self) -> Location:
        return Location(self.scope.module.file, self.line)

    def error(self, code: str | None, message: str, hint: str | None = None, offset: int = 0) -> XsltError:
        return XsltError(self.diagnostic(code, message, hint, offset))

    def warning(self, message: str, hint: str | None = None, offset: int = 0) -> Diagnostic:
        return replace(self.diagnostic(None, message, hint, offset), severity="warning")

    def diagnostic(self, code: str | None, message: str, hint: str | None, offset: int) -> Diagnostic:
        # The parser knows only the line on which a start tag ends, so look back from there.
        first = max(0, self.line - _LINES_IN_A_TAG)
        lines = self.scope.module.lines()[first : self.line]
        text = "\n".join(lines)
        at = self._find(text, self.offset + offset)
        if at is None:
            excerpt = lines[-1] if lines else None
            return Diagnostic(message, code, self.scope.module.file, self.line, excerpt, None, hint)
        row = text.count("\n", 0, at)
        column = at - text.rfind("\n", 0, at) - 1
        return Diagnostic(message, code, self.scope.module.file, first + row + 1, lines[row], column, hint)

    def _find(self, text: str, offset: int) -> int | None:
        if self.attribute:
            pattern = rf"""[\s:]{re.escape(self.attribute)}\s*=\s*(?:"([^"]*)"|'([^']*)')"""
            for match in reversed(list(re.finditer(pattern, text))):
                group = match.lastindex or 1
                if html.unescape(match[group]).split() == self.value.split():
                    starts = [character.start() for character in _CHARACTER.finditer(match[group])]
                    return match.start(group) + (
                        starts[offset] if offset < len(starts) else len(match[group])
                    )
        tags = [match.start() for match in re.finditer(rf"<{re.escape(self.tag)}(?![\w.:-])", text)]
        return tags[-1] if tags else None


class Reporter:
    """Gathers warnings. An error stops the work at once, unless all errors are wanted."""

    def __init__(self, *, keep_going: bool = False) -> None:
        self._keep_going = keep_going
        self.diagnostics: dict[Diagnostic, None] = {}

    def warn(self, warning: Diagnostic) -> None:
        self.diagnostics[warning] = None

    def tolerate(self, site: Site, code: str, message: str) -> None:
        """An error that XSLT 1.0 processors let pass."""
        if not site.scope.semantics.xpath1:
            raise site.error(code, message)
        self.warn(site.warning(f"{message}; it is ignored"))

    def fail(self, error: XsltError) -> None:
        if not self._keep_going:
            raise error
        self.diagnostics[error.diagnostic] = None

"""Where a piece of a stylesheet stands: its place in a file and its static context."""

from __future__ import annotations

import functools
import html
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

from xslt2xq.diagnostics import Diagnostic, Location, XsltError
from xslt2xq.options import Options
from xslt2xq.reading import Place
from xslt2xq.xpath.builder import NameContext
from xslt2xq.xpath.names import CODEPOINT_COLLATION, XML, XSL, QName, split_name
from xslt2xq.xslt.semantics import Semantics, of_version

UNNAMED_MODE, CURRENT_MODE, ALL_MODES = (QName("", name) for name in ("#unnamed", "#current", "#all"))
ORIGINAL = QName(XSL, "original", "xsl")
LIBXSLT_HINT = "xsltproc lets this pass, and so does --like libxslt"
ENTITY_HABIT = "an external entity has the base URI of its module"
IF_REACHED = "reaching it is an error"

_CHARACTER = re.compile(r"&[#\w]+;|.", re.S)
_SPACE = " \t\r\n"
_LINES_IN_A_TAG = 60
_EXSLT = "http://exslt.org/"


class SourceMap(Protocol):
    """From a stylesheet that was generated, back to the text that its author wrote."""

    def location(self, site: Site) -> Location: ...

    def diagnostic(self, site: Site, code: str | None, message: str, hint: str | None) -> Diagnostic: ...


@dataclass(frozen=True, eq=False)
class Module:
    file: str
    uri: str
    lines: Callable[[], list[str]]
    markup: Callable[[], str]
    """The module as XML, for `document('')`."""
    reporter: Reporter
    options: Options
    places: Mapping[Any, Place]
    """Of its elements, while it is being loaded."""
    in_entity: bool = False
    """Whether this is the part of a module that an external entity holds."""
    source_map: SourceMap | None = None
    package: int = 0
    """Which use of a package it belongs to; 0 for the top-level one."""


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
        exslt = any(uri.startswith(_EXSLT) for uri in self.namespaces.values())
        return of_version(
            self.version, self.principal_version or self.version, self.module.options.like, exslt
        )

    @property
    def forwards(self) -> bool:
        return self.version > 3 or 1 < self.version < 2

    @functools.cached_property
    def names(self) -> NameContext:
        return NameContext(self.namespaces, self.element_namespace, self.semantics.xpath1)

    def based_at(self, uri: str) -> Scope:
        return replace(self, base_uri=uri)

    def resolve(self, text: str, default: str = "") -> QName | None:
        """The name that an EQName stands for here; None if it is malformed or its prefix is unbound."""
        if ":" not in text:
            return _resolved(text, default)
        prefix = text.lstrip(_SPACE).partition(":")[0]
        return _resolved(text, default, XML if prefix == "xml" else self.namespaces.get(prefix))


@functools.lru_cache(maxsize=10_000)
def _resolved(text: str, default: str, bound: str | None = None) -> QName | None:
    parts = split_name(text.strip(_SPACE))
    if parts is None:
        return None
    uri, prefix, local = parts
    if uri is None:
        uri = bound if prefix else default
    return None if uri is None else QName(uri, local, prefix)


class Site(NamedTuple):
    """An element, or one of its attributes with its value."""

    scope: Scope
    line: int
    """Where the start tag or the attribute begins."""
    tag: str
    attribute: str | None = None
    value: str = ""
    offset: int = 0
    habit: str | None = None
    """The habit of libxslt that changed how this was read."""

    @property
    def location(self) -> Location:
        module = self.scope.module
        return module.source_map.location(self) if module.source_map else Location(module.file, self.line)

    def error(self, code: str | None, message: str, hint: str | None = None, offset: int = 0) -> XsltError:
        return XsltError(self.diagnostic(code, message, hint, offset))

    def excuse(self, error: XsltError, outcome: str = "it is ignored") -> None:
        """Raise an error that libxslt lets pass; under its habits, warn of it and return."""
        found, semantics = error.diagnostic, self.scope.semantics
        if semantics.offers_libxslt:
            raise XsltError(
                replace(found, hint="; ".join(filter(None, (found.hint, LIBXSLT_HINT))))
            ) from None
        if not semantics.libxslt:
            raise error from None
        reporter = self.scope.module.reporter
        reporter.warn(replace(found, message=f"{found.message}; {outcome}", code=None, severity="warning"))
        reporter.habit(self, "some invalid XSLT is accepted")

    def warning(self, message: str, hint: str | None = None, offset: int = 0) -> Diagnostic:
        return replace(self.diagnostic(None, message, hint, offset), severity="warning")

    def diagnostic(self, code: str | None, message: str, hint: str | None, offset: int) -> Diagnostic:
        if source_map := self.scope.module.source_map:
            return source_map.diagnostic(self._replace(offset=self.offset + offset), code, message, hint)
        first = self.line - 1
        lines = self.scope.module.lines()[first : first + _LINES_IN_A_TAG]
        text = "\n".join(lines)
        at = self._find(text, self.offset + offset)
        if at is None:
            excerpt = lines[0] if lines else None
            return Diagnostic(message, code, self.scope.module.file, self.line, excerpt, None, hint)
        row = text.count("\n", 0, at)
        column = at - text.rfind("\n", 0, at) - 1
        return Diagnostic(message, code, self.scope.module.file, first + row + 1, lines[row], column, hint)

    def _find(self, text: str, offset: int) -> int | None:
        first_line = len(text.partition("\n")[0])
        if self.attribute:
            pattern = rf"""(?<![^\s:]){re.escape(self.attribute)}\s*=\s*(?:"([^"]*)"|'([^']*)')"""
            for match in re.finditer(pattern, text):
                group = match.lastindex or 1
                if match.start() < first_line and html.unescape(match[group]).split() == self.value.split():
                    starts = [character.start() for character in _CHARACTER.finditer(match[group])]
                    return match.start(group) + (
                        starts[offset] if offset < len(starts) else len(match[group])
                    )
        tag = re.search(rf"<{re.escape(self.tag)}(?![\w.:-])", text[:first_line])
        return tag.start() if tag else None


class Reporter:
    """Gathers warnings. An error stops the work at once, unless all errors are wanted."""

    def __init__(self, *, keep_going: bool = False) -> None:
        self._keep_going = keep_going
        self.diagnostics: dict[Diagnostic, None] = {}
        self._habit_told = False

    def warn(self, warning: Diagnostic) -> None:
        self.diagnostics[warning] = None

    def habit(self, site: Site, effect: str) -> None:
        """One of libxslt's habits changes the query. If nobody asked for them, say so, once."""
        if site.scope.semantics.like == "auto" and not self._habit_told:
            self._habit_told = True
            message = f"the stylesheet declares an EXSLT namespace, so libxslt's habits apply: {effect}"
            self.warn(site.warning(message, "choose with --like libxslt or --like saxon"))

    def tolerate(self, site: Site, code: str, message: str) -> None:
        """An error that XSLT 1.0 processors let pass."""
        if not site.scope.semantics.xpath1:
            raise site.error(code, message)
        self.warn(site.warning(f"{message}; it is ignored"))

    def fail(self, error: XsltError) -> None:
        if not self._keep_going:
            raise error
        self.diagnostics[error.diagnostic] = None

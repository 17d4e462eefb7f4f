"""What a caller can ask of the compiler."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from types import UnionType
from typing import TYPE_CHECKING, Any

from xslt2xq import dialects
from xslt2xq.xpath.names import LOCAL, OUTPUT, RESERVED, RUNTIME, XSL

if TYPE_CHECKING:
    from xslt2xq.reading import Manner

DISPATCHES = ("auto", "reverse-pattern", "match-node-set")
TARGETS = dialects.NAMES
LIKES = ("auto", "libxslt", "saxon")
STYLES = ("fast", "plain")
RESULTS = ("output", "tree", "documents")
FILES = "files"
"""The result that `run` asks for: as "documents", but each entry is [text, encoding]."""


@dataclass(frozen=True)
class Options:
    dispatch: str = "auto"
    target: str = "standard"
    result: str = "output"
    library: str | None = None
    base_uri: str | None = None
    initial_template: str | None = None
    initial_mode: str | None = None
    static_params: Mapping[str, str | int | bool] = field(default_factory=dict)
    repeat: Mapping[int, int] = field(default_factory=dict)
    """For a stage of a chain, counted from 1: the most rounds it may take to stop changing its result."""
    confine: str | Path | None = None
    """The only folder from which files may be read."""
    like: str = "auto"
    """Whose habits to follow where XSLT 1.0 processors differ."""
    assertions: bool = False
    """Whether xsl:assert is checked, which a processor does only when asked."""
    style: str = "fast"
    """The plain style leaves out the optimisations that make a query harder to maintain by hand."""
    packages: Sequence[str | Path] = ()
    """The library packages that xsl:use-package may name."""
    search_path: Sequence[str | Path] = ()
    """Folders in which a module, an entity or a document that is missing is looked for by its file's name."""
    xinclude_style: bool = False
    """Whether xi:include is expanded in the stylesheet's modules."""
    max_depth: int | None = None
    """How deep a recursion may go before the query stops with an error."""

    def __post_init__(self) -> None:
        choices = {
            "dispatch": DISPATCHES,
            "target": TARGETS,
            "result": RESULTS,
            "like": LIKES,
            "style": STYLES,
        }
        for name, allowed in choices.items():
            value = getattr(self, name)
            if value not in allowed and (name, value) != ("result", FILES):
                raise ValueError(f"{name} must be one of {', '.join(allowed)}, not {value!r}")
        for name in ("library", "base_uri", "initial_template", "initial_mode"):
            if not isinstance(value := getattr(self, name), str | None):
                raise ValueError(f"{name} must be a string, not {value!r}")
        for name in ("assertions", "xinclude_style"):
            if not isinstance(value := getattr(self, name), bool):
                raise ValueError(f"{name} must be True or False, not {value!r}")
        if self.max_depth is not None and (type(self.max_depth) is not int or self.max_depth < 1):
            raise ValueError(f"max_depth must be a whole number above 0, not {self.max_depth!r}")
        if self.library is not None and not self.library.strip():
            raise ValueError("library must be a namespace URI")
        if self.library in (*RESERVED, LOCAL, OUTPUT, RUNTIME):
            raise ValueError(f"library must be a namespace of your own, and {self.library} is reserved")
        if not _maps(self.static_params, str, str | int):
            raise ValueError("static_params must map names to str, int or bool")
        if not _maps(self.repeat, int, int):
            raise ValueError("repeat must map the numbers of stages to numbers of rounds")
        if any(rounds < 1 for rounds in self.repeat.values()):
            raise ValueError("a repeated stage needs at least one round")
        for name in ("packages", "search_path"):
            if isinstance(value := getattr(self, name), str) or not _lists(value, str | os.PathLike):
                raise ValueError(f"{name} must be a list of paths, not {value!r}")
        if not isinstance(self.confine, str | os.PathLike | None):
            raise ValueError(f"confine must be the path of a folder, not {self.confine!r}")

    @property
    def folder(self) -> Path | None:
        return None if self.confine is None else Path(self.confine)

    @property
    def manner(self) -> Manner:
        """How a module of the program is read."""
        from xslt2xq.reading import Manner  # on demand, since it loads lxml

        folders = tuple(Path(os.path.abspath(folder)) for folder in self.search_path)
        return Manner(xinclude=self.xinclude_style, search_path=folders)

    @property
    def base_url(self) -> str | None:
        """`base_uri` as an absolute URI; a plain path is taken as a file or folder."""
        if self.base_uri is None or re.match(r"[A-Za-z][\w+.-]+:", self.base_uri):
            return self.base_uri
        path = Path(self.base_uri).absolute()
        return path.as_uri().rstrip("/") + "/" * (path.is_dir() or self.base_uri.endswith("/"))


def public_options(given: Mapping[str, Any]) -> Options:
    """From the keywords of the Python interface, where None stands for the default."""
    if unknown := given.keys() - {option.name for option in fields(Options)}:
        raise TypeError(f"there is no option named {min(unknown)}")
    if given.get("result") == FILES:
        raise ValueError(f"result must be one of {', '.join(RESULTS)}, not {FILES!r}")
    chosen = {name: value for name, value in given.items() if value is not None}
    if isinstance(chosen.get("base_uri"), os.PathLike):
        chosen["base_uri"] = os.fspath(chosen["base_uri"])
    return Options(**chosen)


def clark_name(name: str) -> str:
    """`local` or `{uri}local`, from those or `Q{uri}local`."""
    if name.startswith("xsl:"):
        return f"{{{XSL}}}" + name.removeprefix("xsl:")
    return (name[1:] if name.startswith("Q{") else name).removeprefix("{}")


def _maps(mapping: object, keys: type, values: type | UnionType) -> bool:
    return isinstance(mapping, Mapping) and all(
        isinstance(key, keys) and isinstance(value, values) for key, value in mapping.items()
    )


def _lists(items: object, kind: type | UnionType) -> bool:
    return isinstance(items, Sequence) and all(isinstance(item, kind) for item in items)

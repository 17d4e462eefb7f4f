"""Write a graph in the DOT language, and have Graphviz lay it out."""

from __future__ import annotations

import contextlib
import shutil
import subprocess
from collections.abc import Hashable, Iterator

from xslt2xq.diagnostics import Diagnostic, XsltError

LAYOUT_SECONDS = 120
_WIDEST_LABEL = 44


class Picture:
    def __init__(self, direction: str) -> None:
        font = {"fontname": "Helvetica", "fontsize": "11"}
        self._lines = [
            f"  graph{_attributes({**font, 'rankdir': direction, 'labeljust': 'l'})};",
            f"  node{_attributes({**font, 'shape': 'box', 'style': 'rounded'})};",
            f"  edge{_attributes({**font, 'fontsize': '9'})};",
        ]
        self._edges: dict[str, None] = {}
        self._names: dict[Hashable, str] = {}
        self._depth = 1

    def _name(self, key: Hashable) -> str:
        return self._names.setdefault(key, f"n{len(self._names) + 1}")

    def node(self, key: Hashable, *label: str, **style: str) -> None:
        self._lines.append(f"{'  ' * self._depth}{self._name(key)}{_attributes(style, label)};")

    def edge(self, start: Hashable, end: Hashable, *label: str, **style: str) -> None:
        """Edges come last, since one that is written in a cluster would pull its ends into it."""
        self._edges[f"  {self._name(start)} -> {self._name(end)}{_attributes(style, label)};"] = None

    @contextlib.contextmanager
    def cluster(self, *label: str) -> Iterator[None]:
        indent = "  " * self._depth
        self._lines.append(f"{indent}subgraph cluster_{len(self._lines)} {{")
        self._lines.append(f"{indent}  graph{_attributes({'style': 'rounded', 'color': 'gray'}, label)};")
        self._depth += 1
        yield
        self._depth -= 1
        self._lines.append(f"{indent}}}")

    def text(self) -> str:
        return "\n".join(["digraph {", *self._lines, *self._edges, "}\n"])


def _attributes(style: dict[str, str], label: tuple[str, ...] = ()) -> str:
    pairs = [f'{name}="{value}"' for name, value in style.items()]
    if lines := [_escaped(line) for line in label if line]:
        pairs.insert(0, 'label="' + "\\n".join(lines) + '"')
    return f" [{', '.join(pairs)}]" if pairs else ""


def _escaped(text: str) -> str:
    text = "".join(one if one.isprintable() else "?" for one in " ".join(text.split()))
    text = text if len(text) <= _WIDEST_LABEL else text[: _WIDEST_LABEL - 1] + "…"
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")


def as_svg(dot: str) -> bytes:
    if (program := shutil.which("dot")) is None:
        hint = "install it, as with apt install graphviz, or write DOT with -o PICTURE.dot"
        raise XsltError(Diagnostic("SVG needs Graphviz, and its program dot is not on the PATH", hint=hint))
    try:
        done = subprocess.run(
            [program, "-Tsvg"], input=dot.encode(), capture_output=True, timeout=LAYOUT_SECONDS
        )
    except subprocess.TimeoutExpired:
        hint = "write DOT with -o PICTURE.dot, and lay it out with sfdp"
        raise XsltError(Diagnostic(f"Graphviz took more than {LAYOUT_SECONDS} seconds", hint=hint)) from None
    if done.returncode:
        raise XsltError(Diagnostic(f"Graphviz failed: {done.stderr.decode(errors='replace').strip():.300}"))
    return done.stdout

"""Draw each case's ratios: a panel for each peer, a row for each case."""

from __future__ import annotations

import importlib
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from xsltmark.results import BASEX, BASEX_XSLT, COMPILED, LIBXSLT, PAIRS, SAXON, SAXON_COMPILING, Pair, Result

FORMATS = (".svg", ".png")
_TITLES = {
    SAXON: "Saxon XSLT,\nprecompiled",
    SAXON_COMPILING: "Saxon XSLT,\ncompiling included",
    LIBXSLT: "libxslt,\nprecompiled",
    BASEX_XSLT: "BaseX,\nxslt:transform",
}
_MARKS: dict[str, dict[str, object]] = {
    "auto": {"marker": "o", "color": "#0072b2", "zorder": 3},
    "reverse-pattern": {"marker": "s", "edgecolors": "#009e73", "facecolors": "none"},
    "match-node-set": {"marker": "^", "edgecolors": "#d55e00", "facecolors": "none"},
    COMPILED: {"marker": "x", "color": "#000000"},
    BASEX: {"marker": "D", "color": "#cc79a7"},
}


class NoChart(Exception):
    """Says why there is none."""


def draw(results: Sequence[Result], path: Path) -> None:
    try:
        # By name, so that type checking does not need the optional package either.
        matplotlib, figures = map(importlib.import_module, ("matplotlib", "matplotlib.figure"))
    except ImportError:
        raise NoChart("matplotlib is not installed (pip install '.[benchmark]')") from None
    pairs = [pair for pair in PAIRS if pair.peer in _TITLES and any(result.ratio(pair) for result in results)]
    if not (peers := list(dict.fromkeys(pair.peer for pair in pairs))):
        raise NoChart("nothing was timed")
    figure = figures.Figure((2 + 2.3 * len(peers), 1.9 + 0.22 * len(results)), layout="constrained")
    panels = figure.subplots(1, len(peers), sharey=True, squeeze=False)[0]
    marks: dict[str, Any] = {}
    for panel, peer in zip(panels, peers, strict=True):
        panel.set_title(_TITLES[peer], fontsize=10)
        marks |= _plot(panel, results, [pair for pair in pairs if pair.peer == peer])
    names = [result.case.name + " (failed)" * bool(result.failures) for result in results]
    panels[0].set_yticks(range(len(names)), names)
    panels[0].set_ylim(len(names) - 0.5, -0.5)
    figure.suptitle("The query's time over the stylesheet's (left of 1 is faster)")
    figure.legend(marks.values(), marks.keys(), loc="outside lower center", ncols=len(marks), frameon=False)
    # Text stays text, and the same figures give the same file.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "xsltmark"}):
        figure.savefig(path, dpi=150, metadata={"Date": None})


def _plot(panel: Any, results: Sequence[Result], pairs: Sequence[Pair]) -> dict[str, Any]:
    marks, shown = {}, [0.5, 2.0]
    for pair in pairs:
        ratios = {row: ratio for row, result in enumerate(results) if (ratio := result.ratio(pair))}
        marks[pair.query] = panel.scatter(list(ratios.values()), list(ratios), s=26, **_MARKS[pair.query])
        shown += ratios.values()
    panel.set_xscale("log", base=2)
    panel.set_xlim(min(shown) / 1.3, max(shown) * 1.3)
    low, high = math.ceil(math.log2(min(shown))), math.floor(math.log2(max(shown)))
    powers = [power for power in range(low, high + 1) if power % (1 + (high - low) // 6) == 0]
    panel.set_xticks([2.0**p for p in powers], [str(2**p) if p >= 0 else f"1/{2**-p}" for p in powers])
    panel.axvline(1, color="black", linewidth=0.8)
    panel.grid(color="0.92")
    panel.set_axisbelow(True)
    for row in range(1, len(results)):
        if results[row].case.group != results[row - 1].case.group:
            panel.axhline(row - 0.5, color="0.5", linewidth=0.8, linestyle="dashed")
    return marks

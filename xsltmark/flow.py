"""Time a pipeline of three stylesheets beside the same three as a chain: python -m xsltmark.flow"""

from __future__ import annotations

import argparse
import contextlib
import functools
import statistics
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import xslt2xq
from xslt2xq.engines.basex.client import Session
from xslt2xq.engines.basex.server import local_server
from xslt2xq.engines.interface import LIBRARY, EngineError
from xsltmark.addresses import write_table
from xsltmark.cases import Case
from xsltmark.contenders import Contender, OnBaseX, OnSaxon
from xsltmark.race import race

_STYLESHEETS = Path(__file__).with_name("stylesheets")
_STAGES = ("redact.xsl", "redact.xsl", "group-by-city.xsl")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m xsltmark.flow", description=__doc__)
    parser.add_argument("--rows", type=int, default=4000, help="of the address table (default: 4000)")
    parser.add_argument("--rounds", type=int, default=20, help="timed runs of each (default: 20)")
    parser.add_argument("--no-basex", action="store_true", help="time Saxon alone")
    args = parser.parse_args(arguments)
    if min(args.rows, args.rounds) < 1:
        parser.error("--rows and --rounds must be at least 1")
    try:
        with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
            return _benchmark(Path(folder), args, stack)
    except EngineError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1


def _benchmark(folder: Path, args: argparse.Namespace, stack: contextlib.ExitStack) -> int:
    chain = [_STYLESHEETS / name for name in _STAGES]
    steps = "".join(
        f'<p:xslt><p:with-input port="stylesheet" href="{one.as_uri()}"/></p:xslt>' for one in chain
    )
    (flow := folder / "flow.xpl").write_text(
        '<p:declare-step xmlns:p="http://www.w3.org/ns/xproc" version="3.1">'
        f'<p:input port="source"/><p:output port="result"/>{steps}</p:declare-step>'
    )
    write_table(source := folder / "table.xml", args.rows)
    case = Case("flow", flow, source)
    saxon = OnSaxon(case)

    def queries(**options: str) -> list[str]:
        return [xslt2xq.compile_file(program, **options).text for program in ([flow], chain)]

    pairs: dict[str, list[Contender]] = {
        "Saxon, compiling the query": [saxon.query(text) for text in queries()],
        "Saxon, as a library": [saxon.library(text, "utf-8") for text in queries(library=LIBRARY)],
    }
    if not args.no_basex:
        basex = OnBaseX(case, stack.enter_context(Session(stack.enter_context(local_server()))))
        pairs["BaseX, stored"] = [basex.query(text) for text in queries(target="basex")]
    print(f"{'':28}{'pipeline':>10}{'chain':>10}   ratio of medians; of rounds: median, worst")
    for title, pair in pairs.items():
        outputs = {"pipeline": folder / "pipeline.out", "chain": folder / "chain.out"}
        runners = {
            name: functools.partial(run, outputs[name]) for name, run in zip(outputs, pair, strict=True)
        }
        ours, theirs = race(runners, args.rounds, 0).values()
        if outputs["pipeline"].read_bytes() != outputs["chain"].read_bytes():
            print(f"error: {title}: the two results differ", file=sys.stderr)
            return 1
        first, second = statistics.median(ours), statistics.median(theirs)
        ratios = [one / other for one, other in zip(ours, theirs, strict=True)]
        spread = f"{statistics.median(ratios):.2f}, {max(ratios):.2f}"
        print(f"{title:28}{first:7.1f} ms{second:7.1f} ms   {first / second:.2f}; {spread}")
    return 0


if __name__ == "__main__":
    sys.exit(main())

"""Time ten independent rules beside each of them alone, and terms on lists of two lengths.

python -m xsltmark.rule_sets [--engine basex]
"""

from __future__ import annotations

import argparse
import contextlib
import functools
import statistics
import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from time import perf_counter, process_time

from xslt2xq.compiler import compile_files
from xslt2xq.engines.basex.client import Session
from xslt2xq.engines.basex.server import local_server
from xslt2xq.options import Options
from xslt2xq.programs import InlineRules
from xsltmark.addresses import write_table
from xsltmark.cases import Case
from xsltmark.contenders import OnBaseX, OnSaxon
from xsltmark.race import race

_BYTES_IN_A_ROW = 205
# Eight of them change each row.
RULES = (
    'replace "Road" with "Rd" in street',
    'replace "ville$" with "town" in city',
    'set @kind = "{name(..)}" on row',
    "delete row/id",
    "rename firstname to given",
    "rename lastname to family",
    "wrap zip in <postal/>",
    "insert <country>US</country> after state",
    "insert <caption>Addresses</caption> first into table",
    "delete @style",
)
TERMS = {
    "one run": "rewrite <l>{$a}{$x*}{$b}</l> to <l>{$b, $x, $a}</l>",
    "two runs around a tag": "rewrite <l>{$p*}<last/>{$q*}</l> to <l>{$q, $p}</l>",
    "two runs around where": "rewrite <l>{$p*}{$a}{$q*}</l> where $a/self::last to <l>{$a, $p, $q}</l>",
}

Timer = Callable[[Mapping[str, str], Path], dict[str, float]]
"""From rule sets by name, and a source, to the median milliseconds of each."""


@contextlib.contextmanager
def timer(engine: str, rounds: int) -> Iterator[Timer]:
    """The source is parsed beforehand. The time includes the engine's compiling, and serializing."""
    with contextlib.ExitStack() as stack:
        session = (
            stack.enter_context(Session(stack.enter_context(local_server()))) if engine == "basex" else None
        )
        options = Options(target="basex" if session else "standard")
        clock = perf_counter if session else process_time  # the server is another process

        def time(rule_sets: Mapping[str, str], source: Path) -> dict[str, float]:
            case = Case("rules", source, source)
            runner = OnBaseX(case, session) if session else OnSaxon(case)
            runs = {
                name: functools.partial(
                    runner.query(compile_files([InlineRules(rules)], options).text),
                    source.with_suffix(".out"),
                )
                for name, rules in rule_sets.items()
            }
            return {name: statistics.median(times) for name, times in race(runs, rounds, 0, clock).items()}

        yield time


def report(time: Timer, folder: Path, megabytes: float) -> Iterator[str]:
    source = folder / "source.xml"
    write_table(source, int(megabytes * 1e6 / _BYTES_IN_A_ROW))
    yield f"{source.stat().st_size / 1e6:.1f} MB"
    times = time({rule: rule for rule in RULES} | {"all ten": "\n".join(RULES)}, source)
    yield from (f"{milliseconds:8.0f} ms  {rule}" for rule, milliseconds in times.items())
    ratios = [times["all ten"] / times[rule] for rule in RULES]
    yield f"ten rules over one: median {statistics.median(ratios):.2f}, worst {max(ratios):.2f}"
    lengths, by_length = [int(megabytes * 2000), int(megabytes * 20_000)], []
    for length in lengths:
        source.write_text(f"<l>{'<n>1</n>' * length}<last/></l>")
        by_length.append(time(TERMS, source))
    for name in TERMS:
        short, long = (times[name] for times in by_length)
        yield f"{name}: {lengths[1]} children over {lengths[0]}: {long / short:.1f}"


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m xsltmark.rule_sets", description=__doc__)
    parser.add_argument("--engine", choices=("saxon", "basex"), default="saxon")
    parser.add_argument("--megabytes", type=float, default=10, help="the size of the document")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args(argv)
    with tempfile.TemporaryDirectory() as folder, timer(arguments.engine, arguments.rounds) as time:
        for line in report(time, Path(folder), arguments.megabytes):
            print(line, flush=True)


if __name__ == "__main__":
    main()

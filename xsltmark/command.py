"""Check compiled queries against Saxon's XSLT and libxslt, and time them all in turns."""

from __future__ import annotations

import argparse
import dataclasses
import datetime
import json
import math
import re
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from xslt2xq.engines.interface import EngineError
from xsltmark import chart, machine, report
from xsltmark.cases import TABLE, Case, SuiteError, folder_cases, own_cases
from xsltmark.real import real_cases
from xsltmark.results import Result
from xsltmark.schedule import run_cases
from xsltmark.trial import Settings

_OWN_ROWS = 4000


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    args = parser.parse_args(arguments)
    if args.chart.suffix not in chart.FORMATS:
        parser.error(f"--chart must end in {' or '.join(chart.FORMATS)}")
    try:
        with tempfile.TemporaryDirectory() as scratch:
            return _benchmark(_chosen(args, Path(scratch)), args)
    except (SuiteError, re.error) as error:
        parser.error(f"--only: {error}" if isinstance(error, re.error) else str(error))
    except (OSError, EngineError) as error:
        _say(f"error: {error}")
        return 1


def _benchmark(cases: Sequence[Case], args: argparse.Namespace) -> int:
    for path in (args.json, args.chart):
        path.parent.mkdir(parents=True, exist_ok=True)
    settings = Settings(args.rounds, args.seconds, args.timeout)
    hardware = machine.hardware()
    basex = {} if args.no_basex else _basex_versions()
    results: list[Result] = []
    for result in run_cases(cases, settings, basex=bool(basex)):
        results.append(result)
        _say(f"{len(results)}/{len(cases)} {result.case.name}{': FAILED' * bool(result.failures)}")
    print(report.as_text(results))

    circumstances = {
        "date": datetime.date.today().isoformat(),
        "hardware": hardware,
        "versions": machine.versions() | basex,
        "settings": dataclasses.asdict(settings),
    }
    args.json.write_text(json.dumps(circumstances | report.as_data(results), indent=2) + "\n")
    _say(f"wrote {args.json}")
    try:
        chart.draw(results, args.chart)
        _say(f"wrote {args.chart}")
    except chart.NoChart as reason:
        _say(f"no chart: {reason}")
    return int(any(result.failures for result in results))


def _chosen(args: argparse.Namespace, scratch: Path) -> list[Case]:
    if args.real:
        cases = real_cases(scratch)
    elif args.folder:
        cases = folder_cases(args.folder, args.rows, scratch)
    else:
        cases = own_cases(args.rows or _OWN_ROWS, scratch)
    if not (chosen := [case for case in cases if re.search(args.only, case.name)]):
        raise SuiteError(f"no case matches --only {args.only}" if cases else f"{args.folder} lists no case")
    return sorted(chosen, key=lambda case: case.group != TABLE)


def _basex_versions() -> dict[str, str]:
    try:
        return machine.basex_versions()
    except EngineError as error:
        _say(f"skipping BaseX: {error}")
        return {}


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number above 0")
    return int(text)


def _duration(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text} is not a number of seconds")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m xsltmark",
        description=__doc__,
        epilog="The exit status is 1 if a query is wrong or fails.",
    )
    add = parser.add_argument
    add(
        "folder",
        nargs="?",
        type=Path,
        metavar="FOLDER",
        help="XSLTMark: a checkout of https://github.com/Saxonica/XT-Speedo, or a folder with a cases.json "
        "that lists id, stylesheet and source (default: our own cases)",
    )
    add(
        "--rows",
        type=_count,
        metavar="N",
        help="run the table cases on N rows: FOLDER's dbN.xml, or else a generated table "
        f"(default: as FOLDER lists them; {_OWN_ROWS} for our own)",
    )
    add("--real", action="store_true", help="run stylesheets that Debian packages, in place of those cases")
    add("--only", default="", metavar="REGEX", help="run the cases whose names match")
    add("--no-basex", action="store_true", help="skip BaseX even if it is installed")
    for flag, kind, default, name, meaning in (
        ("--rounds", _count, 5, "N", "time each contender at least this often"),
        ("--seconds", _duration, 2, "S", "add rounds until a case has had this long on an engine"),
        ("--timeout", _duration, 600, "S", "give up on a case after this long, or never if 0"),
        ("--json", Path, "build/xsltmark.json", "FILE", "where the figures go"),
        ("--chart", Path, "build/xsltmark.svg", "FILE", "where the chart goes, as .svg or .png"),
    ):
        add(flag, type=kind, default=default, metavar=name, help=f"{meaning} (default: {default})")
    return parser

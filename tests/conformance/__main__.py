"""Run conformance suites, and hold each to its list of known failures.

A suite is a checkout of w3c/xslt30-test, apache/xalan-test or GNOME/libxslt, or a folder with a cases.json.
"""

from __future__ import annotations

import argparse
import collections
import contextlib
import functools
import re
import sys
from pathlib import Path

from tests.conformance import cases, known, pool, processors
from tests.conformance.verdict import Processor, verdict
from xslt2xq.batch.scheduling import available_cores
from xslt2xq.engines.basex.client import Session
from xslt2xq.engines.basex.server import local_server
from xslt2xq.engines.basex.versions import server_version
from xslt2xq.options import DISPATCHES, STYLES

PEERS = {"saxon": processors.run_saxon_xslt, "libxslt": processors.run_libxslt}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tests.conformance", description=__doc__)
    add = parser.add_argument
    add("suites", nargs="+", type=Path, metavar="FOLDER")
    add("--engine", choices=["saxon", "basex"], default="saxon", help="what runs the query")
    add("--dispatch", choices=DISPATCHES, default="auto")
    add("--style", choices=STYLES, default="fast")
    add("--peer", choices=PEERS, help="only score this XSLT processor")
    add("--only", default="", metavar="REGEX", help="the cases whose id or tag matches")
    add("--every", type=int, default=1, metavar="N", help="every Nth case")
    add("--seconds", type=float, default=120, help="the limit for one case")
    add("--jobs", type=int, default=available_cores(), metavar="N")
    add("--known", type=Path, default=Path(__file__).parent / "known_failures", metavar="FOLDER")
    add("--update", action="store_true", help="strike what passes from the list, or write a missing list")
    add("-v", "--verbose", action="store_true", help="explain the known failures too")
    arguments = parser.parse_args()

    with contextlib.ExitStack() as stack:
        engine, options = "", {"dispatch": arguments.dispatch, "style": arguments.style}
        if arguments.peer:
            processor = PEERS[arguments.peer]
        elif arguments.engine == "basex":
            server = stack.enter_context(local_server())
            with Session(server) as session:
                engine = f"-basex-{server_version(session).number}"
            processor = functools.partial(processors.run_on_basex, server=server, **options)
        else:
            processor = functools.partial(processors.run_on_saxon, **options)
        passed = [run_suite(folder.resolve(), processor, engine, arguments) for folder in arguments.suites]
    return int(not all(passed))


def run_suite(folder: Path, processor: Processor, engine: str, arguments: argparse.Namespace) -> bool:
    """`engine` ends the name of the list of known failures: each version of BaseX has its own."""
    name, found = cases.load(folder)
    chosen = [
        case for case in found if any(re.search(arguments.only, text) for text in (case.id, *case.tags))
    ]
    chosen = chosen[:: arguments.every]
    if not chosen:
        print(f"{folder}: no case matches")
        return False
    job = functools.partial(verdict, processor=processor)
    results = pool.run_all(job, chosen, arguments.seconds, arguments.jobs)
    problems = {case.id: problem for case, problem in zip(chosen, results, strict=True)}

    groups = collections.defaultdict(list)
    for case in chosen:
        if problems[case.id] and arguments.verbose:
            print(f"FAIL {case.id}: {problems[case.id]:.500}")
        for tag in case.tags:
            groups[tag].append(problems[case.id])
    listing = arguments.known / f"{name}{engine}.txt"
    complaints = [] if arguments.peer else known.complaints(listing, problems, update=arguments.update)
    for line in (*complaints, *(f"  {tag}: {score(group)}" for tag, group in sorted(groups.items()))):
        print(line)
    print(f"{name}, {arguments.peer or f'xslt2xq on {arguments.engine}'}: {score(results)}", flush=True)
    return not complaints


def score(problems: list[str | None]) -> str:
    passes = problems.count(None)
    return f"{passes}/{len(problems)} = {100 * passes / len(problems):.1f}%"


if __name__ == "__main__":
    sys.exit(main())

"""The peak memory of `xslt2xq run`. As a command: for each of our own cases, on a table of a given size."""

from __future__ import annotations

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from xsltmark.cases import Case, own_cases

_ROWS_IN_A_MEGABYTE = 4700


def peak_megabytes(case: Case) -> float:
    """Of the largest process, compiling included."""
    command = [sys.executable, "-m", "xslt2xq", "run", "--no-cache", str(case.stylesheet), str(case.source)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, "xslt2xq run")
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m xsltmark.memory", description=__doc__)
    parser.add_argument("--megabytes", type=int, default=100, help="the size of the source (default: 100)")
    parser.add_argument("--only", default="", metavar="REGEX", help="run the cases whose names match")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for case in own_cases(arguments.megabytes * _ROWS_IN_A_MEGABYTE, Path(scratch)):
            if re.search(arguments.only, case.name):
                size = case.source.stat().st_size / 1e6
                print(
                    f"{case.name:20} {peak_megabytes(case):6.0f} MB for a source of {size:.0f} MB", flush=True
                )


if __name__ == "__main__":
    main()

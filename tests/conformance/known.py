"""A suite's known failures: one id a line, with an optional reason after #. The list can only shrink."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path


def complaints(path: Path, problems: Mapping[str, str | None], *, update: bool) -> list[str]:
    """How a run departs from the list. `update` strikes what now passes, or writes a list that is missing."""
    if update and not path.exists():
        path.write_text(
            "".join(f"{name}\n" for name, problem in problems.items() if problem), encoding="utf-8"
        )
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    known = {_case_id(line) for line in lines}
    mended = [name for name, problem in problems.items() if problem is None and name in known]
    found = [
        f"new failure {name}: {problem:.300}"
        for name, problem in problems.items()
        if problem and name not in known
    ]
    if not update:
        return found + [f"{name} passes now: strike it from {path.name} with --update" for name in mended]
    path.write_text("".join(f"{line}\n" for line in lines if _case_id(line) not in mended), encoding="utf-8")
    return found


def _case_id(line: str) -> str:
    return line.partition("#")[0].strip()

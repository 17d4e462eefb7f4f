"""Tell of libxslt's habits where they were inferred, and have changed code that can run."""

from __future__ import annotations

from xslt2xq.analysis.flow import Flow
from xslt2xq.analysis.program import Program
from xslt2xq.xslt.site import Reporter


def announce_habits(program: Program, flow: Flow, reporter: Reporter) -> None:
    for unit, site in program.scopes.habits.items():
        if unit in flow.focus and site.habit:
            reporter.habit(site, site.habit)

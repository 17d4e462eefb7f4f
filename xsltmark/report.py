"""The results as text and as data for JSON."""

from __future__ import annotations

from collections.abc import Sequence

from xsltmark.results import CONTENDERS, PAIRS, SAXON, Pair, Result, summarize

_HEADLINE = Pair("auto", SAXON)
_LEGEND = """\
Median milliseconds from a parsed source to serialized output; translate is a single run.
A query's time includes the engine compiling it. library, saxon and libxslt are compiled beforehand,
and so is plain: the library in the plain style. The peak memory is that of xslt2xq run."""


def as_text(results: Sequence[Result]) -> str:
    timed = [name for name in CONTENDERS if any(name in result.samples_ms for result in results)]
    cases = [["case", "source", "translate", "peak MB", *timed, str(_HEADLINE)]]
    for result in results:
        times = [result.translation_ms, result.peak_megabytes, *map(result.median_ms, timed)]
        figures = map(_figure, [*times, result.ratio(_HEADLINE)])
        cases.append([result.case.name, result.case.source.name, *figures])
    means = [["group", "ratio of times", "cases", "geometric mean", "median", "worst", "worst case"]] + [
        [
            s.group,
            str(s.pair),
            str(s.cases),
            *map(_figure, (s.geometric_mean, s.median, s.worst)),
            s.worst_case,
        ]
        for s in summarize(results)
    ]
    remarks = [f"note: {r.case.name}: {note}" for r in results for note in r.notes]
    remarks += [f"FAILED: {r.case.name}: {failure}" for r in results for failure in r.failures]
    remarks.append(f"{sum(not result.failures for result in results)} of {len(results)} cases are right")
    return "\n\n".join([_LEGEND, _columns(cases), _columns(means), "\n".join(remarks)])


def as_data(results: Sequence[Result]) -> dict[str, object]:
    return {
        "summary": [summary._asdict() | {"pair": str(summary.pair)} for summary in summarize(results)],
        "cases": [_case_data(result) for result in results],
    }


def _case_data(result: Result) -> dict[str, object]:
    return {
        "name": result.case.name,
        "group": result.case.group,
        "source": result.case.source.name,
        "failures": result.failures,
        "notes": result.notes,
        "translation_ms": result.translation_ms and round(result.translation_ms, 3),
        "peak_megabytes": result.peak_megabytes and round(result.peak_megabytes),
        "ratios": {str(pair): round(ratio, 3) for pair in PAIRS if (ratio := result.ratio(pair))},
        "timings": {
            name: {
                "median_ms": round(median, 3),
                "least_ms": round(min(samples), 3),
                "most_ms": round(max(samples), 3),
                "runs": len(samples),
            }
            for name, samples in result.samples_ms.items()
            if (median := result.median_ms(name))
        },
    }


def _figure(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


def _columns(rows: Sequence[Sequence[str]]) -> str:
    """The first two columns hold names, and the others figures."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(cell.ljust(widths[at]) if at < 2 else cell.rjust(widths[at]) for at, cell in enumerate(row))
        for row in rows
    )

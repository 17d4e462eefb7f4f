"""What a check reports."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Literal, NamedTuple

from xslt2xq.diagnostics import Diagnostic
from xslt2xq.xslt.site import Site

Verdict = Literal["valid", "invalid", "unknown"]
_MOST_LISTED = 6


class Finding(NamedTuple):
    kind: str
    diagnostic: Diagnostic

    def as_json(self) -> dict[str, object]:
        column = self.diagnostic.column
        return {
            "kind": self.kind,
            **asdict(self.diagnostic),
            "column": None if column is None else column + 1,
        }


@dataclass(frozen=True)
class Report:
    findings: tuple[Finding, ...]
    verdict: Verdict | None = None
    """Only where there is an output schema. "invalid" means that the output may be so."""
    statement: str | None = None

    def count(self, severity: str) -> int:
        return sum(finding.diagnostic.severity == severity for finding in self.findings)


def warning(kind: str, site: Site, message: str, hint: str | None = None, offset: int = 0) -> Finding:
    return Finding(kind, site.warning(_near(site, message), hint and _near(site, hint), offset))


def error(kind: str, site: Site, message: str, hint: str | None = None) -> Finding:
    return Finding(kind, site.diagnostic(None, _near(site, message), hint and _near(site, hint), 0))


def _near(site: Site, text: str) -> str:
    """Other places in the same file need only their line."""
    return text.replace(f"at {site.scope.module.file}:", "at line ")


def in_order(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Each once, by file and line."""

    def place(finding: Finding) -> tuple[str, int, int, str]:
        found = finding.diagnostic
        return found.file or "", found.line or 0, found.column or 0, found.message

    return tuple(sorted(dict.fromkeys(findings), key=place))


def listed(words: Iterable[str], conjunction: str = "or") -> str:
    names = list(dict.fromkeys(words))
    if len(names) > _MOST_LISTED:
        names[_MOST_LISTED - 1 :] = [f"{len(names) - _MOST_LISTED + 1} others"]
    return f"{', '.join(names[:-1])} {conjunction} {names[-1]}" if len(names) > 1 else "".join(names)

"""A sample of the DTD cases after trang has converted them. XSLT2XQ_CHECK_CONVERTED=1 tries every case."""

from __future__ import annotations

import pytest

from tests.check.cases import CORPUS, check, compare_converted, declared_dtds
from tests.check.test_corpus import FAULTS

# Each of the languages gets the stylesheets of some input DTDs, since trang is slow to start.
SHEETS = {
    "xsd": ("book-table", "book-feed"),
    "rng": ("order-invoices", "order-sorting"),
    "rnc": ("feed-page", "feed-pruning", "manual-page", "manual-release"),
}
CHANGED = {
    ("order-invoices", None): "valid -> invalid",  # an xs:ID may not hold the colon that a name token may
    ("feed-page", "the declaration xmlns:t"): "invalid -> valid",  # only a DTD counts declarations
}
CASES = [
    pytest.param(language, name, old, new, fault, id=f"{language} {name}: {fault}")
    for language, names in SHEETS.items()
    for name, old, new, fault in (*((name, "", "", None) for name in names), *FAULTS)
    if name in names
]


@pytest.mark.parametrize(("language", "name", "old", "new", "fault"), CASES)
def test_the_verdict_stays(tmp_path, language, name, old, new, fault):
    sheet = tmp_path / "sheet.xsl"
    sheet.write_text((CORPUS / f"{name}.xsl").read_text().replace(old, new))
    dtds = declared_dtds(sheet)
    outcome = compare_converted(sheet, *dtds, None, check(sheet, *dtds), language)
    assert outcome == CHANGED.get((name, fault), "same")

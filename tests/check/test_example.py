"""The example in docs/check.md prints what the page says."""

import shlex

from tests.test_manual import blocks
from xslt2xq.cli import main

PAGE = "docs/check.md"


def test_the_example_fails_and_then_passes(tmp_path, monkeypatch, capsys):
    (orders,), (slips, sheet), (command,) = (blocks(PAGE, language) for language in ("rnc", "xml", "sh"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "slip.xsd").write_text(slips)
    for status, expected in zip((1, 0), blocks(PAGE, "text"), strict=True):
        (tmp_path / "order.rnc").write_text(orders)
        (tmp_path / "slip.xsl").write_text(sheet)
        assert (main(shlex.split(command)[1:]), capsys.readouterr().out) == (status, expected)
        orders, sheet = orders.replace("*", "+"), sheet.replace("custmer", "customer")

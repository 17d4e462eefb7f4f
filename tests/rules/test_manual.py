"""The examples and figures of docs/rules.md."""

import re
import statistics
from pathlib import Path

import pytest

from tests.rules.running import by_query, by_xslt, compiled, tree
from tests.running import run_saxon_xslt
from xslt2xq import XsltError
from xslt2xq.rules.parser import FORMS

MANUAL = (Path(__file__).parents[2] / "docs" / "rules.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"```rules\n([^`]*)```\s*```xml\nbefore: (.*)\nafter:  (.*)\n```", MANUAL)
BREVITY = sorted(Path(__file__).with_name("brevity").glob("*.rules"))


@pytest.mark.parametrize(
    ("rules", "before", "after"), EXAMPLES, ids=[rules.split()[0] for rules, _, _ in EXAMPLES]
)
def test_an_example(rules, before, after):
    assert by_query(rules, before) == tree(after)


def test_each_rule_has_an_example_that_is_run():
    assert len(EXAMPLES) == MANUAL.count("```rules")
    assert {line.split()[0] for rules, _, _ in EXAMPLES for line in rules.splitlines()} >= FORMS.keys()


def test_the_error_is_as_shown():
    with pytest.raises(XsltError) as raised:
        compiled("rewrite <b>{$text*}</b> to <strong>{$txt}</strong>")
    assert str(raised.value) in MANUAL


@pytest.mark.parametrize("path", BREVITY, ids=lambda path: path.stem)
def test_the_rules_and_the_short_stylesheet_agree(path):
    rules, xslt, source, result = (
        path.with_suffix(s).read_text() for s in (".rules", ".xsl", ".xml", ".out")
    )
    results = by_query(rules, source), by_xslt(rules, source), tree(run_saxon_xslt(xslt, source))
    assert set(results) == {tree(result.strip())}


def tokens(text):
    """A URI, a name or a number is one, and so is any other character."""
    return len(re.findall(r"http://[\w./]+|\w[\w.:-]*|\S", re.sub(r"(?m)^#.*", "", text)))


def test_the_counts_of_tokens():
    counts = []
    for path in BREVITY:
        xslt = path.with_suffix(".xsl").read_text()
        row = tokens(path.read_text()), tokens(xslt), tokens("".join(xslt.splitlines()[2:-1]))
        assert f"| `{path.stem}` | {' | '.join(map(str, row))} |" in MANUAL
        counts.append(row)
    for column in (1, 2):
        ratios = [row[0] / row[column] for row in counts]
        total = sum(row[0] for row in counts) / sum(row[column] for row in counts)
        assert (
            f"{total:.2f} in all, median {statistics.median(ratios):.2f}, worst {max(ratios):.2f}" in MANUAL
        )

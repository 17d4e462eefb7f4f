import codecs
import itertools
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from tests.learning.tasks import TASKS, transform
from xslt2xq import XsltError
from xslt2xq.learning import budget, learn, learner
from xslt2xq.learning.examples import MAX_EXAMPLE_BYTES, MAX_EXAMPLE_DEPTH

SHELF = """<shelf>
  <book year="1961" lent="no"><title>Salt Roads</title><pages>310</pages><copies>2</copies></book>
  <book year="2004" lent="yes"><title>Night Ferry</title><pages>95</pages><copies>7</copies></book>
  <book year="1987" lent="no"><title>Low Water</title><pages>188</pages><copies>3</copies></book>
  <book year="2019" lent="no"><title>Amber Coast</title><pages>420</pages><copies>5</copies></book>
  <book year="1975" lent="yes"><title>Tin Harbour</title><pages>240</pages><copies>4</copies></book>
</shelf>"""
TITLES = ["Salt Roads", "Night Ferry", "Low Water", "Amber Coast", "Tin Harbour"]
HERE = """<ul>
  <li class="book" title="1961">Salt Roads</li>
  <li class="book" title="1987">Low Water</li>
  <li class="book" title="2019">Amber Coast</li>
</ul>"""


def learned(source, output, **options):
    pair = [text if isinstance(text, bytes) else text.encode() for text in (source, output)]
    return learn([pair], **options)


def refusal(source, output, **options):
    with pytest.raises(XsltError) as caught:
        learned(source, output, **options)
    return caught.value.diagnostic


def listed(values):
    return "<ul>\n" + "".join(f"<li>{value}</li>\n" for value in values) + "</ul>"


def test_the_stylesheet_reads_as_a_person_would_write_it():
    assert learned(SHELF, HERE).stylesheet == (
        """<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="xml" indent="yes"/>

  <xsl:template match="/">
    <ul>
      <xsl:for-each select="shelf/book[@lent = 'no']">
        <li class="book" title="{@year}"><xsl:value-of select="title"/></li>
      </xsl:for-each>
    </ul>
  </xsl:template>
</xsl:stylesheet>
"""
    )


@pytest.mark.parametrize(
    "retype",
    [
        lambda text: "".join(line.strip() for line in text.split("\n")),
        lambda text: text.replace("\n", "\r\n").replace("  ", "\t"),
        lambda text: codecs.BOM_UTF8 + f'<?xml version="1.0"?>\n{text}\n'.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace('class="book" title="1987"', "title='1987' class='book'"),
        lambda text: text.replace('">Low Water<', '">\n    Low Water\n  <'),
    ],
)
def test_how_an_example_is_typed_does_not_matter(retype):
    assert learned(retype(SHELF), retype(HERE)).stylesheet == learned(SHELF, HERE).stylesheet


def test_prefixes_may_differ_between_examples():
    first = b'<a:r xmlns:a="urn:r"><a:n>ash</a:n><a:n>elm</a:n></a:r>', b"ash\nelm\n"
    second = b'<r xmlns="urn:r"><n>fir</n></r>', codecs.BOM_UTF8 + b"fir\r\n"
    stylesheet = learn([first, second]).stylesheet
    assert transform(stylesheet, '<z:r xmlns:z="urn:r"><z:n>oak</z:n><z:n>yew</z:n></z:r>') == "oak\nyew\n"


@pytest.mark.parametrize("row", [0, 2, 4])
def test_a_mistyped_word_is_named_and_not_memorised(row):
    typed = [
        title[:1] + title[2] + title[1] + title[3:] if n == row else title for n, title in enumerate(TITLES)
    ]
    found = refusal(SHELF, listed(typed))
    assert (found.line, typed[row] in found.message, TITLES[row] in found.hint) == (row + 2, True, True)


@pytest.mark.parametrize(
    ("source", "output", "line"),
    [
        (SHELF, SHELF.replace("Water", "Watre").replace(' lent="no"', "").replace(' lent="yes"', ""), 4),
        ("<r><n>Salt Roads</n><n>Low Water</n></r>", listed(["Salt Roads", "Low Watre"]), 3),
        ("<r><n>Low Water</n><m>Tides</m></r>", "<p><b>Tides</b>\n<i>Low Watre</i></p>", 2),
    ],
    ids=["in a copy", "in one of two", "alone"],
)
def test_a_misspelling_is_found_wherever_it_stands(source, output, line):
    found = refusal(source, output)
    assert (found.line, "Low Watre" in found.message, "Low Water" in found.hint) == (line, True, True)


def test_a_limit_that_the_examples_pin_down_beats_a_chance_relation_of_two_fields():
    rows = [("ash", 9, 14), ("elm", 10, 3), ("fir", 120, 8), ("oak", 2, 3), ("yew", 35, 21), ("box", 7, 30)]
    source = "".join(
        f"<d><name>{name}</name><left>{left}</left><bay>{bay}</bay></d>" for name, left, bay in rows
    )
    result = learned(f"<r>{source}</r>", listed(["ash", "oak", "box"]))
    assert "left &lt; 10" in result.stylesheet and "bay" in result.doubts[0].message


def test_the_manual_shows_what_happens():
    manual = (Path(__file__).parents[2] / "docs/learn.md").read_text(encoding="utf-8")
    source, output, stylesheet, doubt, typo = re.findall(r"```(?:xml|text)\n(.*?)```", manual, re.S)
    result = learned(source, output)
    assert result.stylesheet == stylesheet
    assert f"{replace(result.doubts[0], file='long.xsl')}\n" == doubt
    assert f"{replace(refusal(source, output.replace('Harbour', 'Harbuor')), file='long.xml')}\n" == typo


@pytest.mark.parametrize("stray", ["Salt\xa0Roads", "Quill"])
def test_a_stray_first_value_is_not_put_down_to_its_place(stray):
    assert refusal(SHELF, listed([stray, *TITLES[1:]])).line == 2


def test_a_stray_first_record_gets_no_loop_of_its_own():
    longest = ["Amber\xa0Coast", "Salt Roads", "Tin Harbour"]
    assert refusal(SHELF, listed(f"<b>{title}</b>" for title in longest)).line == 2


def test_the_first_few_lines_need_no_last_line_end():
    lines = "Amber Coast: 420\nSalt Roads: 310\nTin Harbour: 240"
    assert transform(learned(SHELF, lines).stylesheet, SHELF) == lines


def test_a_miscalculated_number_is_named():
    products = zip(TITLES, [620, 665, 546, 2100, 960], strict=True)
    found = refusal(SHELF, "".join(f"{title}: {pages}\n" for title, pages in products))
    assert found.line == 3 and "Low Water: 564" in found.hint


def test_values_that_are_not_in_the_input_are_not_memorised(monkeypatch):
    monkeypatch.setattr(budget, "_WORK_PER_SECOND", 6_000)  # a search that fails uses all that it is given
    authors = zip(TITLES, ["Quill", "Marsh", "Brook", "Heron", "Flint"], strict=True)
    found = refusal(SHELF, listed(f"<b>{title}</b><i>{author}</i>" for title, author in authors))
    assert "'Quill'" in found.message and found.line == 2


def test_an_output_that_owes_nothing_to_its_input_is_refused():
    assert "nothing in the output comes from the input" in refusal(SHELF, "<a>hello</a>").message


def test_examples_that_contradict_each_other_are_refused():
    with pytest.raises(XsltError, match="their inputs are the same"):
        learn([(SHELF.encode(), HERE.encode()), (SHELF.encode(), listed(TITLES).encode())])


def test_broken_xml_is_not_taken_for_text():
    assert refusal(SHELF, HERE.replace("Low Water</li>", "Low Water</il>")).line == 3


def test_an_open_limit_is_a_doubt_with_its_line():
    result = learned(SHELF, listed(["Salt Roads", "Amber Coast", "Tin Harbour"]))
    (doubt,) = result.doubts
    assert "between 188 and 240" in doubt.message
    assert "pages >= 200" in result.stylesheet.split("\n")[doubt.line - 1]


def test_two_fields_that_always_agree_are_a_doubt_until_an_example_parts_them():
    def pair(*rows):
        records = "".join(f"<p><name>{name}</name><alias>{alias}</alias></p>" for name, alias in rows)
        return f"<r>{records}</r>".encode(), listed(alias for _, alias in rows).encode()

    same = pair(("ash", "ash"), ("elm", "elm"), ("birch", "birch"))
    (doubt,) = learn([same]).doubts
    assert "`name`" in doubt.message and "`alias`" in doubt.message
    settled = learn([same, pair(("oak", "quercus"), ("yew", "taxus"))])
    assert not settled.doubts and 'select="alias"' in settled.stylesheet


def test_a_stylesheet_that_a_processor_runs_otherwise_is_never_returned(monkeypatch):
    printer = learner.print_stylesheet

    def faulty(*arguments):
        printed = printer(*arguments)
        return type(printed)(printed.text.replace("@year", "@lent"), printed.version, printed.doubts)

    monkeypatch.setattr(learner, "print_stylesheet", faulty)
    found = refusal(SHELF, HERE)
    assert "does not reproduce" in found.message and found.line == 2


def test_the_clock_stops_the_search(clock):
    clock.monotonic = itertools.count(step=21).__next__
    assert "did not end within" in refusal(SHELF, HERE, timeout=20).message


def test_limits_of_size_and_depth():
    assert "limit of 2 MB" in refusal(f"<a>{' ' * MAX_EXAMPLE_BYTES}</a>", "x").message
    deep = "<a>" * (MAX_EXAMPLE_DEPTH + 1) + "</a>" * (MAX_EXAMPLE_DEPTH + 1)
    assert "nests deeper" in refusal(deep, "x").message


def test_a_thousand_records():
    def pair(numbers):
        records = "".join(f'<p on="{n % 3 == 0}"><n>name{n * 7919 % 10007}</n></p>' for n in numbers)
        return f"<r>{records}</r>", "".join(sorted(f"name{n * 7919 % 10007}\n" for n in numbers if n % 3))

    source, expected = pair([1, 3, 8, 9, 2000, 12, 15])
    assert transform(learned(*pair(range(1000))).stylesheet, source) == expected


def test_the_result_does_not_depend_on_the_order_of_sets(tmp_path):
    names = []
    for number, text in enumerate(text for pair in TASKS["values-codes"].examples() for text in pair):
        names.append(tmp_path / f"{number}.xml")
        names[-1].write_bytes(text)
    script = "import sys, xslt2xq.learning as l; a = sys.argv; print(l.learn([a[1:3], a[3:]], timeout=120))"
    results = {
        subprocess.check_output(
            [sys.executable, "-c", script, *names], env={**os.environ, "PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    assert len(results) == 1

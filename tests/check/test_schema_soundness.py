"""No `valid` verdict on generated schemas is refuted by lxml's validators, on any generated input."""

from __future__ import annotations

import os
import random
from collections import Counter

import pytest
from lxml import etree

from tests.check.cases import write_sheet
from tests.check.schemas import TYPES, Declaration, Designs, Instances, Particle, Rng, Xsd
from tests.check.stylesheets import Stylesheets
from xslt2xq.analysis.program import Program
from xslt2xq.check.schema import Schema
from xslt2xq.check.validation.verdict import validate
from xslt2xq.check.vocabulary.languages import read_schema
from xslt2xq.options import Options
from xslt2xq.programs import load_file
from xslt2xq.xslt.site import Reporter

SEEDS = range(int(os.environ.get("XSLT2XQ_CHECK_SEEDS", "6")))
LANGUAGES = {"xsd": (Xsd, etree.XMLSchema), "rng": (Rng, etree.RelaxNG)}
_COPY = '<xsl:copy><xsl:apply-templates select="@* | node()"/></xsl:copy>'
_TEXT = '<xsl:copy><xsl:copy-of select="@*"/><xsl:value-of select="{}"/></xsl:copy>'.format
_KEY = '<xsl:attribute name="k"><xsl:value-of select="{}"/></xsl:attribute>'.format
_EACH = '<xsl:apply-templates select="{}"/>'.format
_EDITS = (
    *[("comment()", "")] * 3,
    ("p:a[2] | p:b[@k]", ""),
    ("p:b/@n", ""),
    ("p:c/text()", ""),
    ("p:a", _COPY * 2),
    ("p:b[not(*)]", _TEXT(".")),
    ("p:a[not(*)]", _TEXT("text()[1]")),
    ("@k", _KEY("count(../*)")),
    ("@k[../@n]", _KEY("../@n")),
    ("p:r", f"<xsl:copy>{_EACH('@*')}{_EACH('p:b')}{_EACH('p:a')}</xsl:copy>"),
)


class Trial:
    """One stylesheet with one input schema, to be judged against several output schemas."""

    def __init__(self, folder, language, chance, root, namespace, rules, tally):
        self._folder, self._language, self._tally = folder, language, tally
        written = LANGUAGES[language][0](root, namespace)
        source, judge = self._read(written.text)
        rules = rules if namespace else rules.replace("p:", "")
        self._sheet = write_sheet(folder, rules, f'xmlns:p="{namespace}"' * bool(namespace))
        self._program = Program(load_file(self._sheet, Options(), Reporter()), Options(), Reporter())
        self._schema, self._source = Schema(source, None, self._program.sheet.space_rules), written.text
        transform, self._results = etree.XSLT(etree.parse(self._sheet)), []
        for plain in (True, True, False) * 8:
            document = etree.fromstring(Instances(written, chance, plain).document(root, namespace))
            tally["input", accepted := judge.validate(document)] += 1
            try:
                self._results += [(plain, document, bytes(transform(document)))] * accepted
            except etree.XSLTApplyError:
                continue

    def _read(self, text):
        (self._folder / "schema").write_text(text)
        return read_schema(str(self._folder / "schema")), LANGUAGES[self._language][1](etree.fromstring(text))

    def judge(self, text):
        output, judge = self._read(text)
        report = validate(self._program, self._schema, output, None)
        faults = (
            f"{etree.tostring(document)} gives {result}: {judge.error_log}"
            for plain, document, result in self._results
            if (plain or "plainly" not in report.statement) and not _is_valid(result, judge)
        )
        fault = next(faults, None)
        assert not (report.verdict == "valid" and fault), "\n".join(
            (fault, self._source, text, self._sheet.read_text())
        )
        self._tally[report.verdict, "refuted" if fault else "unrefuted"] += 1


def _is_valid(result, judge):
    try:
        return judge.validate(etree.fromstring(result))
    except etree.XMLSyntaxError:
        return False


def _assert_telling(tally):
    print(sorted(tally.items(), key=str))
    assert tally["input", True] > 5 * tally["input", False]  # libxml2 refuses some values with spaces
    assert tally["valid", "unrefuted"] > len(SEEDS) / 2 and tally["invalid", "refuted"] > len(SEEDS) / 2


@pytest.mark.parametrize("language", LANGUAGES)
def test_an_edited_copy_against_a_schema_that_differs_in_one_decision(tmp_path, language):
    tally = Counter()
    for seed in SEEDS:
        chance, designs = random.Random(seed), Designs(seed, language)
        namespace = chance.choice(("", "urn:p"))
        edits = (("@* | node()", _COPY), chance.choice(_EDITS))
        rules = "".join(f'<xsl:template match="{match}">{body}</xsl:template>' for match, body in edits)
        trial = Trial(tmp_path, language, chance, designs.element(), namespace, rules, tally)
        for changed in (None, *chance.sample(designs.places, 4)):
            trial.judge(LANGUAGES[language][0](Designs(seed, language, changed).element(), namespace).text)
    _assert_telling(tally)


def _outputs(chance, language):
    """What the generated stylesheets write, below <o>, restricted in one way. The rest is left open."""

    def loose(name, depth, attribute="string", content=None):
        names = ("x", "y", "z", "r", "a", "b", "c", "d") if depth else ("x", "y")
        inner = [Particle("element", (loose(one, 0) if depth else Declaration(one),)) for one in names]
        attributes = (("k", attribute, False), ("n", "string", False))
        model = content or Particle("choice", tuple(inner), 0, None)
        return Declaration(name, attributes, model, mixed=not isinstance(content, str), any_attribute=True)

    bounds = ((0, None), (0, None), (0, None), (1, None), (0, 1), (0, 3))
    x, y = (Particle("element", (Declaration(name),), *chance.choice(bounds)) for name in "xy")
    z = loose("z", 1, chance.choice(("string", "string", *TYPES)))
    rest = [Particle("element", (one,), 0, None) for one in (z, *(loose(name, 1) for name in "rabcd"))]
    others = Particle("choice", (*rest, Particle("any", ())), 0, None)
    order = chance.choice(("sequence", "choice") if language == "xsd" else ("sequence", "all", "all"))
    model = Particle(order, (x, y, others), 1, None if order == "choice" else 1)
    return LANGUAGES[language][0](loose("o", 1, content=model)).text


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_random_stylesheet_on_a_random_schema(tmp_path, language):
    tally = Counter()
    for seed in SEEDS:
        chance = random.Random(seed)
        rules = Stylesheets(chance).declarations()
        trial = Trial(tmp_path, language, chance, Designs(seed, language).element(), "", rules, tally)
        for _ in range(3):
            trial.judge(_outputs(chance, language))
    _assert_telling(tally)

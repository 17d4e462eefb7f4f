"""No generated stylesheet is declared valid if libxslt gives invalid output for some valid input.

Each is checked against a lax DTD that is tightened in one way at a time, so many verdicts are close calls.
"""

from __future__ import annotations

import io
import os
import random
from collections import Counter

import pytest
from lxml import etree

from tests.check.cases import write_sheet
from tests.check.documents import Documents, invalidity
from tests.check.stylesheets import NAMES, Stylesheets
from xslt2xq.analysis.flow import analyse_flow
from xslt2xq.analysis.program import Program
from xslt2xq.check.lint.reach import Reach
from xslt2xq.check.schema import Schema
from xslt2xq.check.validation.verdict import validate
from xslt2xq.check.vocabulary.languages import read_schema
from xslt2xq.options import Options
from xslt2xq.programs import load_file
from xslt2xq.xslt.site import Reporter

SEEDS = range(int(os.environ.get("XSLT2XQ_CHECK_SEEDS", "100")))
_ELEMENTS = ("o", "x", "y", "z", "r", *NAMES)
_ANY = f"({' | '.join(_ELEMENTS[1:])})"
_MODELS = (
    *(f"{_ANY}*", f"{_ANY}+", f"{_ANY}?", f"({_ANY}, {_ANY}+)", f"({_ANY}, {_ANY}?)", "EMPTY", "(#PCDATA)"),
    *(
        "(x*, y*)",
        "(y*, x*)",
        "(x, y)*",
        "(x | y)*",
        "(x+, (y, (x | y)*)?)",
        "(#PCDATA | x | z)*",
        "(#PCDATA | y | z)*",
    ),
)
_ATTRIBUTES = (
    "k CDATA #REQUIRED",
    "k (u | v | w) #IMPLIED",
    "k (u | v) #IMPLIED",
    "k NMTOKEN #IMPLIED",
    "k ID #IMPLIED",
    "",
)


def output_dtd(strict: str, model: str = "ANY", attribute: str = "k CDATA #IMPLIED") -> str:
    def declare(name: str) -> str:
        own = (model, attribute) if name == strict else ("ANY", "k CDATA #IMPLIED")
        return f"<!ELEMENT {name} {own[0]}><!ATTLIST {name} {own[1]} n CDATA #IMPLIED>"

    return "\n".join(map(declare, _ELEMENTS))


def generated(seed: int, folder):
    chance = random.Random(seed)
    maker = Stylesheets(chance)
    (folder / "in.dtd").write_text(maker.dtd())
    sheet = write_sheet(folder, maker.declarations())
    program = Program(load_file(sheet, Options(), Reporter()), Options(), Reporter())
    schema = Schema(read_schema(str(folder / "in.dtd")), "r", program.sheet.space_rules)
    return chance, sheet, program, schema, Documents(etree.DTD(str(folder / "in.dtd")), "r", chance, 12)


def test_stylesheets_declared_valid_give_valid_output(tmp_path):
    tally = Counter()
    for seed in SEEDS:
        chance, sheet, program, schema, documents = generated(seed, tmp_path)
        transform, inputs = etree.XSLT(etree.parse(sheet)), [documents.make() for _ in range(20)]
        texts = [output_dtd(chance.choice("oooz"), model) for model in chance.sample(_MODELS, 4)]
        texts.append(output_dtd(chance.choice(("z", "z", *NAMES)), attribute=chance.choice(_ATTRIBUTES)))
        for text in texts:
            (tmp_path / "out.dtd").write_text(text)
            verdict = validate(program, schema, read_schema(str(tmp_path / "out.dtd")), "o").verdict
            judge = etree.DTD(io.StringIO(text))
            fault = next(filter(None, (invalidity(transform, one, judge, "o") for one in inputs)), None)
            assert not (verdict == "valid" and fault), f"seed {seed}: {fault}\n{text}\n{sheet.read_text()}"
            tally[verdict, "refuted" if fault else "unrefuted"] += 1
    print(dict(tally))
    assert tally["valid", "unrefuted"] > len(SEEDS) and tally["invalid", "refuted"] > len(SEEDS)


def test_rules_declared_dead_never_fire(tmp_path):
    dead_rules = 0
    for seed in SEEDS:
        _, sheet, program, schema, documents = generated(seed, tmp_path)
        live = {rule.template for rule in Reach(program, analyse_flow(program), schema).run().fired}
        dead = {one.site.line for one in program.sheet.templates if one.match and one not in live}
        tree = etree.parse(sheet)
        for template in tree.getroot():
            if template.sourceline in dead:
                etree.SubElement(template, "{http://www.w3.org/1999/XSL/Transform}message").text = "fired"
        transform = etree.XSLT(tree)
        for _ in range(10):
            try:
                transform(documents.make())
            except etree.XSLTApplyError:
                continue
            if any(entry.message == "fired" for entry in transform.error_log):
                pytest.fail(f"seed {seed}: a rule among lines {dead} fired\n{sheet.read_text()}")
        dead_rules += len(dead)
    assert dead_rules > len(SEEDS) // 2

"""With the target "basex", what BaseX's optimiser gets wrong comes out as it does on libxslt."""

import pytest

import xslt2xq
from tests.codegen.cases import apply, each, let, rule, value
from tests.running import root_template, run, run_libxslt
from xslt2xq.engines.basex_client import Session

SOURCE = '<r v="-3" w="1.1" z="0"><a k="1" x="2"> <b k="2"/></a> <b k="3"/> <c k="4"/></r>'
STRIP = '<xsl:strip-space elements="*"/>'
SIBLING = rule("@*|*", f"[{value('name(following-sibling::*[1])')}]")
CASES = {
    "negative factor": (value("r/@v * -1 > 1"), ""),
    "rounding": (value("r/@w * 100 > 110"), ""),
    "zero factor": (value("r/@v * 0 = 0"), ""),
    "arithmetic in a variable": (let("n", "r/@v * -1") + value("$n > 1"), ""),
    "position times a factor": (each("r/*[position() * -1 > -3]", value("name()")), ""),
    "negated with NaN": (each("r/*", value("not(@k > @x)")), ""),
    "NaN and infinity": (value("r/@missing <= 1 div 0"), ""),
    "cancelled factor": (each("r", value("@v * @z div @z")), ""),
    "negative zero": (value("concat(-r/@z, r/@z * -1, round(r/@z - 0.2))"), ""),
    "position among all nodes": (value("r/node()[3]/@k"), ""),
    "position in a loop": (each("r/node()[3]", value("@k")), ""),
    "next node": (value("r/a/following-sibling::node()[1]/@k"), ""),
    "own attributes": (each("r/a//@k", value(".")), ""),
    "attributes of a stripped source": (each("r/a//@k", value(".")), STRIP),
    "siblings of an attribute": (apply("r/a/@k | r/a/b"), SIBLING),
    "after an attribute": (value("count(r/a/@k/following::node()[name() = 'x'])"), ""),
    "predicate on nothing": (value("count((/@k)[//b])"), ""),
    "ancestors and self": (each("r/a", value("count(ancestor-or-self::a)")), ""),
}


@pytest.fixture(scope="module")
def session(basex_server):
    with Session(basex_server) as session:
        yield session


@pytest.mark.parametrize(("body", "declarations"), CASES.values(), ids=list(CASES))
def test_basex_agrees(session, body, declarations):
    stylesheet = root_template(body, '<xsl:output method="text"/>' + declarations)
    expected = run_libxslt(stylesheet, SOURCE)
    assert run(stylesheet, SOURCE) == expected
    session.command("SET CHOP false")
    session.command(f"CREATE DB faults {SOURCE}")
    try:
        assert session.query(xslt2xq.compile_string(stylesheet, target="basex").text).text == expected
    finally:
        session.command("DROP DB faults")

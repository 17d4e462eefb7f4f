"""The compiler's work grows in step with the stylesheet. Calls are counted, since times are noisy."""

import itertools
import threading

import pytest

import xslt2xq
from tests.codegen.cases import apply, call, let, named, rule, value
from tests.running import sheet

GO_ON = "<p><xsl:apply-templates/></p>"


def with_param(n):
    given = apply("node()", f'<xsl:with-param name="p{n + 1}" select="1"/>')
    return rule(f"e{n}", f'<xsl:param name="p{n}"/>{value(f"$p{n}")}{given}')


SHAPES = {
    "names": lambda n: rule(f"e{n}", GO_ON),
    "conditions": lambda n: rule(f"e{n}[@a]", GO_ON),
    "one name": lambda n: rule(f"e[@a = {n}]", apply("e")),
    "names beside wildcards": lambda n: rule(f"e{n}", apply(f"e{n + 1}")) + rule(f"*[@a = {n}]", GO_ON),
    "next rules": lambda n: rule(f"*[@a = {n}]", "<xsl:next-match/>") + rule(f"e{n}", "<xsl:apply-imports/>"),
    "copies": lambda n: rule(f"e{n}", f"<xsl:copy>{apply('@*|node()')}</xsl:copy>"),
    "parameters": with_param,
    "modes": lambda n: rule("e", apply("*", "", f'mode="m{n + 1}"'), f'mode="m{n}"' * bool(n)),
    "calls": lambda n: named(f"t{n}", "x" + call(f"t{n // 2}")) + rule(f"e{n}", call(f"t{n}")),
    "globals": lambda n: let(f"v{n}", f"count(//a{n})") + rule(f"e{n}", value(f"$v{n}")),
}


def work(shape, count):
    stylesheet, events = sheet("".join(map(shape, range(count)))), itertools.count()
    xslt2xq.compile_string(stylesheet)  # so that both sizes find the parser and its cache warm
    threading.setprofile(lambda *event: next(events))
    try:
        xslt2xq.compile_string(stylesheet)
    finally:
        threading.setprofile(None)
    return next(events)


@pytest.mark.parametrize("shape", SHAPES.values(), ids=list(SHAPES))
def test_four_times_the_templates_are_about_four_times_the_work(shape):
    assert 3 < work(shape, 240) / work(shape, 60) < 5

"""A mode that mostly writes nothing gives what Saxon's XSLT gives, whichever nodes are passed over."""

import random

from tests.codegen.cases import apply, rule, value
from tests.properties import trees
from tests.properties.seeding import over_seeds
from tests.running import run, run_on_basex, run_saxon_xslt, sheet

WALKERS = ("*", "node()", "@*|node()", "/|*", "a|b", "*[@x]")
STEPS = ("*", "@*|*", "node()", "*|comment()|processing-instruction()", "@*|node()", "a", "*[@y]")
HEARD = ("c", "b", "a/b", "b[@y]", "p:a", "a[2]", "c[@x > 1]") * 3 + ("@y", "comment()", "p:*", "c/text()")
SAID = ("name()", "@x", "count(ancestor::*)") * 3 + ("position()", "$given")


def stylesheet(rng):
    version, mode = rng.choice(("1.0", "3.0")), 'mode="m"'
    parts = []
    if version == "3.0":
        action = rng.choice(("text-only-copy", "shallow-skip", "shallow-skip", "deep-skip"))
        parts.append(f'<xsl:mode name="m" on-no-match="{action}"/>')
    if rng.random() < 0.8:
        parts.append(rule(rng.choice(("text()", "text()|@*")), "", f'{mode} priority="-1"'))
    if rng.random() < 0.6:
        parts.append(rule(rng.choice(WALKERS), apply(rng.choice(STEPS), "", mode), f'{mode} priority="-2"'))
    for priority in range(rng.randint(0, 3)):
        onward = rng.choice(("", apply(rng.choice(STEPS), "", mode)))
        body = f'<xsl:param name="given"/>({value(rng.choice(SAID))}{onward})'
        parts.append(rule(rng.choice(HEARD), body, f'{mode} priority="{priority}"'))
    start = rule("/", apply(".", '<xsl:with-param name="given" select="7"/>', mode))
    return sheet('<xsl:output method="text"/>' + "".join(parts) + start, version, 'xmlns:p="urn:p"')


@over_seeds(80)
def test_walks(seed, basex_server, tmp_path):
    rng = random.Random(seed)
    text, source = stylesheet(rng), trees.document(rng)
    (tmp_path / "sheet.xsl").write_text(text, encoding="utf-8")
    (tmp_path / "source.xml").write_text(source, encoding="utf-8")
    expected = run_saxon_xslt(text, source)
    assert run(text, source) == expected, f"see {tmp_path}"
    assert run_on_basex(basex_server, text, source) == expected, f"see {tmp_path}"

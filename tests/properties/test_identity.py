"""Rules that mostly copy give what Saxon's XSLT gives, whichever subtrees are left as they are."""

import random

from tests.codegen.cases import apply, rule, value, variable
from tests.properties import trees
from tests.properties.seeding import over_seeds
from tests.properties.test_peers import results
from tests.running import run, run_on_basex, run_saxon_xslt, sheet

COPIED = ("*", "node()", "@*|node()", "/|@*|node()", "/|*|comment()", "a", "a|b", "*[@x]", "*|text()")
CHANGED = (
    "c",
    "b",
    "@y",
    "@p:x",
    "a/@x",
    "b[@y]",
    "p:*",
    "comment()",
    "processing-instruction()",
    "c/text()",
)
CHILDREN = ("node()", "node()", "*|text()", "*|text()|comment()|processing-instruction()", "text()", "*")


def copying_rule(rng, modes, current):
    def passed_on(select):
        return rng.choice((apply(select, "", current),) * 2 + (f'<xsl:copy-of select="{select}"/>',))

    children, pattern = rng.choice(CHILDREN), rng.choice(COPIED)
    # Saxon leaves stripped whitespace in the value of a document that was parsed beforehand.
    text = passed_on("text()") if pattern.startswith("/") else value(".")
    content = rng.choice(
        (
            passed_on(f"@*|{children}"),
            passed_on("@*") + passed_on(children),
            passed_on("@*") + passed_on(children),
            passed_on(children),
            rng.choice(("", passed_on("@*"))) + text,
        )
    )
    return rule(pattern, f"<xsl:copy>{content}</xsl:copy>", f'{modes} priority="{rng.random():f}"')


def changing_rule(rng, mode, current):
    pattern = rng.choice(CHANGED)
    attribute = '<xsl:attribute name="x">!</xsl:attribute>'
    body = rng.choice(
        ("", attribute if pattern.startswith(("@", "a/@")) else f"<n>{apply('node()', '', current)}</n>")
    )
    return rule(pattern, body, f'mode="{mode}" priority="{1 + rng.random():f}"')


def stylesheet(rng):
    version = rng.choice(("1.0", "3.0", "3.0"))
    modes = ["m"] if version == "1.0" else rng.choice((["m"], ["m", "n"]))
    current = 'mode="m"' if version == "1.0" else 'mode="#current"'
    parts = [rng.choice(("", "", '<xsl:strip-space elements="*"/>', '<xsl:strip-space elements="a"/>'))]
    for mode in modes:
        parts += [changing_rule(rng, mode, current) for _ in range(rng.randint(0, 2))]
        if version == "3.0":
            action = rng.choice(("shallow-copy", "shallow-copy", "text-only-copy", "deep-copy"))
            parts.append(f'<xsl:mode name="{mode}" on-no-match="{action}"/>')
    # Text for an attribute would come before the next attribute, which is an error.
    if version == "1.0" or "text-only-copy" in "".join(parts):
        parts.append(rule("@*", rng.choice(("", "<xsl:copy/>")), f'mode="{" ".join(modes)}" priority="-1"'))
    parts += [copying_rule(rng, f'mode="{" ".join(modes)}"', current) for _ in range(rng.randint(0, 2))]
    cases = [apply(".", "", f'mode="{mode}"') for mode in modes]
    if version == "3.0":
        cases.append(variable("v", cases[0]) + apply("$v", "", f'mode="{modes[-1]}"'))
    start = rule("/", f"<all>{''.join(f'<case>{one}</case>' for one in cases)}</all>")
    return sheet("".join(parts) + start, version, 'xmlns:p="urn:p"')


@over_seeds(80)
def test_copies(seed, basex_server, tmp_path):
    rng = random.Random(seed)
    text, source = stylesheet(rng), trees.document(rng, default_namespaces=True)
    (tmp_path / "sheet.xsl").write_text(text, encoding="utf-8")
    (tmp_path / "source.xml").write_text(source, encoding="utf-8")
    expected = results(run_saxon_xslt(text, source))
    assert results(run(text, source)) == expected, f"see {tmp_path}"
    assert results(run_on_basex(basex_server, text, source)) == expected, f"see {tmp_path}"

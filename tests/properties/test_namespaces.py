"""Random constructors over random namespaced sources give the bindings that Saxon's XSLT gives."""

import random

import pytest
from lxml import etree

from tests.codegen.cases import rule, variable
from tests.properties.seeding import over_seeds
from tests.running import run, run_on_basex, run_saxon_xslt, sheet

URIS = {"": ("urn:d", "urn:e", ""), "p": ("urn:p", "urn:d"), "q": ("urn:q",)}
TEMPLATES = 3


def declarations(rng, prefix):
    """They bind the prefix, and perhaps others."""
    chosen = sorted({prefix, *rng.sample(sorted(URIS), rng.choice((0, 0, 1, 2)))})
    bound = {p: rng.choice(URIS[p]) for p in chosen}
    # No constructor can undeclare the default namespace on a name with a prefix.
    return "".join(f' xmlns{":" * bool(p)}{p}="{uri}"' for p, uri in bound.items() if uri or not prefix)


def start_tag(rng, local, more=""):
    prefix = rng.choice(("", "", "p", "q"))
    name = f"{prefix}:{local}" if prefix else local
    # One prefix for attributes alone, since processors differ in the prefixes that they invent.
    attribute = rng.choice(("", "", ' k="1"', ' a:k="1" xmlns:a="urn:a"'))
    return name, f"<{name}{declarations(rng, prefix)}{attribute}{more}>"


def source(rng, depth=3):
    name, tag = start_tag(rng, f"s{depth}")
    return f"{tag}{''.join(source(rng, depth - 1) for _ in range(rng.randint(1, 2) * (depth > 1)))}</{name}>"


class Generator:
    def __init__(self, rng, disinherits):
        self.rng, self.disinherits, self.count = rng, disinherits, 0

    def body(self, depth, callable_from):
        count = self.rng.randint(1, 2) if depth else 0
        return "".join(self.instruction(depth - 1, callable_from) for _ in range(count))

    def inherit(self, prefix=""):
        return f' {prefix}inherit-namespaces="no"' * (self.disinherits and self.rng.random() < 0.3)

    def instruction(self, depth, callable_from):
        rng, self.count = self.rng, self.count + 1
        local, inner = f"e{self.count}", lambda: self.body(depth, callable_from)
        keep = rng.choice(("", "", ' copy-namespaces="no"'))
        match rng.choice(
            ("literal",) * 4 + ("element", "element", "copy", "copy-of", "tree", "tree", "call", "apply")
        ):
            case "literal":
                excluded = rng.choice(("", "", ' xsl:exclude-result-prefixes="#all"'))
                name, tag = start_tag(rng, local, excluded + self.inherit("xsl:"))
                return f"{tag}{inner()}</{name}>"
            case "element":
                prefix = rng.choice(sorted(URIS))
                name = (f"{prefix}:" if prefix else "") + rng.choice((local, f"{{'{local}'}}"))
                extra = rng.choice(("", "", '<xsl:namespace name="n">urn:n</xsl:namespace>'))
                namespace = rng.choice(URIS[prefix])
                attributes = f'name="{name}" namespace="{namespace}"{self.inherit() * bool(namespace)}'
                return f"<xsl:element {attributes}>{extra}{inner()}</xsl:element>"
            case "copy":
                copy = f'<xsl:copy{keep}{self.inherit()}><xsl:copy-of select="@*"/>{inner()}</xsl:copy>'
                return f'<xsl:for-each select="(descendant::*, .)[1]">{copy}</xsl:for-each>'
            case "copy-of":
                # Below the top of such a copy, Saxon departs from the rule on inheriting.
                leaf = "[not(*)]" * bool(keep)
                return f'<xsl:copy-of select="(.//*{leaf})[{rng.randint(1, 3)}]"{keep}/>'
            case "tree":
                use = rng.choice(("copy-of", "sequence", "apply-templates"))
                path = rng.choice(("", "/*", "/*/*", "/(.//*)[last()]"))
                content = self.body(depth + 1, callable_from) if depth else "<t/>"
                return variable(local, content) + f'<xsl:{use} select="${local}{path}"/>'
            case "call" if callable_from < TEMPLATES:
                return f'<xsl:call-template name="t{rng.randrange(callable_from, TEMPLATES)}"/>'
        return '<xsl:apply-templates select="*"/>'

    def stylesheet(self):
        named = "".join(
            f'<xsl:template name="t{n}">{self.body(2, n + 1)}</xsl:template>' for n in range(TEMPLATES)
        )
        others = self.rng.choice(
            (
                '<xsl:mode on-no-match="shallow-copy"/>',
                rule("*", '<xsl:copy><xsl:copy-of select="@*"/><xsl:apply-templates/></xsl:copy>'),
            )
        )
        start = f'<xsl:template match="/*[@start]"><all>{self.body(4, 0)}</all></xsl:template>'
        return sheet(self.rng.choice(("", '<xsl:strip-space elements="*"/>')) + start + named + others, "3.0")


def bindings(output):
    def of(element):
        found = {prefix: uri for prefix, uri in element.nsmap.items() if uri}
        if element.prefix and any(
            not above.tag.startswith("{")
            for above in element.iterancestors("*")
            if above.nsmap.get(None) == ""
        ):
            found.pop(None, None)  # the engines differ on an unused default namespace below xmlns=""
        return found

    return [(e.prefix, e.tag, sorted(e.keys()), of(e)) for e in etree.fromstring(output.encode()).iter()]


def generated(seed, folder, *, disinherits):
    rng = random.Random(seed)
    stylesheet = Generator(rng, disinherits).stylesheet()
    document = f'<doc start=""{declarations(rng, "q")}> {source(rng)}</doc>'
    (folder / "sheet.xsl").write_text(stylesheet, encoding="utf-8")
    (folder / "source.xml").write_text(document, encoding="utf-8")
    return stylesheet, document, bindings(run_saxon_xslt(stylesheet, document))


@over_seeds(60)
@pytest.mark.parametrize("disinherits", [False, True])
def test_bindings_on_saxon(seed, disinherits, tmp_path):
    stylesheet, document, expected = generated(seed, tmp_path, disinherits=disinherits)
    assert bindings(run(stylesheet, document)) == expected, f"see {tmp_path}"


@over_seeds(60)
def test_bindings_on_basex(seed, basex_server, tmp_path):
    stylesheet, document, expected = generated(seed, tmp_path, disinherits=False)
    assert bindings(run_on_basex(basex_server, stylesheet, document)) == expected, f"see {tmp_path}"

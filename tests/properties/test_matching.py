"""Every way of matching a pattern agrees with the definition of matching, on every node.

A node matches if the pattern, read as an expression, selects it from the node or from an ancestor.
The peers evaluate only that expression: their own pattern matching has no say.
"""

import random
from xml.sax.saxutils import quoteattr

import pytest

from tests.properties import patterns, trees
from tests.properties.seeding import over_seeds
from tests.running import root_template, run, run_libxslt, run_saxon_xslt

DISPATCHES = ("reverse-pattern", "match-node-set", "auto")
NAMESPACES = 'xmlns:p="urn:p" xmlns:exsl="http://exslt.org/common"'
SOURCE, COPY = "/", "exsl:node-set($copy)"
# The compiler knows which trees reach a mode, and makes different code for each of these.
TREES = ([SOURCE], [COPY], [SOURCE, COPY])


def survey(tests, declarations, roots, version):
    """A line for each node of each tree, with the mark that each test writes."""
    call = '<xsl:for-each select="{}"><xsl:call-template name="visit"/></xsl:for-each>'.format
    top = f"""<xsl:output method="text"/>{patterns.DECLARATIONS}{declarations}
      <xsl:template name="visit">
        <xsl:variable name="node" select="."/>
        {"".join(tests)}<xsl:text>&#10;</xsl:text>{call("@*")}{call("node()")}
      </xsl:template>"""
    copy = '<xsl:variable name="copy"><xsl:copy-of select="/"/></xsl:variable>'
    return root_template(copy + "".join(map(call, roots)), top, version, NAMESPACES)


def marks(chosen, output):
    """For each pattern, a mark for each node."""
    return dict(zip(chosen, map("".join, zip(*output.split(), strict=True)), strict=True))


def mark_if(test):
    return f"<xsl:value-of select={quoteattr(f'number(boolean({test}))')}/>"


def selects(expression):
    return f"count(({expression}) | $node) = count({expression})"


def case(seed, version):
    rng = random.Random(f"{seed} {version}")
    chosen = [patterns.pattern(rng, modern=version != "1.0") for _ in range(20)]
    source = trees.document(rng)
    # XSLT 3.0, section 5.5.3: a first step that tests for a document node is on the self axis.
    expressions = [one.replace("document-node(", "self::document-node(") for one in chosen]
    tests = [mark_if(f"ancestor-or-self::node()[{selects(one)}]") for one in expressions]
    peer = run_libxslt if version == "1.0" else run_saxon_xslt
    return chosen, source, peer(survey(tests, "", [SOURCE], version), source)


@over_seeds(6)
@pytest.mark.parametrize("version", ["1.0", "3.0"])
def test_template_rules_match_by_the_definition_under_each_dispatch(version, seed):
    chosen, source, expected = case(seed, version)
    rules = "".join(
        f'<xsl:template match={quoteattr(one)} mode="m{at}">1</xsl:template>'
        f'<xsl:template match="/ | node() | @*" mode="m{at}" priority="-9">0</xsl:template>'
        for at, one in enumerate(chosen)
    )
    tests = [f'<xsl:apply-templates select="." mode="m{at}"/>' for at in range(len(chosen))]
    roots = TREES[seed % 3]
    for dispatch in DISPATCHES:
        found = run(survey(tests, rules, roots, version), source, dispatch=dispatch)
        assert marks(chosen, found) == marks(chosen, expected * len(roots)), f"{dispatch} on {source}"


@over_seeds(3)
@pytest.mark.parametrize("version", ["1.0", "3.0"])
def test_keys_hold_the_nodes_that_match_by_the_definition(version, seed):
    chosen, source, expected = case(f"key {seed}", version)
    keys = "".join(f'<xsl:key name="k{at}" match={quoteattr(one)} use="1"/>' for at, one in enumerate(chosen))
    tests = [mark_if(selects(f"key('k{at}', 1)")) for at in range(len(chosen))]
    roots = TREES[seed % 3]
    found = run(survey(tests, keys, roots, version), source)
    assert marks(chosen, found) == marks(chosen, expected * len(roots)), source

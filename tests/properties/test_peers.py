"""Random stylesheets give the same results here as on libxslt and Saxon, wherever those two agree."""

import itertools
import random

from lxml import etree
from saxonche import PySaxonApiError

from tests.properties import trees
from tests.properties.seeding import over_seeds
from tests.properties.stylesheets import NAMESPACES, Generator, Scope, read_grammar
from tests.running import run, run_libxslt, run_saxon_xslt

GRAMMARS = {"1.0": read_grammar("xslt1"), "3.0": read_grammar("xslt1", "xslt3")}
IDIOMS = read_grammar("xslt1", "idioms")
PEERS = {"1.0": (run_libxslt, run_saxon_xslt), "3.0": (run_saxon_xslt,)}
DISPATCHES = ("auto", "reverse-pattern", "match-node-set")
CASES = 6


def random_stylesheet(rng, version, folder):
    """Its result has several cases, so that one on which the peers differ does not spoil the rest."""
    generator = Generator(rng, GRAMMARS[version], version)

    def cases(scope):
        case = '<case><xsl:for-each select="(/ | //*)[{}]">%body</xsl:for-each></case>'.format
        return f"<all>{''.join(generator.expand(case(at + 1), scope) for at in range(CASES))}</all>"

    if rng.random() < 0.6:
        return generator.module(cases)
    imported = folder / "imported.xsl"
    imported.write_text(generator.module(None), encoding="utf-8")
    return generator.module(cases, imported.as_uri())


def random_idiom(rng, version, _):
    """A stylesheet near one of the shapes for which the compiler has a shortcut."""
    declarations = Generator(rng, IDIOMS, version).expand("%idiom", Scope({}, depth=3))
    keys = '<xsl:key name="k" match="a | b" use="@x"/><xsl:key name="j" match="*" use="name()"/>'
    return f'<xsl:stylesheet version="{version}" {NAMESPACES}>{keys}{declarations}</xsl:stylesheet>'


def described(node):
    """All that counts of a result: not the order of attributes, nor where a namespace is declared."""
    if not isinstance(node.tag, str):
        return str(node), node.tail or ""
    # The default namespace shows in the names that use it.
    namespaces = sorted((prefix, uri) for prefix, uri in node.nsmap.items() if prefix)
    content = [described(child) for child in node]
    return node.tag, node.prefix, namespaces, sorted(node.items()), node.text or "", content, node.tail or ""


def results(output):
    parser = etree.XMLParser(collect_ids=False, huge_tree=True)
    return [described(case) for case in etree.fromstring(output.encode(), parser)]


def agreed_results(stylesheet, source, version):
    """By their place, the cases on which the peers agree; none if one of them reports an error."""
    try:
        first, *others = (results(peer(stylesheet, source)) for peer in PEERS[version])
    except (etree.Error, PySaxonApiError):
        return {}
    return {at: case for at, case in enumerate(first) if all(other[at] == case for other in others)}


def check(generate, version, seed, folder):
    for attempt in itertools.count():
        assert attempt < 50, "the peers refuse every stylesheet"
        rng = random.Random(f"{version} {seed} {attempt}")
        stylesheet = generate(rng, version, folder)
        source = trees.document(rng, depth=2, default_namespaces=True)
        if expected := agreed_results(stylesheet, source, version):
            break
    (folder / "sheet.xsl").write_text(stylesheet, encoding="utf-8")
    (folder / "source.xml").write_text(source, encoding="utf-8")
    found = results(run(stylesheet, source, dispatch=DISPATCHES[seed % 3]))
    assert {at: found[at] for at in expected} == expected, f"see {folder}"


@over_seeds(40)
def test_xslt_1_gives_what_libxslt_and_saxon_agree_on(seed, tmp_path):
    check(random_stylesheet, "1.0", seed, tmp_path)


@over_seeds(15)
def test_xslt_3_gives_what_saxon_does(seed, tmp_path):
    check(random_stylesheet, "3.0", seed, tmp_path)


@over_seeds(60)
def test_a_shortcut_gives_what_libxslt_and_saxon_agree_on(seed, tmp_path):
    check(random_idiom, "1.0", seed, tmp_path)

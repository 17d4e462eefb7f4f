"""Library packages are linked into one query."""

import pytest

import xslt2xq
from tests.running import XSL, run, run_on_basex
from xslt2xq.xslt.packages.versions import parse_ranges, parse_version

PREFIXES = f'xmlns:xsl="{XSL}" xmlns:f="urn:f" xmlns:xs="http://www.w3.org/2001/XMLSchema"'
SOURCE = '<doc><a n="1">x</a><b n="1">y</b></doc>'
LIBRARY = """
    <xsl:param name="p" select="'p'"/>
    <xsl:variable name="v" select="'v'" visibility="public"/>
    <xsl:variable name="own" select="'library'"/>
    <xsl:variable name="top" select="name(/*)" visibility="final"/>
    <xsl:key name="k" match="a" use="@n"/>
    <xsl:decimal-format NaN="none"/>
    <xsl:strip-space elements="*"/>
    <xsl:mode name="m" visibility="public" on-no-match="shallow-skip"/>
    <xsl:mode name="fixed" visibility="final"/>
    <xsl:mode/>
    <xsl:template match="a | b" mode="m" priority="9">({name()})</xsl:template>
    <xsl:template match="*" mode="#all">library-rule</xsl:template>
    <xsl:attribute-set name="s" visibility="public">
      <xsl:attribute name="s">1</xsl:attribute></xsl:attribute-set>
    <xsl:function name="f:f" visibility="public" as="xs:string"><xsl:param name="x"/>{$x}{$v}</xsl:function>
    <xsl:function name="f:own">library</xsl:function>
    <xsl:function name="f:abstract" visibility="abstract"/>
    <xsl:template name="t" visibility="public"><xsl:param name="x" select="0"/>t{$x}</xsl:template>
    <xsl:template name="all" visibility="final">
      <xsl:variable name="e" as="element()"><e xsl:use-attribute-sets="s"/></xsl:variable>
      <xsl:call-template name="t"/>
      <xsl:value-of select="'', f:f(1), $own, f:own(), $p, $e/@*, key('k', '1'),
        format-number(number('x'), '0'), count(doc('spaced.xml')/*/node()),
        function-lookup(xs:QName('f:own'), 0)(), ''"/>
      <xsl:apply-templates select="*"/>
    </xsl:template>
    <xsl:template name="unfinished" visibility="public">{f:abstract()}</xsl:template>"""
OWN = """<xsl:variable name="own" select="'user'"/><xsl:function name="f:own">user</xsl:function>
    <xsl:key name="k" match="b" use="@n"/><xsl:template match="doc">user-rule</xsl:template>"""


def package(declarations, name="urn:lib", version="1.0"):
    start = f'<xsl:package version="3.0" name="{name}" package-version="{version}" {PREFIXES}'
    return f'{start} expand-text="yes" exclude-result-prefixes="#all">{declarations}</xsl:package>'


def use(inside="", name="urn:lib", versions="*"):
    return f'<xsl:use-package name="{name}" package-version="{versions}">{inside}</xsl:use-package>'


def override(declarations):
    return use(f"<xsl:override>{declarations}</xsl:override>")


def accept(names, visibility, component="template"):
    return f'<xsl:accept component="{component}" names="{names}" visibility="{visibility}"/>'


def user(declarations, body=""):
    start = f'<xsl:stylesheet version="3.0" {PREFIXES} expand-text="yes"><xsl:output method="text"/>'
    return f'{start}{declarations}<xsl:template match="/">{body}</xsl:template></xsl:stylesheet>'


@pytest.fixture
def given(tmp_path):
    """The options for the library above, and for any others."""
    (tmp_path / "spaced.xml").write_text("<r> <s/> </r>")

    def write(*others):
        paths = [tmp_path / f"{at}.xsl" for at in range(len(others) + 1)]
        for path, text in zip(paths, (package(LIBRARY), *others), strict=True):
            path.write_text(text)
        return {"packages": paths, "base_uri": tmp_path}

    return write


ALL = '<xsl:call-template name="all"/>'


def test_what_is_private_stays_apart(given, basex_server):
    mine = (
        "|{$own, f:own(), key('k', '1'), format-number(number('x'), '0'), count(doc('spaced.xml')/*/node())}|"
    )
    text = user(use() + OWN, ALL + mine + "<xsl:apply-templates/>")
    expected = "t0 1v library library p 1 x none 1 library library-rule|user user y NaN 3|user-rule"
    assert run(text, SOURCE, **given()) == expected
    assert run_on_basex(basex_server, text, SOURCE, **given()) == expected


def test_keys_of_one_name_can_find_different_kinds_of_node(given):
    keyed = """<xsl:key name="k" match="a" use="@n"/><xsl:template name="found" visibility="public">
        <xsl:for-each select="key('k', '1')">{@n}<xsl:copy>!</xsl:copy></xsl:for-each></xsl:template>"""
    own = use(name="urn:keyed") + '<xsl:key name="k" match="@n" use="."/>'
    text = user(own, '<xsl:call-template name="found"/>')
    assert run(text, SOURCE, **given(package(keyed, "urn:keyed"))) == "1!"


def test_the_library_calls_what_overrides_it_and_that_its_original(given):
    overrides = override("""<xsl:variable name="v" select="upper-case($xsl:original)"/>
        <xsl:function name="f:f" as="xs:string"><xsl:param name="y"/>[{xsl:original($y + 1)}]</xsl:function>
        <xsl:template name="t"><xsl:param name="x"/>
          <xsl:call-template name="xsl:original"><xsl:with-param name="x" select="5"/></xsl:call-template>
        </xsl:template>
        <xsl:attribute-set name="s" use-attribute-sets="xsl:original">
          <xsl:attribute name="u">2</xsl:attribute></xsl:attribute-set>""")
    assert run(user(overrides, ALL), SOURCE, {"p": "q"}, **given()).startswith(
        "t5 [2V] library library q 1 2 x"
    )


def test_an_overriding_rule_outranks_any_priority_and_can_go_on(given):
    rule = override('<xsl:template match="a" mode="m" priority="-1">*<xsl:next-match/></xsl:template>')
    assert run(user(rule, '<xsl:apply-templates select="*/*" mode="m"/>'), SOURCE, **given()) == "*(a)(b)"


def test_a_local_variable_hides_only_its_own_package_s_global(given):
    body = '<xsl:variable name="v" select="0"/>{$v}{let $p := 1 return f:f($p)}'
    assert run(user(use(), body), SOURCE, **given()) == "01v"


def test_each_user_overrides_a_shared_library_in_its_own_way(given):
    def middle(name):
        body = f'<xsl:template name="{name}" visibility="public">{{f:f(0)}}</xsl:template>'
        own = f"""<xsl:variable name="v" select="'{name}'"/><xsl:variable name="p" select="0"/>"""
        return package(override(own) + body, f"urn:{name}")

    calls = '<xsl:call-template name="x"/><xsl:call-template name="y"/>'
    assert (
        run(user(use(name="urn:x") + use(name="urn:y"), calls), **given(middle("x"), middle("y"))) == "0x0y"
    )


def test_evaluated_text_sees_the_functions_of_its_package(given):
    own = '<xsl:function name="f:own" visibility="public">{}</xsl:function>'
    evaluate = """<xsl:evaluate xpath="'f:own()'"/><xsl:evaluate xpath="'f:own() || ' || count(//a)"/>"""
    other = package(
        own.format("L") + f'<xsl:template name="e" visibility="final">{evaluate}</xsl:template>', "urn:e"
    )
    hiding = use(accept("f:own#0", "hidden", "function"), "urn:e")
    text = user(hiding + own.format("U"), '<xsl:call-template name="e"/>' + evaluate)
    assert run(text, SOURCE, **given(other)).replace(" ", "") == "LL1UU1"


@pytest.mark.parametrize(
    ("body", "code"), [('<xsl:call-template name="unfinished"/>', "XTDE3052"), ("{$top}", "XPDY0002")]
)
def test_dynamic_errors(given, body, code):
    with pytest.raises(Exception, match=code):
        run(user(use(), body), SOURCE, **given())


def test_only_what_is_accepted_as_public_is_an_entry_point(given):
    assert run(user(use(accept("t", "public"))), None, initial_template="t", **given()) == "t0"
    with pytest.raises(xslt2xq.XsltError, match="XTDE0040"):
        run(user(use()), None, initial_template="t", **given())


@pytest.mark.parametrize(
    ("declarations", "body", "code"),
    [
        (use(), "{$own}", "XPST0008"),
        (use(), "{f:own()}", "XPST0017"),
        (use(accept("t", "hidden")), '<xsl:call-template name="t"/>', "XTSE0650"),
        (use(versions="1.x"), "", "XTSE0020"),
        (use(accept("none", "public")), "", "XTSE3030"),
        (use(accept("t", "public", "*")), "", "XTSE3032"),
        (use(accept("all", "public")), "", "XTSE3040"),
        (use() + use(), "", "XTSE3050"),
        (use() + '<xsl:template name="t"/>', "", "XTSE3050"),
        (use() + '<xsl:template match="a" mode="m"/>', "", "XTSE3050"),
        (
            use(accept("v", "public", "variable") + '<xsl:override><xsl:variable name="v"/></xsl:override>'),
            "",
            "XTSE3051",
        ),
        (override('<xsl:variable name="v"/>') + '<xsl:variable name="v"/>', "", "XTSE3055"),
        (override('<xsl:template name="none"/>'), "", "XTSE3058"),
        (override('<xsl:template name="all"/>'), "", "XTSE3060"),
        (override('<xsl:template match="a" mode="fixed"/>'), "", "XTSE3060"),
        (override('<xsl:template name="t"/>'), "", "XTSE3070"),
        (override('<xsl:variable name="v" as="xs:string" select="1"/>'), "", "XTSE3070"),
        (override('<xsl:function name="f:abstract">{xsl:original()}</xsl:function>'), "", "XTSE3075"),
        (use(accept("f:abstract#0", "abstract", "function")), "", "XTSE3080"),
        (override('<xsl:template match="a"/>'), "", "XTSE3440"),
        (override('<xsl:template match="a" mode="m"><xsl:apply-imports/></xsl:template>'), "", "XTSE3460"),
    ],
    ids=lambda value: value if value.startswith("X") else "",
)
def test_static_errors(given, declarations, body, code):
    with pytest.raises(xslt2xq.XsltError) as caught:
        xslt2xq.compile_string(user(declarations, body), **given())
    assert caught.value.code == code


def test_a_missing_package_is_named_with_the_versions_at_hand(given):
    with pytest.raises(xslt2xq.XsltError, match=r"(?s)XTSE3000.*urn:lib .* version 3\+.*are 1\.0, 2\.1"):
        xslt2xq.compile_string(user(use(versions="3+")), **given(package("", version="2.1")))
    with pytest.raises(xslt2xq.XsltError, match=r"(?s)no package named urn:lip.*--package.*urn:lib 1\.0"):
        xslt2xq.compile_string(user(use(name="urn:lip")), **given())


def test_the_highest_version_in_the_range_is_used(given):
    variable = '<xsl:variable name="v" visibility="public" select="{}"/>'
    others = (package(variable.format(version[:3]), version=version) for version in ("2.1", "2.3", "3.0"))
    assert run(user(use(versions="2.*"), "{$v}"), **given(*others)) == "2.3"


def test_packages_cannot_use_each_other(given):
    circle = package(use(name="urn:b"), "urn:a"), package(use(name="urn:a"), "urn:b")
    with pytest.raises(xslt2xq.XsltError, match=r"XTSE3005.*urn:a -> urn:b -> urn:a"):
        xslt2xq.compile_string(user(use(name="urn:a")), **given(*circle))


def test_a_library_cannot_require_a_global_context_item(given):
    needy = package('<xsl:global-context-item use="required"/>', "urn:a")
    with pytest.raises(xslt2xq.XsltError, match="XTTE0590"):
        xslt2xq.compile_string(user(use(name="urn:a")), **given(needy))


def test_doubling_at_each_level_meets_the_limit(given):
    levels = [package(use(name=f"urn:{at + 1}") * 2 * (at < 20), f"urn:{at}") for at in range(21)]
    with pytest.raises(xslt2xq.XsltError, match="past the limit"):
        xslt2xq.compile_string(user(use(name="urn:0")), **given(*levels))


@pytest.mark.parametrize(
    ("ranges", "inside", "outside"),
    [
        ("1.3", "1.3 1.3.0", "1.3.1 1.3-beta"),
        ("1.3.*", "1.3 1.3.5 1.3-beta", "1 1.4 1.30"),
        ("1.3-beta+", "1.3-beta 1.3-gamma 1.3 8", "1.3-alpha 1.2"),
        ("to 4.0", "1.5 4 4.0-beta", "4.0.1"),
        ("1 to 5.*", "1 5.7.2", "1-rc 6 6.0-beta"),
        ("2 , 9.6+", "2.0 10", "3 9.5"),
    ],
)
def test_ranges_of_versions(ranges, inside, outside):
    holds = parse_ranges(ranges)
    assert [word for word in f"{inside} {outside}".split() if holds(parse_version(word))] == inside.split()

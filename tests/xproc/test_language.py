"""Connections, compound steps, declared steps, options and value templates, on both engines."""

import pytest

from tests.xproc.pipelines import SOURCE, declared, given, json, on_saxon, pipeline, show, text, xslt

EACH = '<p:for-each><p:with-input select="//item"/>{}</p:for-each>'
FAIL = '<p:error code="my:no"><p:with-input><why/></p:with-input></p:error>'
PRUNE = '<x:until-unchanged limit="{}"><p:delete match="/*//*[not(node())]"/></x:until-unchanged>'


def attempt(steps, code=""):
    caught = show("//*:error/@code/string(), //why/name()")
    return f"<p:try>{steps}<p:catch {code}>{caught}</p:catch></p:try>"


def deleting(option, given=""):
    """Calls a step that deletes the item whose number is the option n."""
    step = declared("drop", """<p:delete match="item[@n = '{$n}'] | note"/>""", option)
    return f"{step}<my:drop {given}/>"


MISSING = '<p:with-input href="missing.xml"/>'
FIRST_ITEM = '<list><item n="1">a</item></list>'
CASES = {
    "a file is read though a loop ignores it": (
        attempt(f"<p:for-each>{MISSING}{given('<k/>')}</p:for-each>"),
        "<v>err:XD0011</v>",
    ),
    "a step runs though a loop ignores its result": (
        attempt(f'<p:load href="missing.xml"/><p:for-each>{given("<k/>")}</p:for-each>'),
        "<v>err:XD0011</v>",
    ),
    "a file is read though it is only dropped": (
        attempt(f"<p:sink>{MISSING}</p:sink>{given('<k/>')}"),
        "<v>err:XD0011</v>",
    ),
    "a number in a pattern has its value, not its spelling": (
        """<p:delete match="item[@n = '{02}'] | note"/>""",
        FIRST_ITEM,
    ),
    "so has an option's default": (deleting('<p:option name="n" select="002"/>'), FIRST_ITEM),
    "so has an option that is converted": (
        deleting('<p:option name="n" as="xs:integer"/>', 'n="02"'),
        FIRST_ITEM,
    ),
    "a collation that is no URI": (text("a") + '<p:text-sort collation="http://[x"/>', "XD0030"),
    "a content type is no regular expression": (
        '<p:group><p:output port="result" content-types="text/(a"/><p:identity/></p:group>',
        "XD0042",
    ),
    "a step may read from a later one": (
        '<p:identity name="a"><p:with-input pipe="@b"/></p:identity>'
        '<p:identity name="b"><p:with-input><b/></p:with-input></p:identity>'
        '<p:identity><p:with-input pipe="@a @a"/></p:identity>',
        "<b/><b/>",
    ),
    "reordering keeps what a shadowed variable means": (
        '<p:variable name="v" select="name(*)" pipe="@later"/><p:variable name="w" select="$v"/>'
        '<p:variable name="v" select="\'second\'"/>'
        '<p:identity name="later"><p:with-input><b>{$v}</b></p:with-input></p:identity>' + show("$w, $v"),
        "<v>b second</v>",
    ),
    "an expression's own variables hide nothing of the compiler's": (
        show("for $source in 1, $position in 2 return name(*)"),
        "<v>list</v>",
    ),
    "a text value template inserts nodes": (
        given("<a>{//item[1]/@n}{{{//note}}}</a>"),
        '<a n="1">{<note/>}</a>',
    ),
    "expansion can be turned off": (given('<a p:inline-expand-text="false">{1}</a>'), "<a>{1}</a>"),
    "a value template refuses a map": (show("map {}"), "XD0051"),
    "a sequence is no context": (
        '<p:identity><p:with-input select="//item"/></p:identity>' + show("."),
        "XD0065",
    ),
    "a collection holds a sequence": (
        '<p:identity><p:with-input select="//item"/></p:identity>'
        '<p:variable name="n" select="count(collection())" collection="true"/>' + show("$n"),
        "<v>2</v>",
    ),
    "an attribute is no document": ('<p:identity><p:with-input select="//@n"/></p:identity>', "XD0016"),
    "a port takes one document": ('<p:delete match="a"><p:with-input select="//item"/></p:delete>', "XD0006"),
    "a port takes its types": (json("1") + '<p:delete match="a"/>', "XD0038"),
    "each document is written by its type": (
        "<p:identity><p:with-input><p:inline><a/></p:inline>"
        '<p:inline content-type="text/plain">&lt;</p:inline>'
        '<p:inline content-type="application/json">[1]</p:inline></p:with-input></p:identity>',
        "<a/><[1]",
    ),
    "an empty text keeps its type": (
        text("") + show("p:document-property(., 'content-type')"),
        "<v>text/plain</v>",
    ),
    "properties follow a document into a variable": (
        given("<a/>", """document-properties="map {'k': 1}" """)
        + '<p:variable name="d" select="*"/>'
        + given("<b/>")
        + show("p:document-property($d, 'k'), count(p:document-property(., 'k'))"),
        "<v>1 0</v>",
    ),
    "a base URI outlives a step": (
        given('<a><b xml:base="y/"/></a>', 'xml:base="http://example.org/x/"')
        + '<p:delete match="c"/>'
        + show("base-uri(//b)"),
        "<v>http://example.org/x/y/</v>",
    ),
    "a value is converted to its type": (
        '<p:variable name="n" as="xs:integer" select="//item[2]/@n"/>' + show("$n instance of xs:integer"),
        "<v>true</v>",
    ),
    "or else is refused, even unread": (
        '<p:variable name="n" as="xs:integer" select="name(*)"/><p:identity/>',
        "XD0036",
    ),
    "for-each counts": (
        EACH.format(show("p:iteration-position(), p:iteration-size(), string()")),
        "<v>1 2 a</v><v>2 2 b</v>",
    ),
    "for-each gathers each port": (
        EACH.format('<p:output port="one" primary="true"/><p:output port="two"><t/></p:output><p:identity/>')
        + '<p:identity><p:with-input pipe="two"/></p:identity>',
        "<t/><t/>",
    ),
    "a viewport's pattern sees variables": (
        '<p:variable name="n" select="2"/>'
        f'<p:viewport match="*[@n = $n] | note">{show("p:iteration-position()")}</p:viewport>',
        '<list><item n="1">a</item><v>1</v><v>2</v></list>',
    ),
    "choose takes the first that holds": (
        f'<p:choose><p:when test="/none">{FAIL}</p:when><p:when test="/list">{show(1)}</p:when>'
        f"<p:otherwise>{FAIL}</p:otherwise></p:choose>",
        "<v>1</v>",
    ),
    "if passes its input on": (f'<p:if test="/none">{FAIL}</p:if>', SOURCE),
    "a step runs though nothing reads it": ('<p:delete match="/"/><p:sink/>' + show(1), "XC0023"),
    "and though it is only counted": (
        '<p:add-attribute match="@n" attribute-name="a" attribute-value=""/><p:count/>',
        "XC0023",
    ),
    "catch reads the error": (attempt(FAIL, 'code="my:no"'), "<v>my:no why</v>"),
    "catch sees XProc's code for an error of XPath": (
        attempt(show("xs:integer(name(*))")),
        "<v>err:XD0050</v>",
    ),
    "an error from before a try is not caught": (
        '<p:delete match="/"/>' + attempt("<p:identity/>"),
        "XC0023",
    ),
    "finally sees the error": (
        f"<p:try>{FAIL}<p:catch>{show(1)}</p:catch>"
        '<p:finally><p:output port="after" primary="false" pipe="@n"/>'
        '<p:count name="n"/></p:finally></p:try><p:identity><p:with-input pipe="after"/></p:identity>'
        + show("string()"),
        "<v>1</v>",
    ),
    "the first failure outranks that of finally": (
        f'<p:try><p:delete match="/"/><p:finally>{FAIL}<p:sink/></p:finally></p:try>',
        "XC0023",
    ),
    "use-when asks what is available": (
        '<p:http-request href="a" use-when="p:step-available(\'p:http-request\')"/>'
        + show("('p:xslt', 'p:xquery', 'x:until-unchanged') ! p:step-available(.)"),
        "<v>true false true</v>",
    ),
    "the processor describes itself": (
        show("p:system-property('p:product-name'), p:version-available('3.1'), p:urify('a b', '/x/')"),
        "<v>xslt2xq true file:///x/a%20b</v>",
    ),
    "a closure runs until nothing changes": (
        given("<a><b><c><d/></c></b>t</a>") + PRUNE.format(4),
        "<a>t</a>",
    ),
    "a closure has a limit": (given("<a><b><c><d/></c></b>t</a>") + PRUNE.format(3), "XPDY0130"),
    "a closure sees what is around it": (
        '<p:variable name="most" select="count(//*)"/>'
        + given("<a/>")
        + '<x:until-unchanged><p:if test="count(//*) lt $most">'
        '<p:wrap match="/*" wrapper="a"/></p:if></x:until-unchanged>',
        "<a><a><a><a/></a></a></a>",
    ),
    "a pattern can be made at run time": (
        '<p:delete><p:with-option name="match" select="name(/*/*[1]) || \' | @none\'"/></p:delete>',
        "<list><note/></list>",
    ),
    "so can an expression": (
        '<p:split-sequence test="position() = {count(//item)}">'
        '<p:with-input select="//item"/></p:split-sequence>',
        '<item n="2">b</item>',
    ),
    "a stylesheet takes parameters": (
        xslt(
            '<xsl:param name="k"/><xsl:template match="/"><r k="{$k}"/></xsl:template>',
            """parameters="map {'k': count(//*)}" """,
        ),
        '<r k="4"/>',
    ),
    "its output settings hold": (
        xslt('<xsl:output method="text"/><xsl:template match="/">&lt;</xsl:template>'),
        "<",
    ),
    "it sees a sequence as its collection": (
        '<p:identity><p:with-input select="//item"/></p:identity>'
        + xslt('<xsl:template name="go"><r n="{count(collection())}"/></xsl:template>', 'template-name="go"'),
        '<r n="2"/>',
    ),
    "its secondary results are documents": (
        xslt(
            '<xsl:template match="item">'
            '<xsl:result-document href="{@n}.xml"><s/></xsl:result-document></xsl:template>',
            'output-base-uri="http://example.org/"',
        )
        + f'<p:for-each><p:with-input pipe="secondary"/>{show("base-uri(s)")}</p:for-each>',
        "<v>http://example.org/1.xml</v><v>http://example.org/2.xml</v>",
    ),
    "it knows the base URI of a source that a step made": (
        given("<a/>", 'xml:base="http://example.org/"')
        + '<p:delete match="b"/>'
        + xslt('<xsl:template match="a"><r><xsl:value-of select="base-uri()"/></r></xsl:template>'),
        "<r>http://example.org/</r>",
    ),
    "its termination has a code": (
        xslt('<xsl:template match="/"><xsl:message terminate="yes"/></xsl:template>'),
        "XC0096",
    ),
    "its static errors can be caught": (attempt(xslt("<xsl:template/>")), "<v>err:XC0093</v>"),
}


@pytest.mark.parametrize("name", CASES)
def test_language(run, name):
    steps, expected = CASES[name]
    assert run(pipeline(steps)) == expected


def test_a_declared_step_may_call_itself(run):
    body = '<p:if test="$n > 0"><p:wrap match="/*" wrapper="w{$n}"/><my:nest n="{$n - $by}"/></p:if>'
    options = '<p:option name="n" as="xs:integer" required="true"/>'
    options += '<p:option name="by" select="min(($n, 1))"/>'
    assert (
        run(pipeline(given("<a/>") + '<my:nest n="2"/>', declared("nest", body, options)))
        == "<w1><w2><a/></w2></w1>"
    )


def test_a_declared_step_holds_its_ports_to_their_declarations(run):
    step = declared("split", '<p:identity><p:with-input select="//item"/></p:identity>')
    assert run(pipeline("<my:split/>", step)) == "XD0007"


def test_options_are_external_variables_and_get_their_types():
    options = '<p:option name="n" as="xs:integer" values="(1, 2)"/><p:option name="m" select="$n + 1"/>'
    assert on_saxon(pipeline(show("$n * 10, $m"), options), params={"n": "2"}) == "<v>20 3</v>"


@pytest.mark.parametrize(("given_values", "expected"), [({}, "<v>1</v>"), ({"n": "2"}, "<v>two</v>")])
def test_a_static_option_decides_what_is_compiled(given_values, expected):
    option = '<p:option name="n" static="true" as="xs:integer" select="1"/>'
    steps = show("$n") + '<p:string-replace match="text()" replace="\'two\'" use-when="$n eq 2"/>'
    assert on_saxon(pipeline(steps, option), static_params=given_values) == expected


def test_libraries_may_import_each_other_and_keep_steps_private(tmp_path):
    start = '<p:library xmlns:p="http://www.w3.org/ns/xproc" xmlns:my="urn:my" version="3.1">'
    hidden = declared("hidden", '<p:delete match="item"/>').replace("type=", 'visibility="private" type=')
    option = '<p:option name="k" static="true" select="7"/>'
    (tmp_path / "a.xpl").write_text(f'{start}<p:import href="b.xpl"/>{option}</p:library>')
    (tmp_path / "b.xpl").write_text(
        f'{start}<p:import href="a.xpl"/>{hidden}{declared("open", "<my:hidden/>")}</p:library>'
    )
    program = pipeline("<my:open/>" + show("count(//*), $k, p:step-available('my:hidden')"))
    program = program.replace("<p:input", '<p:import href="a.xpl"/><p:input', 1)
    assert on_saxon(program, base_uri=(tmp_path / "main.xpl").as_uri()) == "<v>2 7 false</v>"


@pytest.mark.parametrize("later", [xslt(""), '<p:split-sequence test="*"/>'])
def test_an_error_keeps_its_code_under_a_later_step(run, later):
    assert "p:error was reached" in run(pipeline(FAIL + later))

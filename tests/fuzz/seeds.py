"""First inputs and dictionary words for each target."""

import re
from pathlib import Path

from lxml import etree

from tests.check import test_relax_ng, test_xml_schema
from tests.check.cases import CORPUS
from tests.check.schemas import Designs, Xsd
from tests.fuzz.targets import stylesheet
from tests.rules.test_meaning import CASES
from tests.xproc import test_language, test_static_errors, test_steps
from tests.xproc.pipelines import pipeline
from xslt2xq.check.vocabulary import compact
from xslt2xq.xpath import functions
from xslt2xq.xpath.nodes import FORWARD_AXES, REVERSE_AXES
from xslt2xq.xslt.vocabulary import ELEMENTS, STANDARD_ATTRIBUTES

_EXPRESSIONS = """\
a/b[1]/@x | //p:*[last()] | ../text()
-1.5e3 div 2 mod (3 + $p) * .5 idiv 1
key('k', $v)[position() < 3][. = current()]/ancestor::*[2]
concat('a''b', "c", substring(., 1, 2), format-number(1, '#,##0.0'))
document('')/*/xsl:template | id('a b') | exsl:node-set($p)
system-property('xsl:version') >= function-available('p:f') or element-available('xsl:if')
for $i in 1 to 3, $j in a return let $k := $i return if ($k) then $j else ()
some $i in a satisfies $i is . and (every $j in b satisfies $j << $i)
map { 'a': [1, 2], 2: array { a } }?a?* ! (. || 'x') => string-join(',')
function($a as xs:integer*) as item()? { $a[1] }(1), concat#2, substring(?, 1)
. instance of element(a, xs:anyType)+ and 1 castable as xs:date? and (. treat as node()) cast as xs:string
Q{urn:p}a/*:b/processing-instruction('c') (: a (: b :) :) except namespace::* intersect comment()
generate-id() != unparsed-entity-uri('e') and current-group() = regex-group(1)
sum(a) > count(b) = not(lang('en')) != translate(name(), 'ab', 'c')""".splitlines()

_PATTERNS = """\
/
a/b//c[1][@x = 1]/@*
//a[position() mod 2 = 0] | text() | comment() | processing-instruction('c')
key('k', 'a')//b | id('a b')/p:*[last()]
node()[. = current()/..][$p]
.[. instance of xs:integer][. > 1]
(a | b)[2]/descendant::c[1]/self::c except d intersect *
$v/a | root()/b | doc('a.xml')//c
document-node(element(a))/descendant-or-self::node()/attribute(x) union namespace::p""".splitlines()

_TEMPLATES = ["a{b}c", "{{{@x}}}", "{'}'}{\"{\"}", "{}{(: } :)}", "p:{name()}", "{map{1:2}?1}{Q{u}a}&<\r"]

_BODIES_1 = """\
<o a="{@x}" xsl:use-attribute-sets="s"><xsl:attribute name="p:b">1</xsl:attribute>t</o>
<xsl:for-each select="*"><xsl:sort select="." data-type="number" order="descending"/>\
<xsl:copy/></xsl:for-each>
<xsl:param name="a" select="1"/><xsl:apply-templates mode="m"><xsl:with-param name="a">x</xsl:with-param>\
</xsl:apply-templates><xsl:call-template name="t"/><xsl:apply-imports/>
<xsl:choose><xsl:when test="a"><xsl:comment>c</xsl:comment></xsl:when><xsl:otherwise><xsl:message \
terminate="yes">m</xsl:message></xsl:otherwise></xsl:choose>
<xsl:number level="multiple" count="a|b" from="c" format="1.a" grouping-size="3" grouping-separator=","/>
<xsl:variable name="a"><b/></xsl:variable><xsl:element name="{$a}" namespace="u"><xsl:copy-of select="$a"/>\
<xsl:text disable-output-escaping="yes">&lt;</xsl:text></xsl:element>
<p:e xsl:extension-element-prefixes="p" xml:space="preserve" xml:base="a/"> <xsl:fallback/></p:e>\
<xsl:processing-instruction name="a">b</xsl:processing-instruction>""".splitlines()

_BODIES_3 = """\
<xsl:for-each-group select="*" group-by="@x"><xsl:value-of select="current-group()" separator=","/>\
</xsl:for-each-group>
<xsl:analyze-string select="." regex="(a)" flags="i"><xsl:matching-substring expand-text="yes">\
{regex-group(1)}</xsl:matching-substring></xsl:analyze-string>
<xsl:iterate select="*"><xsl:param name="n" select="0" as="xs:integer"/><xsl:on-completion select="$n"/>\
<xsl:next-iteration><xsl:with-param name="n" select="$n + 1"/></xsl:next-iteration></xsl:iterate>
<xsl:try><xsl:result-document href="a" method="text"><xsl:next-match/></xsl:result-document>\
<xsl:catch errors="*" select="1"/></xsl:try>
<xsl:merge><xsl:merge-source select="*"><xsl:merge-key select="."/></xsl:merge-source><xsl:merge-action>\
<xsl:map><xsl:map-entry key="1" select="2"/></xsl:map></xsl:merge-action></xsl:merge>
<xsl:where-populated><o><xsl:namespace name="a" select="'u'"/><xsl:on-empty select="1"/></o>\
</xsl:where-populated><xsl:assert test="a"/>""".splitlines()

_DECLARATIONS = """\
<xsl:output method="html" encoding="ISO-8859-1" version="4.0" indent="yes" cdata-section-elements="a" \
doctype-system="s"/><xsl:strip-space elements="* p:*"/><xsl:preserve-space elements="a"/>
<xsl:key name="k" match="a" use="@x"/><xsl:decimal-format name="d" digit="!" zero-digit="0"/>\
<xsl:namespace-alias stylesheet-prefix="p" result-prefix="#default"/>\
<xsl:param name="p" select="key('k', 1)"/>
<xsl:import href="a.xsl"/><xsl:include href="#b"/>
<xsl:param name="s" static="yes" select="1 + 1"/><xsl:variable _name="v{$s}" use-when="$s = 2" select="1"/>
<xsl:function name="p:f" as="xs:integer"><xsl:param name="a"/><xsl:sequence select="p:f($a)"/></xsl:function>\
<xsl:mode on-no-match="shallow-copy" use-accumulators="#all"/>
<xsl:accumulator name="a" initial-value="0"><xsl:accumulator-rule match="a" select="$value + 1"/>\
</xsl:accumulator><xsl:variable name="v" select="accumulator-after('a')"/>
<xsl:character-map name="c"><xsl:output-character character="a" string="b"/></xsl:character-map>\
<xsl:output use-character-maps="c"/>""".splitlines()

_CALLED = '<xsl:attribute-set name="s"/><xsl:template name="t" match="a" mode="m" priority="1"/>'
_SMALL = stylesheet('<!-- c --><xsl:template match="/">é</xsl:template>', "1.0")

_COMPACT = [test_relax_ng.grammar(content) for content, *_ in test_relax_ng.PARTS]
_COMPACT.append(
    'default namespace d = "u" include "a" inherit = d { start |= external "b" } div { a &= empty }'
)
_XML_SCHEMAS = [test_xml_schema.schema(declarations) for declarations, *_ in test_xml_schema.PARTS]
_STEPS = [
    *(steps for steps, _ in (*test_language.CASES.values(), *test_steps.TREES, *test_steps.SEQUENCES)),
    *(case[0] for case in test_steps.TEXTS),
    *(case[1] for case in test_static_errors.FAULTS),
]

_EXAMPLES = [
    (
        '<r><p id="a"><n>Ash</n></p><p id="b"><n>Elm</n></p></r>',
        '<ul><li title="a">Ash</li><li title="b">Elm</li></ul>',
    ),
    ('<r><p q="2" c="1.5">ash</p><p q="3" c="4">elm</p></r>', "ash,3.00\nelm,12.00\n"),
    ("<p>one <b>two</b> three <!--x--><i>four</i></p>", "<p>one <strong>two</strong> three four</p>"),
    (
        '<r xmlns="urn:r"><p k="y">b</p><p k="x">a</p><p k="y">c</p></r>',
        '<g><k n="x">a</k><k n="y">b, c</k></g>',
    ),
]

SEEDS = {
    "examples": ["\0".join(pair) for pair in _EXAMPLES],
    "pipeline": [pipeline(steps) for steps in _STEPS],
    "dtd": [path.read_bytes() for path in sorted(CORPUS.glob("*.dtd"))],
    "xsd": [*dict.fromkeys(_XML_SCHEMAS), Xsd(Designs(1, "xsd").element(depth=1), "urn:p").text],
    "rng": [etree.tostring(compact.to_xml(text.encode(), Path())) for text in _COMPACT],
    "rnc": _COMPACT,
    "xpath": [text + pad for text in _EXPRESSIONS for pad in ("", " ")],
    "pattern": [text + pad for text in _PATTERNS for pad in ("", " ")],
    "avt": [text + pad for text in _TEMPLATES for pad in ("", " ", "  ")],
    "rules": [rules for rules, _, _ in CASES.values()],
    "loader": [
        *(stylesheet(f'<xsl:template match="/">{b}</xsl:template>{_CALLED}', "1.0") for b in _BODIES_1),
        *(stylesheet(f'<xsl:template match="/">{b}</xsl:template>', "3.0") for b in _BODIES_3),
        *(stylesheet(text, version) for text in _DECLARATIONS for version in ("1.0", "3.0")),
        '<o xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns="u"><![CDATA[a]]></o>',
        '<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY e "<xsl:text/>"><!ATTLIST a b CDATA "c">]>'
        + _SMALL.replace("é", "&e;"),
        _SMALL.encode("utf-16"),
        ('<?xml version="1.0" encoding="ISO-8859-1"?>\r\n' + _SMALL).encode("latin-1"),
    ],
}


def words(target):
    if target not in ("xpath", "pattern", "avt", "loader"):
        text = " ".join(seed.decode() if isinstance(seed, bytes) else seed for seed in SEEDS[target])
        return sorted(
            set(re.findall(r' [\w:-]{1,30}="[^"]{0,20}"|<[\w:-]+/>|[\w:-]{2,30}|[^\w\s]{1,2}', text))
        )
    found = {f"{axis}::" for axis in FORWARD_AXES | REVERSE_AXES}
    found |= {f"{name.rpartition('}')[2]}(" for name in functions.SIGNATURES}
    found |= set(re.findall(r"\$?[\w:-]+\(?|[^\w\s]{1,2}", " ".join(_EXPRESSIONS + _PATTERNS + _TEMPLATES)))
    if target == "loader":
        found |= {f"<xsl:{name.rpartition('}')[2]}/>" for name in ELEMENTS}
        attributes = STANDARD_ATTRIBUTES.union(*(spec.attributes for spec in ELEMENTS.values()))
        found |= {f' {name}="{value}"' for name in attributes for value in ("", "a", "yes", "{.}")}
        found |= {"#all", "#current", "#default", "#unnamed", "&#13;", "&lt;", "<!---->", ' xmlns=""', "//["}
    return sorted(found)

"""What is fuzzed. Text that its parser accepts goes on through the whole compiler."""

import tempfile
from dataclasses import replace
from pathlib import Path
from xml.sax.saxutils import quoteattr

import xslt2xq
import xslt2xq.compiler  # loaded here, so that it is instrumented
from xslt2xq import rules
from xslt2xq.analysis.program import Program
from xslt2xq.check.schema import Schema
from xslt2xq.check.validation.verdict import validate
from xslt2xq.check.vocabulary.languages import read_schema
from xslt2xq.learning import learn
from xslt2xq.options import Options
from xslt2xq.programs import InlineRules, load_text
from xslt2xq.xpath.names import EXSL, MAP, XS, XSL
from xslt2xq.xslt.elements import Element, parse_template, parse_xpath
from xslt2xq.xslt.site import Reporter, Site

NAMESPACES = {"xsl": XSL, "xs": XS, "map": MAP, "exsl": EXSL, "p": "urn:p"}
DECLARED = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in NAMESPACES.items())
GLOBALS = '<xsl:key name="k" match="a" use="@x"/><xsl:param name="p"/><xsl:variable name="v" select="//a"/>'
NOWHERE = Path(__file__).with_name("nothing-to-read")
DISPATCHES = ("auto", "reverse-pattern", "match-node-set")


def stylesheet(declarations, version):
    return f'<xsl:stylesheet version="{version}" {DECLARED}>{declarations}</xsl:stylesheet>'


_EMPTY = load_text(stylesheet("", "3.0"), Options(), Reporter()).site.scope
_COPYING = stylesheet('<xsl:mode on-no-match="shallow-copy"/>', "3.0")
_COPY = Program(load_text(_COPYING, Options(), Reporter()), Options(), Reporter())
_TEMPORARY = tempfile.TemporaryDirectory(prefix="fuzz-")
_FOLDER = Path(_TEMPORARY.name)


def _read(data):
    """The text, and a site for it. The length picks the version, so that seeds stay plain text."""
    text = data.decode("utf-8", "ignore")
    module = replace(_EMPTY.module, lines=lambda: f'<a b="{text}"/>'.split("\n"))
    scope = replace(_EMPTY, module=module, version=1.0 if len(data) % 2 else 3.0)
    return text, Site(scope, 1, "a", "b", text)


def _compile(rule, site, **options):
    xslt2xq.compile_string(stylesheet(GLOBALS + rule, site.scope.version), confine=NOWHERE, **options)


def expression(data):
    text, site = _read(data)
    parse_xpath(site, text)
    _compile(f'<xsl:template match="a"><xsl:copy-of select={quoteattr(text)}/></xsl:template>', site)


def pattern(data):
    text, site = _read(data)
    Element("a", site, {"b": text}).pattern("b")
    _compile(
        f"<xsl:template match={quoteattr(text)}>x</xsl:template>", site, dispatch=DISPATCHES[len(data) % 3]
    )


def value_template(data):
    text, site = _read(data)
    parse_template(site, text)
    value = quoteattr(text)
    use = f"<xsl:element name={value}/>" if len(data) % 3 == 0 else f"<o a={value}/>"
    _compile(f'<xsl:template match="a">{use}</xsl:template>', site)


def loader(data):
    xslt2xq.compile_string(data, confine=NOWHERE)


def rule_set(data):
    rules.to_xslt(data, "fuzz.rules")
    xslt2xq.compiler.compile_files([InlineRules(data.decode("utf-8", "ignore"))], Options(confine=NOWHERE))


def pipeline(data):
    (_FOLDER / "pipeline.xpl").write_bytes(data)
    xslt2xq.compile_file(_FOLDER / "pipeline.xpl", confine=_FOLDER)


def schema(data):
    """Its content tells its language, so the targets for schemas differ only in their seeds."""
    (_FOLDER / "schema").write_bytes(data)
    vocabulary = read_schema(str(_FOLDER / "schema"))
    validate(_COPY, Schema(vocabulary, None, ()), vocabulary, None)


def examples(data):
    """An input and its output, with a NUL between them."""
    source, _, output = data.partition(b"\0")
    learn([(source, output)], timeout=0.5)


TARGETS = {
    "xpath": expression,
    "pattern": pattern,
    "avt": value_template,
    "loader": loader,
    "rules": rule_set,
    "pipeline": pipeline,
    "examples": examples,
    **dict.fromkeys(("dtd", "xsd", "rng", "rnc"), schema),
}

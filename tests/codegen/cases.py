"""Tables of tiny stylesheets, each with the result that the specification gives it."""

import re
from typing import NamedTuple

import pytest
from saxonche import PySaxonApiError

import xslt2xq
from tests.running import execute, root_template, run, run_libxslt, run_on_basex, run_saxon_xslt, sheet
from xslt2xq.codegen.hooks import START_TAG
from xslt2xq.compiler import compile_text
from xslt2xq.optimise.order import OPTIMISATIONS
from xslt2xq.options import Options

DOC = '<doc><a n="2">x</a><b n="10">y</b><a n="1">z</a></doc>'
IDENTITY = """<xsl:template match="@*|node()">
    <xsl:copy><xsl:apply-templates select="@*|node()"/></xsl:copy></xsl:template>"""

_PREFIXES = {
    "exsl": "http://exslt.org/common",
    "set": "http://exslt.org/sets",
    "str": "http://exslt.org/strings",
    "date": "http://exslt.org/dates-and-times",
    "math": "http://exslt.org/math",
    "func": "http://exslt.org/functions",
    "map": "http://www.w3.org/2005/xpath-functions/map",
    "array": "http://www.w3.org/2005/xpath-functions/array",
    "err": "http://www.w3.org/2005/xqt-errors",
    "f": "urn:f",
}


class Case(NamedTuple):
    body: str | None
    """Of the template for the root; None for no such template."""
    expected: str
    declarations: str = ""
    source: str = DOC
    peer: str | None = "usual"
    """libxslt for XSLT 1.0 and else Saxon; "saxon" or None where the usual one departs from the rules."""
    needs: tuple[str, ...] = ()
    """The optimisations without which the engine would run out of stack or time."""

    def stylesheet(self, version):
        used = [name for name in _PREFIXES if re.search(rf"\b{name}:", f"{self.body}{self.declarations}")]
        attributes = " ".join(f'xmlns:{name}="{_PREFIXES[name]}"' for name in used)
        if used and version == "1.0":
            attributes += f' exclude-result-prefixes="{" ".join(used)}"'
        if "func" in used:
            attributes += ' extension-element-prefixes="func"'
        if version == "3.0":
            attributes += ' expand-text="yes"'
        if self.body is None:
            return sheet(self.declarations, version, attributes)
        return root_template(self.body, self.declarations, version, attributes)

    def query(self, version, **options):
        return xslt2xq.compile_string(self.stylesheet(version), **options).text

    def check(self, version, **options):
        stylesheet = self.stylesheet(version)
        if self.peer == "usual" and version == "1.0":
            assert run_libxslt(stylesheet, self.source).removesuffix("\n") == self.expected, (
                "the peer differs"
            )
        elif self.peer:
            assert run_saxon_xslt(stylesheet, self.source) == self.expected, "the peer differs"
        assert run(stylesheet, self.source, **options) == self.expected
        for name, query in self.without_each_optimisation(version, **options).items():
            if name not in self.needs:
                assert execute(query, self.source).decode() == self.expected, f"without {name}"

    def check_on_basex(self, server, version):
        assert run_on_basex(server, self.stylesheet(version), self.source) == self.expected

    def without_each_optimisation(self, version, **options):
        """For each optimisation that changes the query: the query without it."""
        stylesheet, taken = self.stylesheet(version), set()

        def watched(one):
            def rule(*args):
                offer = one.rule(*args)
                # A start tag is told which attributes to leave to constructors, as they are.
                if offer is not None and (offer != args[0] or one.hook is START_TAG):
                    taken.add(one.name)
                return offer

            return one._replace(rule=rule)

        compile_text(stylesheet, Options(**options), [watched(one) for one in OPTIMISATIONS])
        return {
            name: compile_text(
                stylesheet, Options(**options), [one for one in OPTIMISATIONS if one.name != name]
            ).text
            for name in taken
        }

    def check_failure(self, version):
        """`expected` is the code of a dynamic error."""
        with pytest.raises(PySaxonApiError, match=self.expected):
            run(self.stylesheet(version), self.source)


def table(**cases):
    return pytest.mark.parametrize("case", cases.values(), ids=list(cases))


def value(expression):
    return f'<xsl:value-of select="{expression.replace("<", "&lt;")}"/>'


def each(select, body):
    """The body for each item, with a semicolon after it."""
    return f'<xsl:for-each select="{select}">{body}<xsl:text>;</xsl:text></xsl:for-each>'


def rule(match, body="", attributes=""):
    return f'<xsl:template match="{match}" {attributes}>{body}</xsl:template>'


def named(name, body, attributes=""):
    return f'<xsl:template name="{name}" {attributes}>{body}</xsl:template>'


def apply(select, body="", attributes=""):
    return f'<xsl:apply-templates select="{select}" {attributes}>{body}</xsl:apply-templates>'


def call(name, **arguments):
    params = "".join(f'<xsl:with-param name="{key}" select="{select}"/>' for key, select in arguments.items())
    return f'<xsl:call-template name="{name}">{params}</xsl:call-template>'


def variable(name, content, attributes=""):
    return f'<xsl:variable name="{name}" {attributes}>{content}</xsl:variable>'


def let(name, select, attributes=""):
    return f'<xsl:variable name="{name}" select="{select}" {attributes}/>'

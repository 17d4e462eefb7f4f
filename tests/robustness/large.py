"""Stylesheets that are large in one way each, with the text that they write for SOURCE."""

from tests.running import root_template

WIDE, MANY, DEEP = 2000, 1000, 200
SOURCE = f"<doc n='{WIDE - 1}'><e0/><other/><e{WIDE - 1}/></doc>"
_UNION = " | ".join(f"e{n}" for n in range(WIDE))


def _each(text, count):
    return "".join(text.format(n=n, next=n + 1) for n in range(count))


def _nested(opening, inner, closing):
    return _each(opening, DEEP) + inner + closing * DEEP


def _value(expression):
    return f'<xsl:value-of select="{expression}"/>'


_BRANCHES = _each('<xsl:when test="doc/@n = {n}">{n}</xsl:when>', WIDE)
_VARIABLES = '<xsl:variable name="v0" select="count(doc)"/>' + _each(
    '<xsl:variable name="v{next}" select="$v{n} + 1"/>', MANY
)
# For each: the body of the rule for the root, other declarations, and the result.
_CASES = {
    "branches": (f"<xsl:choose>{_BRANCHES}</xsl:choose>", "", "1999"),
    "branches in a loop": (
        f'<xsl:for-each select="/ | doc"><xsl:choose>{_BRANCHES}</xsl:choose></xsl:for-each>',
        "",
        "1999",
    ),
    "branches in a sorted loop": (
        f'<xsl:for-each select="/ | doc"><xsl:sort select="name()" order="descending"/>{_value("position()")}'
        f"<xsl:choose>{_BRANCHES}</xsl:choose></xsl:for-each>",
        "",
        "121999",
    ),
    "uses of a variable in a loop": (
        '<xsl:variable name="v" select="count(doc)"/>'
        f'<xsl:for-each select="doc/*">{_value("$v") * WIDE}</xsl:for-each>',
        "",
        "1" * 3 * WIDE,
    ),
    "rules": (
        "<xsl:apply-templates/>",
        _each(f'<xsl:template match="e{{n}}">{{n}}{_value("name()")}</xsl:template>', WIDE),
        "0e01999e1999",
    ),
    "union in select": (f'<xsl:for-each select="doc">{_value(f"count({_UNION})")}</xsl:for-each>', "", "2"),
    "union in match": ("<xsl:apply-templates/>", f'<xsl:template match="{_UNION}">x</xsl:template>', "xx"),
    "variables": (_VARIABLES + _value(f"$v{MANY}"), "", "1001"),
    "variables between output": (
        _each('<xsl:variable name="v{n}" select="count(doc) + {n}"/><xsl:value-of select="$v{n}"/>', MANY),
        "",
        _each("{next}", MANY),
    ),
    "nested elements": (_nested("<e>a", _value("name(*)"), "</e>"), "", "a" * DEEP + "doc"),
    "nested ifs": (_nested('<xsl:if test="doc/@n > {n}">a', "b", "</xsl:if>"), "", "a" * DEEP + "b"),
    "nested loops": (
        _nested('<xsl:for-each select="/doc">' + _value("position()"), "b", "</xsl:for-each>"),
        "",
        "1" * DEEP + "b",
    ),
    "nested parentheses": (_value(_nested("(1 + ", "count(doc)", ")")), "", "201"),
    "nested predicates": (_value(f"count({_nested('self::node()[', 'doc', ']')})"), "", "1"),
}
NAMES = list(_CASES)


def case(name, version="1.0"):
    body, declarations, result = _CASES[name]
    return root_template(body, '<xsl:output method="text"/>' + declarations, version), result

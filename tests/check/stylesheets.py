"""Random stylesheets, each with a random input DTD."""

from __future__ import annotations

import random

NAMES = ("a", "b", "c", "d")
_TESTS = ("a", "b", "c", "d", "a", "b", "*", "*", "node()", "text()", "comment()")
_AXES = ("ancestor", "ancestor-or-self", "descendant", "descendant-or-self", "parent", "self")
_AXES += ("following-sibling", "preceding-sibling", "preceding", "following")
_PATTERNS = ("*", "text()", "@*", "@k", "node()", "@* | node()")
_POSITIONS = ("1", "2", "last()", "position() > 1", "position() &lt; 3", "position() mod 2 = 1")


class Stylesheets:
    def __init__(self, chance: random.Random) -> None:
        self._chance, self._pick = chance, chance.choice
        self._variables: list[str] = []
        self._fragments: list[str] = []
        self._recent: list[str] = []

    def dtd(self) -> str:
        """Each element holds only later ones, or optionally itself, so finite documents exist."""
        lines = []
        for at, name in enumerate(("r", *NAMES)):
            later = self._chance.sample(NAMES[at:], min(len(NAMES[at:]), self._pick((1, 2, 3))))
            parts = [child + self._pick(("", "", "?", "*", "+")) for child in later]
            if len(parts) > 1 and self._chance.random() < 0.4:
                parts[:2] = [f"({parts[0]} | {parts[1]}){self._pick(('', '+', '?'))}"]
            parts += [f"{name}*"] * (at > 0 and self._chance.random() < 0.3)
            model = f"({', '.join(parts)})" if parts else self._pick(("EMPTY", "(#PCDATA)"))
            if at and later and self._chance.random() < 0.2:
                model = f"(#PCDATA | {' | '.join(later)})*"
            key, other = (self._pick(("#REQUIRED", "#IMPLIED")) for _ in range(2))
            lines.append(f"<!ELEMENT {name} {model}>")
            lines.append(
                f"<!ATTLIST {name} k (u | v | w) {key} n {self._pick(('NMTOKEN', 'CDATA'))} {other}>"
            )
        return "\n".join(lines)

    def declarations(self) -> str:
        self._variables, self._fragments, self._recent = [], [], []
        rules = [
            f'<xsl:template match="{self._pick("rr/")}" priority="9"><o>{self._body(3)}</o></xsl:template>'
        ]
        self._variables, self._fragments = ["$p"], ["$f"]
        params = '<xsl:param name="p" select="*"/><xsl:param name="f"/>'
        for priority in range(self._pick((1, 2, 3, 4))):
            mode = self._pick(("", "", ' mode="m"'))
            head = f'<xsl:template match="{self._pattern()}" priority="{priority}"{mode}>'
            rules.append(f"{head}{params}{self._body(2)}</xsl:template>")
        again = '<xsl:call-template name="t"><xsl:with-param name="p" select="$p[position() > 1]"/>'
        again += (
            '<xsl:with-param name="f"><xsl:copy-of select="$f"/><x/></xsl:with-param></xsl:call-template>'
        )
        ending = self._pick(("", '<xsl:copy-of select="$f"/>', "<y/>"))
        rules.append(
            f'<xsl:template name="t">{params}<xsl:choose>'
            f'<xsl:when test="$p">{self._body(0)}{again}</xsl:when>'
            f"<xsl:otherwise>{ending}</xsl:otherwise></xsl:choose></xsl:template>"
        )
        rules.append(f'<xsl:key name="k" match="{self._pick(NAMES)}" use="@k"/>')
        rules.append(self._pick(("", '<xsl:strip-space elements="*"/>', '<xsl:strip-space elements="r a"/>')))
        return "\n".join(rules)

    def _pattern(self) -> str:
        name, other = self._pick(NAMES), self._pick(("r", *NAMES))
        tests = (other, f"not({other})", "@k", "@k = 'u'", "1", "last()", "not(@n)")
        return self._pick(
            (
                name,
                name,
                f"{other}/{name}",
                f"{other}//{name}",
                f"{name}[{self._pick(tests)}]",
                self._pick(_PATTERNS),
            )
        )

    def _step(self, depth: int, downward: bool) -> str:
        step = self._pick(_TESTS)
        if not downward and self._chance.random() < 0.3:
            step = f"{self._pick(_AXES)}::{step}"
        if depth and self._chance.random() < 0.3:
            distinct = (
                f"not(@k = preceding-sibling::{self._pick(NAMES)}/@k)",
                f"not(@k = preceding::{step.rpartition(':')[2]}/@k)",
                "count(. | key('k', @k)[1]) = 1",
            )
            step += f"[{self._pick((self._pick(_POSITIONS), self._pick(distinct), self._test(depth - 1)))}]"
        return step

    def _path(self, depth: int = 1, downward: bool = False) -> str:
        """What templates are applied to lies below the context node, so that every run ends."""
        if self._recent and not downward and self._chance.random() < 0.4:
            return self._pick(self._recent[-3:])
        one, other = self._step(depth, downward), self._step(depth, downward)
        forms = [
            one,
            one,
            one,
            f"{one}/{other}",
            f"{one} | {other}",
            f".//{one}",
            "@*",
            "@k",
            "@* | node()",
            f"{one}/@k",
        ]
        if not downward:
            forms += [
                ".",
                "..",
                f"//{one}",
                f"/r/{one}",
                f"/r/*/{one}",
                f"({one} | {other})[1]",
                "key('k', @k)",
                *self._variables,
            ]
        found = self._pick(forms)
        if "$v" not in found:
            self._recent += [found] * ("$" not in found)
        return found

    def _test(self, depth: int = 1) -> str:
        path = self._path(depth)
        compare = self._pick(("=", "!=", ">", "&lt;", ">="))
        forms = [path, path, f"not({path})", f"count({path}) {compare} {self._pick('012')}", "position() = 1"]
        forms += [
            f"@k {self._pick(('=', '!='))} '{self._pick('uw')}'",
            f"name() = '{self._pick(NAMES)}'",
            f"({path}) = 'u'",
        ]
        if depth and self._chance.random() < 0.25:
            return f"({self._test(0)}) {self._pick(('and', 'or'))} ({self._test(0)})"
        return self._pick(forms)

    def _body(self, depth: int) -> str:
        variables, fragments = list(self._variables), list(self._fragments)
        body = "".join(self._instruction(depth) for _ in range(self._pick((1, 1, 2, 2, 3))))
        self._variables, self._fragments = variables, fragments
        return body

    def _value(self) -> str:
        return self._pick(
            (
                "@k",
                "@k",
                "@n",
                "'u'",
                "name()",
                "concat('n', @n)",
                "position()",
                ".",
                "*/@k",
                "normalize-space(@n)",
            )
        )

    def _arguments(self) -> str:
        nodes = f'<xsl:with-param name="p" select="{self._path()}"/>'
        fragment = f'<xsl:with-param name="f">{self._pick(("<x/>", "<y/>", "t"))}</xsl:with-param>'
        return self._pick(("", "", nodes, fragment, nodes + fragment))

    def _leaf(self) -> str:
        attribute = f'<xsl:attribute name="k"><xsl:value-of select="{self._value()}"/></xsl:attribute>'
        rare = (
            attribute,
            f'<xsl:value-of select="{self._value()}"/>',
            "<xsl:comment/>",
            "<xsl:text> </xsl:text>",
        )
        copies = [f'<xsl:copy-of select="{one}"/>' for one in (self._path(), *self._fragments)]
        return self._pick(
            (
                "<x/>",
                "<x/>",
                "<y/>",
                "<y/>",
                f'<z k="{{{self._value()}}}"/>',
                self._pick(rare),
                self._pick(copies),
            )
        )

    def _instruction(self, depth: int) -> str:
        sort = self._pick(("", "", "", '<xsl:sort select="@n" order="descending"/>'))
        name = f"v{len(self._variables) + len(self._fragments)}"
        match self._chance.randrange(13) if depth else None:
            case 0 | 1:
                return f'<xsl:if test="{self._test()}">{self._body(depth - 1)}</xsl:if>'
            case 2:
                when = f'<xsl:when test="{self._test()}">{self._body(depth - 1)}</xsl:when>'
                return (
                    f"<xsl:choose>{when}<xsl:otherwise>{self._body(depth - 1)}</xsl:otherwise></xsl:choose>"
                )
            case 3 | 4:
                return f'<xsl:for-each select="{self._path()}">{sort}{self._body(0)}</xsl:for-each>'
            case 5 | 6 | 7:
                mode, select = self._pick(("", "", ' mode="m"')), self._path(downward=True)
                inside = sort + self._arguments()
                return f'<xsl:apply-templates select="{select}"{mode}>{inside}</xsl:apply-templates>'
            case 8:
                return self._pick(("<xsl:copy>{}</xsl:copy>", "<z>{}</z>")).format(self._body(depth - 1))
            case 9:
                return f'<xsl:call-template name="t">{self._arguments()}</xsl:call-template>'
            case 10 if self._chance.random() < 0.5:
                declaration = f'<xsl:variable name="{name}" select="{self._path()}"/>'
                self._variables.append(f"${name}")
                return declaration
            case 10:
                declaration = f'<xsl:variable name="{name}">{self._body(depth - 1)}</xsl:variable>'
                self._fragments.append(f"${name}")
                return declaration
        return self._leaf()

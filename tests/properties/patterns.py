"""Random patterns. They may use the key k and the global variables $two and $text."""

DECLARATIONS = """
<xsl:key name="k" match="a | b" use="@x"/>
<xsl:param name="two" select="2"/>
<xsl:variable name="text" select="'2'"/>"""

CHILD_TESTS = (
    *("a", "a", "b", "b", "c", "*", "*", "*", "p:a", "p:*", "node()", "node()", "text()", "comment()"),
    *("processing-instruction()", "processing-instruction('t')"),
)
ATTRIBUTE_TESTS = ("x", "y", "*", "p:x", "p:*", "node()")
POSITIONAL = (
    *("1", "1", "2", "3", "0", "1.5", "2.0", "last()", "last() - 1", "$two", "count(*)", "number(@x)"),
    *("position() = 1", "position() = 2", "position() = last()", "position() != last()", "position() > 1"),
    *("position() mod 2 = 0", "last() = 2", "not(position() = 1)", "position() = 1 or @y", "1 + 1"),
)
PLAIN = (
    *("@x", "not(@y)", "@x = '2'", "*", "b", "text()", "*[2]", "a[last()]", "$text", "''", ". = 'x'"),
    *("../@x", "following-sibling::*[1][self::a]", "count(ancestor::*) = 2", "@x = ../@x", "/a/@x"),
)
_HEADS = ("key('k', '2')", "key('k', 'x')", "id('i1')", "id('i2 i3')")
_TESTS_3 = ("element()", "element(b)", "*:a", "Q{urn:p}a", "Q{}*")
_HEADS_3 = ("key('k', $text)", "root()", "key('k', '2')[1]", "id('i1 i2 i3')[last()]", "root()[a]")
_WHOLE_3 = (".", ".[@x]", ".[self::text()]", "document-node()", "document-node(element(a))/a", "attribute(x)")


def predicates(rng):
    count = rng.choice((0, 0, 0, 0, 1, 1, 2, 2))
    kinds = (POSITIONAL, PLAIN, ("1", "last()"), ("@x", "not(@y)"))
    return "".join(f"[{rng.choice(rng.choice(kinds))}]" for _ in range(count))


def pattern(rng, modern=False):
    if modern and rng.random() < 0.05:
        return rng.choice(_WHOLE_3)
    if modern and rng.random() < 0.2:
        return f"{_path(rng, modern)} {rng.choice(('except', 'intersect', 'union'))} {_path(rng, modern)}"
    return " | ".join(_path(rng, modern) for _ in range(rng.choice((1, 1, 1, 2, 3))))


def _path(rng, modern):
    head = rng.choice(_HEADS + _HEADS_3 * modern)
    if rng.random() < 0.06:
        return rng.choice((head, "(/)" if modern else "/"))
    return rng.choice(("", "", "", "", "", "/", "//", f"{head}/", f"{head}//")) + _relative(rng, modern)


def _relative(rng, modern, nested=False):
    count = rng.choice((1, 1, 1, 2, 2, 3))
    steps = [_step(rng, modern, at == count - 1, nested) for at in range(count)]
    return steps[0] + "".join(rng.choice(("/", "/", "//")) + step for step in steps[1:])


def _step(rng, modern, last, nested):
    if modern and not nested and rng.random() < 0.2:
        operator = rng.choice(("|", "|", "except", "intersect"))
        inner = f" {operator} ".join(_relative(rng, modern, True) for _ in range(rng.choice((1, 2, 2))))
        return f"({inner}){predicates(rng)}"
    if rng.random() < (0.25 if last else 0.02):
        return rng.choice(("@", "@", "attribute::")) + rng.choice(ATTRIBUTE_TESTS) + predicates(rng)
    axes = ("", "", "", "", "child::") + ("descendant::", "self::", "descendant-or-self::") * modern
    tests = CHILD_TESTS if last else CHILD_TESTS[:11]
    return rng.choice(axes) + rng.choice(tests + _TESTS_3 * modern) + predicates(rng)

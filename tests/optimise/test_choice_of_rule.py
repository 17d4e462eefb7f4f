"""Each shortcut to the rule that fires is taken where it is safe, and finds the same rule."""

import pytest

from tests.codegen.cases import Case, apply, call, let, named, rule, table, value, variable

NESTED = '<doc>t<r id="1">a<r id="2">b</r></r><s><!--c--><r id="3">c</r><?p q?></s><r id="4"/></doc>'
NO_TEXT = rule("text()")
ID = value("@id")

SOLE = Case(apply("doc/a"), "1/2x2/2z", rule("a", value("concat(position(), '/', last(), .)")) + rule("b"))


def test_the_one_possible_rule_is_called_directly():
    assert "apply-templates" not in SOLE.query("1.0")


@table(
    position_and_size=SOLE,
    nothing_selected=Case(apply("doc/c[1]") + apply("doc/@c") + ".", ".", rule("c|@c", "!")),
    sorted=Case(apply("doc/a", '<xsl:sort select="@n"/>'), "1z2x", rule("a", value("concat(position(), .)"))),
    argument_has_the_focus_of_the_caller=Case(
        apply("doc/a", '<xsl:with-param name="p" select="concat(position(), name(*))"/>'),
        "1doc1doc",
        rule("a", '<xsl:param name="p"/>' + value("$p")),
    ),
    default_has_the_focus_of_the_callee=Case(
        apply("doc/a") + apply("doc/a", '<xsl:with-param name="p" select="0"/>'),
        "xz00",
        rule("a", '<xsl:param name="p" select="."/>' + value("$p")),
    ),
    wildcard_of_higher_priority=Case(apply("doc/a"), "**", rule("a", "a") + rule("*", "*", 'priority="1"')),
    element_and_attribute_of_one_name=Case(
        apply("doc/@n | doc/n"), "1e", rule("n", "e"), '<doc n="1"><n/></doc>'
    ),
    one_of_several_instructions=Case(
        apply("doc/processing-instruction()"),
        "!",
        rule("processing-instruction('q')", "!"),
        "<doc><?p?><?q?></doc>",
    ),
)
def test_a_direct_call_is_what_dispatch_would_do(case):
    case.check("1.0")


def test_a_small_rule_is_inlined_with_its_origin():
    query = Case(None, "", rule("text()", "<t/>")).query("1.0")
    assert query.count("declare function") == 1
    assert 'match="text()"' in query


@table(
    position=Case(None, "1/32/33/3", rule("a|b", value("concat(position(), '/', last())"))),
    local_hides_a_global=Case(
        None, "lgl", let("v", "'g'") + rule("a", let("v", "'l'") + value("$v")) + rule("b", value("$v"))
    ),
    locals_named_like_generated_ones=Case(
        None,
        "2x1y1z1",
        rule("a[@n = 2]", "2" + apply("text()"))
        + rule("text()", let("node", "1") + let("nodes", ".") + value("concat($nodes, $node)")),
    ),
    also_called_by_name=Case(
        apply("doc/*") + call("t"), "[x]y[z][xyz]", rule("a", "[" + value(".") + "]", 'name="t"')
    ),
    arguments_are_not_passed_on=Case(
        apply("doc", '<xsl:with-param name="p" select="1"/>'),
        "000",
        rule("*", "<xsl:apply-templates/>")
        + rule("text()", '<xsl:param name="p" select="0"/>' + value("$p")),
    ),
)
def test_an_inlined_rule_keeps_its_meaning(case):
    case.check("1.0")


MANY = "".join(rule(f"e{n}", f"[{n}]") for n in range(40))


def test_a_large_mode_looks_its_rules_up_by_name():
    assert "map:get($local:cases, node-name(" in Case(None, "", MANY).query("1.0")


@pytest.mark.parametrize("dispatch", ["reverse-pattern", "match-node-set"])
@table(
    every_name=Case(
        None,
        "".join(f"[{n}]" for n in range(40)),
        MANY,
        "<doc>" + "".join(f"<e{n}/>" for n in range(40)) + "</doc>",
    ),
    unknown_name=Case(None, "t[1]", MANY, "<doc><e40>t<e1/></e40></doc>"),
    same_local_name_in_a_namespace=Case(
        None, "f[1]t", MANY + rule("f:e1", "f"), '<doc xmlns:g="urn:f"><g:e1/><e1/><g:e2>t</g:e2></doc>'
    ),
    attribute_and_instruction_of_a_listed_name=Case(
        apply("doc/@* | doc/node()"), "v[1]", MANY, '<doc e1="v"><?e1 x?><e1/></doc>'
    ),
    wildcard_with_a_predicate=Case(
        None, "*[1]*", MANY + rule("*[@k]", "*"), '<doc><e1 k=""/><e1/><z k=""/></doc>'
    ),
)
def test_a_lookup_by_name_finds_the_best_rule(case, dispatch):
    case.check("1.0", dispatch=dispatch)


def test_what_is_never_reached_is_left_out():
    unreached = (
        rule("a", "never", 'mode="m"') + named("t", "never") + rule("b", "never") + variable("v", "never")
    )
    assert "never" not in Case(apply("doc/a"), "", rule("a", "!") + unreached).query("1.0")


REACH, HIT = apply("$d/doc/b", "", 'mode="m"'), let("d", "/") + rule("b", "hit", 'mode="m"')


@table(
    global_variable=Case("{$v}", "hit", HIT + variable("v", REACH)),
    default_of_a_parameter=Case(
        call("t"), "hit", HIT + named("t", f'<xsl:param name="p">{REACH}</xsl:param>{{$p}}')
    ),
    attribute_set=Case(
        '<o xsl:use-attribute-sets="s"/>',
        '<o k="hit"/>',
        HIT
        + f'<xsl:attribute-set name="s"><xsl:attribute name="k">{REACH}</xsl:attribute></xsl:attribute-set>',
    ),
    key=Case("{count(key('k', 'hit'))}", "2", HIT + f'<xsl:key name="k" match="a">{REACH}</xsl:key>'),
    function_in_a_pattern=Case(
        apply("doc/a"),
        "!!",
        HIT + rule("a[f:f() = 'hit']", "!") + f'<xsl:function name="f:f">{REACH}</xsl:function>',
    ),
    function_looked_up=Case(
        "{function-lookup(QName('urn:f', substring(name(*), 1, 1)), 0)()}",
        "hit",
        HIT + f'<xsl:function name="f:d" visibility="public">{REACH}</xsl:function>',
    ),
    next_iteration=Case(
        f"""<xsl:iterate select="1, 2"><xsl:param name="p"/>{value("$p")}<xsl:next-iteration>
        <xsl:with-param name="p">{REACH}</xsl:with-param></xsl:next-iteration></xsl:iterate>""",
        "hit",
        HIT,
    ),
    break_=Case(f'<xsl:iterate select="1, 2"><xsl:break>{REACH}</xsl:break></xsl:iterate>', "hit", HIT),
    catch=Case(f"<xsl:try>{{error()}}<xsl:catch>{REACH}</xsl:catch></xsl:try>", "hit", HIT),
    text_below_a_temporary_root=Case(
        variable("t", "t") + apply("$t", "", 'mode="m"'), "hit", rule("text()", "hit", 'mode="m"')
    ),
    current_mode_in_a_named_template=Case(
        apply("doc", "", 'mode="m"'),
        "hit",
        HIT + rule("doc", call("t"), 'mode="m"') + named("t", apply("b", "", 'mode="#current"')),
    ),
)
def test_a_rule_is_kept_however_it_is_reached(case):
    case.check("3.0")

"""Which rule fires, and what reaches it."""

import pytest

from tests.codegen.cases import Case, apply, call, each, let, named, rule, table, value, variable

P = '<xsl:param name="p" select="\'none\'"/>'
SHOW = P + value("$p")


def given(select, more=""):
    return f'<xsl:with-param name="p" select="{select}" {more}/>'


@pytest.mark.parametrize("dispatch", ["auto", "reverse-pattern", "match-node-set"])
@table(
    built_in_rules=Case(apply("//@k") + apply("d"), "vt", source='<d k="v"><!--c--><?p?><e>t</e></d>'),
    name_beats_wildcard=Case(apply("doc/*"), "a*a", rule("a", "a") + rule("*", "*")),
    path_beats_name=Case(apply("doc/a"), "pp", rule("doc/a", "p") + rule("a", "a")),
    last_of_equals=Case(apply("doc/b"), "2", rule("b", "1") + rule("b", "2")),
    each_alternative_has_its_priority=Case(apply("doc/*"), "ubu", rule("b", "b") + rule("*|doc/a", "u")),
    explicit_priority=Case(apply("doc/b"), "n", rule("node()", "n", 'priority="0.6"') + rule("doc/b", "b")),
    node_matches_no_attribute=Case(apply("doc/b/@n"), "10", rule("node()", "!")),
    mode_survives_built_in_rules=Case(
        apply("doc", "", 'mode="m"'), "xmz", rule("b", "m", 'mode="m"') + rule("b")
    ),
    position_in_a_pattern=Case(None, "xy!", rule("a[2]", "!")),
    text_below_a_parent=Case(None, "x!z", rule("b/node()", "!")),
)
def test_rule_that_fires(case, dispatch):
    case.check("1.0", dispatch=dispatch)


@table(
    node_keeps_its_identity=Case(
        apply("doc/*", given("doc/b")), "212", rule("a|b", P + value("count(. | $p)"))
    ),
    number_stays_a_number=Case(apply("doc", given("2")), "y", rule("doc", P + value("*[$p]"))),
    false_stays_false=Case(call("t", p="false()"), "false", named("t", P + value("boolean($p)"))),
    empty_is_not_omitted=Case(call("t", p="none") + call("t"), "none", named("t", SHOW)),
    empty_is_not_omitted_in_dispatch=Case(
        apply("doc/*", given("none")) + apply("doc/*"),
        "ynoneynone",
        rule("a", SHOW) + rule("b", P + "y"),
    ),
    default_uses_an_earlier_parameter=Case(
        call("t", p="1") + call("t", q="5"),
        "25",
        named("t", P + '<xsl:param name="q" select="$p + 1"/>' + value("$q")),
    ),
    default_uses_the_global_it_hides=Case(
        call("t") + call("t", p="1"),
        "g1",
        let("p", "'g'") + named("t", '<xsl:param name="p" select="$p"/>' + value("$p")),
    ),
    arguments_do_not_see_each_other=Case(
        let("p", "1") + let("q", "2") + call("t", p="$q", q="$p"),
        "21",
        named("t", P + '<xsl:param name="q"/>' + value("concat($p, $q)")),
    ),
    undeclared_is_ignored=Case(call("t", q="1"), "none", named("t", SHOW)),
    focus_is_kept_by_a_call=Case(
        each("doc/a", call("t")), "1/2x;2/2z;", named("t", value("concat(position(), '/', last(), .)"))
    ),
    global_declared_later=Case(value("$v"), "4", let("v", "$w + 1") + let("w", "count(doc/*)")),
)
def test_parameters_and_variables(case):
    case.check("1.0")


TUNNEL = '<xsl:param name="p" tunnel="yes" select="0"/>' + value("$p")
NEXT = "<xsl:next-match/>"


@table(
    next_match_runs_down_the_ranks=Case(
        apply("doc/b"),
        "p b * y",
        rule("*", "* " + NEXT) + rule("b", "b " + NEXT) + rule("doc/b", "p " + NEXT),
    ),
    next_match_keeps_the_position=Case(
        apply("doc/a"), "12", rule("*", value("position()")) + rule("a", NEXT)
    ),
    next_match_from_a_named_template=Case(
        apply("doc/*"), "ax*az", rule("a", "a" + call("t")) + rule("b", "*") + named("t", NEXT)
    ),
    next_match_passes_only_what_it_names=Case(
        apply("doc/*", given("1")),
        "none2none",
        rule("*", SHOW) + rule("a", NEXT) + rule("b", f"<xsl:next-match>{given(2)}</xsl:next-match>"),
    ),
    several_modes=Case(
        apply("doc/*", "", 'mode="m"') + apply("doc/*", "", 'mode="n"') + apply("doc/*"),
        "aba" + "xbz" + "aba",
        rule("a", "a", 'mode="m #default"') + rule("b", "b", 'mode="#all"'),
    ),
    current_mode=Case(
        apply("doc", "", 'mode="m"') + apply("doc"),
        "my",
        rule("doc", apply("b", "", 'mode="#current"'), 'mode="#all"') + rule("b", "m", 'mode="m"'),
    ),
    tunnel_passes_through=Case(
        apply("doc", given("1", 'tunnel="yes"')) + call("t"),
        "x1z0",
        rule("b", call("t")) + named("t", TUNNEL),
    ),
    tunnel_and_plain_of_one_name=Case(apply("doc/*", given("1")), "010", rule("a", TUNNEL) + rule("b", SHOW)),
    tunnel_stops_at_a_function=Case(
        apply("doc", given("1", 'tunnel="yes"')),
        "0",
        rule("doc", value("f:f()"))
        + named("t", TUNNEL)
        + f'<xsl:function name="f:f">{call("t")}</xsl:function>',
    ),
    tunnel_is_not_changed_for_the_sort_key=Case(
        apply(
            "doc/a",
            f"<xsl:sort>{variable('v', call('t'))}{value('abs(@n - $v)')}</xsl:sort>"
            + given("2", 'tunnel="yes"'),
        ),
        "zx",
        rule("a", value(".")) + named("t", TUNNEL),
    ),
    untyped_is_converted=Case(
        let("v", "doc/b/@n", 'as="xs:integer"') + value("$v instance of xs:integer"), "true"
    ),
    integer_is_promoted=Case(
        call("t", p="1"), "INF", named("t", '<xsl:param name="p" as="xs:double"/>' + value("$p div 0"))
    ),
    uri_is_promoted=Case(
        let("w", "namespace-uri-from-QName(node-name(*))", 'as="xs:string"')
        + value("$w instance of xs:string"),
        "true",
    ),
    result_is_converted=Case(
        variable("v", call("t"), 'as="item()"') + value("$v instance of xs:integer"),
        "true",
        named("t", "12", 'as="xs:integer"'),
    ),
    overloaded_function=Case(
        value("f:f(), f:f(2)"),
        "1 2",
        """<xsl:function name="f:f"><xsl:sequence select="f:f(1)"/></xsl:function>
        <xsl:function name="f:f"><xsl:param name="p"/><xsl:sequence select="$p"/></xsl:function>""",
    ),
    function_makes_new_nodes=Case(
        value("count(f:f() | f:f())"), "2", '<xsl:function name="f:f"><i/></xsl:function>'
    ),
    default_namespace_of_paths=Case(
        '<xsl:value-of select="d/e/@k" xpath-default-namespace="urn:d"/>',
        "1",
        source='<d xmlns="urn:d"><e k="1"/></d>',
    ),
    backwards_compatible_part=Case(
        f"""<o xsl:version="1.0">{value("doc/*")}{value("'1' + 1")}</o>{value("doc/*")}""", "<o>x2</o>x y z"
    ),
)
def test_xslt2(case):
    case.check("2.0")


def unmatched(action, expected):
    declarations = f'<xsl:mode on-no-match="{action}"/>' + rule("e", "!")
    return Case(None, expected, declarations, '<d k="v">t<e/></d>')


@table(
    text_only_copy=unmatched("text-only-copy", "t!"),
    shallow_copy=unmatched("shallow-copy", '<d k="v">t!</d>'),
    deep_copy=unmatched("deep-copy", '<d k="v">t<e/></d>'),
    shallow_skip=unmatched("shallow-skip", "!"),
    deep_skip=unmatched("deep-skip", ""),
    atomic_values=Case(
        apply("1, 'a', 5"), "ia!", rule(".[. instance of xs:integer]", "i") + rule(".[. gt 2]", "!")
    ),
    maps=Case(apply("map { 'k': 1 }"), "1", rule(".[. instance of map(*)]", "{?k}")),
    default_mode=Case(
        f'<o xsl:default-mode="m">{apply("doc/b")}</o>', "<o>m</o>", rule("b", "m", 'mode="m"')
    ),
    context_item=Case(each("1", call("t")), "2;", named("t", '<xsl:context-item as="xs:integer"/>{. + 1}')),
    text_value_templates=Case("{doc/*}{{}}{()}{[1, 2]}", "x y z{}1 2"),
    function_items=Case(
        "{for-each(1 to 2, f:add(10, ?)), fold-left(1 to 3, 0, f:add#2)}",
        "11 12 6",
        """<xsl:function name="f:add"><xsl:param name="a"/><xsl:param name="b"/>
        <xsl:sequence select="$a + $b"/></xsl:function>""",
    ),
    map_instruction=Case(
        variable("m", '<xsl:map><xsl:map-entry key="1" select="doc/b"/></xsl:map>', 'as="map(*)"')
        + "{$m(1) is doc/b}",
        "true",
    ),
    json=Case("{parse-json('[1, [2]]')?2?1, xml-to-json(json-to-xml('[true]'))}", "2 [true]"),
    snapshot_keeps_ancestors=Case(
        "{snapshot(doc/b) ! (name(..), count(../*))} {count(copy-of(doc/b)/..)}", "doc 1 0"
    ),
)
def test_xslt3(case):
    case.check("3.0")


@table(
    no_rule=Case(None, "XTDE0555", '<xsl:mode on-no-match="fail"/>'),
    several_rules=Case(None, "XTDE0540", '<xsl:mode on-multiple-match="fail"/>' + rule("b", "1") * 2),
    required_parameter=Case(None, "XTDE0700", rule("b", '<xsl:param name="p" required="yes"/>')),
    required_tunnel=Case(None, "XTDE0700", rule("b", '<xsl:param name="p" required="yes" tunnel="yes"/>')),
    required_global=Case("", "XTDE0050", '<xsl:param name="p" required="yes"/>'),
    next_match_in_a_loop=Case(each("doc", NEXT), "XTDE0560"),
    wrong_context_item=Case(call("t"), "XTTE0590", named("t", '<xsl:context-item as="element()"/>')),
    missing_global_context=Case(
        "", "XTTE0590|XTDE3086", '<xsl:global-context-item as="element()" use="required"/>'
    ),
    unknown_key=Case("{key(name(*), 1)}", "XTDE1260"),
    bad_element_name=Case('<xsl:element name="{1}"/>', "XTDE0820"),
    terminate=Case('<xsl:message terminate="yes">stop</xsl:message>', "XTMM9000"),
    duplicate_map_key=Case(
        variable("m", "<xsl:map>" + '<xsl:map-entry key="1" select="1"/>' * 2 + "</xsl:map>", 'as="item()"')
        + "{$m(1)}",
        "XTDE3365",
    ),
)
def test_dynamic_errors_carry_their_codes(case):
    case.check_failure("3.0")


def strict(*patterns):
    rules = "".join(rule(pattern, str(at), 'priority="1"') for at, pattern in enumerate(patterns))
    return '<xsl:mode on-multiple-match="fail"/>' + rules


def test_rules_of_equal_rank_fail_only_if_two_templates_match():
    Case(None, "0y1", strict("a[@n = 2] | a[. = 'x']", "a[@n = 1]")).check("3.0")
    Case(None, "XTDE0540", strict("a[@n = 2]", "b", "a[. = 'x']")).check_failure("3.0")


def test_the_test_for_several_matches_grows_with_the_rules():
    small, large = (
        len(Case(None, "", strict(*(f"a[@n = '{n}']" for n in range(size)))).query("3.0"))
        for size in (100, 400)
    )
    assert large / small < 5


@pytest.mark.parametrize(
    ("arguments", "declared", "expected"),
    [
        (["(doc/a)[1]", "(doc/none)[1]"], "$n as element()?", "2;;"),
        (["(doc/b)[1]", "/"], "$n as node()?", "10;;"),
        (["(doc/b)[1]", "doc/a"], "$n", "10;2;"),
    ],
)
def test_a_parameter_of_at_most_one_node_says_so(arguments, declared, expected):
    body = "".join(call("t", n=one) for one in arguments)
    case = Case(body, expected, named("t", f'<xsl:param name="n"/>{value("$n/@n")};'))
    assert f"function local:t({declared})" in case.query("1.0")
    case.check("1.0")

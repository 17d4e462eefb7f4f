"""Both engines, on queries written by hand."""

import random

import pytest

from xslt2xq.engines.interface import Parameter

DECLARE_P = "declare variable $p external;"
COUNT_DOWN = "declare function local:f($n) { if ($n = 0) then 'done' else local:f($n - 1) };"
AWKWARD = [
    "{",
    "}",
    "&",
    "&amp;",
    '"',
    "'",
    "(:",
    ":)",
    "]]>",
    "\r",
    "\n",
    "\x85",
    "\u2028",
    "\ue000",
    "😀",
    ";",
    "\\",
]


def text(outcome):
    assert outcome.error is None
    return outcome.documents[""].text


def test_whitespace_in_the_source_is_kept(evaluate):
    assert text(evaluate("a/text()", "<a> <b/> x&#13;</a>")) == " | x\r"


def test_a_string_parameter_stays_text(evaluate):
    value = "".join(random.Random(1).choices(AWKWARD, k=300))
    assert text(evaluate("$p", prolog=DECLARE_P, parameters=[Parameter("p", value)])) == value


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("'a&b'", "a&b"),
        ("''", ""),
        ("1 + 2", "3"),
        ("/a/b", "x|y"),
        ("concat('&lt;', 'é')", "&lt;é"),
        ("()", ""),
    ],
)
def test_an_expression_parameter_is_xpath_on_the_source(evaluate, expression, expected):
    parameters = [Parameter("p", expression, is_expression=True)]
    assert (
        text(evaluate("$p", "<a><b>x</b><b>y</b></a>", prolog=DECLARE_P, parameters=parameters)) == expected
    )


@pytest.mark.parametrize("expression", ["<a/>", "1) , (2", "1 }, function() { 2", "proc:system('true')"])
def test_an_expression_parameter_cannot_be_xquery(evaluate, expression):
    outcome = evaluate("$p", prolog=DECLARE_P, parameters=[Parameter("p", expression, is_expression=True)])
    assert "is not XPath" in outcome.error.message
    assert outcome.is_fatal


def test_a_parameter_may_have_a_namespace(evaluate):
    prolog = "declare variable $Q{urn:x}p external;"
    assert text(evaluate("$Q{urn:x}p", prolog=prolog, parameters=[Parameter("{urn:x}p", "v")])) == "v"


def test_messages_are_bare_text_in_order_even_before_an_error(evaluate):
    messages = 'trace("one &amp; &quot;é&quot;&#10;two", "xsl:message"), trace(name(*), "xsl:message")'
    outcome = evaluate(f"{messages}, xs:integer(name(*))")
    assert outcome.messages == ['one & "é"\ntwo', "a"]


def test_an_error_has_its_code_and_query_line(evaluate):
    outcome = evaluate("\n\nxs:integer(name(*))")
    assert (outcome.error.code, outcome.query_line, outcome.is_fatal) == ("FORG0001", 3, False)


def test_recursion_may_go_deeper_than_in_xsltproc(evaluate):
    prolog = "declare function local:f($n) { if ($n = 0) then 0 else 1 + local:f($n - 1) };"
    assert text(evaluate("local:f(5000)", prolog=prolog)) == "5000"


def test_tail_recursion_is_not_bound_by_the_stack(evaluate):
    assert text(evaluate("local:f(1000000)", prolog=COUNT_DOWN)) == "done"


def test_runaway_recursion_is_an_error(evaluate):
    outcome = evaluate("local:f(1)", prolog="declare function local:f($n) { <a>{ local:f($n + 1) }</a> };")
    assert "recursion is too deep" in outcome.error.message


def test_an_error_that_speaks_of_overflow_is_not_one(evaluate):
    outcome = evaluate('string-join(error((), "Too many nested lists on StackOverflow"))')
    assert (outcome.error.code, outcome.error.message) == (
        "FOER0000",
        "Too many nested lists on StackOverflow",
    )


def test_an_endless_tail_call_meets_the_time_limit(evaluate):
    assert "longer than --timeout 1" in evaluate("local:f(-1)", prolog=COUNT_DOWN, timeout=1).error.message
    assert text(evaluate("'still usable'")) == "still usable"


@pytest.mark.parametrize("server", [None], ids=["saxon"])
def test_a_file_path_without_quotes_is_a_warning(evaluate):
    outcome = evaluate("$p", prolog=DECLARE_P, parameters=[Parameter("p", "/var/www", is_expression=True)])
    assert "selects nothing" in outcome.warnings[0].message


def test_a_warning_from_compiling_does_not_hide_the_error(evaluate):
    outcome = evaluate("if (b) then xs:integer('warned') else\n 1 idiv count(b)")
    assert (outcome.error.code, outcome.query_line) == ("FOAR0001", 2)


def test_awkward_text_survives_in_the_source_and_in_a_message(evaluate):
    value = "".join(AWKWARD) + " \t|"
    references = "".join(f"&#{ord(character)};" for character in value)
    outcome = evaluate('trace(string(a), "xsl:message"), a/@b', f'<a b="{references}">{references}</a>')
    assert (text(outcome), outcome.messages) == (f"{value}|{value}", [value])


def test_a_long_message_keeps_at_least_its_start(evaluate):
    (message,) = evaluate('trace(string-join((1 to 20000) ! "x"), "xsl:message")').messages
    assert message.startswith("x" * 190)


def test_messages_are_never_dropped_in_silence(evaluate):
    outcome = evaluate('(1 to 60000) ! trace("message " || ., "xsl:message")')
    kept = len(outcome.messages)
    assert outcome.messages == [f"message {n + 1}" for n in range(kept)]
    warnings = [f"BaseX passed on only the first {kept} messages"] if kept < 60000 else []
    assert [warning.message for warning in outcome.warnings] == warnings

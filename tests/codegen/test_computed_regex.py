"""xsl:analyze-string, with computed expressions, and on text that holds the runtime's marks."""

import pytest
from saxonche import PySaxonApiError

import xslt2xq
from tests.running import root_template, run, run_on_basex, run_saxon_xslt

PARTS = """<xsl:matching-substring
    >[{.}/{regex-group(1)}/{regex-group(2)}/{regex-group(-1)}]</xsl:matching-substring>
    <xsl:non-matching-substring>({.}{regex-group(1)})</xsl:non-matching-substring>"""
REGEXES = ("a", "(a)(b)?", "((a)|b)+", "a*", "b?", "(^|,)([^,]*)", "^a?|$", "$", "^", "a|", "|a", "(a*?)")
TEXTS = ("", "a", "aa", "c", "baab", ",a,,b,", "ab&#10;a")


def stylesheet(regex, declarations="", before="", around="{}", flags=""):
    analysis = f'<xsl:analyze-string select="$text" regex="{regex}" flags="{flags}">{PARTS}'
    analysis += "</xsl:analyze-string>;"
    body = f'<xsl:variable name="text" select="."/>{before}{around.format(analysis)}'
    loop = f'<xsl:for-each select="doc/t">{body}</xsl:for-each>'
    return root_template(loop, declarations, "3.0", 'expand-text="yes"')


def source(texts, regexes=()):
    return f"<doc>{''.join(f'<t>{t}</t>' for t in texts)}{''.join(f'<r>{r}</r>' for r in regexes)}</doc>"


def test_one_from_the_source_gives_the_parts_of_xslt_3(basex_server):
    sheet = stylesheet("{.}", around='<xsl:for-each select="../r">{}&#10;</xsl:for-each>')
    document = source(TEXTS, REGEXES)
    expected = run_saxon_xslt(sheet, document)
    assert run(sheet, document) == expected
    assert run_on_basex(basex_server, sheet, document) == expected


WORD = """<xsl:variable name="letter" select="'[ab]'"/>
    <xsl:variable name="word" select="concat('(', $letter, '+)')"/>"""


def test_one_that_global_variables_spell_out_needs_no_helper():
    sheet = stylesheet("{$word}(,)?", WORD)
    assert run(sheet, source(["ab,c"])) == "[ab,/ab/,/](c);"
    assert "rt:analyze" not in xslt2xq.compile_string(sheet).text


@pytest.mark.parametrize(
    ("declarations", "before", "params"),
    [
        (WORD, """<xsl:variable name="word" select="'a*'"/>""", None),
        ("""<xsl:param name="word" select="'a+'"/>""", "", {"word": "a*"}),
        ("""<xsl:variable name="word" select="if (/doc) then 'a*' else 'a+'"/>""", "", None),
        ("""<xsl:variable name="word">a*</xsl:variable>""", "", None),
    ],
)
def test_the_value_that_it_really_has_may_match_nothing(declarations, before, params):
    expected = run_saxon_xslt(stylesheet("a*"), source(["baab"]))
    assert run(stylesheet("{$word}", declarations, before), source(["baab"]), params) == expected


MARKED = ("&#xFDD6;", "a&#xFDD6;b&#xFDD5;", "&#xFDD5;&#xFDD6;ab&#xFDD5;&#xFDD5;a&#xFDD6;")


@pytest.mark.parametrize(
    ("regex", "flags", "texts"),
    [
        ("(a)(b)?", "", MARKED),
        ("(.)", "", MARKED),
        ("((a)|b)+", "", TEXTS),
        (r"[(]\((?:a)(b)", "", ["x((ab", "$1\\"]),
        ("( ?: a ) (b)", "x", TEXTS),
        ("(a)(b)(c)?(d)?(e)?(f)?(g)?(h)?(i)?(j)?(k)?", "", ["-abk-ab"]),
        (r"(A.)* \$^|[-]", "qix", [r"x(a.)* \$^|[-]y", "aa"]),
        ("", "q", ["ab"]),
        ("^(a)", "m", TEXTS),
    ],
)
def test_groups_and_flags_are_read_alike_in_a_literal_and_in_a_parameter(regex, flags, texts, basex_server):
    literal = stylesheet(regex, flags=flags)
    given = stylesheet("{$regex}", f"""<xsl:param name="regex" select="'{regex}'"/>""", flags=flags)
    expected = run_saxon_xslt(literal, source(texts))
    for sheet in (literal, given):
        assert run(sheet, source(texts)) == expected
        assert run_on_basex(basex_server, sheet, source(texts)) == expected


@pytest.mark.parametrize("regex", ["a", "{name(/*)}"])
def test_the_mark_itself_is_refused(regex):
    with pytest.raises(PySaxonApiError, match=r"U\+FDD6 followed by U\+FDD5"):
        run(stylesheet(regex), source(["a&#xFDD6;&#xFDD5;"]))

"""An error names its place in the rule set, with a caret and a hint."""

import pytest

import xslt2xq
from tests.rules.running import by_query, compiled, tree
from xslt2xq import XsltError
from xslt2xq.rules.parser import MAX_RULES
from xslt2xq.rules.source import MAX_BYTES
from xslt2xq.rules.tags import MAX_TERM
from xslt2xq.rules.tokens import MAX_DEPTH

CARET = "§"


@pytest.mark.parametrize(
    ("marked", "code", "words"),
    [
        ("§delet a", "XPST0003", "did you mean delete?"),
        ("§<a/>", "XPST0003", "a rule begins with one of"),
        ("delete§\u00a0a", "XPST0003", "no-break space"),
        ("delete§", "XPST0003", "expected a selector"),
        ("delete a |§\n  b", "XTSE0340", "in parentheses"),
        ("delete §a, b", "XTSE0340", "join selectors with |"),
        ("delete §a/..", "XTSE0340", "parent axis"),
        ("delete a§[b\ndelete c", "XPST0003", "never closed"),
        ("delete a[b§)", "XPST0003", "expected ]"),
        ("delete a[. = §'b]", "XPST0003", "never closed"),
        ("delete (a |\n  §h:b)", "XPST0081", 'namespace h = "URI"'),
        ("delete a[§$x]", "XPST0008", "only the term"),
        ("delete a[§cuont(b)]", "XPST0017", "count"),
        ("delete a[§matches(., '(')]", "FORX0002", "regular expression"),
        ("delete §/", "XTTE0570", "cannot act on the document"),
        ("rename a§", "XPST0003", "expected 'to'"),
        ("rename a to b §c", "XPST0003", "the end of the line"),
        ("rename a to §h:b", "XPST0081", "prefix h"),
        ("rename §text() to b", "XTTE0570", "cannot act on text"),
        ("rename @a to §xmlns", "XTDE0855", "not an attribute"),
        ("unwrap §@a", "XTTE0570", "cannot act on attributes"),
        ("wrap a in §b", "XPST0003", "wrap SELECTOR in <ELEMENT/>"),
        ("wrap a in §<b>", "XPST0003", "never closed"),
        ("wrap a in <b><c>§</b>", "XPST0003", "expected </c>"),
        ('wrap a in <b k="1" §k="2"/>', "XQST0040", "twice"),
        ("wrap a in <b k=§1/>", "XPST0003", "a string"),
        ("wrap a in <b>§&nbsp;</b>", "XPST0003", "&amp;"),
        ('wrap a in <b k="x{§nope()}"/>', "XPST0017", "nope"),
        ('set §k = "1" on a', "XPST0003", "set @NAME"),
        ('set @k = §"1 on a\ndelete b[. = "c"]', "XPST0003", "not closed"),
        ('set @k = "{1 +§}" on a', "XPST0003", "expected an expression"),
        ("set @k = §\u201c1\u201d on a", "XPST0003", "straight"),
        ("insert <b/> §under a", "XPST0003", "'before'"),
        ("insert <b/>§\n  after a", "XPST0003", "the line ends"),
        ("insert <b/> into §text()", "XTTE0570", "insert into cannot"),
        ('replace §"(" with "" in a', "FORX0002", "regular expression"),
        ('replace §"\\bx" with "" in a', "FORX0002", "no \\b"),
        ('replace §"a\\/b" with "" in a', "FORX0002", "no escape \\/"),
        ('replace §"a}" with "" in a', "FORX0002", "closes nothing"),
        ('replace §"x*" with "" in a', "FORX0003", "empty string"),
        ('replace "x" with "§$y" in a', "FORX0004", "dollar sign"),
        ("rewrite <a>{$item}</a>\n  to {§$iten}", "XPST0008", "did you mean $item?"),
        ("rewrite <a>{$x}</a>\n  where §$children to {$x}", "XPST0008", "binds $x"),
        ("rewrite <a>{$p*}{$x}{$q*}</a>\n  where $x and §nope()\n  to {$x}", "XPST0017", "nope"),
        ("rewrite <a>{$_}</a> to {§$_}", "XPST0008", "without binding"),
        ("rewrite <a>{$x*}</a> to {$x*§}", "XPST0003", "leave it out"),
        ("rewrite <a>§{$x/b}</a> to <b/>", "XPST0003", "one variable"),
        ('rewrite <a k="§{$x*}"/> to <b/>', "XPST0003", "one value"),
        ("rewrite <§h:a/> to <b/>", "XPST0081", "prefix h"),
        ("§repeat\n  delete a", "XPST0003", "no end"),
        ("delete a\n§end", "XPST0003", "closes no repeat"),
        ("repeat §-1\nend", "XPST0003", "a number"),
        ('namespace h = "a"\nnamespace §h = "b"', "XQST0033", "already a"),
        ('namespace §h = "urn:h "', "XQST0046", "spaces"),
        ('namespace §xml = "a"', "XQST0070", "reserves"),
        ("delete a§\x01", "XPST0003", "U+0001"),
    ],
)
def test_a_static_error(marked, code, words):
    before = marked[: marked.index(CARET)].split("\n")
    rules = marked.replace(CARET, "")
    with pytest.raises(XsltError) as raised:
        compiled("# first\r\n" + rules.replace("\n", "\r\n"))
    found = raised.value.diagnostic
    assert (found.file, found.line, found.column) == ("my.rules", len(before) + 1, len(before[-1]))
    assert (found.code, found.excerpt) == (code, rules.split("\n")[len(before) - 1])
    assert words in str(found)
    assert found.hint


@pytest.mark.parametrize(
    "rules",
    [
        "#" * (MAX_BYTES + 1),
        "delete a\n" * (MAX_RULES + 1),
        "repeat\n" * (MAX_DEPTH + 1),
        "insert " + "<a>" * (MAX_DEPTH + 1),
        "insert " + "<a/>" * 20_000,
        f"rewrite <a>{'{$_}' * (MAX_TERM + 1)}</a> to <b/>",
        f"delete {'(' * 5000}a{')' * 5000}",
    ],
    ids=["bytes", "rules", "repeats", "tags", "tokens", "term", "brackets"],
)
def test_past_a_limit(rules):
    with pytest.raises(XsltError, match="past the limit"):
        compiled(rules)


def test_at_the_limits_of_nesting():
    tags = "<b>" * MAX_DEPTH + "</b>" * MAX_DEPTH
    rules = "repeat 1\n" * MAX_DEPTH + f"insert {tags} into a\n" + "end\n" * MAX_DEPTH
    assert by_query(rules, "<a/>") == tree(f"<a>{tags}</a>")


def test_the_encodings_of_a_file(tmp_path):
    path, queries = tmp_path / "my.rules", set()
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        path.write_text("rename a to é\n", encoding)
        queries.add(xslt2xq.compile_file(path).text)
    assert len(queries) == 1
    path.write_text("rename a to é\n", "latin-1")
    with pytest.raises(XsltError, match="0xE9 is not valid in UTF-8") as raised:
        xslt2xq.compile_file(path)
    assert raised.value.diagnostic.column == 12


def test_the_ids_of_a_dtd_are_lost_after_the_first_rule():
    assert not compiled("delete id('a')\ndelete @valid").warnings
    (warning,) = compiled("delete @valid\ndelete id('a')").warnings
    assert warning.line == 2 and "finds only xml:id" in warning.message

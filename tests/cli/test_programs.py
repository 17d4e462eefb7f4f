"""Rule sets and pipelines go wherever a stylesheet does."""

from tests.cli.conftest import files_in, sheet, write
from tests.running import run_saxon_xslt

RENAMED = "<a><c>1</c><c>2</c></a>"


def test_rules_on_the_command_line(command):
    assert command("run", "-e", "rename b to x", "-e", "rename x to c", "doc.xml").stdout.endswith(RENAMED)
    assert command("verify", "-e", "rename b to c", "doc.xml").stdout == "doc.xml: agree\n"


def test_a_rule_set_in_a_chain_and_a_batch(command):
    stages = write("a.rules", "rename b to c"), sheet('<xsl:value-of select="count(//c)"/>')
    sources = "doc.xml", write("b.xml", "<b/>")
    command("run", *stages, *sources, "-o", "out", "-j", 1)
    assert files_in("out") == {"doc.xml": "2", "b.xml": "1"}
    assert "2 of 2 documents agree" in command("verify", *stages, *sources, "-j", 1).stderr
    assert "swapped" in command("run", "doc.xml", "a.rules", status=1).stderr


def test_a_rule_set_as_xslt(command):
    stylesheet = command("compile", "--to", "xslt", write("a.rules", "rename b to c")).stdout
    assert run_saxon_xslt(stylesheet, "<a><b>1</b><b>2</b></a>").endswith(RENAMED)
    assert "one rule set" in command("compile", "--to", "xslt", sheet("<r/>"), status=2).stderr


def test_an_error_points_into_the_rules_also_from_the_cache(command):
    rules = write("a.rules", '\nset @n = "{1 idiv (. - 1)}" on b')
    first, second = (command("run", rules, "doc.xml", status=1).stderr for _ in range(2))
    assert "a.rules:2" in first and "^" in first and first == second

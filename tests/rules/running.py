"""Run a rule set as a query, and as the stylesheet that it is lowered to."""

from lxml import etree

from tests.running import execute, run_saxon_xslt
from xslt2xq.compiler import compile_files
from xslt2xq.options import Options
from xslt2xq.programs import InlineRules, rules_as_xslt


def compiled(rules, **options):
    return compile_files([InlineRules(rules, "my.rules")], Options(**options))


def stylesheet(rules):
    return rules_as_xslt(InlineRules(rules, "my.rules"), Options())


def by_query(rules, source, **options):
    return tree(execute(compiled(rules, **options).text, source).decode())


def by_xslt(rules, source):
    return tree(run_saxon_xslt(stylesheet(rules), source))


def tree(text):
    """A result in a form that ignores the order of attributes, but no binding of a namespace."""
    body = text.partition("?>")[2].removeprefix("\n") if text.startswith("<?xml ") else text
    return etree.tostring(etree.fromstring(f"<result>{body}</result>"), method="c14n").decode()

"""Runs an expression on Saxon, with the runtime functions that it names linked in."""

import re
from collections.abc import Callable

import pytest
from saxonche import PySaxonProcessor

from xslt2xq.xquery import runtime

Evaluate = Callable[[str], str]

PROLOG = """
declare namespace rt = "urn:xslt2xq:runtime";
declare namespace map = "http://www.w3.org/2005/xpath-functions/map";
declare namespace array = "http://www.w3.org/2005/xpath-functions/array";
declare namespace math = "http://www.w3.org/2005/xpath-functions/math";
declare namespace err = "http://www.w3.org/2005/xqt-errors";
"""


def query(expression: str) -> str:
    """A query for the items of the expression joined by "|", or for the code and text of its error."""
    wanted = [
        (name, text.partition(" {\n")[0].partition("declare function")[2].count("$"))
        for name in re.findall(r"rt:([\w-]+)", expression)
        for text in runtime.declarations()[name]
    ]
    body = f"""
        try {{ string-join(({expression}) ! string(), "|") }}
        catch * {{ local-name-from-QName($err:code) || ": " || $err:description }}
    """
    return "\n".join([PROLOG, *runtime.link(wanted), body])


@pytest.fixture(scope="session")
def evaluate() -> Evaluate:
    processor = PySaxonProcessor(license=False)

    def run(expression: str) -> str:
        engine = processor.new_xquery_processor()
        result = engine.run_query_to_value(query_text=query(expression), encoding="utf-8")
        return str(result.head.get_string_value(encoding="utf-8"))

    return run

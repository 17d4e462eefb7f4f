"""A batch on Saxon calls one compiled library again and again."""

import pytest

from xslt2xq.engines.interface import LIBRARY, Parameter, Query, Serialized, Source
from xslt2xq.engines.job import Transformation

MODULE = f"""module namespace m = "{LIBRARY}";
declare function m:documents($source, $parameters) {{
  map {{ "": [$parameters?p || $parameters("Q{{urn:x}}q") ||
    xs:integer($source), "UTF-8"], "é.txt": ["", "UTF-16"] }}
}};
"""


def test_each_source_has_its_own_outcome(worker):
    parameters = (Parameter("p", "name(*)", is_expression=True), Parameter("{urn:x}q", "="))
    sources = [Source("s", data=data) for data in (b"<a>1</a>", b"<b>x</b>", b"<c>3</c>")]
    first, bad, last = worker.run(Transformation(Query(MODULE, parameters, is_library=True)), sources)
    assert first.documents == {"": Serialized("a=1", "UTF-8"), "é.txt": Serialized("", "UTF-16")}
    assert (bad.error.code, bad.query_line) == ("FORG0001", 4), bad.error
    assert last.documents[""].text == "c=3"


@pytest.mark.parametrize(
    ("expression", "expected"),
    [("//b", "x|y"), ("1 to 3", "1|2|3"), ("()", ""), ("[1, 2]", "1|2"), ("//b[1]", "x")],
)
def test_a_parameter_may_be_any_sequence(worker, expression, expected):
    module = f"""module namespace m = "{LIBRARY}";
    declare function m:documents($source, $parameters) {{
      map {{ "": [string-join($parameters?p, "|"), "UTF-8"] }}
    }};"""
    query = Query(module, (Parameter("p", expression, is_expression=True),), is_library=True)
    (outcome,) = worker.run(Transformation(query), [Source("s", data=b"<a><b>x</b><b>y</b></a>")])
    assert outcome.documents == {"": Serialized(expected, "UTF-8")}, outcome.error

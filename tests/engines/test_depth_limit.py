import pytest

from xslt2xq.engines.basex.client import Refusal, Session
from xslt2xq.engines.basex.depth_limit import TOO_DEEP, with_depth_limit

QUERY = """declare namespace f = "urn:f";
declare variable $v := local:one();
declare function local:one() { 1 };
declare %private function f:down(
  $n as xs:integer
) as xs:integer {
  if ($n = 0) then local:one#0() else f:down#1($n - 1) + local:one( )
};
f:down(5) + $v"""


def run(server, limit):
    with Session(server) as session:
        return session.query(with_depth_limit(QUERY, limit)).text


def test_within_the_limit_the_result_and_the_lines_are_the_same(basex_server):
    assert run(basex_server, 7) == "7"
    assert with_depth_limit(QUERY, 7).count("\n") == QUERY.count("\n")


def test_beyond_it_is_an_error(basex_server):
    with pytest.raises(Refusal, match=TOO_DEEP):
        run(basex_server, 6)

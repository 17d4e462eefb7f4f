import pytest

from xslt2xq.xpath.exslt import SIGNATURES
from xslt2xq.xquery import runtime


@pytest.mark.parametrize("name", SIGNATURES)
def test_every_arity_links(name: str) -> None:
    arguments = SIGNATURES[name].partition("->")[0].split()
    required = sum(not word.endswith("?") for word in arguments)
    for arity in range(required, len(arguments) + 1):
        assert runtime.link([(name.replace(":", "-"), arity)])

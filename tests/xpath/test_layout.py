import dataclasses
import re

import pytest

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import nodes as q

KINDS = {
    name: kind
    for module in (x, q)
    for name, kind in vars(module).items()
    if isinstance(kind, type) and issubclass(kind, x.Node)
}


def filled(kind):
    """A node with leaves in each field whose type names a node, and those leaves."""
    values, leaves = [], []
    for one in dataclasses.fields(kind):
        if KINDS.keys().isdisjoint(re.findall(r"\w+", one.type)):
            values.append(one.name)
            continue
        several = one.type.startswith("tuple")
        made = tuple(x.Literal(f"{one.name}{at}") for at in range(1 + several))
        values.append(made if several else made[0])
        leaves += made
    return kind(*values), leaves


@pytest.mark.parametrize("name", [name for name, kind in KINDS.items() if dataclasses.is_dataclass(kind)])
def test_every_child_is_reached_and_nothing_else_changes(name):
    node, leaves = filled(KINDS[name])
    assert x.children(node) == leaves
    assert set(map(id, x.walk(node))) == {id(node), *map(id, leaves)}
    assert x.map_children(node, lambda child: child) is node
    wrapped = x.map_children(node, lambda child: x.Unary("-", child))
    assert x.children(wrapped) == [x.Unary("-", leaf) for leaf in leaves]
    assert repr(x.map_children(wrapped, lambda child: child.operand)) == repr(node)


def test_a_changed_declaration_is_searched_anew():
    one, other = x.Literal("1"), x.Literal("2")
    variable = q.Variable(QName("", "v"), x.Unary("-", one))
    assert q.find(variable, x.Literal) == [one]
    assert q.find(dataclasses.replace(variable, value=other), x.Literal) == [other]
    assert q.find(x.map_children(variable, lambda _: other), x.Literal) == [other]

"""Make a class into a node of the expression tree, with code of its own to reach its children.

Every pass goes over every node, so that code is generated from the fields, as a dataclass's methods are.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")

_NODE_TYPES = ("Expr", "Clause", "For", "Entry", "Case", "Catch", "OrderSpec", "DirectAttribute", "Let")

LISTERS: dict[type, Callable[[Any], Sequence[Any]]] = {}
"""For each class, what gives a node's children."""
MAPPERS: dict[type, Callable[[Any, Callable[[Any], Any]], Any]] = {}
"""For each class, what gives a node with each child changed."""


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def node(cls: type[T]) -> type[T]:
    """Frozen by the type checker. One that is frozen at run time takes three times as long to make."""
    cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` makes one, which slows every start
    made = dataclass(slots=True, unsafe_hash=True, repr=False)(cls)
    holders = _holders(made)
    LISTERS[made], MAPPERS[made] = _lister(holders), _mapper(made, holders)
    return made


_LISTED = {
    "one": "node.{0}",
    "optional": "*(() if node.{0} is None else (node.{0},))",
    "several": "*node.{0}",
}
_CHANGED = {
    "one": """
    {0} = change(node.{0})
    same = same and {0} is node.{0}""",
    "optional": """
    {0} = node.{0} and change(node.{0})
    same = same and {0} is node.{0}""",
    "several": """
    {0} = []
    for child in node.{0}:
        {0}.append(new := change(child))
        same = same and new is child""",
}


def _holders(cls: type) -> dict[str, str]:
    """The fields that hold nodes, and how many each holds."""
    found = {}
    for one in fields(cls):
        written = str(one.type)
        if written.removeprefix("tuple[").removesuffix(", ...]").removesuffix(" | None") in _NODE_TYPES:
            found[one.name] = "several" if "..." in written else "optional" if "None" in written else "one"
    return found


def _lister(holders: dict[str, str]) -> Any:
    counts = list(holders.values())
    if counts == ["several"] or (len(counts) > 1 and set(counts) == {"one"}):
        return attrgetter(*holders)
    parts = (_LISTED[count].format(name) for name, count in holders.items())
    return _function(f"def function(node): return [{', '.join(parts)}]")


def _mapper(cls: type, holders: dict[str, str]) -> Any:
    values = {one.name: f"node.{one.name}" for one in fields(cls)}
    values |= {name: f"tuple({name})" if count == "several" else name for name, count in holders.items()}
    source = f"""def function(node, change):
    same = True{"".join(_CHANGED[count].format(name) for name, count in holders.items())}
    return node if same else cls({", ".join(values.values())})"""
    return _function(source, cls=cls)


def _function(source: str, **scope: Any) -> Any:
    exec(source, scope)
    return scope["function"]

"""What libxslt makes of an element whose content is not valid."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import takewhile

OTHER, TEXT = "OTHER", "TEXT"
"""A child is told by its local name, or by one of these if it is not an element of XSLT."""


def heeded(parent: str, children: Sequence[str]) -> list[int] | None:
    """The positions of the children that libxslt acts on; None if it refuses the element too."""
    rule = _RULES.get(parent)
    return rule(children) if rule else None


def _only(children: Sequence[str], *kinds: str) -> list[int]:
    return [at for at, child in enumerate(children) if child in kinds]


def _choose(children: Sequence[str]) -> list[int] | None:
    """It stops at the first child that is not an xsl:when."""
    count = len(list(takewhile("when".__eq__, children)))
    return list(range(count + ("otherwise" in children[count : count + 1]))) if count else None


def _apply_templates(children: Sequence[str]) -> list[int]:
    return _only(list(takewhile(OTHER.__ne__, children)), "sort", "with-param")


def _template(children: Sequence[str]) -> list[int] | None:
    """Text is dropped before a parameter."""
    leading = _only(children, "param")
    if not leading or not {"param", TEXT}.issuperset(children[: leading[-1]]):
        return None
    return [*leading, *range(leading[-1] + 1, len(children))]


_RULES: dict[str, Callable[[Sequence[str]], list[int] | None]] = {
    "choose": _choose,
    "apply-templates": _apply_templates,
    "apply-imports": lambda children: _only(children, "with-param"),
    "call-template": lambda children: _only(children, "with-param"),
    "attribute-set": lambda children: _only(children, "attribute"),
    "copy-of": lambda children: [],
    "number": lambda children: [],
    "template": _template,
}

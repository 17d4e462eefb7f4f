"""Leave the source as it is, and let each step pass over the whitespace that xsl:strip-space removes.

local:stripped($input), $node/node()   ->   $input, local:children($node)

A string value or a copy would still hold that whitespace. So the source is stripped after all if an element
that the stylesheet reads in that way has any.
"""

from __future__ import annotations

from xslt2xq.codegen.facts import Facts
from xslt2xq.xpath.names import QName


def strip_in_the_walk(facts: Facts) -> frozenset[QName] | None:
    # Another stage's result mostly has no whitespace to strip, which one scan shows.
    if not facts.first or facts.program.global_item:
        return None
    return facts.read_whole

"""Leave a look-up document as it is, where no step goes to its text and no string value holds stripped space.

local:stripped(doc("labels.xml"))   ->   doc("labels.xml"), unless an element that is read has such space
"""

from __future__ import annotations

from xslt2xq.codegen.facts import Facts
from xslt2xq.xpath.names import QName


def leave_look_ups_unstripped(facts: Facts) -> frozenset[QName] | None:
    if facts.program.global_item:
        return None
    return facts.read_elsewhere

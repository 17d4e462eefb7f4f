"""Make an element's attributes by constructors, where an engine is slower with those of a start tag.

<a href="{ $node/@ref }" class="see"/>
->   <a>{ attribute href { string($node/@ref) }, attribute class { "see" } }</a>
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from xslt2xq.analysis import types as t
from xslt2xq.codegen.expressions import values
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q


def construct_attributes(attributes: Sequence[q.Constructor], frame: Frame) -> list[x.Expr] | None:
    # One attribute, or an element that is made once, is not worth the harder reading.
    if len(attributes) < 2 or (frame.env.focus.only(t.DOCUMENT) and not frame.loops):
        return None
    if not frame.facts.dialect.joins_direct_attributes or any(
        one.name and one.name.uri for one in attributes
    ):
        return None
    # With a location, string() is not tidied away, and spares the engine a conversion.
    return [
        replace(one, content=values.located(one.content, frame)) if b.is_call(one.content, "string") else one
        for one in attributes
    ]

"""A caller can give a global parameter any type. Convert one that is read in many places just once.

rt:string($page.width) ... rt:string($page.width)   ->   $local:page.width-as-string
"""

from __future__ import annotations

from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x

_FEWEST_READERS = 3


def convert_parameters_once(value: x.Expr, converted: x.Expr, kind: str, frame: Frame) -> x.Expr | None:
    if not isinstance(value, x.VarRef) or value.name in frame.env.variables:
        return None
    if frame.facts.catches_errors:  # nothing can catch an error in a global variable
        return None
    variable = frame.builder.globals.get(value.name)
    if not variable or frame.facts.program.strings.readers[variable] < _FEWEST_READERS:
        return None
    return frame.builder.constant(f"{variable.name.local}-as-{kind}", converted)

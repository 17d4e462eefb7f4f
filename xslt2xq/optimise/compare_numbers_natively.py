"""Most nodes fail a test for one number, and XQuery's number() tells that without a call of a helper.

rt:to-number($node/@tag) = 100   ->   number($node/@tag) = 100 and rt:to-number($node/@tag) = 100
"""

from __future__ import annotations

from dataclasses import replace

from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import RUNTIME
from xslt2xq.xquery import build as b


def compare_numbers_natively(written: x.Call | x.Binary, code: x.Expr, frame: Frame) -> x.Expr | None:
    if type(written) is not x.Binary or type(code) is not x.Binary or code.op != "=":
        return None
    if type(code.right) is not x.Literal or not frame.facts.dialect.prefers_known_types:
        return None
    native = _native(code.left) if _is_cheap(written.left) else None
    return b.all_of([replace(code, left=native), code]) if native else None


def _native(numbers: x.Expr) -> x.Expr | None:
    """The helper gives either the same number, or NaN."""
    match numbers:
        case x.Call(_, [text]) if b.is_call(numbers, "to-number", RUNTIME):
            return b.fn("number", text)
        case x.Binary("!", nodes, each) if native := _native(each):
            return b.binary(nodes, "!", native)
    return None


def _is_cheap(path: x.Expr) -> bool:
    """It is followed twice where the test holds."""
    if isinstance(path, x.Path):
        return (isinstance(path.left, x.VarRef) or _is_cheap(path.left)) and _is_cheap(path.right)
    near = ("attribute", "child", "self", "parent", "ancestor", "ancestor-or-self")
    return path == x.CONTEXT_ITEM or (isinstance(path, x.Step) and path.axis in near and not path.predicates)

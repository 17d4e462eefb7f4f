"""The body of a rule whose attributes travel as strays."""

from __future__ import annotations

from dataclasses import replace

from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast


@ast.node
class Straying(ast.Instruction):
    instruction: ast.Instruction


def straying(node: Straying, frame: Frame) -> x.Expr:
    return b.rt("as-strays", frame.body((node.instruction,)))


def with_strays(body: ast.Body, frame: Frame) -> ast.Body:
    """Only the instructions that make attributes are wrapped, so that a call at the end stays a tail call."""

    def wrapped(node: ast.Instruction) -> ast.Instruction:
        if not frame.facts.shapes.of([node], frame.env.focus).attributes:
            return node
        if not isinstance(node, ast.Choose):
            return Straying(node.site, node)
        branches = tuple((test, with_strays(inner, frame)) for test, inner in node.branches)
        return replace(node, branches=branches, otherwise=with_strays(node.otherwise, frame))

    return tuple(map(wrapped, body))

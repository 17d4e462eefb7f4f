"""An element's content, repaired where XQuery would refuse an attribute that repeats or comes late."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import takewhile

from xslt2xq.analysis.attribute_sets import Use
from xslt2xq.analysis.made_names import constant_name
from xslt2xq.analysis.shape import ANY_NAME, BINDINGS, Shape, Strays
from xslt2xq.codegen import hooks
from xslt2xq.codegen.expressions import values
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast

Attributes = Iterable[tuple[QName, ast.ValueTemplate]]


def content_shape(node: ast.LiteralElement | ast.Element | ast.Copy, frame: Frame) -> Shape:
    shapes = frame.facts.shapes
    shape = shapes.of_sets(_sets(node, frame)).then(shapes.of(node.body, frame.env.focus))
    if shape.strays and (shape.untidy or shape.strays == Strays.EXPECTED or shape.collides(_literal(node))):
        # The repair makes attributes of the strays again.
        return shape._replace(attributes=shape.attributes | {ANY_NAME, BINDINGS}, untidy=True)
    return shape


def _literal(node: ast.LiteralElement | ast.Element | ast.Copy) -> frozenset[QName]:
    return frozenset(name for name, _ in getattr(node, "attributes", ()))


def _sets(node: ast.LiteralElement | ast.Element | ast.Copy, frame: Frame) -> list[Use]:
    if not node.attribute_sets:
        return []
    shapes = frame.facts.shapes
    start = takewhile(lambda one: not shapes.of([one], frame.env.focus).children, node.body)
    made = (constant_name(one) for one in start if isinstance(one, ast.Attribute))
    return shapes.attribute_sets.uses(node.attribute_sets, (*_literal(node), *filter(None, made)))


def used_set(use: Use, frame: Frame) -> x.Expr:
    attributes, names = frame.call(frame.declare(use.attribute_set)), sorted(use.overridden)
    if not names:
        return attributes
    if any(name.uri for name in names):
        overridden = b.binary(b.fn("node-name"), "=", b.sequence(map(b.qname, names)))
    else:
        overridden = b.binary(b.fn("name"), "=", b.sequence(name.local for name in names))
    return x.Filter(attributes, b.not_(overridden))


def element_content(
    node: ast.LiteralElement | ast.Element | ast.Copy, literal: Attributes, frame: Frame
) -> tuple[Attributes, x.Expr]:
    """The literal attributes that can stay in the start tag, and the content, repaired if need be."""
    focus = frame.env.focus
    frame = frame.writing(observed=False)
    sets = [used_set(use, frame) for use in _sets(node, frame)]
    shape = content_shape(node, frame)
    moved = [(name, value) for name, value in literal if shape.collides(frozenset({name}))]
    kept = [pair for pair in literal if pair not in moved]
    if not shape.untidy and not moved:
        return kept, b.sequence([*sets, frame.body(node.body)])
    leading = [
        *sets,
        *(q.Constructor("attribute", values.template(value, frame), name) for name, value in moved),
    ]
    repair = "content" if frame.facts.program.semantics.recovers else "attributes-once"
    shapes = [frame.facts.shapes.of([instruction], focus) for instruction in node.body]
    end = max(
        (at + 1 for at, one in enumerate(shapes) if one.attributes or one.strays == Strays.EXPECTED),
        default=0,
    )
    head, tail = node.body[:end], node.body[end:]
    if head and (apart := frame.optimisations.first(hooks.ATTRIBUTES_APART, head[-1], frame)):
        head, tail = (*head[:-1], apart[0]), (apart[1], *tail)
    variables = tuple(instruction for instruction in head if isinstance(instruction, ast.Variable))
    names = [variable.name for variable in variables]
    hides = len(set(names)) < len(names) or any(
        n in frame.env.variables or n in frame.facts.sheet.variables for n in names
    )
    if hides or any(isinstance(instruction, ast.Conditional) for instruction in node.body):
        return kept, repaired(Repaired(node.site, repair, tuple(leading), node.body), frame)
    # Only the part that holds attributes is repaired, so the rest is still written as it is made.
    rest = tuple(instruction for instruction in head if not isinstance(instruction, ast.Variable))
    only_attributes = not any(one.children for one in shapes[:end])
    start = Repaired(node.site, "attributes-once" if only_attributes else repair, tuple(leading), rest)
    return kept, frame.body((*variables, start, *tail))


@ast.node
class Repaired(ast.Instruction):
    """The start of an element's content, which a helper must put in order."""

    helper: str
    leading: tuple[x.Expr, ...]
    body: ast.Body


def repaired(node: Repaired, frame: Frame) -> x.Expr:
    content = b.sequence([*node.leading, frame.body(node.body)])
    writes_documents = ast.ResultDocument in frame.facts.program.scopes.instructions
    if frame.facts.shapes.holds_strays(node.body, frame.env.focus):
        return b.rt("content-with-strays", content)
    if writes_documents and frame.facts.shapes.of(node.body, frame.env.focus).carries:
        content = b.rt("carried-last", content)
    usual = b.rt(node.helper, content)
    return frame.optimisations.first(hooks.REPAIR, node.body, node.leading, content, usual, frame) or usual

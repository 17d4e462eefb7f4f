"""Lower an XPath expression to XQuery: the focus becomes a variable, and XSLT's functions are replaced."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.scopes import ERROR_VARIABLES
from xslt2xq.codegen import hooks, implicit
from xslt2xq.codegen.expressions import calls, conversions, engine_numbers, stripping, values, whitespace
from xslt2xq.codegen.expressions.attribute_order import in_document_order
from xslt2xq.codegen.expressions.caveats import warn_of_namespace_identity
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import CODEPOINT_COLLATION
from xslt2xq.xquery import build as b
from xslt2xq.xslt.error_codes import XSLT_CODES

_DOWNWARD = ("child", "descendant")
_ALL_CHILDREN = tuple(
    x.Step("child", x.NodeTest(kind)) for kind in ("element", "text", "comment", "processing-instruction")
)
# The same nodes as each axis gives from a namespace node, when starting from its element.
_FROM_OWNER = {
    "parent": ("self",),
    "ancestor": ("ancestor-or-self",),
    "ancestor-or-self": ("ancestor-or-self",),
    "preceding": ("preceding",),
    "following": ("descendant", "following"),
}


def lower(expr: x.Expr, frame: Frame) -> x.Expr:
    match expr:
        case x.VarRef():
            return _variable(expr, frame)
        case x.Literal(value, kind):
            widened = (
                kind in ("integer", "decimal")
                and frame.semantics.xpath1
                and frame.type(expr).kinds == t.DOUBLE
            )
            return x.Literal(value + "e0", "double") if widened else expr
        case x.Step():
            return _step(expr, frame)
        case x.Path():
            return in_document_order(expr, _path(expr, frame), frame)
        case x.Call():
            return _optimised(expr, calls.lower_call(expr, frame), frame)
        case x.FunctionRef():
            return calls.lower_reference(expr, frame)
        case x.Symbol("/"):
            return _root(frame)
        case x.Symbol("."):
            return frame.focus()
        case x.Binary("!", left, right):
            return x.Binary("!", lower(left, frame), lower(right, frame.within(frame.type(left))))
        case x.Binary("<<" | ">>" | "intersect" | "except"):
            return in_document_order(expr, _binary(expr, frame), frame)
        case x.Binary():
            return _optimised(expr, _binary(expr, frame), frame)
        case x.Chain("and" | "or" as op, operands):
            return _logic(op, operands, frame)
        case x.Chain(_, operands):
            return in_document_order(expr, _union(operands, frame), frame)
        case x.Sequence([inner]):
            return lower(inner, frame)
        case x.Filter(base, predicate):
            items = conversions.nodes(lower(base, frame), frame.type(base), required=False)
            # An engine would refuse a predicate on nothing, for its absent focus.
            return (
                items
                if _is_nothing(items)
                else x.Filter(items, lower(predicate, frame.within(frame.type(base))))
            )
        case x.Unary(op, operand) if frame.semantics.xpath1 and frame.type(expr).kinds == t.DOUBLE:
            return x.Unary(op, conversions.double(lower(operand, frame), frame.type(operand), frame))
        case x.Flwor(clauses, result) | x.Quantified(_, clauses, result):
            lowered = []
            for clause in clauses:
                lowered.append(x.map_children(clause, frame.lower))
                frame = frame._replace(env=frame.env.declare(clause))
            if isinstance(expr, x.Flwor):
                return x.Flwor(tuple(lowered), lower(result, frame))
            return x.Quantified(expr.quantifier, tuple(lowered), lower(result, frame))  # type: ignore[arg-type]
        case x.InlineFunction(parameters, body, declared):
            for name, type in parameters:
                frame = frame.bind(name, t.converted(t.ANY, type))
            inside = frame._replace(env=frame.env._replace(focus=t.ANY), inner=True)
            return x.InlineFunction(
                parameters,
                implicit.in_new_context(lower(body, inside), None, [implicit.TREES, implicit.ORIGINALS]),
                declared,
            )
        case x.TypeOp("cast as" | "castable as" as op, operand, declared) if calls.is_qname(declared.item):
            return calls.cast_to_qname(op, lower(operand, frame), declared, frame)
        case x.TypeOp(op, operand, declared):
            if op == "instance of" and (caveat := frame.facts.dialect.type_test_caveat(declared)):
                frame.warn(caveat)
            subject = engine_numbers.cast(expr, lower(operand, frame), frame)
            return x.TypeOp(op, subject, declared, frame.site.location)
        case x.Map(entries):
            return x.Map(tuple(x.map_children(entry, frame.lower) for entry in entries))
    return x.map_children(expr, frame.lower)


def _optimised(written: x.Call | x.Binary, code: x.Expr, frame: Frame) -> x.Expr:
    return frame.optimisations.first(hooks.OPERATION, written, code, frame) or code


def _variable(reference: x.VarRef, frame: Frame) -> x.Expr:
    name = reference.name
    if name in ERROR_VARIABLES[3:] and name in frame.env.variables:
        # The engine would tell the place in the query.
        frame.warn(
            f"${name.lexical} tells of this instruction, and not of where the error arose",
            offset=reference.offset,
        )
        known = {"module": b.expr(frame.site.scope.module.uri), "line-number": b.expr(frame.site.line)}
        return known.get(name.local, x.EMPTY)
    if name == ERROR_VARIABLES[0] and name in frame.env.variables:
        return b.rt("xslt-code", reference, frame.builder.constant("error-codes", b.mapping(XSLT_CODES)))
    held = frame.type(reference).origins == t.HELD_AS_STRING
    if name not in frame.env.variables:
        if name not in frame.facts.sheet.variables:  # only under libxslt's habits
            return frame.error("XPST0008", f"the variable ${name.lexical} is not declared here")
        reference = x.VarRef(frame.declare(frame.facts.sheet.variables[name]))
    return conversions.text_fragment(reference) if held else reference


def _nodes(expr: x.Expr, frame: Frame) -> x.Expr:
    value = lower(expr, frame)
    return value if isinstance(expr, x.Step | x.Path) else conversions.nodes(value, frame.type(expr))


def _is_nothing(value: x.Expr) -> bool:
    return b.is_empty(value) or (
        isinstance(value, x.Path) and (_is_nothing(value.left) or _is_nothing(value.right))
    )


def _shallow(op: str, operands: list[x.Expr], most: int = 50) -> x.Expr:
    """Engines turn a long chain into a deep tree and overflow on it; brackets keep the tree shallow."""
    while len(operands) > most:
        groups = (operands[at : at + most] for at in range(0, len(operands), most))
        operands = [x.Chain(op, tuple(group)) if len(group) > 1 else group[0] for group in groups]
    return x.Chain(op, tuple(operands))


def _union(operands: tuple[x.Expr, ...], frame: Frame) -> x.Expr:
    warn_of_namespace_identity(operands, frame)
    if len(operands) >= len(_ALL_CHILDREN) and all(step in operands for step in _ALL_CHILDREN):
        return lower(b.union([*(one for one in operands if one not in _ALL_CHILDREN), x.CHILDREN]), frame)
    steps = [operand for operand in operands if isinstance(operand, x.Step)]
    if len(steps) == len(operands) and not _may_be_namespace(frame):
        # These axes come one after another in document order, so nothing needs sorting.
        groups = [[s for s in steps if s.axis in axes] for axes in (["namespace"], ["attribute"], _DOWNWARD)]
        if sum(map(len, groups)) == len(steps) and sum(map(bool, groups)) > 1:
            return b.sequence(lower(b.union(group), frame) for group in groups if group)
        if not groups[0] and not frame.inner:
            return x.Path(frame.focus(), _union(operands, frame.within(frame.env.focus)))
    return _shallow("|", [_nodes(operand, frame) for operand in operands])


def _logic(op: str, operands: tuple[x.Expr, ...], frame: Frame) -> x.Expr:
    decisive, lowered = "true" if op == "or" else "false", []
    for operand in operands:
        lowered.append(lower(operand, frame))
        if b.is_call(lowered[-1], decisive):  # what a test for an extension guards is never looked at
            break
    found = b.any_of(lowered) if op == "or" else b.all_of(lowered)
    if isinstance(found, x.Chain) and found.op == op:
        return _shallow(op, list(found.operands))
    return found if found in (b.TRUE, b.FALSE) else b.fn("boolean", found)


def _binary(expr: x.Binary, frame: Frame) -> x.Expr:
    op, collation = expr.op, frame.site.scope.collation
    if op in ("is", "<<", ">>", "intersect", "except"):
        warn_of_namespace_identity((expr.left, expr.right), frame)
    if frame.semantics.xpath1 and op in x.ARITHMETIC:
        return conversions.arithmetic(expr, frame)
    types = [frame.type(expr.left), frame.type(expr.right)] if collation != CODEPOINT_COLLATION else []
    if types and op in x.GENERAL_COMPARISONS | x.VALUE_COMPARISONS:
        textual = all(type.kinds & t.TEXTUAL for type in types)
        if textual and (not frame.semantics.xpath1 or op in ("=", "!=") or op in x.VALUE_COMPARISONS):
            left, right = lower(expr.left, frame), lower(expr.right, frame)
            one, other = frame.builder.variable("left"), frame.builder.variable("right")
            test = b.binary(b.rt("collate", one, other, collation), op, 0)
            if op in x.VALUE_COMPARISONS:
                return b.flwor([x.Let(one, b.fn("data", left)), x.Let(other, b.fn("data", right))], test)
            return x.Quantified(
                "some", (x.For(one, b.fn("data", left)), x.For(other, b.fn("data", right))), test
            )
    if frame.semantics.xpath1 and op in x.GENERAL_COMPARISONS:
        return conversions.comparison(expr, frame)
    left, right = lower(expr.left, frame), lower(expr.right, frame)
    if frame.semantics.xpath1 and op == "to":
        left, right = (
            conversions.first(left, frame.type(expr.left)),
            conversions.first(right, frame.type(expr.right)),
        )
    return engine_numbers.binary(expr, x.Binary(op, left, right, frame.site.location), frame)


def _without_a_node(frame: Frame) -> x.Expr | None:
    """An engine would refuse the whole query, though this place may never be reached."""
    focus = frame.env.focus
    if focus.kinds and focus.only(t.ATOMIC):
        return frame.error("XPTY0020", "a path needs a node, but the context item is an atomic value")
    return None


def _root(frame: Frame) -> x.Expr:
    if failure := _without_a_node(frame):
        return failure
    if _may_be_namespace(frame):
        return b.fn("root", _in_the_tree(frame))
    if frame.inner:
        return x.ROOT
    focus = frame.env.focus
    if focus.kinds == t.DOCUMENT:
        return frame.focus()
    root = b.fn("root", frame.focus())
    if frame.semantics.rooted or focus.origins == t.SOURCE:
        return root
    return x.TypeOp("treat as", root, x.SequenceType(x.NodeTest("document-node")), frame.site.location)


def _may_be_namespace(frame: Frame) -> bool:
    """Whether the context item may come from the namespace axis."""
    facts = frame.facts
    if not frame.env.focus.kinds & t.NAMESPACE or "namespace" not in facts.program.scopes.axes:
        return False
    return not facts.only_reads_namespace_nodes


def _namespace_index(frame: Frame) -> x.Expr:
    """For the source, namespace nodes are made once, which gives them an identity and a known parent."""
    if not frame.env.focus.origins & t.SOURCE or frame.facts.only_reads_namespace_nodes:
        return x.Map()
    return frame.builder.constant(
        "namespace-nodes", b.rt("namespace-index", stripping.source(frame.translator))
    )


def _in_the_tree(frame: Frame) -> x.Expr:
    """The context node, or its parent if it is a namespace node."""
    if frame.owner:
        return x.VarRef(frame.owner)
    helper = "any-owner-or-self" if frame.env.focus.kinds & t.DOCUMENT else "owner-or-self"
    return values.located(b.rt(helper, frame.focus(), _namespace_index(frame)), frame)


def _path(path: x.Path, frame: Frame) -> x.Expr:
    left, right = path.left, path.right
    if right == x.PARENT and isinstance(left, x.Path | x.Step):
        *start, last = (left.left, left.right) if isinstance(left, x.Path) else (x.CONTEXT_ITEM, left)
        if isinstance(last, x.Step) and last.axis == "namespace":
            return lower(x.Filter(start[0], last), frame)
    end = lower(right, frame.within(frame.type(left)))
    if left is x.ROOT and frame.inner and not _may_be_namespace(frame) and not _without_a_node(frame):
        return x.Path(x.ROOT, end)
    if isinstance(right, x.Step) and right.axis == "namespace":
        owners = _nodes(left, frame)
        in_order = frame.facts.program.semantics.fragments or isinstance(left, x.Path | x.Step)
        if frame.type(left).many and not in_order:
            owners = x.Path(owners, x.Step("self", x.NodeTest("element")))
        return x.Binary("!", owners, end)
    return x.Path(_nodes(left, frame), end)


def _step(step: x.Step, frame: Frame) -> x.Expr:
    if failure := _without_a_node(frame):
        return failure
    inside = frame.within(frame.type(step)) if step.predicates else frame
    if step.axis == "attribute" and frame.env.focus.one(t.DOCUMENT):
        return x.EMPTY  # An engine would refuse the attributes that it thinks a copy of this node gets
    if step.axis == "namespace":
        return _namespace_step(step, frame, inside)
    if step.predicates:
        step = x.Step(step.axis, step.test, tuple(lower(predicate, inside) for predicate in step.predicates))
    moved = frame.facts.dialect.step_from_attribute(step) if frame.env.focus.kinds & t.ATTRIBUTE else step
    plain = whitespace.visible(frame.focus(), step, frame) or (
        moved if frame.inner else x.Path(frame.focus(), moved)
    )
    if step.axis not in _FROM_OWNER or not _may_be_namespace(frame):
        return plain
    start = [x.Path(_in_the_tree(frame), x.Step(axis, x.ANY_NODE)) for axis in _FROM_OWNER[step.axis]]
    nodes = b.sequence([b.union(start), *[frame.focus()] * (step.axis == "ancestor-or-self")])
    backwards = step.axis in x.REVERSE_AXES and step.predicates
    nodes = x.Filter(b.fn("reverse", nodes) if backwards else nodes, x.Step("self", step.test))
    for predicate in step.predicates:
        nodes = x.Filter(nodes, predicate)
    found = b.fn("reverse", nodes) if backwards else nodes
    is_namespace = b.instance_of(frame.focus(), x.NodeTest("namespace-node"))
    return found if frame.env.focus.kinds == t.NAMESPACE else x.If(is_namespace, found, plain)


def _namespace_step(step: x.Step, frame: Frame, inside: Frame) -> x.Expr:
    """XQuery has no namespace axis, so its nodes are made on demand, without a parent."""
    owner, test = frame.builder.variable("owner"), step.test
    if test.kind not in ("node", "namespace-node") or test.uri:
        return x.EMPTY
    found: x.Expr = b.rt("namespaces", owner, _namespace_index(frame))
    if test.local:
        found = x.Filter(found, b.binary(b.fn("name"), "=", test.local))
    for predicate in step.predicates:
        found = x.Filter(found, lower(predicate, inside._replace(owner=owner)))
    return b.let(owner, frame.focus(), found)

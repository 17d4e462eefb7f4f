"""Translate a sequence constructor: variables, conditions, and the table of all other instructions."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from xslt2xq.analysis import types as t
from xslt2xq.analysis.scopes import ERROR_VARIABLES
from xslt2xq.codegen import hooks
from xslt2xq.codegen.copies import as_content
from xslt2xq.codegen.expressions import engine_numbers, values
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.instructions import constructors, invocations, loops, numbering, repairs, strays
from xslt2xq.codegen.output import serialization
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import ERR, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.elements import BOOLEANS
from xslt2xq.xslt.error_codes import XSLT_CODES

_ANY_ERROR = (x.NodeTest("element"),)
_MOST_NESTED_LETS = 20
_Indexes = dict[QName, x.Let]
_Run = tuple[list[tuple[x.Let, _Indexes]], list[x.Expr]]
"""Some variables, each with the indexes of its tree, and the instructions up to the next variable."""


def translate(body: ast.Body, frame: Frame) -> x.Expr:
    if not body:
        return x.EMPTY
    if not frame.env.focus.kinds and not frame.env.focus.optional:
        return x.EMPTY  # the body of a loop over nothing, which an engine might refuse for its types
    runs: list[_Run] = [([], [])]
    notes: list[str] = []
    for node in body:
        if isinstance(node, ast.Note):
            notes += [node.text] * bool(node.text.strip())
            continue
        here = frame.at(node.site)
        if isinstance(node, ast.Variable):
            if (
                node not in frame.facts.program.scopes.used
                and frame.semantics.recovers
                and _may_terminate(node)
            ):
                here.warn("nothing reads this variable, so its xsl:message does not end the transformation")
            if runs[-1][1]:
                runs.append(([], []))
            type, indexes = frame.facts.program.variable_type(node, here.env), _Indexes()
            runs[-1][0].append(
                (x.Let(node.name, _noted(notes, values.bound_value(node, type, here))), indexes)
            )
            frame = frame.bind(node.name, type)
            if node in type.origins:
                frame = frame._replace(trees={**frame.trees, node: (frame.loops, indexes)})
        elif not b.is_empty(result := _INSTRUCTIONS[node.__class__](node, here)):
            runs[-1][1].append(_noted(notes, result))
        notes = []
    result = _nested(runs, frame)
    kinds = [node.__class__ for node in body]
    if ast.ResultDocument in kinds[:-1] and not frame.semantics.fragments and not frame.loop:
        result = b.rt("carried-last", result)
    if ast.Conditional in kinds and any(map(_is_deferred, body)):
        result = b.rt("settle-emptiness", result)
    return result


def _is_deferred(node: ast.Instruction) -> bool:
    return isinstance(node, ast.Conditional) and node.kind != "where-populated"


def _may_terminate(variable: ast.Variable) -> bool:
    messages = (node for node in traversal.walk(variable) if isinstance(node, ast.Message))
    return any(message.terminate and message.terminate.constant != "no" for message in messages)


def _nested(runs: list[_Run], frame: Frame) -> x.Expr:
    if len(runs) == 1 and not runs[0][0]:
        return b.sequence(runs[0][1])
    groups = [
        ([clause for let, indexes in lets for clause in (let, *indexes.values())], items)
        for lets, items in runs
    ]
    if len(groups) > _MOST_NESTED_LETS:
        # Engines overflow on deep nesting, so name the pieces and put them together at the end.
        clauses: list[x.Let] = []
        pieces = [frame.builder.variable("part") for _ in groups]
        for piece, (lets, items) in zip(pieces, groups, strict=True):
            clauses += [*lets, x.Let(piece, b.sequence(items))]
        return x.Flwor(tuple(clauses), b.sequence(pieces))
    result: x.Expr = x.EMPTY
    for lets, items in reversed(groups):
        scope = b.sequence([*items, result])
        result = b.flwor(frame.optimisations.first(hooks.VARIABLES, lets, scope) or lets, scope)
    return result


def _noted(notes: list[str], expr: x.Expr) -> x.Expr:
    return q.Commented("\n".join(notes), expr) if notes else expr


def _choose(node: ast.Choose, frame: Frame) -> x.Expr:
    if node.is_assertion and not frame.facts.options.assertions:
        return x.EMPTY
    branches: list[tuple[x.Expr, x.Expr]] = []
    for test, body in node.branches:
        condition = values.condition(test, frame)
        if b.is_call(condition, "true"):
            return b.first_match(branches, frame.body(body))
        if not b.is_call(condition, "false"):
            branches.append((condition, frame.body(body)))
    return b.first_match(branches, frame.body(node.otherwise))


def _sequence(node: ast.Sequence, frame: Frame) -> x.Expr:
    if select := node.content.select:
        value, type = values.typed(select, frame)
        return as_content(engine_numbers.for_content(value, type, frame), type, frame)
    return values.content_items(node.content, frame)


def _message(node: ast.Message, frame: Frame) -> x.Expr:
    content = node.content
    selected = [values.expression(content.select, frame)] if content.select else []
    items = b.sequence([*selected, values.items_for_text(content.body, frame)])
    text = (
        values.text_of(items)
        if frame.semantics.xslt1_instructions and not content.select
        else b.rt("message-text", items)
    )
    if not frame.semantics.xslt1_instructions:
        # An error in a message does not stop the transformation (section 23.1).
        text = q.Try(text, (q.Catch(_ANY_ERROR, x.VarRef(ERROR_VARIABLES[1])),))
    terminate = values.template(node.terminate, frame) if node.terminate else x.Literal("no")
    if isinstance(terminate, x.Literal) and not BOOLEANS.get(terminate.value.strip()):
        return b.rt("message", text)
    code = b.qname(QName(ERR, node.default_code, "err"))
    if node.error_code:
        named = values.resolved_name(values.template(node.error_code, frame), "", "XTDE0030", frame)
        code = q.Try(named, (q.Catch(_ANY_ERROR, code),))
    value = (
        []
        if frame.semantics.xslt1_instructions
        else [q.Try(b.document(items), (q.Catch(_ANY_ERROR, x.EMPTY),))]
    )
    stop = values.located(b.fn("error", code, text, *value), frame)
    return (
        stop
        if isinstance(terminate, x.Literal)
        else x.If(b.rt("yes", terminate), stop, b.rt("message", text))
    )


def _try(node: ast.Try, frame: Frame) -> x.Expr:
    if caveat := frame.facts.dialect.try_caveat:
        frame.translator.reporter.warn(frame.facts.sheet.site.warning(caveat))
    body = values.content_items(node.content, frame)
    for name in ERROR_VARIABLES:
        frame = frame.bind(name, t.ANY)
    handlers = [
        (_with_xquery_codes(errors), values.content_items(handler, frame)) for errors, handler in node.catches
    ]
    if node.content.select:
        return q.Try(body, tuple(q.Catch(*handler) for handler in handlers))
    # An engine may be unable to take back what it has written, so the body is finished inside an array first.
    caught = q.Try(
        x.Array((body,)), tuple(q.Catch(errors, x.Array((result,))) for errors, result in handlers)
    )
    return x.Lookup(caught, b.expr(1))


def _with_xquery_codes(errors: tuple[x.NodeTest, ...]) -> tuple[x.NodeTest, ...]:
    named = {test.local for test in errors if test.uri in (None, ERR)}
    return (
        *errors,
        *(x.NodeTest("element", ERR, own, "err") for own, code in XSLT_CODES.items() if code in named),
    )


def _conditional(node: ast.Conditional, frame: Frame) -> x.Expr:
    content = values.content_items(node.content, frame)
    if node.kind == "where-populated":
        return b.rt("where-populated", content)
    return b.rt("deferred", node.kind, b.function([], content))


def _function_result(node: ast.FunctionResult, frame: Frame) -> x.Expr:
    """In an array, so that an empty node-set differs from no result."""
    return x.Array((values.variable_value(node.value, frame),))


def _failure(node: ast.Failure, frame: Frame) -> x.Expr:
    frame.warn(f"{node.message}; reaching it is an error")
    return frame.error(node.code, node.message)


_INSTRUCTIONS: dict[type, Callable[[Any, Frame], x.Expr]] = {
    ast.Text: constructors.text,
    ast.ValueOf: constructors.text,
    ast.LiteralElement: constructors.literal_element,
    ast.Element: constructors.element,
    ast.Attribute: constructors.attribute,
    ast.Leaf: constructors.leaf,
    ast.Document: constructors.document,
    ast.Copy: constructors.copy,
    ast.CopyOf: constructors.copy_of,
    ast.Map: constructors.map_,
    ast.MapEntry: constructors.map_entry,
    repairs.Repaired: repairs.repaired,
    strays.Straying: strays.straying,
    ast.Sequence: _sequence,
    ast.Choose: _choose,
    ast.Try: _try,
    ast.Conditional: _conditional,
    ast.Message: _message,
    ast.FunctionResult: _function_result,
    ast.Failure: _failure,
    ast.ForEach: loops.for_each,
    ast.ForEachGroup: loops.for_each_group,
    ast.PerformSort: loops.perform_sort,
    ast.AnalyzeString: loops.analyze_string,
    ast.Iterate: loops.iterate,
    ast.NextIteration: loops.next_iteration,
    ast.Break: loops.break_,
    ast.Merge: loops.merge,
    ast.SourceDocument: loops.source_document,
    ast.ApplyTemplates: invocations.apply_templates,
    ast.CallTemplate: invocations.call_template,
    ast.NextMatch: invocations.next_match,
    ast.Number: numbering.number,
    ast.ResultDocument: serialization.result_document,
}

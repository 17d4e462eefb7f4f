"""The instructions that run a body for each of some items."""

from __future__ import annotations

import re

from xslt2xq.analysis import types as t
from xslt2xq.analysis.evaluation.texts import Callers, TextFinder
from xslt2xq.analysis.inference import CURRENT_GROUP
from xslt2xq.codegen import implicit, naming
from xslt2xq.codegen.dispatch import matching
from xslt2xq.codegen.expressions import conversions, sources, values
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.indexes.index import entered_trees
from xslt2xq.codegen.instructions import parameters, sorting
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import CODEPOINT_COLLATION, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast, traversal

_NO_RULE = x.Let(implicit.RULE, x.Literal(""))
_MARK = "\ufdd6\ufdd5"
"""As in runtime/regex.xq."""
_NO_GROUP = re.compile(r"\\.|\[(\\.|[^\]\\])*\]|\s", re.S)
_STATE, _VALUES = q.generated("state"), q.generated("values")


def focused(item: QName, value: x.Expr) -> list[x.Clause]:
    """The clauses that make a single item the focus."""
    return [
        x.For(item, value),
        x.Let(implicit.POSITION, b.expr(1)),
        x.Let(implicit.LAST, b.expr(1)),
        _NO_RULE,
    ]


def for_each(node: ast.ForEach, frame: Frame) -> x.Expr:
    tree = x.unparenthesized(node.select.tree)
    value, type = values.items(node.select, frame)
    hint = min(type.names).local if type.names and len(type.names) == 1 else naming.loop_hint(tree)
    items, item = frame.builder.variable("items"), frame.builder.variable(hint)
    inside = frame.moved(item, type)
    owners: list[x.Clause] = []
    start, step = (tree.left, tree.right) if isinstance(tree, x.Path) else (x.CONTEXT_ITEM, tree)
    if isinstance(step, x.Step) and step.axis == "namespace" and not frame.type(start).many:
        inside = inside._replace(owner=frame.builder.variable("owner"))
        owners.append(x.Let(inside.owner or item, frame.lower(start)))
    # Moving to one document, as for key(), is no reason to index it: the body may look up just one value.
    entering = (
        entered_trees(node.select, type, items, frame)
        if type.many and not type.only(t.DOCUMENT | t.ELEMENT * isinstance(tree, x.Call))
        else []
    )
    clauses = [
        x.Let(items, value),
        *entering,
        *sorting.loop(items, item, type, node.sorts, frame),
    ]
    return b.flwor([*owners, *clauses, _NO_RULE], inside.body(node.body))


def perform_sort(node: ast.PerformSort, frame: Frame) -> x.Expr:
    select = node.content.select
    value, type = (
        values.typed(select, frame)
        if select
        else (frame.writing(observed=True).body(node.content.body), t.ANY)
    )
    return sorting.sorted_items(value, type, node.sorts, "item", frame)


def for_each_group(node: ast.ForEachGroup, frame: Frame) -> x.Expr:
    value, type = values.typed(node.select, frame)
    items, groups, item = (
        frame.builder.variable("items"),
        frame.builder.variable("groups"),
        frame.builder.variable(naming.loop_hint(node.select.tree)),
    )
    inside = frame.moved(item, type)
    if node.method.endswith("-with"):
        grouped = b.rt(
            node.method, items, b.function([item], b.fn("boolean", matching.matches(node.key, inside)))
        )
    else:
        key = b.let(
            implicit.LAST,
            b.fn("count", items),
            b.function([item, implicit.POSITION], values.expression(node.key, inside)),
        )
        collation = (
            values.template(node.collation, frame) if node.collation else x.Literal(node.site.scope.collation)
        )
        collation = b.rt("resolve", collation, node.site.scope.base_uri) if node.collation else collation
        plain = collation == x.Literal(CODEPOINT_COLLATION)
        if node.method == "group-by":
            collation = b.function([_VALUES], _VALUES if plain else b.rt("collated", _VALUES, collation))
        grouped = b.rt(node.method, items, key, collation, node.composite)
        textual = inside.at(node.key.site).type(node.key.tree).only(t.TEXTUAL)
        if node.method == "group-by" and plain and textual and not node.composite:
            grouped = b.rt("group-by-text", items, key)
    inside = inside.bind(CURRENT_GROUP, type)
    settings, order = sorting.ordering(node.sorts, lambda sort: sorting.key_value(sort, inside), frame)
    clauses = [
        x.Let(items, value),
        x.Let(groups, values.located(grouped, frame)),
        *settings,
        x.Let(implicit.LAST, b.fn("count", groups)),
        x.For(implicit.GROUP, x.VarRef(groups), implicit.POSITION),
        x.Let(item, b.filtered(b.lookup(implicit.GROUP, "items"), 1)),
    ]
    return b.flwor([*clauses, *order, _NO_RULE], inside.body(node.body))


def analyze_string(node: ast.AnalyzeString, frame: Frame) -> x.Expr:
    value, type = values.typed(node.select, frame)
    text = conversions.string(value, type, frame) if frame.semantics.xpath1 else value
    parts, item = frame.builder.variable("parts"), frame.builder.variable("text")
    inside = frame.moved(item, t.Type(t.STRING))
    clauses = [
        x.Let(parts, values.located(_parts(text, node, frame), frame)),
        *sorting.loop(parts, implicit.MATCH, t.ANY, (), frame),
        _NO_RULE,
    ]
    matching, others = inside.body(node.matching), inside.body(node.non_matching)
    if b.is_empty(matching) and b.is_empty(others):  # a bad regular expression is an error even so
        return b.flwor(clauses[:1], b.rt("evaluate", parts))
    choice = x.If(
        b.instance_of(implicit.MATCH, x.FunctionTest("array")),
        b.let(item, b.get(implicit.MATCH, 1), matching),
        b.let(item, b.fn("string", implicit.MATCH), others),
    )
    return b.flwor(clauses, choice)


def _parts(text: x.Expr, node: ast.AnalyzeString, frame: Frame) -> x.Expr:
    """Where the expression is known, it stands in the call of replace(), so an engine compiles it once."""
    pattern = values.template(node.regex, frame)
    options = values.template(node.flags, frame) if node.flags else x.Literal("")
    regex, flags = _fixed(node.regex, frame), _fixed(node.flags, frame) if node.flags else ""
    if regex is None or flags is None or "q" in flags or _matches_nothing(regex, flags):
        return b.rt("analyze-any", text, pattern, options)
    groups = len(re.findall(r"\((?!\?)", _NO_GROUP.sub("", regex))) if frame.facts.calls("regex-group") else 0
    marks = "".join(f"{_MARK}${number}" for number in range(groups + 1)) + _MARK
    whole, marked = (
        values.located(b.rt("unmarked", text), frame),
        frame.builder.constant("marks", b.expr(marks)),
    )
    replaced = b.fn("replace", whole, pattern, marked, *[options] * bool(flags))
    return b.rt("parts", values.located(replaced, frame), groups)


def _fixed(template: ast.ValueTemplate, frame: Frame) -> str | None:
    """Its text, if literals and global variables spell that out."""
    found = TextFinder(frame.facts.sheet, Callers()).of_template(template, dict.fromkeys(frame.env.variables))
    return None if found.open or len(found.known) != 1 else found.known[0]


def _matches_nothing(regex: str, flags: str) -> bool:
    """Whether it may match the empty string."""
    from elementpath.regex import RegexError, translate_pattern

    try:
        return bool(
            re.match(translate_pattern(regex, re.X if "x" in flags else 0), "", re.X if "x" in flags else 0)
        )
    except (RegexError, re.error, OverflowError):
        return True


def iterate(node: ast.Iterate, frame: Frame) -> x.Expr:
    """The body gives its output and then one last item: the parameters for the next round, or a break."""
    value, type = values.typed(node.select, frame)
    items, item = frame.builder.variable("items"), frame.builder.variable(naming.loop_hint(node.select.tree))
    first, unpack = [], []
    for param in node.params:
        first.append(x.Let(param.name, values.typed_value(param, frame)))
        unpack.append(x.Let(param.name, b.get(_STATE, param.name.eqname)))
        frame = frame.bind(param.name, t.converted(t.ANY, param.type))
    body = frame.moved(item, type)._replace(loop=node).body(_ending_in_a_jump(node.body, node))
    round_ = b.function([item, implicit.POSITION, _STATE], b.flwor([*unpack, _NO_RULE], body))
    unfocused = frame._replace(env=frame.env._replace(focus=t.EMPTY, current=t.EMPTY))
    completion = values.content_items(node.completion, unfocused) if node.completion else x.EMPTY
    state = parameters.as_map({param.name: x.VarRef(param.name) for param in node.params})
    loop = b.rt(
        "iterate",
        items,
        state,
        b.let(implicit.LAST, b.fn("count", items), round_),
        b.function([_STATE], b.flwor(unpack, completion)),
    )
    return b.flwor([x.Let(items, value), *first], loop)


def _ending_in_a_jump(body: ast.Body, loop: ast.Iterate) -> ast.Body:
    code = traversal.code(body)
    match code[-1] if code else None:
        case ast.Break() | ast.NextIteration():
            return code
        case ast.Choose(site=site, branches=branches, otherwise=otherwise):
            ended = tuple((test, _ending_in_a_jump(inner, loop)) for test, inner in branches)
            return (*code[:-1], ast.Choose(site, ended, _ending_in_a_jump(otherwise, loop)))
        case ast.Try(site=site, content=content, catches=catches):
            handlers = tuple(
                (errors, _content_ending_in_a_jump(handler, loop)) for errors, handler in catches
            )
            return (*code[:-1], ast.Try(site, _content_ending_in_a_jump(content, loop), handlers))
    return (*body, ast.NextIteration(loop.site, ()))


def _content_ending_in_a_jump(content: ast.Content, loop: ast.Iterate) -> ast.Content:
    body = (ast.Sequence(content.site, content),) if content.select else content.body
    return ast.Content(content.site, None, _ending_in_a_jump(body, loop))


def next_iteration(node: ast.NextIteration, frame: Frame) -> x.Expr:
    assert frame.loop
    state: x.Expr = x.VarRef(_STATE)
    declared = {param.name: param.type for param in frame.loop.params}
    for name, value in parameters.given(node.params, frame).items():
        state = b.on_map(
            "put", state, name.eqname, values.converted(value, t.ANY, declared[name], frame, "XTTE0590")
        )
    return state


def break_(node: ast.Break, frame: Frame) -> x.Expr:
    return b.sequence([values.content_items(node.content, frame), "break"])


def merge(node: ast.Merge, frame: Frame) -> x.Expr:
    """The inputs are in order already, so a stable sort of them all is their merge."""
    entry, groups, item = (
        frame.builder.variable("entry"),
        frame.builder.variable("groups"),
        frame.builder.variable("item"),
    )
    keys = node.sources[0].keys
    for source in node.sources:
        for own, model in zip(source.keys, keys, strict=True):
            fixed = [
                {name: option.constant for name, option in sort.options.items()} for sort in (own, model)
            ]
            if fixed[0] != fixed[1] and None not in (*fixed[0].values(), *fixed[1].values()):
                return frame.error("XTDE2210", "the merge keys of the sources have different attributes")
    settings, order = sorting.ordering(
        keys, lambda sort: (b.get(b.lookup(entry, "keys"), keys.index(sort) + 1), t.ANY), frame
    )
    entries = b.sequence(_merge_entries(source, at, frame) for at, source in enumerate(node.sources))
    ordered = b.flwor([*settings, x.For(entry, entries), *order], entry)
    collations = [
        values.template(c, frame) if (c := key.options.get("collation")) else b.expr(key.site.scope.collation)
        for key in keys
    ]
    inside = frame.moved(item, t.ANY)._replace(merge_sources=tuple(source.name for source in node.sources))
    clauses = [
        x.Let(groups, values.located(b.rt("merge-groups", ordered, b.sequence(collations)), frame)),
        *sorting.loop(groups, implicit.MERGE, t.ANY, (), frame),
        x.Let(item, b.lookup(b.filtered(b.lookup(implicit.MERGE, "entries"), 1), "item")),
        _NO_RULE,
    ]
    return b.flwor(clauses, inside.body(node.body))


def _merge_entries(source: ast.MergeSource, number: int, frame: Frame) -> x.Expr:
    anchor, run, item, at = (frame.builder.variable(hint) for hint in ("anchor", "run", "item", "at"))
    clauses: list[x.Clause] = [x.Let(run, b.expr(1))]
    if source.for_each_item or source.for_each_source:
        anchors = values.expression(source.for_each_item, frame) if source.for_each_item else x.EMPTY
        if source.for_each_source:
            uris = values.expression(source.for_each_source, frame)
            anchors = b.binary(uris, "!", sources.load(sources.uri_argument(x.CONTEXT_ITEM, frame), frame))
        clauses = [x.For(anchor, anchors, run), *focused(anchor, x.VarRef(anchor))[1:]]
        frame = frame.moved(anchor, t.ANY)
    value, type = values.typed(source.select, frame)
    inside = frame.moved(item, type)
    found = []
    for key in source.keys:
        atomized = b.fn("data", sorting.key_value(key, inside)[0])
        numeric = "data-type" in key.options and key.options["data-type"].constant == "number"
        found.append(b.fn("number", atomized) if numeric else atomized)
    fields: dict[str, b.Operand] = {"source": source.name or "", "item": item, "keys": x.Array(tuple(found))}
    if not source.sort_first:
        fields |= {"run": b.fn("concat", number, ".", run), "at": at}
    return b.flwor([*clauses, x.For(item, value, at), *focused(item, x.VarRef(item))[1:]], b.mapping(fields))


def source_document(node: ast.SourceDocument, frame: Frame) -> x.Expr:
    item = frame.builder.variable("document")
    value = sources.load(sources.uri_argument(values.template(node.href, frame), frame), frame)
    inside = frame.moved(item, t.Type(t.DOCUMENT | t.ELEMENT, origins=t.ELSEWHERE))
    return b.flwor(focused(item, value), inside.body(node.body))

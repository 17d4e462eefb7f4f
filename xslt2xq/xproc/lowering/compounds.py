"""Lower subpipelines, and the compound steps that hold them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from xslt2xq.analysis.scopes import ERROR_VARIABLES
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xproc import graph as g
from xslt2xq.xproc import media, standard
from xslt2xq.xproc.lowering import documents, edits
from xslt2xq.xproc.lowering.calls import STORED, Results, hint_for, lower_value
from xslt2xq.xproc.lowering.code import DOCUMENT, ITEMS, give, nodes_in, rt, shared
from xslt2xq.xproc.lowering.conversions import converted
from xslt2xq.xproc.lowering.documents import Documents
from xslt2xq.xproc.lowering.places import Bound, Context, Place
from xslt2xq.xproc.lowering.sources import lower_context, lower_source, read_anyway
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.site import Site

LowerAtomic = Callable[[Place, g.Step, g.Atomic, frozenset[str]], Results]
Branch = tuple[Place, Results]
_TREES, _CONTENT = media.expand(["xml", "html"]), media.expand(["text", "xml", "html"])
_READERS = frozenset(type for type in standard.STEPS if type.local not in ("sink", "count"))


def packed(exprs: dict[str, x.Expr], ports: Results) -> x.Expr:
    """What a block yields: the documents themselves if there is one port, and otherwise a map."""
    if len(ports) == 1:
        return next(iter(exprs.values()))
    return (
        b.mapping({port: expr for port, expr in exprs.items() if not b.is_empty(expr)}) if ports else x.EMPTY
    )


def unpacked(value: x.Expr, ports: Results) -> Results:
    return {
        port: one.moved(b.lookup(value, port) if len(ports) > 1 else value) for port, one in ports.items()
    }


def _finished(site: Site, branches: Sequence[Branch]) -> tuple[Results, list[ast.Body]]:
    """The ports of a step that runs one of the branches, and the whole code of each."""
    names = dict.fromkeys(port for _, results in branches for port in results)
    columns = {
        port: documents.alike([one.get(port, documents.NONE) for _, one in branches]) for port in names
    }
    ports = {port: whole for port, (whole, _) in columns.items()}
    results = (packed({port: columns[port][1][at] for port in names}, ports) for at in range(len(branches)))
    return ports, [place.block.giving(site, one) for (place, _), one in zip(branches, results, strict=True)]


def _surely_read(body: g.Subpipeline) -> set[g.Step]:
    """The steps whose result cannot go unused. All others are run for the sake of their errors."""
    sources = [output.source for output in body.outputs.values() if output.port.primary]
    for task in body.tasks:
        match task.action if isinstance(task, g.Task) else None:
            case g.Atomic(_, declared, {"source": source}, options) if declared.type in _READERS:
                sources += [source] * ("template-name" not in options)
            case g.ForEach(source=source, body=inner):
                sources += [source] * (inner.inside in _surely_read(inner))
            case g.Viewport(source=source) | g.Closure(source=source):
                sources.append(source)
    pipes = (one for source in sources if not source.select for one in source.connections)
    return {pipe.step for pipe in pipes if isinstance(pipe, g.Pipe) and pipe.port == pipe.step.primary}


class Compounds:
    def __init__(self, lower_atomic: LowerAtomic) -> None:
        self._lower_atomic = lower_atomic

    def subpipeline(self, place: Place, body: g.Subpipeline, own: Results) -> Results:
        place.ports.update({(body.inside, port): found for port, found in own.items()})
        read: dict[g.Step, set[str]] = {}
        for part in traversal.walk(body):
            if isinstance(part, g.Pipe):
                read.setdefault(part.step, set()).add(part.port)
        sure, stored, storing = _surely_read(body), [], set[g.Step]()
        for task in body.tasks:
            if isinstance(task, g.Variable):
                _variable(place, task)
                continue
            results = self._task(place, task, frozenset(read.get(task.step, ())))
            if storing.intersection(task.depends) and not place.sheet.records_steps:
                message = "what p:store writes is not there to be read until the pipeline has ended"
                place.sheet.reporter.warn(
                    task.site.warning(message, "connect this step to the document instead")
                )
            if STORED in results:
                stored.append(results.pop(STORED).expr)
                storing.add(task.step)
            for port in task.step.ports:
                place.ports[task.step, port] = results.get(port, documents.NONE)
            if task.step not in sure | storing and results:
                place.block.run(
                    task.site, results.get(task.step.primary or "", next(iter(results.values()))).expr
                )
        found = {
            name: documents.checked(lower_source(place, output.source), output.port, body.inside.title, False)
            for name, output in body.outputs.items()
        }
        return found | ({STORED: documents.NONE.moved(b.sequence(stored))} if stored else {})

    def _task(self, place: Place, task: g.Task, read: frozenset[str]) -> Results:
        step, action, site = task.step, task.action, task.site
        if task.message:
            place.block.add(give(site, shared("message", lower_value(place, task.message, "")[0])))
        if isinstance(action, g.Atomic):
            return self._lower_atomic(place, step, action, read)
        ports, body = self._compound(place, step, action)
        place.block.note(site, step.title)
        value = place.block.capture(site, hint_for(step), body)
        if not ports:
            place.block.run(site, value)
        return unpacked(value, ports)

    def _compound(self, place: Place, step: g.Step, action: g.Action) -> tuple[Results, ast.Body]:
        match action:
            case g.Group(site, body):
                ports, (code,) = _finished(site, [self._branch(place, body)])
                return ports, code
            case g.Choose():
                return self._choose(place, action)
            case g.Try():
                return self._try(place, action)
            case g.ForEach():
                return self._for_each(place, action)
            case g.Viewport():
                return self._viewport(place, step, action)
            case g.Closure():
                return self._closure(place, step, action)
        raise TypeError(f"cannot lower {action!r}")

    def _branch(self, place: Place, body: g.Subpipeline) -> Branch:
        inner = place.inner()
        return inner, self.subpipeline(inner, body, {})

    def _choose(self, place: Place, choose: g.Choose) -> tuple[Results, ast.Body]:
        tests = []
        for test, _ in choose.branches:
            assert isinstance(test.select, g.Expression)
            guard = place.inner()
            condition = guard.expression(test.select, lower_context(guard, test))
            tests.append((guard.block.body, ast.XPath(test.select.site, condition)))
        bodies = [*(body for _, body in choose.branches), choose.otherwise]
        ports, codes = _finished(choose.site, [self._branch(place, body) for body in bodies])
        code = codes.pop()
        for (before, condition_path), then in reversed(list(zip(tests, codes, strict=True))):
            code = (*before, ast.Choose(choose.site, ((condition_path, then),), code))
        return ports, code

    def _try(self, place: Place, attempt: g.Try) -> tuple[Results, ast.Body]:
        with place.sheet.catching():
            site, branches = attempt.site, [self._branch(place, attempt.body)]
        errors = rt("errors", *ERROR_VARIABLES[:3])
        for _, body in attempt.catches:
            inner = place.inner()
            report = inner.keep(body.site, "errors", documents.made(place.sheet, errors))
            branches.append((inner, self.subpipeline(inner, body, {"error": report})))
        ports, codes = _finished(site, branches)
        if attempt.cleanup:
            return self._with_cleanup(place, attempt, attempt.cleanup, ports, codes)
        return ports, (_try(attempt, codes),)

    def _with_cleanup(
        self, place: Place, attempt: g.Try, cleanup: g.Subpipeline, ports: Results, codes: list[ast.Body]
    ) -> tuple[Results, ast.Body]:
        """The outcome is held as a map until p:finally has run: the result or the failure, and any error."""
        site, inner = attempt.site, place.inner()
        caught = x.Array(tuple(map(x.VarRef, ERROR_VARIABLES[:3])))

        def held(code: ast.Body, error: x.Expr) -> ast.Body:
            block = place.inner().block
            block.add(give(site, b.mapping({"result": block.capture(site, "result", code), "error": error})))
            return block.body

        code = [held(one, caught if at else x.EMPTY) for at, one in enumerate(codes)]
        failed = ast.Content(site, None, (give(site, b.mapping({"error": caught, "failed": True})),))
        tried = ast.Content(site, None, (_try(attempt, code),) if attempt.catches else code[0])
        outcome = inner.block.capture(
            site, "outcome", [ast.Try(site, tried, (((x.NodeTest("element"),), failed),))]
        )
        report = inner.keep(site, "errors", Documents(rt("errors-in", outcome), False))
        after = inner.inner()
        more, (last,) = _finished(site, [(after, self.subpipeline(after, cleanup, {"error": report}))])
        # If both fail, the first failure is the one to report.
        rethrown = ast.Content(
            site, None, (give(site, rt("finished", outcome)), give(site, rt("rethrow", caught)))
        )
        tidy = ast.Try(site, ast.Content(site, None, last), (((x.NodeTest("element"),), rethrown),))
        inner.block.run(site, tidied := inner.block.capture(site, "finally", [tidy]))
        inner.block.run(site, result := inner.block.let(site, "result", rt("finished", outcome)))
        first, second = unpacked(result, ports), unpacked(tidied, more)
        if STORED in first and STORED in second:
            second[STORED] = documents.joined([first[STORED], second[STORED]])
        ports, (whole,) = _finished(site, [(inner, first | second)])
        return ports, whole

    def _iterating(self, place: Place, site: Site, body: g.Subpipeline, hint: str) -> tuple[Place, x.Expr]:
        """The place inside a loop, and its item."""
        inner = place.inner()
        calls = (
            call
            for part in traversal.walk(body)
            if isinstance(part, g.Expression)
            for call in x.walk(part.tree)
        )
        if any(isinstance(call, x.Call) and call.name.local.startswith("iteration-") for call in calls):
            position, size = (inner.block.declare(site, name, b.fn(name)) for name in ("position", "last"))
            inner = replace(inner, iteration=(position, size))
        return inner, inner.block.declare(site, hint, x.CONTEXT_ITEM)

    def _for_each(self, place: Place, loop: g.ForEach) -> tuple[Results, ast.Body]:
        site, source = loop.site, lower_source(place, loop.source)
        read_anyway(place, loop.source, source)
        inner, item = self._iterating(place, site, loop.body, "current")
        results = self.subpipeline(inner, loop.body, {"current": source.moved(item, True)})
        ports, (code,) = _finished(site, [(inner, results)])
        ports = {port: replace(found, one=found.one and source.one) for port, found in ports.items()}
        return ports, (ast.ForEach(site, ast.XPath(site, source.expr), (), code),)

    def _viewport(self, place: Place, step: g.Step, viewport: g.Viewport) -> tuple[Results, ast.Body]:
        site, sheet = viewport.site, place.sheet
        source = documents.accepted(lower_source(place, viewport.source), _TREES, "XD0072", step.title)
        outer = place.inner()
        whole = source.moved(outer.block.declare(site, "source", x.CONTEXT_ITEM), True)
        pattern = outer.unfocused(viewport.match, Context(whole))
        found = rt("viewed", edits.matched(whole.values, pattern), step.title)
        matches = outer.block.let(viewport.match.site, "matches", found)
        inner, item = self._iterating(outer, site, viewport.body, "match")
        kinds = edits.kinds_of(viewport.match.tree)
        if kinds <= {edits.ELEMENT} and not sheet.tracks_bases:
            current = Documents(rt("wrapped", item))
        else:
            current = documents.unknown(rt("selected", item, whole.general), one=True)
        results = self.subpipeline(inner, viewport.body, {"current": inner.keep(site, "current", current)})
        stored = results.pop(STORED, None)
        content = documents.accepted(next(iter(results.values())), _CONTENT, "XD0073", step.title)
        part = x.Array((content.values, *([stored.expr] if stored else [])))
        loop = ast.ForEach(site, ast.XPath(site, matches), (), inner.block.giving(site, part))
        parts = outer.block.capture(site, "parts", [loop])
        node = rt("spliced", whole.values, rt("by-node", matches, parts), matches)
        results = {"result": documents.derived(sheet, node, whole, not content.are("xml", "html"))}
        results |= {STORED: stored.moved(x.Lookup(parts, b.expr(2)))} if stored else {}
        ports, (code,) = _finished(site, [(outer, results)])
        ports = {port: replace(one, one=one.one and source.one) for port, one in ports.items()}
        return ports, (ast.ForEach(site, ast.XPath(site, source.expr), (), code),)

    def _closure(self, place: Place, step: g.Step, closure: g.Closure) -> tuple[Results, ast.Body]:
        """The subpipeline becomes a function, and the helper behind --repeat calls it."""
        site, sheet, port = closure.site, place.sheet, g.Port(g.IMPLICIT, True, False, _TREES)
        source = place.keep(
            site, "source", documents.checked(lower_source(place, closure.source), port, step.title, True)
        )
        inner, current = place.inner(), sheet.variable("current")
        given = inner.keep(site, "current", documents.derived(sheet, x.VarRef(current), source))
        results = self.subpipeline(inner, closure.body, {"current": given})
        if results.pop(STORED, None) and g.stores(g.Declaration(site, None, {}, {}, {}, body=closure.body)):
            raise site.error(None, f"p:store cannot stand in {site.tag}", "store its result instead")
        body = inner.block.giving(
            site, documents.checked(next(iter(results.values())), port, step.title, False).values
        )
        outer = _free_variables(body, current)
        params = [ast.Variable(site, name, ast.Content(site), ITEMS, True) for name in outer]
        params.insert(0, ast.Variable(site, current, ast.Content(site), DOCUMENT, True))
        name = sheet.fresh(hint_for(step))
        sheet.functions.append(ast.Function(site, name, tuple(params), body, None, False))
        once = b.function([current], b.call(name, current, *outer))
        last = documents.derived(
            sheet, shared("repeat", source.values, once, closure.limit, step.title), source
        )
        if not sheet.records_steps:
            return {"result": last}, (give(site, last.expr),)
        # The function returns a document alone, so the steps are recorded in a first round of their own.
        first = place.inner()
        recorded = self.subpipeline(first, closure.body, {"current": source}).get(STORED, documents.NONE)
        ports, (code,) = _finished(site, [(first, {"result": last, STORED: recorded})])
        return ports, code


def _try(attempt: g.Try, codes: list[ast.Body]) -> ast.Instruction:
    site, handlers = attempt.site, []
    for (names, _), code in zip(attempt.catches, codes[1:], strict=True):
        tests = tuple(x.NodeTest("element", name.uri, name.local, name.prefix) for name in names)
        handlers.append((tests or (x.NodeTest("element"),), ast.Content(site, None, code)))
    return ast.Try(site, ast.Content(site, None, codes[0]), tuple(handlers))


def _variable(place: Place, variable: g.Variable) -> None:
    binding, value, site = variable.binding, variable.value, variable.value.select.site
    assert isinstance(value.select, g.Expression)
    context = lower_context(place, value)
    what = f"the variable ${binding.name.lexical}"
    found = converted(place.sheet, site, place.expression(value.select, context), value.type, what)
    name = place.block.declare(site, binding.name.local, found)
    if value.type and not isinstance(found, x.Literal):
        place.block.run(site, name)
    text = found.value if isinstance(found, x.Literal) and found.type == "string" else None
    place.values[binding] = Bound(name, text, place.sources(value.select, context))


def _free_variables(body: Sequence[ast.Instruction], own: QName) -> list[QName]:
    parts = [part for instruction in body for part in traversal.walk(instruction)]
    nodes = [node for instruction in body for node in nodes_in(instruction)]
    bound = {own, *(part.name for part in parts if isinstance(part, ast.Variable))}
    bound |= {node.name for node in nodes if isinstance(node, x.For | x.Let)}
    bound |= {one.name for node in nodes if isinstance(node, x.InlineFunction) for one in node.parameters}
    names = (node.name for node in nodes if isinstance(node, x.VarRef) and q.is_generated(node.name))
    return [name for name in dict.fromkeys(names) if name not in bound]

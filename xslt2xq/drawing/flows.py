"""Draw how documents flow through a pipeline or a chain."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable, Iterator, Mapping, Sequence
from pathlib import Path

from xslt2xq.drawing.dot import Picture
from xslt2xq.xpath.names import QName
from xslt2xq.xproc import graph as g
from xslt2xq.xslt import traversal
from xslt2xq.xslt.ast import Located

_PORT = {"shape": "ellipse", "style": "filled", "fillcolor": "gray92"}
_FILE = {"shape": "note", "style": "solid"}
_SHOWN_OPTIONS = ("href", "match", "wrapper", "select", "test", "content-type")


def draw_chain(paths: Sequence[Path], rounds: Mapping[int, int]) -> Picture:
    picture = Picture("LR")
    picture.node(0, "source", **_PORT)
    for number, path in enumerate(paths, 1):
        picture.node(number, path.name)
        picture.edge(number - 1, number)
        if number in rounds:
            picture.edge(number, number, f"until unchanged, at most {rounds[number]} times")
    picture.node("result", "result", **_PORT)
    picture.edge(len(paths), "result")
    return picture


def draw_pipeline(main: g.Declaration) -> Picture:
    """Each declared step that it calls is drawn once, beside it."""
    flow = _Flow()
    flow.declaration(main)
    called = (part.declaration for part in g.reachable(main) if isinstance(part, g.Atomic))
    for declaration in dict.fromkeys(one for one in called if one.body and one is not main):
        with flow.picture.cluster(declaration.type.lexical if declaration.type else ""):
            flow.declaration(declaration)
    return flow.picture


class _Flow:
    def __init__(self) -> None:
        self.picture = Picture("TB")
        self._ends: dict[tuple[g.Step, str], tuple[Hashable, str]] = {}
        """For each readable port: its node, and what to call it on an edge."""
        self._steps: dict[g.Step, Hashable] = {}
        self._variables: set[g.Binding] = set()

    def declaration(self, declaration: g.Declaration) -> None:
        if (body := declaration.body) is None:
            return
        for name in declaration.inputs:
            self.picture.node(key := (body.inside, name), name, **_PORT)
            self._ends[key] = key, ""
            if name in declaration.defaults:
                self._connect(declaration.defaults[name], key, "by default")
        self._tasks(body)
        for name, output in body.outputs.items():
            self.picture.node(output, name, **_PORT)
            self._connect(output.source, output)

    def _tasks(self, body: g.Subpipeline) -> None:
        for task in body.tasks:
            if isinstance(task, g.Variable):
                self.picture.node(task.binding, f"${task.binding.name.lexical}", shape="plain")
                self._uses(task.value, task.binding)
                self._variables.add(task.binding)
                continue
            if isinstance(task.action, g.Atomic):
                self._atomic(task, task.action)
            else:
                self._compound(task)
            for other in task.depends:
                self.picture.edge(self._steps[other], task, "depends", style="dotted")
            self._steps[task.step] = task

    def _atomic(self, task: g.Task, atomic: g.Atomic) -> None:
        step, inputs = task.step, dict(atomic.inputs)
        shown = (atomic.options.get(QName("", name)) for name in _SHOWN_OPTIONS)
        details = [value.select.site.value for value in shown if value]
        sheets = inputs["stylesheet"].connections if "stylesheet" in inputs else ()
        if len(sheets) == 1 and not isinstance(sheets[0], g.Pipe):
            details = [sheets[0].href.site.value if isinstance(sheets[0], g.Load) else "inline stylesheet"]
            del inputs["stylesheet"]
        is_file = atomic.declaration.type in (QName(g.XPROC, "store"), QName(g.XPROC, "load"))
        self.picture.node(task, step.title, *details[:1], **(_FILE if is_file else {}))
        for name, source in inputs.items():
            self._connect(source, task, "" if atomic.declaration.inputs[name].primary else name)
        for value in atomic.options.values():
            self._uses(value, task)
        self._ends |= {
            (step, port.name): (task, "" if port.primary else port.name) for port in step.ports.values()
        }

    def _compound(self, task: g.Task) -> None:
        step, action = task.step, task.action
        detail = action.match.site.value if isinstance(action, g.Viewport) else ""
        with self.picture.cluster(step.title, detail):
            self.picture.node(task, shape="point")
            for title, body in _parts(action):
                with self.picture.cluster(title) if title else contextlib.nullcontext():
                    for name in body.inside.ports:
                        self.picture.node(key := (body.inside, name), name, **_PORT)
                        self._ends[key] = key, ""
                        if isinstance(action, g.ForEach | g.Viewport | g.Closure):
                            self._connect(action.source, key)
                        if isinstance(action, g.Closure):
                            self.picture.edge(task, key, "until unchanged", constraint="false")
                    self._tasks(body)
                for output in body.outputs.values():
                    self._connect(output.source, task, "" if output.port.primary else output.port.name)
        for test, _ in action.branches if isinstance(action, g.Choose) else ():
            self._uses(test, task)
        self._ends |= {
            (step, port.name): (task, "" if port.primary else port.name) for port in step.ports.values()
        }

    def _connect(self, source: g.Source, end: Hashable, port: str = "", **style: str) -> None:
        selection = source.select.site.value if source.select else ""
        for connection in source.connections:
            if isinstance(connection, g.Pipe):
                start, own = self._ends[connection.step, connection.port]
                self.picture.edge(start, end, own, selection, port, **style)
                continue
            self.picture.node(connection, _describe(connection), **_FILE)
            self.picture.edge(connection, end, selection, port, **style)
            self._uses(connection, connection)
        if source.select:
            self._uses(source.select, end)

    def _uses(self, part: Located, end: Hashable) -> None:
        """Dashed edges, from the documents and variables that expressions read."""
        for inner in traversal.walk(part):
            if isinstance(inner, g.Pipe):
                self.picture.edge(self._ends[inner.step, inner.port][0], end, style="dashed")
            elif isinstance(inner, g.Expression):
                for binding in filter(self._variables.__contains__, inner.variables.values()):
                    self.picture.edge(binding, end, style="dashed")


def _describe(connection: g.Inline | g.Load) -> str:
    if isinstance(connection, g.Load):
        return connection.href.site.value
    roots = (f"<{part.name.lexical}>" for part in connection.content if isinstance(part, g.Markup))
    return next(roots, connection.content_type)


def _parts(action: g.Action) -> Iterator[tuple[str, g.Subpipeline]]:
    match action:
        case g.Choose(branches=branches, otherwise=otherwise):
            yield from ((f"when {test.select.site.value}", body) for test, body in branches)
            yield "otherwise" * bool(otherwise.tasks), otherwise
        case g.Try(body=body, catches=catches, cleanup=cleanup):
            yield "", body
            yield from (
                (" ".join(["catch", *(code.lexical for code in codes)]), one) for codes, one in catches
            )
            yield from [("finally", cleanup)] if cleanup else []
        case g.Group(body=body) | g.ForEach(body=body) | g.Viewport(body=body) | g.Closure(body=body):
            yield "", body

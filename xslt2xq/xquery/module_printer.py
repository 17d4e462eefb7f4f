"""Print a whole module: the prolog, the declarations, the linked helpers and the body."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from xslt2xq.diagnostics import Location
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import LOCAL, OUTPUT, RUNTIME, QName
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery import runtime, spelling
from xslt2xq.xquery.dependencies import mentions, variable_key
from xslt2xq.xquery.printer import FIRST_MARK, MARK, STEP, Printer

_NO_ORIGIN = Location("")


class Printed(NamedTuple):
    text: str
    origins: tuple[tuple[int, Location | None], ...]
    """From each of these lines of the query on, the place in the stylesheet that it came from."""


def print_module(module: q.Module) -> Printed:
    printer = _ModulePrinter(module)
    variables = [printer.declare_variable(variable) for variable in module.variables]
    functions = [printer.declare_function(function) for function in module.functions]
    body = [printer.main_body(module.body)] if module.body else []
    settings = printer.settings()
    helpers = printer.linked_helpers()
    header = [spelling.comment(module.comment, "")] if module.comment else []
    blocks = [
        "\n".join(['xquery version "3.1";', *header]),
        "\n".join(printer.namespaces() + settings),
        "\n".join(f"\n{text}\n" if "\n" in text else text for text in variables)
        .replace("\n\n\n", "\n\n")
        .strip("\n"),
        *functions,
        *helpers,
        *body,
    ]
    return _assembled(filter(None, blocks), list(printer.locations))


class _ModulePrinter(Printer):
    def __init__(self, module: q.Module) -> None:
        super().__init__()
        self._module = module
        self._private = "%private " if module.library else ""

    def _enter(self, node: x.Node, parameters: tuple[x.Parameter, ...] = ()) -> None:
        self.visible = {}
        binders: list[Any] = q.find(node, x.For, x.Let)
        for function in q.find(node, x.InlineFunction):
            binders += function.parameters
        self.taken = mentions(node) | {variable_key(one.name) for one in (*parameters, *binders)}

    def _lead(self, node: q.Function | q.Variable) -> str:
        comment = spelling.comment(node.comment, "") + "\n" if node.comment else ""
        return comment + self.mark(node.origin or _NO_ORIGIN)

    def declare_variable(self, node: q.Variable) -> str:
        self._enter(node)
        annotations = self._private + (f"%{node.annotation} " if node.annotation else "")
        head = f"declare {annotations}variable {self.variable(node.name)}{self.typed(node.type)}"
        head += " external" * (node.parameter is not None)
        return self._lead(node) + (self.after(head + " :=", node.value, "") if node.value else head) + ";"

    def declare_function(self, node: q.Function) -> str:
        self._enter(node, node.parameters)
        name = self.function_name(node.name, len(node.parameters))
        head = f"declare {'' if node.public else self._private}function {name}"
        head += self.signature(node.parameters, "") + self.typed(node.type)
        body = f",\n{STEP}".join(self.items(node.body, ""))
        return f"{self._lead(node)}{head} {{\n{STEP}{body}\n}};"

    def main_body(self, body: x.Expr) -> str:
        self._enter(body)
        return self.mark(_NO_ORIGIN) + self.print(body, "")

    def linked_helpers(self) -> list[str]:
        texts = runtime.link(self.helpers, self._module.runtime)
        for prefix, uri in spelling.OWN_PREFIXES.items():
            if any(f"{prefix}:" in text and re.search(rf"(?<![\w-]){prefix}:\w", text) for text in texts):
                self.prefixes.claim(prefix, uri)
        start = f"declare {self._private}{self._module.helper_annotation}".rstrip()
        return [self.mark(_NO_ORIGIN) + re.sub("(?m)^declare", start, text) for text in texts]

    def settings(self) -> list[str]:
        module, lines = self._module, []
        if module.base_uri:
            lines.append(f"declare base-uri {spelling.string(module.base_uri)};")
        if not module.inherits_namespaces:
            lines.append("declare copy-namespaces preserve, no-inherit;")
        for name, symbols in module.decimal_formats.items():
            pairs = "".join(f" {symbol} = {spelling.string(value)}" for symbol, value in symbols.items())
            lines.append(f"declare decimal-format {self.prefixes.name(name)}{pairs};")
        for option, value in module.options.items():
            lines.append(
                f"declare option {self.prefixes.name(QName(OUTPUT, option))} {spelling.string(value)};"
            )
        for option, value in module.engine_options.items():
            lines.append(f"declare option {option} {spelling.string(value)};")
        if module.context_type:
            lines.append(f"declare context item{self.typed(module.context_type)} external;")
        return lines

    def namespaces(self) -> list[str]:
        bindings, lines = dict(self.prefixes.prolog), []
        if library := self._module.library:
            # A library may declare names only in its own namespace.
            lines.append(f"module namespace local = {spelling.string(library)};")
            bindings |= {prefix: library for prefix, uri in bindings.items() if uri in (LOCAL, RUNTIME)}
        return lines + [
            f"declare namespace {p} = {spelling.string(uri)};" for p, uri in sorted(bindings.items())
        ]


def _assembled(blocks: Iterable[str], locations: list[Location]) -> Printed:
    """A block at a time, since a mark makes a string twice as wide."""
    origins: dict[int, Location | None] = {}
    texts, line = [], 1
    for block in blocks:
        first, *marked = block.replace(spelling.LINE_BREAK, "\n").split(MARK)
        line += first.count("\n")
        for piece in marked:
            location = locations[ord(piece[0]) - FIRST_MARK]
            origins[line] = location if location.file else None
            line += piece.count("\n")
        texts.append("".join([first, *[piece[1:] for piece in marked]]))
        line += 2
    return Printed("\n\n".join(texts) + "\n", tuple(origins.items()))

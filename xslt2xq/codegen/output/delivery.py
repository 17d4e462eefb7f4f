"""How the last stage's result leaves the query: as a tree, as text, or as a map of documents."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.shape import Shape
from xslt2xq.codegen import hooks
from xslt2xq.codegen.builder import Translated
from xslt2xq.codegen.facts import Facts
from xslt2xq.codegen.optimisations import Optimisations
from xslt2xq.codegen.output import serialization
from xslt2xq.dialects.serializer import Format
from xslt2xq.options import FILES
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import RUNTIME
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast

_RESULT = q.generated("result")
_CARRIERS = ("result-document", "exsl-document")


def result_shape(facts: Facts) -> Shape:
    program = facts.program
    if program.initial_template:
        return facts.shapes.of(program.initial_template.body, program.global_focus)
    return facts.shapes.of_rules(program.rules(program.initial_mode), t.SOURCE_DOCUMENT)


class Delivery:
    def __init__(self, stage: Translated, optimisations: Optimisations) -> None:
        self._stage, self._optimisations = stage, optimisations
        self._facts = facts = stage.facts
        self._output = facts.sheet.outputs.get(None, {})
        self._method = serialization.method_of(self._output, result_shape(facts), facts)
        units = facts.flow.focus if ast.ResultDocument in facts.program.scopes.instructions else ()
        documents = [
            n
            for unit in units
            for n in facts.program.scopes.inside[unit]
            if isinstance(n, ast.ResultDocument)
        ]
        helpers = _helpers(stage) if documents or facts.may_mark_unescaped else set()
        self._writes_documents = not helpers.isdisjoint({*_CARRIERS, "claim-principal"})
        self._marked = facts.may_mark_unescaped and not helpers.isdisjoint({*_CARRIERS, "unescaped"})
        self.encoding = str((_principal_output(documents, facts) or self._output).get("encoding", "UTF-8"))

    def tree(self, result: x.Expr) -> x.Expr:
        return b.rt("principal", result) if self._writes_documents else result

    def text(self, result: x.Expr) -> x.Expr:
        if self._writes_documents:
            return b.fn("string", x.Lookup(b.get(self.files(result), ""), b.expr(1)))
        chosen = self._format()
        lets = []
        if offer := self._optimisations.first(hooks.SERIALIZED_TREE, result, chosen.parameters, self._stage):
            lets, result = [offer[0]], offer[1]
        text = self._facts.dialect.serializer.text(x.VarRef(_RESULT), chosen, self._marked)
        return b.flwor([*lets, x.Let(_RESULT, result)], text)

    def _format(self) -> Format:
        return serialization.format_of(self._output, self._method, x.VarRef(_RESULT), self._facts)

    def files(self, result: x.Expr) -> x.Expr:
        if not self._writes_documents:
            return b.mapping({"": x.Array((self.text(result), x.Literal(self.encoding)))})
        chosen = self._format()
        write = serialization.writer(chosen.possible, self._facts, self._marked)
        return b.let(_RESULT, result, b.rt("files", _RESULT, chosen.parameters, write))

    def documents(self, result: x.Expr) -> x.Expr:
        files = self.files(result)
        return files if self._facts.options.result == FILES else b.rt("texts", files)

    def main(self, result: x.Expr) -> tuple[x.Expr, dict[str, str]]:
        """A main module's body, and its serialization options."""
        wanted = self._facts.options.result
        if wanted != "output":
            return (
                (self.tree(result), {"indent": "no"})
                if wanted == "tree"
                else (self.documents(result), {"method": "adaptive"})
            )
        serializer = self._facts.dialect.serializer
        mark: dict[str, ast.OutputValue] = {}
        if self.encoding.upper() == "UTF-16":  # in any other encoding, the mark is part of the text
            mark = {} if self._facts.dialect.marks_utf16 else {"byte-order-mark": True}
            mark |= {name: self._output[name] for name in ("byte-order-mark",) if name in self._output}
        if self._method and not self._marked and not self._writes_documents:
            parameters = serialization.parameters(self._output, self._method, self._facts)
            if serializer.can_declare(parameters):
                return result, serialization.as_options(parameters | mark)
        body, options = serializer.written(self.text(result), self.encoding)
        return body, serialization.as_options(options | mark)


def _helpers(stage: Translated) -> set[str]:
    calls = (
        call for declaration in (*stage.functions, *stage.variables) for call in q.find(declaration, x.Call)
    )
    return {call.name.local for call in calls if call.name.uri == RUNTIME}


def _principal_output(documents: list[ast.ResultDocument], facts: Facts) -> ast.Output | None:
    """The settings of the xsl:result-document that writes the principal result, if one does."""
    for node in documents:
        if node.href is None or node.href.constant == "":
            name = node.site.scope.resolve(node.format.constant or "") if node.format else None
            encoding = node.options["encoding"].constant if "encoding" in node.options else None
            return {"encoding": encoding.strip()} if encoding else facts.sheet.at(node.site).outputs.get(name)
    return None

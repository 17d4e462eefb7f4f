"""How the last stage's result leaves the query: as a tree, as text, or as a map of documents."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.shapes import Shape
from xslt2xq.codegen import serialization
from xslt2xq.codegen.stage import Stage
from xslt2xq.options import FILES
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import RUNTIME
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast, traversal

_RESULT, _NODES = q.generated("result"), q.generated("nodes")


def result_shape(stage: Stage) -> Shape:
    program = stage.program
    if program.initial_template:
        return stage.shapes.of(program.initial_template.body, program.global_focus)
    return stage.shapes.of_rules(program.rules(program.initial_mode), t.SOURCE_DOCUMENT)


class Ending:
    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._output = stage.sheet.outputs.get(None, {})
        self._method = serialization.method_of(self._output, result_shape(stage), stage)
        units = stage.flow.focus if ast.ResultDocument in stage.program.scopes.instructions else ()
        documents = [n for unit in units for n in traversal.walk(unit) if isinstance(n, ast.ResultDocument)]
        self._writes_documents = bool(documents) and any(
            b.is_call(n, name, RUNTIME)
            for d in (*stage.functions, *stage.variables)
            for n in x.walk(d)
            for name in ("result-document", "claim-principal")
        )
        self.encoding = str((_principal_output(documents, stage) or self._output).get("encoding", "UTF-8"))

    def tree(self, result: x.Expr) -> x.Expr:
        return b.rt("principal", result) if self._writes_documents else result

    def text(self, result: x.Expr) -> x.Expr:
        if self._writes_documents:
            return b.fn("string", x.Lookup(b.get(self.files(result), ""), b.expr(1)))
        chosen = serialization.settings(self._output, self._method, x.VarRef(_RESULT), self._stage)
        lets = []
        if (
            b.is_call(chosen, "xml-or-html", RUNTIME)
            and self._stage.copies_subtrees
            and isinstance(result, q.Constructor)
        ):
            # An element of the source is serialized where it stands; a document node would copy it first.
            alone = b.instance_of(_NODES, x.NodeTest("element"))
            lets = [x.Let(_NODES, result.content)]
            result = x.If(alone, x.VarRef(_NODES), b.document(x.VarRef(_NODES)))
        text = serialization.serialized(x.VarRef(_RESULT), chosen, self._stage)
        return b.flwor([*lets, x.Let(_RESULT, result)], text)

    def files(self, result: x.Expr) -> x.Expr:
        if not self._writes_documents:
            return b.mapping({"": x.Array((self.text(result), x.Literal(self.encoding)))})
        chosen = serialization.settings(self._output, self._method, x.VarRef(_RESULT), self._stage)
        return b.let(_RESULT, result, b.rt("files", _RESULT, chosen))

    def documents(self, result: x.Expr) -> x.Expr:
        files = self.files(result)
        return files if self._stage.options.result == FILES else b.rt("texts", files)

    def main(self, result: x.Expr) -> tuple[x.Expr, dict[str, str]]:
        """A main module's body, and its serialization options."""
        wanted = self._stage.options.result
        if wanted != "output":
            return (
                (self.tree(result), {"indent": "no"})
                if wanted == "tree"
                else (self.documents(result), {"method": "adaptive"})
            )
        marked = not self._stage.dialect.marks_utf16 and self.encoding.upper() == "UTF-16"
        outer: dict[str, ast.OutputValue] = {"byte-order-mark": True} if marked else {}
        outer |= {name: self._output[name] for name in ("byte-order-mark",) if name in self._output}
        parameters = (
            serialization.parameters(self._output, self._method, self._stage) if self._method else None
        )
        if parameters and "use-character-maps" not in parameters and not self._writes_documents:
            return result, serialization.as_options(parameters | outer)
        return self.text(result), serialization.as_options(
            {"method": "text", "encoding": self.encoding, **outer}
        )


def _principal_output(documents: list[ast.ResultDocument], stage: Stage) -> ast.Output | None:
    """The settings of the xsl:result-document that writes the principal result, if one does."""
    for node in documents:
        if node.href is None or node.href.constant == "":
            name = node.site.scope.resolve(node.format.constant or "") if node.format else None
            encoding = node.options["encoding"].constant if "encoding" in node.options else None
            return {"encoding": encoding.strip()} if encoding else stage.sheet.outputs.get(name)
    return None

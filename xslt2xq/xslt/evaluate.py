"""Read xsl:evaluate as variables for its operands and one call, so that no later stage needs a new node."""

from __future__ import annotations

from dataclasses import replace
from urllib.parse import urljoin

from xslt2xq.xpath import evaluation
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, RUNTIME, QName, xs
from xslt2xq.xslt import ast
from xslt2xq.xslt.elements import BOOLEANS, SPACE, Element, invalid_value

_ITEM = x.FunctionTest("item")
_TYPES = {
    "xpath": x.SequenceType(xs("string")),
    "context-item": x.SequenceType(_ITEM, "?"),
    "with-params": x.SequenceType(
        x.FunctionTest("map", (x.SequenceType(xs("QName")), x.SequenceType(_ITEM, "*")))
    ),
    "namespace-context": x.SequenceType(x.ANY_NODE),
}


def evaluate_instruction(element: Element, params: tuple[ast.Variable, ...]) -> ast.Instruction:
    site, body = element.site, list[ast.Instruction]()

    def bound(hint: str, content: ast.Content, type: x.SequenceType | None) -> x.Expr:
        # Unlike a name of the user's, this one hides nothing from the operands that follow.
        name = QName(RUNTIME, f"{hint}-{len(body) + 1}", "rt")
        body.append(ast.Variable(content.site, name, content, type))
        return x.VarRef(name)

    def operand(attribute: str) -> x.Expr:
        select = element.optional_expression(attribute)
        return bound(attribute, ast.Content(site, select), _TYPES[attribute]) if select else x.EMPTY

    # No schema can be imported, so a valid value changes nothing.
    aware = element.optional_template("schema-aware")
    if aware and aware.constant is not None and aware.constant.strip(SPACE) not in BOOLEANS:
        raise invalid_value(aware.site, BOOLEANS)

    # Backwards compatibility never holds for the target expression (section 10.4.1).
    scope = replace(site.scope, version=max(site.scope.version, 3.0))
    base: x.Expr = x.EMPTY
    if template := element.optional_template("base-uri"):
        if template.constant is None:
            uri = bound("base-uri", ast.Content(site, None, (ast.Text(site, template),)), None)
            base = x.Call(QName(FN, "resolve-uri"), (uri,))
        else:
            scope = replace(scope, base_uri=urljoin(scope.base_uri, template.constant))
    named = (
        x.Entry(x.Literal(str(param.name)), bound(param.name.local, param.content, param.type))
        for param in params
    )
    operands = (
        operand("xpath"),
        operand("context-item"),
        x.Map(tuple(named)),
        operand("with-params"),
        operand("namespace-context"),
        base,
    )
    call = ast.XPath(site._replace(scope=scope), x.Call(evaluation.INSTRUCTION, operands))
    if type := element.sequence_type():
        call = ast.XPath(site, bound("result", ast.Content(site, call), type))
    body.append(ast.Sequence(site, ast.Content(site, call)))
    return ast.Sequence(site, ast.Content(site, None, tuple(body)))

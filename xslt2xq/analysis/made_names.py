"""What is known beforehand of the names that instructions compute or select."""

from __future__ import annotations

from xslt2xq.analysis import uris
from xslt2xq.analysis.evaluation.texts import TextFinder
from xslt2xq.analysis.program import Program
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, XML, QName, is_ncname
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast, traversal

_DEEPEST = 4
_OF_LOCAL_NAMES = ("concat", "translate", "lower-case", "upper-case", "substring-before", "substring-after")


def constant_name(node: ast.Element | ast.Attribute) -> QName | None:
    """The name, if it is known now and valid."""
    text, scope = node.name.constant, node.site.scope
    if text is None or text.strip().startswith("Q{"):
        return None
    if node.namespace is None:
        return scope.resolve(text, scope.namespaces.get("", "") if isinstance(node, ast.Element) else "")
    uri, (prefix, _, local) = node.namespace.constant, text.strip().rpartition(":")
    if (
        uri is None
        or not scope.resolve(local)
        or (":" in text and not scope.resolve(prefix))
        or ":" in prefix
    ):
        return None
    if prefix in ("xml", "xmlns") or uri in (XML, "http://www.w3.org/2000/xmlns/"):
        return None  # the reserved prefixes and namespaces have rules of their own
    if not prefix and isinstance(node, ast.Attribute) and scope.semantics.xpath1:
        prefix = next((known for known, bound in scope.namespaces.items() if known and bound == uri), "")
    return QName(uri, local, prefix if uri else "")


def is_plain(node: ast.Element | ast.Attribute) -> bool:
    """Whether its name is sure to be in no namespace."""
    if node.namespace:
        return node.namespace.constant == ""
    if isinstance(node, ast.Element) and node.site.scope.namespaces.get(""):
        return False
    return all(_is_local(x.Literal(part) if isinstance(part, str) else part.tree) for part in node.name.parts)


def _is_local(name: x.Expr) -> bool:
    """Whether a piece of a name can hold no prefix or URI."""
    match name:
        case x.Literal(text):
            return ":" not in text and "{" not in text
        case x.Call(_, [whole, x.Literal(":")]) if b.is_call(name, "substring-after"):
            return b.is_call(whole, "name")
        case x.Call(function, args) if function.uri == FN and function.local in _OF_LOCAL_NAMES:
            return all(map(_is_local, args))
    return b.is_call(name, "local-name")


def is_namesake(node: ast.Attribute) -> bool:
    """Whether it takes both parts of its name from the context node."""
    match node.name.parts, node.namespace and node.namespace.parts:
        case [ast.XPath(tree=name)], [ast.XPath(tree=uri)]:
            return b.is_call_on_context(name, "name", "local-name") and b.is_call_on_context(
                uri, "namespace-uri"
            )
    return False


class AttributeNames:
    def __init__(self, program: Program) -> None:
        self._program, self._visible = program, program.scopes.visible
        self._texts = TextFinder(program.sheet, program.scopes.callers)

    def all_of(self, node: ast.Attribute) -> frozenset[QName] | None:
        """The names that it can have, if the stylesheet spells them all out."""
        if node.namespace or node not in self._visible:
            return None
        texts = self._texts.of_template(node.name, self._visible[node])
        names = [None if "{" in text else node.site.scope.resolve(text, "") for text in texts.known]
        return None if texts.open or not names or None in names else frozenset(filter(None, names))

    def start(self, node: ast.Attribute) -> str:
        """The text that its name begins with, if that also shows it to be in no namespace."""
        first = node.name.parts[0] if node.name.parts and not node.namespace else ""
        text = first if isinstance(first, str) else self._start_of_value(first.tree, node, _DEEPEST)
        prefixes = (*node.site.scope.namespaces, "xml", "Q")
        return text if is_ncname(text) and not any(one.startswith(text) for one in prefixes) else ""

    def namespaces(self, node: ast.ForEach | ast.ApplyTemplates) -> uris.Uris:
        """Those of the items that it selects, if they are all attributes."""
        select = x.unparenthesized(node.select.tree)
        if (variable := self._variable(select, node)) and variable.content.select:
            select = variable.content.select.tree
        step = select.right if isinstance(select, x.Path) else select
        if not isinstance(step, x.Step) or step.axis != "attribute":
            return uris.ALL
        return uris.passing(
            step.test.uri, step.predicates if self._program.semantics.fragments else ()
        ).possibly

    def _start_of_value(self, value: x.Expr, place: ast.Located, depth: int) -> str:
        if isinstance(value, x.Literal) and value.type == "string":
            return value.value
        if isinstance(value, x.Call) and b.is_call(value, "concat"):
            return self._start_of_value(value.args[0], place, depth)
        if not depth or not (variable := self._variable(value, place)):
            return ""
        if select := variable.content.select:
            return self._start_of_value(select.tree, variable, depth - 1)
        return self._start_of_body(variable.content.body, depth - 1)

    def _start_of_body(self, body: ast.Body, depth: int) -> str:
        match traversal.code(body):
            case [ast.Text(value=value), *_]:
                return value.constant or ""
            case [ast.CallTemplate(name=name), *_] if depth:
                return self._start_of_body(self._program.sheet.named_templates[name].body, depth - 1)
        return ""

    def _variable(self, value: x.Expr, place: ast.Located) -> ast.Variable | None:
        """The local variable that this names, unless its value can be another than it shows."""
        found = self._visible.get(place, {}).get(value.name) if isinstance(value, x.VarRef) else None
        return found if found and not found.is_param and not found.type else None

"""The names in scope at a place in a rule set, and the checks of the names and XPath written there."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from lark import Token

from xslt2xq.analysis.references import ReferenceCache, uses_position
from xslt2xq.diagnostics import Diagnostic, XsltError, did_you_mean
from xslt2xq.rules import nodes as r
from xslt2xq.rules.regexes import regex_fault, replacement_fault
from xslt2xq.rules.source import SYNTAX, Source
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.builder import NameContext
from xslt2xq.xpath.names import FN, XML, QName, split_name
from xslt2xq.xpath.parser import parse_expression
from xslt2xq.xpath.tokens import XPathError
from xslt2xq.xslt.pattern_syntax import pattern_fault

_XMLNS = "http://www.w3.org/2000/xmlns/"
_FLAGS_ARGUMENT = {"matches": 2, "tokenize": 2, "analyze-string": 2, "replace": 3}
_HINTS = {
    "selector": "a selector is an XSLT pattern, such as list/item[@done] | @style",
    "condition": "a condition is XPath, and ends where to brings a tag, a string or braces",
    "value": "braces hold XPath, and tags stand outside them; write {{ for the character",
}


def start(token: Token) -> int:
    return token.start_pos or 0


@dataclass(frozen=True)
class Scope:
    source: Source
    warnings: list[Diagnostic]
    namespaces: Mapping[str, str]
    element_namespace: str = ""
    """Of the names in XPath, which an xmlns in a tag does not change."""
    variables: frozenset[str] = frozenset()

    def name(self, token: Token, *, is_attribute: bool = False) -> QName:
        parts = split_name(token)
        if parts is None or parts[0] is not None:
            hint = "write NAME or PREFIX:NAME, as in XML"
            raise self.source.error(start(token), SYNTAX, f"{token.value!r} is not a valid name", hint)
        _, prefix, local = parts
        if prefix == "xmlns" or (is_attribute and token == "xmlns"):
            hint = 'declare namespace p = "URI", and rename the nodes to p:NAME'
            raise self.source.error(start(token), "XTDE0855", "a namespace is not an attribute", hint)
        if not prefix:
            return QName("" if is_attribute else self.namespaces.get("", ""), local)
        if not (uri := XML if prefix == "xml" else self.namespaces.get(prefix)):
            message = f"the prefix {prefix} is not declared"
            raise self.source.error(start(token), "XPST0081", message, _declaring(prefix))
        return QName(uri, local, prefix)

    def check_binding(self, at: int, prefix: str, uri: str) -> None:
        if split_name(prefix or "p") != (None, "", prefix or "p"):
            raise self.source.error(at, SYNTAX, f"{prefix!r} is not a valid prefix", "a prefix has no colon")
        if prefix == "xmlns" or uri == _XMLNS or (prefix == "xml") != (uri == XML):
            hint = "use another; xml needs no declaration"
            raise self.source.error(at, "XQST0070", "XML reserves this prefix or namespace", hint)
        if re.search(r"[\s{}]", uri):
            hint = "copy it from the xmlns attribute in the document"
            raise self.source.error(at, "XQST0046", "a namespace's URI cannot hold spaces or braces", hint)
        if prefix and not uri:
            hint = "a name without a prefix is in no namespace"
            raise self.source.error(at, "XQST0085", f"the prefix {prefix} needs a URI", hint)

    def expression(self, token: Token, role: Literal["selector", "condition", "value"]) -> r.Expression:
        text = token.lstrip(" ")
        at = start(token) + (token.type == "ENCLOSED") + len(token) - len(text)
        text = text.rstrip(" ")
        try:
            tree = parse_expression(text, NameContext(self.namespaces, self.element_namespace))
        except XPathError as error:
            raise self._xpath_error(error, text, at, role) from None
        if role == "selector" and (fault := pattern_fault(tree)):
            hint = "join selectors with |" if isinstance(tree, x.Sequence) and "," in text else _HINTS[role]
            raise self.source.error(at, "XTSE0340", f"this is not a pattern: {fault}", hint)
        references = ReferenceCache()(tree)
        for variable in references.variables:
            if variable.name not in self.variables:
                raise self._unbound(variable, at)
        for call in references.calls:
            if isinstance(call, x.Call) and call.name.uri == FN and call.name.local in _FLAGS_ARGUMENT:
                self._check_regex(call, at)
        if uses_position(tree):
            message = "position() and last() are 1 here, since the context is the matched node alone"
            hint = "count its siblings, as in count(preceding-sibling::li) + 1"
            self.warnings.append(replace(self.source.diagnostic(at, None, message, hint), severity="warning"))
        return r.Expression(text, at, tree, role)

    def _xpath_error(self, error: XPathError, text: str, at: int, role: str) -> XsltError:
        code, hint = error.code, error.hint or _HINTS[role]
        if code == "XPST0081":
            hint = _declaring(text[error.offset :].partition(":")[0])
        elif code == SYNTAX and role == "selector":
            code = "XTSE0340"
        elif code == SYNTAX and re.search(r"\$[\w.-]+ *\*$", text[: error.offset].rstrip()):
            hint = "only the term marks a run with *; leave it out here"
        return self.source.error(at + error.offset, code, error.message, hint)

    def _unbound(self, variable: x.VarRef, at: int) -> XsltError:
        known = [f"${name}" for name in sorted(self.variables)]
        hint = f"the term binds {', '.join(known)}" if known else "only the term of a rewrite binds variables"
        if variable.name == r.ANONYMOUS:
            hint = "$_ matches without binding; give it a name in the term"
        name = f"${variable.name.lexical}"
        return self.source.error(
            at + variable.offset,
            "XPST0008",
            f"the variable {name} is not bound",
            did_you_mean(name, known) or hint,
        )

    def _check_regex(self, call: x.Call, at: int) -> None:
        literals = [arg.value if isinstance(arg, x.Literal) else None for arg in call.args]
        flags = [*literals[_FLAGS_ARGUMENT[call.name.local] :], ""][0]
        if len(literals) < 2 or literals[1] is None or flags is None:
            return
        fault = regex_fault(literals[1], flags, may_be_empty=call.name.local == "matches")
        if not fault and call.name.local == "replace" and "q" not in flags:
            fault = replacement_fault([*literals[2:], ""][0] or "")
        if fault:
            raise self.source.error(at + call.offset, *fault)


def _declaring(prefix: str) -> str:
    return f'declare it on a line of its own: namespace {prefix} = "URI"'

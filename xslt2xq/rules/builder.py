"""From the grammar's tree to rules: resolve names, parse the XPath, and refuse what cannot work."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from lark import Token, Tree

from xslt2xq.diagnostics import Diagnostic
from xslt2xq.rules import nodes as r
from xslt2xq.rules import regexes, targets
from xslt2xq.rules.parser import parse
from xslt2xq.rules.scope import Scope, start
from xslt2xq.rules.source import SYNTAX, Source
from xslt2xq.rules.tags import read_content, read_element, read_term, read_value
from xslt2xq.xpath.names import ARRAY, FN, MAP, MATH, XS, XSL, QName

MAX_COUNT = 1_000_000
"""Of the rounds that `repeat` may name."""

_BY_IDENTITY = re.compile(r"(?<![\w.$@-])(id|idref|element-with-id) *\(")
_PREDECLARED = {"xs": XS, "fn": FN, "math": MATH, "map": MAP, "array": ARRAY}


def build(source: Source) -> tuple[r.RuleSet, list[Diagnostic]]:
    """The rules, and the warnings about them."""
    tree, ends = parse(source)
    scope = Scope(source, [], {})
    used = {prefix: uri for prefix, uri in _PREDECLARED.items() if f"{prefix}:" in source.text}
    namespaces = used | _namespaces(tree, scope)
    scope = replace(scope, namespaces=namespaces, element_namespace=namespaces.get("", ""))
    rules = tuple(_rules(tree, scope, ends))
    scope.warnings.extend(_lost_identities(rules, source))
    return r.RuleSet(namespaces, _xslt_prefix(source, namespaces), rules), scope.warnings


def _lost_identities(rules: Sequence[r.Rule], source: Source, is_first: bool = True) -> Iterator[Diagnostic]:
    """Only the first rule gets the source itself, and so knows what its DTD declares."""
    for rule in rules:
        if isinstance(rule, r.Repeat):
            yield from _lost_identities(rule.rules, source, is_first=False)
        elif not is_first and (call := _BY_IDENTITY.search(rule.text)):
            message = f"{call[1]}() finds only xml:id here, since an earlier rule's result has no DTD"
            hint = "test the attribute itself, as in *[@id = 'intro']"
            found = source.diagnostic(rule.start + call.start(), None, message, hint)
            yield replace(found, severity="warning")
        is_first = False


def _namespaces(tree: Any, scope: Scope) -> dict[str, str]:
    """Each holds for the whole rule set."""
    found: dict[str, str] = {}
    for declaration in tree.iter_subtrees_topdown():
        if declaration.data == "namespace":
            word, prefix, _, uri = declaration.children
            at, prefix = start(prefix or word), str(prefix or "")
            scope.check_binding(at, prefix, str(uri))
            if found.setdefault(prefix, str(uri)) != uri:
                what = f"the prefix {prefix}" if prefix else "the default namespace"
                hint = "a declaration holds for the whole rule set; use another prefix"
                raise scope.source.error(at, "XQST0033", f"{what} is already {found[prefix]}", hint)
    return found


def _xslt_prefix(source: Source, namespaces: Mapping[str, str]) -> str:
    prefixes = itertools.chain(["xsl"], (f"xsl{number}" for number in itertools.count(2)))
    in_tags = set(re.findall(r"xmlns:(xsl[0-9]*)", source.text))
    return next(prefix for prefix in prefixes if namespaces.get(prefix, XSL) == XSL and prefix not in in_tags)


def _rules(block: Tree[Any], scope: Scope, ends: Mapping[int, int]) -> Iterator[r.Rule]:
    for statement in block.children:
        if statement.data != "namespace":
            rule = _rule(statement.children, scope, ends)
            if isinstance(rule, r.Edit) and (fault := targets.misfit(rule)):
                raise scope.source.error(rule.selector.start, "XTTE0570", *fault)
            yield rule


def _rule(parts: list[Any], scope: Scope, ends: Mapping[int, int]) -> r.Rule:
    at = start(parts[0])
    head = at, scope.source.text[at : ends[at]], scope.source.comment_above(at)

    def selector(token: Token) -> r.Expression:
        return scope.expression(token, "selector")

    match parts:
        case ["repeat", count, *_, block, "end"]:
            return r.Repeat(*head, count and _count(count, scope), tuple(_rules(block, scope, ends)))
        case ["delete", pattern]:
            return r.Delete(*head, selector(pattern))
        case ["rename", pattern, "to", _, Token() as name]:
            renamed = selector(pattern)
            is_attribute = targets.selected_kinds(renamed) == {"attribute"}
            element_name = scope.name(name, is_attribute=is_attribute)
            attribute_name = element_name if element_name.prefix else QName("", element_name.local)
            return r.Rename(*head, renamed, element_name, attribute_name)
        case ["rename", pattern, "to", _, value]:
            renamed, computed = selector(pattern), read_value(value, scope)
            return r.Rename(*head, renamed, computed, computed)
        case ["unwrap", pattern]:
            return r.Unwrap(*head, selector(pattern))
        case ["wrap", pattern, "in", element]:
            return r.Wrap(*head, selector(pattern), read_element(element, scope))
        case ["set", "@", name, "=", value, "on", pattern]:
            attribute, text = scope.name(name, is_attribute=True), read_value(value, scope)
            return r.Set(*head, selector(pattern), attribute, text)
        case ["insert", content, place, pattern]:
            inserted = read_content(content, scope)
            return r.Insert(*head, selector(pattern), inserted, " ".join(place.children))
        case ["replace", regex, "with", value, "in", pattern]:
            checked = _regex(regex, scope), _replacement(value, regex, scope)
            return r.Replace(*head, selector(pattern), *checked)
        case ["rewrite", written, _, where, "to", content]:
            term = read_term(written, scope)
            names = {variable.name for variable in r.child_variables(term) + r.attribute_variables(term)}
            inner = replace(scope, variables=frozenset(names - {r.ANONYMOUS}))
            condition = None if where is None else inner.expression(where, "condition")
            return r.Rewrite(*head, term, condition, read_content(content, inner))
    raise AssertionError(parts)


def _count(token: Token, scope: Scope) -> int:
    if len(token) > 9 or int(token) > MAX_COUNT:
        message = f"this is past the limit of {MAX_COUNT:,} rounds"
        raise scope.source.error(
            start(token), SYNTAX, message, "without a number, it runs until nothing changes"
        )
    return int(token)


def _regex(token: Token, scope: Scope) -> str:
    regex = regexes.undoubled(str(token))
    if fault := regexes.regex_fault(regex, "", may_be_empty=False):
        raise scope.source.error(start(token), *fault)
    return regex


def _replacement(tree: Tree[Token], regex: Token, scope: Scope) -> r.Value:
    value = read_value(tree, scope)
    for part in value:
        if isinstance(part, str) and (fault := regexes.replacement_fault(part)):
            raise scope.source.error(start(next(tree.scan_values(lambda _: True), regex)), *fault)
    return value

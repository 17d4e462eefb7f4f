"""Lower the rules that have a selector to template rules."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from xslt2xq.patterns.parts import alternatives
from xslt2xq.rules import nodes as r
from xslt2xq.rules.content import Writer, alone, may_give_attributes
from xslt2xq.rules.markup import Body, Code, Tag, choice, literal, pieces, xsl
from xslt2xq.rules.targets import (
    ATTRIBUTE,
    COMMENT,
    DOCUMENT,
    ELEMENT,
    INSTRUCTION,
    KINDS,
    TEXT,
    acted_on,
    applicable_kinds,
    selected_kinds,
)
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName

_LAST_ATTRIBUTE = re.compile(r"(.*)@([\w.:-]+)", re.S)


class Template(NamedTuple):
    match: Code
    body: Body


def applied(select: str) -> Tag:
    return xsl("apply-templates", select=select, mode="#current")


def edit_template(rules: Sequence[r.Edit], writer: Writer) -> Template:
    """For one rule, or for several that rebuild the same elements."""
    rule = rules[-1]
    if isinstance(rule, r.Replace) and _is_plain_path(rule):
        return Template([rule.selector, "/text()"], _replaced(rule, TEXT))
    kinds = [kind for kind in KINDS if kind in selected_kinds(rule.selector)]
    groups: list[tuple[list[str], Body]] = []
    for kind in sorted(kinds, key=lambda kind: kind not in applicable_kinds(rule)):
        body = _body(rules, kind, writer) if kind in applicable_kinds(rule) else [xsl("next-match")]
        if groups and groups[-1][1] == body:
            groups[-1][0].append(kind)
        else:
            groups.append(([kind], body))
    *others, (_, last) = groups
    branches = [(" or ".join(f". instance of {kind}()" for kind in some), body) for some, body in others]
    return Template([rule.selector], choice(*branches, otherwise=last) if branches else last)


def may_displace(rule: r.Rename) -> bool:
    """Whether a renamed attribute can meet one that has its new name, and is not renamed itself."""
    every = x.Step("attribute", x.NodeTest("attribute"))
    return ATTRIBUTE in selected_kinds(rule.selector) and every not in alternatives(rule.selector.tree)


def displaced_pattern(rule: r.Rename) -> str | None:
    """The attributes that must make way for those renamed, where a pattern can simply say so."""
    found = _LAST_ATTRIBUTE.fullmatch(rule.selector.text)
    if found and isinstance(rule.attribute_name, QName) and isinstance(rule.selector.tree, x.Step | x.Path):
        return f"{found[1]}@{rule.attribute_name.lexical}[../@{found[2]}]"
    return None


def displaced_template(rule: r.Rename, mode: str) -> Template:
    """The same for any selector. `mode` gives the attributes that the rule renames, under their new names."""
    name = rule.attribute_name.lexical if isinstance(rule.attribute_name, QName) else "*"
    renamed = xsl(
        "variable", xsl("apply-templates", select="../@*", mode=mode), name="renamed", as_="attribute()*"
    )
    kept = xsl("if", xsl("next-match"), test="not(node-name() = $renamed/node-name())")
    return Template(f"@{name}", [renamed, kept])


def _body(rules: Sequence[r.Edit], kind: str, writer: Writer) -> Body:
    match rule := rules[-1]:
        case r.Delete():
            return []
        case r.Unwrap():
            return [applied("node()")]
        case r.Wrap(wrapper=wrapper):
            return [writer.element(wrapper, xsl("next-match"))]
        case r.Insert(content=content, place="before"):
            return [*writer.content(content), xsl("next-match")]
        case r.Insert(content=content, place="after"):
            return [xsl("next-match"), *writer.content(content)]
        case r.Replace():
            return _replaced(rule, kind)
        case r.Rename(attribute_name=name) if kind != ELEMENT:
            return [
                xsl(kind, name=name.lexical if isinstance(name, QName) else writer.value(name), select=".")
            ]
    return _rebuilt(rules, kind, writer)


def _rebuilt(rules: Sequence[r.Edit], kind: str, writer: Writer) -> Body:
    """An element, or the document, with other attributes, more children or a new name."""
    variables: Body = []
    attributes: Body = [] if kind == DOCUMENT else [applied("@*")]
    children = [applied("node()")]
    for rule in rules:
        if isinstance(rule, r.Set):
            attributes.append(writer.attribute(rule.name, rule.value))
        elif isinstance(rule, r.Insert):
            new = writer.content(rule.content)
            if may_give_attributes(rule.content):
                name = f"inserted-{len(variables) + 1}"
                variables.append(xsl("variable", *new, name=name, as_="item()*"))
                attributes.append(xsl("sequence", select=f"${name}[. instance of attribute()]"))
                new = [xsl("sequence", select=f"${name}[not(. instance of attribute())]")]
            children = children + new if rule.place == "into" else new + children
    last = rules[-1]
    if not isinstance(last, r.Rename):
        return [*variables, xsl("copy", *attributes, *children)]
    if isinstance(last.name, QName):
        new_name, prefix = last.name.lexical, literal(last.name.prefix)
    else:
        variables.append(xsl("variable", *writer.text(last.name), name="name"))
        new_name, prefix = "{$name}", "substring-before($name, ':')"
    # The new name may need its prefix for another namespace.
    bindings = xsl("copy-of", select=f"namespace::*[name() ne {prefix}]")
    return [*variables, xsl("element", bindings, *attributes, *children, name=new_name)]


def _is_plain_path(rule: r.Replace) -> bool:
    """Whether the rule means the same with /text() after its selector."""
    tree = rule.selector.tree
    return (
        isinstance(tree, x.Step | x.Path)
        and selected_kinds(rule.selector) == {ELEMENT}
        and not any(r.expressions(rule.replacement))
        and not any(isinstance(node, x.Call) and node.name == QName(FN, "current") for node in x.walk(tree))
    )


def _replaced(rule: r.Replace, kind: str) -> Body:
    replacement = _replacement(rule.replacement)
    variables: Body = []
    if kind == ELEMENT and any(r.expressions(rule.replacement)):
        variables, replacement = [xsl("variable", name="replacement", select=replacement)], "$replacement"
    value = [f"replace(., {literal(rule.regex)}, ", *pieces(replacement), ")"]
    text = xsl("value-of", select=value)
    if kind == ELEMENT:
        each = xsl("for-each", *choice(("self::text()", [text]), otherwise=[applied(".")]), select="node()")
        return [*variables, xsl("copy", applied("@*"), each)]
    names = {nodes.name for nodes in acted_on(rule) if nodes.kind == ATTRIBUTE}
    only = names.pop() if len(names) == 1 else None
    # In a namespace, the attribute keeps the prefix that the document gave it.
    name, uri = (only.local, None) if only and not only.uri else ("{name()}", "{namespace-uri()}")
    other = {
        ATTRIBUTE: xsl("attribute", name=name, namespace=uri, select=value),
        COMMENT: xsl("comment", select=value),
        INSTRUCTION: xsl("processing-instruction", name="{name()}", select=value),
    }
    return [other.get(kind, text)]


def _replacement(value: r.Value) -> Code:
    """What braces give stands for itself, even if it holds a $ or a backslash."""
    code: list[str | r.Expression] = []
    for part in value:
        code += [" || "] * bool(code)
        if isinstance(part, str):
            code.append(literal(part))
        else:
            code += ["replace(string-join((", *alone(part), r"), ' '), '[\\$]', '\\$0')"]
    return code or "''"

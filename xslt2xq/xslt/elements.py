"""A stylesheet's elements after preprocessing, and the typed reading of their attributes."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import NamedTuple

from xslt2xq.diagnostics import XsltError, did_you_mean
from xslt2xq.records import filled
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import ERR, RESERVED, XML, XSL, QName, is_ncname, split_name
from xslt2xq.xpath.parser import parse_expression, parse_sequence_type
from xslt2xq.xpath.tokens import XPathError, split_template
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast, misplaced, vocabulary
from xslt2xq.xslt.pattern_syntax import pattern_fault
from xslt2xq.xslt.site import IF_REACHED, Scope, Site

BOOLEANS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")
SPACE = " \t\r\n"


class Remark(NamedTuple):
    """An XML comment."""

    text: str


class Element:
    __slots__ = ("attributes", "children", "lines", "name", "site", "xsl")

    def __init__(self, name: QName, site: Site, attributes: dict[str, str], *children: Element) -> None:
        self.name, self.site = name, site
        self.attributes = attributes
        """By Clark name."""
        self.children: list[Element | str | Remark] = [*children]
        self.lines: dict[str, int] | None = None
        """Of the attributes, by local name, if the start tag spans lines."""
        self.xsl = name.local if name.uri == XSL else None
        """The local name, if this is an XSLT element."""

    @property
    def scope(self) -> Scope:
        return self.site.scope

    def named(self, *locals: str) -> list[Element]:
        if not self.children:
            return []
        return [child for child in self.children if type(child) is Element and child.xsl in locals]

    def at(self, attribute: str) -> Site:
        value, local, site = self.attributes.get(attribute, ""), attribute.rpartition("}")[2], self.site
        line = self.lines.get(local, site.line) if self.lines else site.line
        return filled(Site, (site.scope, line, site.tag, local, value, 0, None))

    def token(self, attribute: str) -> str | None:
        value = self.attributes.get(attribute)
        return None if value is None else value.strip(SPACE)

    def choice(self, attribute: str, allowed: Collection[str], default: str = "") -> str:
        value = self.token(attribute)
        if value is not None and value not in allowed:
            refuse_value(self.at(attribute), allowed)
            return default
        return default if value is None else value

    def flag(self, attribute: str, default: bool = False) -> bool:
        if attribute not in self.attributes:
            return default
        return BOOLEANS.get(self.choice(attribute, BOOLEANS), default)

    def decimal(self, attribute: str, code: str) -> Decimal | None:
        value = self.token(attribute)
        if value is not None and not DECIMAL.fullmatch(value):
            raise self.at(attribute).error(code, f"{self.at(attribute).attribute} must be a decimal number")
        return None if value is None else Decimal(value)

    def qname(self, attribute: str) -> QName:
        text = self.attributes[attribute]
        return self.site.scope.resolve(text) or resolve_name(self.at(attribute), text)

    def qnames(self, attribute: str, default: str = "", code: str = "XTSE0020") -> tuple[QName, ...]:
        words = self.attributes.get(attribute, "").split()
        return tuple(resolve_name(self.at(attribute), word, default, code) for word in words)

    def declared_name(self) -> QName:
        """The `name` attribute, which may not lie in a reserved namespace."""
        name = self.site.scope.resolve(self.attributes.get("name", ""))
        if name and name.uri not in RESERVED:
            return name
        site = self.at("name")
        return unreserved(site, resolve_name(site, site.value))

    def optional_name(self) -> QName | None:
        return self.declared_name() if "name" in self.attributes else None

    def name_tests(self, attribute: str, default: str) -> Iterator[x.NodeTest]:
        for word in self.attributes.get(attribute, "*").split():
            yield name_test(self.at(attribute), word, default)

    def expression(self, attribute: str) -> ast.XPath:
        return parse_xpath(self.at(attribute), self.attributes[attribute])

    def optional_expression(self, attribute: str) -> ast.XPath | None:
        return self.expression(attribute) if attribute in self.attributes else None

    def pattern(self, attribute: str) -> ast.XPath:
        pattern = parse_xpath(self.at(attribute), self.attributes[attribute], "XTSE0340")
        if fault := pattern_fault(pattern.tree):
            raise pattern.site.error("XTSE0340", f"this is not a pattern: {fault}")
        return pattern

    def optional_pattern(self, attribute: str) -> ast.XPath | None:
        return self.pattern(attribute) if attribute in self.attributes else None

    def template(self, attribute: str) -> ast.ValueTemplate:
        return parse_template(self.at(attribute), self.attributes[attribute])

    def optional_template(self, attribute: str) -> ast.ValueTemplate | None:
        return self.template(attribute) if attribute in self.attributes else None

    def templates(self, attributes: Collection[str]) -> dict[str, ast.ValueTemplate]:
        return {name: self.template(name) for name in self.attributes if name in attributes}

    def sequence_type(self) -> x.SequenceType | None:
        if "as" not in self.attributes:
            return None
        try:
            return parse_sequence_type(self.attributes["as"], self.scope.names)
        except XPathError as error:
            raise self.at("as").error(error.code, error.message, error.hint, error.offset) from None

    def validate(self) -> None:
        """Hold the attributes and children to the vocabulary."""
        spec = vocabulary.ELEMENTS[self.name]
        self.validate_attributes(spec)
        if self.children or spec.content not in ("", "BODY"):
            self._validate_children(spec.content)
        if "validation" in spec.attributes:
            self.refuse_validation("")

    def validate_attributes(self, spec: vocabulary.ElementSpec) -> None:
        for name in spec.required:
            if name not in self.attributes:
                missing = self.site.error(
                    "XTSE0010", f"{self.site.tag} needs a {name} attribute", self._typo(name)
                )
                if name != "elements":
                    raise missing
                self.site.excuse(missing)
                self.attributes[name] = ""
        if spec.attributes.issuperset(self.attributes):
            return
        for name in self.attributes:
            if name in spec.attributes or name in vocabulary.STANDARD_ATTRIBUTES:
                continue
            foreign = name.startswith("{") and not (self.xsl and name.startswith(f"{{{XSL}}}"))
            if not (foreign or self.scope.forwards):
                message = f"{self.site.tag} has no attribute {self.at(name).attribute}"
                hint = did_you_mean(name, spec.attributes)
                try:
                    self.site.excuse(self.at(name).error("XTSE0090", message, hint))
                except XsltError as error:
                    self.scope.module.reporter.fail(error)

    def refuse_validation(self, prefix: str) -> None:
        validation = self.choice(prefix + "validation", ("strict", "lax", "preserve", "strip"))
        typed = prefix + "type" in self.attributes
        if validation and typed:
            raise self.site.error("XTSE1505", "type and validation exclude each other")
        if typed or validation == "strict":
            raise self.site.error("XTSE1660", "schema awareness (type or validation) is not supported")

    def _typo(self, wanted: str) -> str | None:
        near = next((name for name in self.attributes if did_you_mean(name, [wanted])), None)
        return f"is {near} meant to be {wanted}?" if near else None

    def _validate_children(self, content: str) -> None:
        words = [
            _WORDS.get(child.name, "OTHER ") if type(child) is Element else "TEXT "
            for child in self.children
            if type(child) is not Remark
        ]
        if vocabulary.allows(content, "".join(words)):
            return
        children = [child for child in self.children if not isinstance(child, Remark)]
        error = self._content_error(content, children, words)
        heeded = misplaced.heeded(self.name.local, [word.strip() for word in words])
        if heeded is None or not vocabulary.allows(content, "".join(words[at] for at in heeded)):
            raise error
        ignored = (child for at, child in enumerate(children) if at not in heeded)
        names = dict.fromkeys("text" if isinstance(child, str) else child.site.tag for child in ignored)
        self.site.excuse(error, f"what is out of place is ignored ({', '.join(names)})")
        self.children = [children[at] for at in heeded]

    def _content_error(self, content: str, children: list[Element | str], words: list[str]) -> XsltError:
        tag = self.site.tag
        if not content:
            return self.site.error("XTSE0260", f"{tag} must be empty")
        allowed = content.replace("BODY", "instructions").replace("/", " | ").replace("TEXT*", "text")
        hint = f"{tag} holds: {allowed}"
        in_body = False
        for child, word in zip(children, words, strict=True):
            general = "BODY" in content and vocabulary.allows("BODY", word)
            late = in_body and not general and (child.xsl if isinstance(child, Element) else None) != "catch"
            if isinstance(child, Element) and late and (child.xsl or "?!") in content:
                return child.site.error(
                    "XTSE0010", f"{child.site.tag} must come before the instructions", hint
                )
            in_body = in_body or general
            if isinstance(child, Element) and not general and (child.xsl or "?!") not in content:
                return child.site.error("XTSE0010", f"{child.site.tag} cannot stand in {tag}", hint)
        return self.site.error("XTSE0010", f"the content of {tag} is incomplete or out of order", hint)


_WORDS = {name: f"{name.local} " for name in map(QName.from_clark, vocabulary.ELEMENTS) if name.uri == XSL}
"""How each element of XSLT is written for a content pattern."""
_IGNORED_IF_INVALID = ("disable-output-escaping", "level", "letter-value", "order", "case-order")
XML_SPACE, XML_BASE = f"{{{XML}}}space", f"{{{XML}}}base"


def refuse_value(site: Site, allowed: Collection[str]) -> None:
    """Returns if the attribute is to be ignored instead."""
    if site.scope.forwards:
        return
    if site.attribute not in _IGNORED_IF_INVALID:
        raise invalid_value(site, allowed)
    site.excuse(invalid_value(site, allowed))


def invalid_value(site: Site, allowed: Collection[str]) -> XsltError:
    words = ("yes", "no") if allowed is BOOLEANS else allowed
    return site.error("XTSE0020", f"{site.attribute} must be one of {', '.join(words)}, not {site.value!r}")


def resolve_name(site: Site, text: str, default: str = "", code: str = "XTSE0020") -> QName:
    if (name := site.scope.resolve(text, default)) is not None:
        return name
    if parts := split_name(text.strip(SPACE)):
        raise site.error("XTSE0280" if code == "XTSE0020" else code, f"the prefix {parts[1]} is not declared")
    hint = "leave out the $" if text.startswith("$") else None
    raise site.error(code, f"{text!r} is not a valid name", hint)


def name_test(site: Site, word: str, default: str = "") -> x.NodeTest:
    if word == "*" or (word.startswith("*:") and is_ncname(word[2:])):
        return x.NodeTest("element", None, word[2:] or None)
    wild = word.endswith((":*", "}*"))
    name = resolve_name(site, word[:-1] + "x" if wild else word, default)
    return x.NodeTest("element", name.uri, None if wild else name.local, name.prefix)


def unreserved(site: Site, name: QName) -> QName:
    if name.uri in RESERVED and name != QName(XSL, "initial-template"):
        raise site.error("XTSE0080", f"the name {name.lexical} lies in a reserved namespace")
    return name


def parse_xpath(site: Site, text: str, syntax_code: str = "XPST0003") -> ast.XPath:
    try:
        return ast.XPath(site, parse_expression(text, site.scope.names))
    except XPathError as error:
        code = syntax_code if error.code == "XPST0003" else error.code
        fault = site.error(code, error.message, error.hint, error.offset)
    if code == "XPST0081" and syntax_code == "XPST0003":  # libxslt resolves a prefix when it gets there
        try:
            site.excuse(fault, IF_REACHED)
            return ast.XPath(site, b.fn("error", b.qname(QName(ERR, code, "err")), fault.diagnostic.message))
        except XsltError as hinted:
            fault = hinted
    site.scope.module.reporter.fail(fault)
    # A stand-in that matches nothing keeps the rest of the instruction, and the name it declares.
    return ast.XPath(site, x.Step("child", x.NodeTest("element", "", f"#{site.location}")))


def parse_template(site: Site, text: str) -> ast.ValueTemplate:
    if text and "{" not in text and "}" not in text:
        return ast.ValueTemplate(site, (text,))
    try:
        parts = [
            part if isinstance(part, str) else parse_xpath(site._replace(offset=part.start), text[part])
            for part in split_template(text)
        ]
    except XPathError as error:
        raise site.error(error.code, error.message, error.hint, error.offset) from None
    return ast.ValueTemplate(site, tuple(parts))

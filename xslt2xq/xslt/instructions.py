"""Parse sequence constructors into instructions."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

from xslt2xq.diagnostics import XsltError, did_you_mean
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import EXSL, FUNC, SAXON6, QName, is_ncname
from xslt2xq.xslt import ast, traversal, vocabulary
from xslt2xq.xslt.declared_names import DeclaredNames
from xslt2xq.xslt.elements import (
    BOOLEANS,
    SPACE,
    Element,
    Remark,
    parse_template,
    refuse_value,
    resolve_name,
    unreserved,
)
from xslt2xq.xslt.evaluate import evaluate_instruction
from xslt2xq.xslt.literals import Aliases, literal_element
from xslt2xq.xslt.outputs import output_value
from xslt2xq.xslt.parameter_documents import read_parameter_document
from xslt2xq.xslt.preprocess import XSL_PREFIX
from xslt2xq.xslt.site import CURRENT_MODE, IF_REACHED, UNNAMED_MODE, Reporter, Site

# The error for having both a select attribute and content.
_BOTH = {
    **dict.fromkeys(("variable", "param", "with-param"), "XTSE0620"),
    **dict.fromkeys(("sequence", "on-empty", "on-non-empty"), "XTSE3185"),
    **dict.fromkeys(("break", "on-completion"), "XTSE3125"),
    "attribute": "XTSE0840",
    "value-of": "XTSE0870",
    "processing-instruction": "XTSE0880",
    "namespace": "XTSE0910",
    "comment": "XTSE0940",
    "sort": "XTSE1015",
    "perform-sort": "XTSE1040",
    "key": "XTSE1205",
    "try": "XTSE3140",
    "catch": "XTSE3150",
    "merge-key": "XTSE3200",
    "map-entry": "XTSE3280",
    "accumulator-rule": "XTSE0010",
}
_CHOICES: dict[str, Collection[str]] = {
    "order": ("ascending", "descending"),
    "case-order": ("upper-first", "lower-first"),
    "letter-value": ("alphabetic", "traditional"),
    "stable": BOOLEANS,
    "terminate": BOOLEANS,
}
_EXTENSIONS = {EXSL: "result-document", SAXON6: "result-document", FUNC: "function-result"}
_METHODS = {
    name: "_" + _EXTENSIONS.get(name.uri, name.local).replace("-", "_")
    for name in map(QName.from_clark, vocabulary.ELEMENTS)
}
_INTEGERS = re.compile(r"\s*-?[0-9]+(\s+-?[0-9]+)*\s*")


def mode_name(site: Site, word: str, code: str = "XTSE0020") -> QName:
    if word in ("#default", "#unnamed"):
        return site.scope.default_mode if word == "#default" else UNNAMED_MODE
    return unreserved(site, resolve_name(site, word, code=code))


class InstructionParser:
    def __init__(self, aliases: Aliases, names: DeclaredNames, reporter: Reporter) -> None:
        self._aliases, self._names, self._reporter = aliases, names, reporter

    def body(self, parent: Element) -> ast.Body:
        """The instructions among the children; xsl:sort and its like are for the parent to read."""
        if not parent.children:
            return ()
        found: list[ast.Instruction] = []
        for child in parent.children:
            try:
                if isinstance(child, Element):
                    if instruction := self._instruction(child):
                        found.append(instruction)
                elif isinstance(child, Remark):
                    found.append(ast.Note(parent.site, child.text))
                else:
                    found.append(ast.Text(parent.site, _text(parent, child)))
            except XsltError as error:
                self._reporter.fail(error)
        code = traversal.code(body := tuple(found))
        for item in code[:-1]:
            if type(item) is ast.Conditional and item.kind == "on-empty":
                raise item.site.error("XTSE0010", "xsl:on-empty must come last")
        return body if code else ()

    def content(self, element: Element, attribute: str = "select") -> ast.Content:
        select, body = element.optional_expression(attribute), self.body(element)
        if select and body and (code := _BOTH.get(element.xsl or "with-param")):
            both = element.site.error(code, f"{element.site.tag} cannot have both {attribute} and content")
            if element.xsl in ("value-of", "with-param"):
                element.site.excuse(both, "the content is ignored")
                body = ()
            elif element.xsl in ("attribute", "comment", "processing-instruction"):
                element.site.excuse(both, "select is ignored")
                select = None
            else:
                raise both
        return ast.Content(element.site, select, body, element.optional_template("separator"))

    def variable(self, element: Element, comment: str | None = None) -> ast.Variable:
        content, required = self.content(element), element.flag("required")
        if required and (content.select or content.body):
            raise element.site.error("XTSE0010", "a required parameter has no default value")
        if not content.select and not content.body and element.named("fallback"):
            content = ast.Content(element.site, None, (ast.Sequence(element.site, content),))
        name = element.qname("name") if element.xsl == "with-param" else element.declared_name()
        is_param, tunnel = element.xsl == "param", element.flag("tunnel")
        return ast.Variable(
            element.site, name, content, element.sequence_type(), is_param, required, tunnel, comment
        )

    def params(self, parent: Element, kind: str) -> tuple[ast.Variable, ...]:
        if not parent.children:
            return ()
        found: dict[QName, ast.Variable] = {}
        for element in _validated(parent.named(kind)):
            variable = self._variable(element)
            if variable.name in found:
                message = f"the parameter {variable.name.lexical} appears twice"
                if kind == "param":
                    raise element.site.error("XTSE0580", message)
                element.site.excuse(element.site.error("XTSE0670", message), "the last one counts")
            if variable.tunnel and parent.xsl in ("function", "iterate", "next-iteration"):
                raise element.site.error("XTSE0020", f"{parent.site.tag} has no tunnel parameters")
            found[variable.name] = variable
        return tuple(found.values())

    def _instruction(self, element: Element) -> ast.Instruction | None:
        if not element.xsl and element.name.uri not in element.scope.extensions:
            return literal_element(element, self._aliases, self._names, self.body, self._reporter)
        spec = vocabulary.ELEMENTS.get(element.name)
        if spec is None:
            return self._unknown(element)
        if element.xsl == "fallback":
            element.validate_attributes(spec)
        if not spec.instruction or element.xsl == "fallback":
            return None
        element.validate()
        if element.xsl in vocabulary.UNSUPPORTED:
            raise element.site.error(None, vocabulary.UNSUPPORTED[element.xsl or ""])
        instruction: ast.Instruction = getattr(self, _METHODS[element.name])(element)
        return instruction

    def _unknown(self, element: Element) -> ast.Instruction | None:
        tag, fallbacks = element.site.tag, element.named("fallback")
        known = (name.removeprefix(XSL_PREFIX) for name in vocabulary.ELEMENTS)
        unknown = element.xsl and element.name not in vocabulary.ELEMENTS
        if unknown and not (element.scope.forwards and (fallbacks or element.scope.semantics.xpath1)):
            hint = did_you_mean(element.name.local, known)
            outcome = "its xsl:fallback is used" if fallbacks else "it is ignored"
            element.site.excuse(element.site.error("XTSE0010", f"XSLT has no element {tag}", hint), outcome)
            if not fallbacks:
                return None
        if fallbacks:
            blocks = (
                ast.Sequence(one.site, ast.Content(one.site, None, self.body(one))) for one in fallbacks
            )
            return ast.Sequence(element.site, ast.Content(element.site, None, tuple(blocks)))
        return ast.Failure(element.site, "XTDE1450", f"the extension instruction {tag} is not supported")

    def _variable(self, element: Element) -> ast.Variable:
        if element.flag("static") or "visibility" in element.attributes:
            raise element.site.error("XTSE0020", "only a global variable can be static or have a visibility")
        return self.variable(element)

    def _function_result(self, element: Element) -> ast.Instruction:
        return ast.FunctionResult(
            element.site, ast.Variable(element.site, element.name, self.content(element))
        )

    def _text(self, element: Element) -> ast.Instruction:
        text = "".join(child for child in element.children if isinstance(child, str))
        return ast.Text(element.site, _text(element, text), element.flag("disable-output-escaping"))

    def _value_of(self, element: Element) -> ast.Instruction:
        content = self.content(element)
        if element.scope.semantics.xpath1 and not content.select and not content.body:
            raise element.site.error("XTSE0870", f"{element.site.tag} needs a select attribute")
        return ast.ValueOf(element.site, content, element.flag("disable-output-escaping"))

    def _element(self, element: Element) -> ast.Instruction:
        name, namespace = element.template("name"), element.optional_template("namespace")
        sets, inherit = self._names.attribute_sets(element), element.flag("inherit-namespaces", True)
        return ast.Element(element.site, name, namespace, self.body(element), sets, inherit)

    def _attribute(self, element: Element) -> ast.Instruction:
        name, namespace = element.template("name"), element.optional_template("namespace")
        return ast.Attribute(element.site, name, namespace, self.content(element))

    def _comment(self, element: Element) -> ast.Instruction:
        return ast.Leaf(
            element.site, element.name.local, element.optional_template("name"), self.content(element)
        )

    _processing_instruction = _namespace = _comment

    def _document(self, element: Element) -> ast.Instruction:
        return ast.Document(element.site, self.body(element))

    def _copy(self, element: Element) -> ast.Instruction:
        flags = element.flag("copy-namespaces", True), element.flag("inherit-namespaces", True)
        select = element.optional_expression("select")
        return ast.Copy(element.site, select, self.body(element), self._names.attribute_sets(element), *flags)

    def _copy_of(self, element: Element) -> ast.Instruction:
        flags = element.flag("copy-namespaces", True), element.flag("copy-accumulators")
        return ast.CopyOf(element.site, element.expression("select"), *flags)

    def _sequence(self, element: Element) -> ast.Instruction:
        return ast.Sequence(element.site, self.content(element))

    _fork = _sequence

    def _if(self, element: Element) -> ast.Instruction:
        return ast.Choose(element.site, ((element.expression("test"), self.body(element)),))

    def _choose(self, element: Element) -> ast.Instruction:
        branches = tuple(
            (when.expression("test"), self.body(when)) for when in _validated(element.named("when"))
        )
        return ast.Choose(element.site, branches, self._part(element, "otherwise"))

    def _part(self, parent: Element, name: str) -> ast.Body:
        return next(map(self.body, _validated(parent.named(name))), ())

    def _sorts(self, parent: Element, name: str = "sort") -> tuple[ast.Sort, ...]:
        if not parent.children:
            return ()
        found: list[ast.Sort] = []
        for element in _validated(parent.named(name)):
            if found and "stable" in element.attributes:
                raise element.at("stable").error("XTSE1017", "only the first xsl:sort can have stable")
            key = self.content(element)
            if not key.select and not key.body:
                key = ast.Content(element.site, ast.XPath(element.site, x.CONTEXT_ITEM))
            found.append(ast.Sort(element.site, key, _options(element, vocabulary.SORT_OPTIONS)))
        return tuple(found)

    def _for_each(self, element: Element) -> ast.Instruction:
        return ast.ForEach(
            element.site, element.expression("select"), self._sorts(element), self.body(element)
        )

    def _for_each_group(self, element: Element) -> ast.Instruction:
        methods = [name for name in vocabulary.GROUPINGS if name in element.attributes]
        if len(methods) != 1:
            raise element.site.error("XTSE1080", f"give exactly one of {', '.join(vocabulary.GROUPINGS)}")
        by_pattern = methods[0].endswith("-with")
        if by_pattern and not {"collation", "composite"}.isdisjoint(element.attributes):
            raise element.site.error("XTSE1090", f"{methods[0]} takes neither collation nor composite")
        return ast.ForEachGroup(
            element.site,
            element.expression("select"),
            methods[0],
            element.pattern(methods[0]) if by_pattern else element.expression(methods[0]),
            element.optional_template("collation"),
            element.flag("composite"),
            self._sorts(element),
            self.body(element),
        )

    def _perform_sort(self, element: Element) -> ast.Instruction:
        return ast.PerformSort(element.site, self.content(element), self._sorts(element))

    def _analyze_string(self, element: Element) -> ast.Instruction:
        parts = ("matching-substring", "non-matching-substring")
        if not element.named(*parts):
            raise element.site.error("XTSE1130", "add xsl:matching-substring or xsl:non-matching-substring")
        regex, flags = element.template("regex"), element.optional_template("flags")
        bodies = (self._part(element, name) for name in parts)
        return ast.AnalyzeString(element.site, element.expression("select"), regex, flags, *bodies)

    def _iterate(self, element: Element) -> ast.Instruction:
        params = self.params(element, "param")
        for param in params:
            if param.is_mandatory:
                raise param.site.error("XTSE3520", "a parameter of xsl:iterate needs a first value")
        completion = next((self.content(child) for child in _validated(element.named("on-completion"))), None)
        return ast.Iterate(element.site, element.expression("select"), params, completion, self.body(element))

    def _next_iteration(self, element: Element) -> ast.Instruction:
        return ast.NextIteration(element.site, self.params(element, "with-param"))

    def _break(self, element: Element) -> ast.Instruction:
        return ast.Break(element.site, self.content(element))

    def _merge(self, element: Element) -> ast.Instruction:
        sources = tuple(self._merge_source(child) for child in _validated(element.named("merge-source")))
        names = [source.name for source in sources if source.name]
        if len(set(names)) < len(names):
            raise element.site.error("XTSE3190", "two merge sources have the same name")
        if len({len(source.keys) for source in sources}) > 1:
            raise element.site.error("XTSE2200", "every merge source needs the same number of keys")
        return ast.Merge(element.site, sources, self._part(element, "merge-action"))

    def _merge_source(self, element: Element) -> ast.MergeSource:
        items, sources = (element.optional_expression(name) for name in ("for-each-item", "for-each-source"))
        streamed = element.flag("streamable") or "use-accumulators" in element.attributes
        if (items and sources) or (streamed and not sources):
            raise element.site.error(
                "XTSE3195", "only for-each-source, on its own, goes with these attributes"
            )
        name = element.token("name")
        if name is not None and not is_ncname(name):
            raise element.at("name").error("XTSE0020", f"{name!r} is not a valid name")
        select, keys = element.expression("select"), self._sorts(element, "merge-key")
        return ast.MergeSource(
            element.site, name, items, sources, select, element.flag("sort-before-merge"), keys
        )

    def _apply_templates(self, element: Element) -> ast.Instruction:
        select = element.optional_expression("select") or ast.XPath(element.site, x.Step("child", x.ANY_NODE))
        word = element.attributes.get("mode", "#default").strip(SPACE)
        mode = CURRENT_MODE if word == "#current" else mode_name(element.at("mode"), word)
        return ast.ApplyTemplates(
            element.site, select, mode, self._sorts(element), self.params(element, "with-param")
        )

    def _call_template(self, element: Element) -> ast.Instruction:
        site, name = element.at("name"), element.qname("name")
        if name not in self._names.templates and site.scope.semantics.libxslt:
            message = f"there is no template named {name.lexical}"
            site.excuse(
                site.error("XTSE0650", message, did_you_mean(name, self._names.templates)), IF_REACHED
            )
            return ast.Failure(site, "XTSE0650", message)
        return ast.CallTemplate(site, name, self.params(element, "with-param"))

    def _next_match(self, element: Element) -> ast.Instruction:
        return ast.NextMatch(element.site, element.xsl == "apply-imports", self.params(element, "with-param"))

    _apply_imports = _next_match

    def _number(self, element: Element) -> ast.Instruction:
        value = element.optional_expression("value")
        if (
            value
            and not element.scope.semantics.xpath1
            and {"select", "level", "count", "from"} & element.attributes.keys()
        ):
            raise element.site.error("XTSE0975", "value excludes select, level, count and from")
        return ast.Number(
            element.site,
            value,
            element.optional_expression("select"),
            element.choice("level", ("single", "multiple", "any"), "single"),
            element.optional_pattern("count"),
            element.optional_pattern("from"),
            _options(element, vocabulary.NUMBER_OPTIONS),
        )

    def _message(self, element: Element) -> ast.Instruction:
        terminate = _options(element, ("terminate",)).get("terminate")
        return ast.Message(
            element.site, self.content(element), terminate, element.optional_template("error-code")
        )

    def _assert(self, element: Element) -> ast.Instruction:
        always, code = ast.ValueTemplate(element.site, ("yes",)), element.optional_template("error-code")
        failure = ast.Message(element.site, self.content(element), always, code, "XTMM9001")
        return ast.Choose(element.site, ((element.expression("test"), ()),), (failure,), is_assertion=True)

    def _result_document(self, element: Element) -> ast.Instruction:
        options = element.templates(vocabulary.OUTPUT_PARAMETERS - {"use-character-maps"})
        if version := element.optional_template("output-version" if element.xsl else "version"):
            options["version"] = version
        known: ast.Output = {}
        if "parameter-document" in options and options["parameter-document"].constant is not None:
            known = read_parameter_document(element, output_value)
            del options["parameter-document"]
        for name, option in options.items():
            if option.constant is not None:
                output_value(option.site, name, option.constant)
        href, output = element.optional_template("href"), element.optional_template("format")
        maps = element.qnames("use-character-maps")
        return ast.ResultDocument(element.site, href, output, options, maps, self.body(element), known)

    def _source_document(self, element: Element) -> ast.Instruction:
        element.flag("streamable")
        return ast.SourceDocument(element.site, element.template("href"), self.body(element))

    def _try(self, element: Element) -> ast.Instruction:
        element.flag("rollback-output")
        catches = _validated(element.named("catch"))
        handlers = tuple((tuple(catch.name_tests("errors", "")), self.content(catch)) for catch in catches)
        return ast.Try(element.site, self.content(element), handlers)

    def _where_populated(self, element: Element) -> ast.Instruction:
        return ast.Conditional(element.site, element.name.local, self.content(element))

    _on_empty = _on_non_empty = _where_populated

    def _evaluate(self, element: Element) -> ast.Instruction:
        return evaluate_instruction(element, self.params(element, "with-param"))

    def _map(self, element: Element) -> ast.Instruction:
        return ast.Map(element.site, self.body(element))

    def _map_entry(self, element: Element) -> ast.Instruction:
        return ast.MapEntry(element.site, element.expression("key"), self.content(element))


def _validated(elements: Iterable[Element]) -> Iterable[Element]:
    for element in elements:
        element.validate()
        yield element


def _text(parent: Element, text: str) -> ast.ValueTemplate:
    if parent.scope.expand_text:
        return parse_template(parent.site, text)
    return ast.ValueTemplate(parent.site, (text,))


def _is_unknown_type(name: str | None) -> bool:
    return name is not None and name.strip(SPACE) not in ("text", "number")


def _options(element: Element, names: Collection[str]) -> dict[str, ast.ValueTemplate]:
    options = element.templates(names)
    for name, option in list(options.items()):
        if name == "start-at" and not _INTEGERS.fullmatch(option.constant or "0"):
            raise option.site.error("XTSE0020", "start-at must be a list of integers")
        allowed = _CHOICES.get(name)
        if allowed and option.constant is not None and option.constant.strip(SPACE) not in allowed:
            refuse_value(option.site, allowed)
            del options[name]
        elif name == "data-type" and element.scope.semantics.libxslt and _is_unknown_type(option.constant):
            option.site.excuse(option.site.error("XTDE0030", "data-type must be text or number"))
            del options[name]
    return options

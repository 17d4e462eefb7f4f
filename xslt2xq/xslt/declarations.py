"""Parse the top-level declarations, and settle which override which."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from decimal import Decimal
from typing import TypeVar
from urllib.parse import urljoin

from xslt2xq.diagnostics import XsltError
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast, outputs, properties, vocabulary
from xslt2xq.xslt.declared_names import DeclaredNames
from xslt2xq.xslt.elements import BOOLEANS, Element, Remark
from xslt2xq.xslt.instructions import InstructionParser, mode_name
from xslt2xq.xslt.literals import Alias, Aliases, uses_prefix
from xslt2xq.xslt.modules import Declaration, Modules
from xslt2xq.xslt.site import ALL_MODES, UNNAMED_MODE, Reporter

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

_VISIBILITIES = ("public", "private", "final", "abstract")
_ON_NO_MATCH = ("text-only-copy", "deep-copy", "shallow-copy", "deep-skip", "shallow-skip", "fail")


def parse_stylesheet(modules: Modules, reporter: Reporter, accepted_sets: Iterable[QName]) -> ast.Stylesheet:
    """Of one package. `accepted_sets` are the attribute sets that it has from others."""
    return _DeclarationParser(modules, reporter, accepted_sets).stylesheet()


class _DeclarationParser:
    def __init__(self, modules: Modules, reporter: Reporter, accepted_sets: Iterable[QName]) -> None:
        self._modules, self._reporter = modules, reporter
        self._recovers = modules.root.scope.semantics.recovers
        self._overridden: list[ast.Unit] = []
        self._names = DeclaredNames(
            [declaration.element for declaration in modules.declarations], accepted_sets
        )
        self._instructions = InstructionParser(self._aliases(), self._names, reporter)

    def stylesheet(self) -> ast.Stylesheet:
        for element, _, _ in self._of(*vocabulary.UNSUPPORTED):
            code = "XTSE1650" if element.xsl == "import-schema" else None
            self._reporter.fail(element.site.error(code, vocabulary.UNSUPPORTED[element.name.local]))
        templates = self._each(self._template, "template")
        variables = self._each(self._variable, "variable", "param")
        functions = [
            (d, (f.name, n), f) for d, f in self._each(self._function, "function") for n in _arities(f)
        ]
        accumulators = self._each(self._accumulator, "accumulator")
        maps = self._each(Element.declared_name, "character-map", whole=False)
        character_maps = outputs.parse_character_maps(
            self._winners(((d, n, d.element) for d, n in maps), "XTSE1580")
        )
        return ast.Stylesheet(
            self._modules.root,
            self._modules.root.scope.version,
            tuple(template for _, template in templates),
            self._winners(((d, t.name, t) for d, t in templates if t.name), "XTSE0660"),
            self._winners(((d, v.name, v) for d, v in variables), "XTSE0630"),
            self._winners(functions, "XTSE0770"),
            self._merged("key", Element.declared_name, self._key),
            self._merged("attribute-set", Element.declared_name, self._attribute_set),
            self._winners(((d, a.name, a) for d, a in accumulators), "XTSE3350"),
            self._merged("mode", lambda element: element.optional_name() or UNNAMED_MODE, _mode),
            self._merged(
                "output",
                Element.optional_name,
                lambda ds: outputs.parse_output(ds, character_maps, self._recovers),
            ),
            character_maps,
            self._merged("decimal-format", Element.optional_name, outputs.parse_decimal_format),
            self._space_rules(),
            self._global_context_item(),
            tuple(self._overridden),
        )

    def _of(self, *kinds: str) -> list[Declaration]:
        return [found for found in self._modules.declarations if found.element.name.local in kinds]

    def _each(self, parse: Callable[..., V], *kinds: str, whole: bool = True) -> list[tuple[Declaration, V]]:
        found = []
        for declaration in self._of(*kinds):
            try:
                if declaration.element.choice("visibility", _VISIBILITIES) == "abstract":
                    _check_abstract(declaration.element)
                found.append((declaration, parse(declaration if whole else declaration.element)))
            except XsltError as error:
                self._reporter.fail(error)
        return found

    def _winners(self, entries: Iterable[tuple[Declaration, K, V]], code: str | None) -> dict[K, V]:
        """For each key, the declaration of highest precedence, which must stand alone."""
        best: dict[K, tuple[Declaration, V, Declaration | None]] = {}
        for declaration, key, value in entries:
            rival = None
            if key in best:
                earlier, loser, _ = best.pop(key)
                rival = earlier if earlier.precedence.own == declaration.precedence.own else None
                if (
                    rival
                    and declaration.element.xsl == "param"
                    and declaration.element.scope.semantics.libxslt
                ):
                    declaration.element.site.excuse(_twice(declaration, rival, code))
                    declaration, value, loser, rival = earlier, loser, value, None
                if isinstance(loser, ast.Variable | ast.Function | ast.Accumulator):
                    self._overridden.append(loser)
            best[key] = declaration, value, rival
        for declaration, _, rival in best.values():
            if rival and code:
                try:
                    error = _twice(declaration, rival, code)
                    if declaration.element.xsl != "param":
                        raise error
                    declaration.element.site.excuse(error)
                except XsltError as fault:
                    self._reporter.fail(fault)
        return {key: value for key, (_, value, _) in best.items()}

    def _merged(
        self, kind: str, name: Callable[[Element], K], parse: Callable[[list[Declaration]], V]
    ) -> dict[K, V]:
        groups: dict[K, list[Declaration]] = defaultdict(list)
        for declaration, key in self._each(name, kind, whole=False):
            groups[key].append(declaration)
        merged = {}
        for key, group in groups.items():
            try:
                merged[key] = parse(group)
            except XsltError as error:
                self._reporter.fail(error)
        return merged

    def _aliases(self) -> Aliases:
        def binding(element: Element, attribute: str) -> tuple[str, str] | None:
            prefix = (element.token(attribute) or "").replace("#default", "")
            name = element.scope.resolve(
                f"{prefix}:x" if prefix else "x", element.scope.namespaces.get("", "")
            )
            if name is None:
                unbound = element.at(attribute).error("XTSE0812", f"the prefix {prefix} is not declared")
                element.site.excuse(unbound, "the alias is ignored")
                return None
            return prefix, name.uri

        def read(element: Element) -> Aliases:
            source, target = binding(element, "stylesheet-prefix"), binding(element, "result-prefix")
            if not source or not target:
                return {}
            elements = (declaration.element for declaration in self._modules.declarations)
            keeps = self._recovers and not any(uses_prefix(one, source[1], target[0]) for one in elements)
            return {source[1]: Alias(*target, keeps)}

        declarations = self._of("namespace-alias")
        if not self._recovers:
            outputs.merge_attributes(
                declarations, lambda e: {k: v[1] for k, v in read(e).items()}, "XTSE0810"
            )
        return outputs.merge_attributes(declarations, read, None)

    def _template(self, declaration: Declaration) -> ast.Template:
        element, precedence, comment = declaration
        name, match = element.optional_name(), element.optional_pattern("match")
        if not match and not name:
            raise element.site.error("XTSE0500", "a template needs a match or a name attribute")
        if not match and not {"mode", "priority"}.isdisjoint(element.attributes):
            self._reporter.tolerate(
                element.site, "XTSE0500", "a template without match has no mode or priority"
            )
        if not name and "visibility" in element.attributes:
            raise element.site.error("XTSE0500", "a template without a name has no visibility")
        words, site = element.attributes.get("mode", "#default").split(), element.at("mode")
        modes = tuple(
            ALL_MODES if word == "#all" else mode_name(site, word, _mode_fault(word)) for word in words
        )
        if not words or len(set(words)) < len(words) or ("#all" in words and len(words) > 1):
            raise site.error("XTSE0550", "list each mode once, or #all alone")
        context_item = next((_context_item(child) for child in element.named("context-item")), None)
        if context_item and context_item.use == "absent" and not name:
            raise element.site.error("XTSE0020", "a template rule always has a context item")
        return ast.Template(
            element.site,
            name,
            match,
            tuple(dict.fromkeys(modes)) if match else (),
            _priority(element),
            precedence,
            self._instructions.params(element, "param"),
            self._instructions.body(element),
            element.sequence_type(),
            context_item,
            comment,
        )

    def _variable(self, declaration: Declaration) -> ast.Variable:
        element = declaration.element
        variable = self._instructions.variable(element, declaration.comment)
        if variable.tunnel:
            raise element.site.error("XTSE0020", "a global parameter cannot be a tunnel parameter")
        if not element.flag("static"):
            return variable
        if element.choice("visibility", _VISIBILITIES, "private") != "private":
            raise element.site.error("XTSE0020", "a static variable is always private")
        content = variable.content
        if variable.is_param and variable.name in self._modules.supplied:
            content = ast.Content(
                element.site, ast.XPath(element.site, b.expr(self._modules.supplied[variable.name]))
            )
        return replace(variable, content=content, is_param=False, required=False)

    def _function(self, declaration: Declaration) -> ast.Function:
        element = declaration.element
        name, params = element.declared_name(), self._instructions.params(element, "param")
        if not name.uri:
            raise element.at("name").error("XTSE0740", "a function's name needs a prefix")
        overrides = {
            element.flag(a) for a in ("override", "override-extension-function") if a in element.attributes
        }
        if len(overrides) > 1:
            raise element.site.error("XTSE0020", "override and override-extension-function disagree")
        if BOOLEANS.get(element.choice("new-each-time", (*BOOLEANS, "maybe"))) is False or element.flag(
            "cache"
        ):
            self._reporter.warn(
                element.site.warning("results are not remembered: each call runs, and makes new nodes")
            )
        for child, param in zip(element.named("param"), params, strict=True) if element.xsl else ():
            if param.content.select or param.content.body:
                raise param.site.error("XTSE0760", "a function's parameter has no default value")
            if not child.flag("required", True):
                raise param.site.error("XTSE0020", "a function's parameter is always required")
        body = self._instructions.body(element)
        return ast.Function(
            element.site,
            name,
            params,
            body,
            element.sequence_type(),
            not element.xsl,
            declaration.comment,
        )

    def _key(self, declarations: list[Declaration]) -> ast.Key:
        parts, collations, composite = [], set(), set()
        for element, _, _ in declarations:
            use = self._instructions.content(element, "use")
            if not use.select and not use.body:
                raise element.site.error("XTSE1205", "xsl:key needs a use attribute or content")
            collation = urljoin(element.scope.base_uri, element.token("collation") or element.scope.collation)
            if not properties.is_collation(collation):
                raise element.at("collation").error("XTSE1210", f"the collation {collation} is not known")
            collations.add(collation)
            composite.add(element.flag("composite"))
            if len(collations) > 1 or len(composite) > 1:
                code = "XTSE1220" if len(collations) > 1 else "XTSE1222"
                raise element.site.error(code, "keys of one name must agree in collation and composite")
            parts.append(ast.KeyPart(element.site, element.pattern("match"), use))
        first = declarations[0].element
        return ast.Key(first.site, first.declared_name(), tuple(parts), collations.pop(), composite.pop())

    def _attribute_set(self, declarations: list[Declaration]) -> ast.AttributeSet:
        elements = [declaration.element for declaration in declarations]
        for element in elements:
            element.flag("streamable")
        parts = tuple((self._names.attribute_sets(e), self._instructions.body(e)) for e in elements)
        return ast.AttributeSet(elements[-1].site, elements[-1].declared_name(), parts)

    def _accumulator(self, declaration: Declaration) -> ast.Accumulator:
        element, rules = declaration.element, []
        element.flag("streamable")
        for child in element.named("accumulator-rule"):
            child.validate()
            at_end = child.choice("phase", ("start", "end")) == "end"
            rules.append(
                ast.AccumulatorRule(
                    child.site, child.pattern("match"), at_end, self._instructions.content(child)
                )
            )
        initial = element.expression("initial-value")
        return ast.Accumulator(
            element.site, element.declared_name(), initial, element.sequence_type(), tuple(rules)
        )

    def _space_rules(self) -> tuple[ast.SpaceRule, ...]:
        ranked: dict[tuple[int, int, x.NodeTest], ast.SpaceRule] = {}
        for element, precedence, _ in self._of("strip-space", "preserve-space"):
            for test in element.name_tests("elements", element.scope.element_namespace):
                rule = ast.SpaceRule(test, element.xsl == "strip-space")
                rank = (
                    precedence.own,
                    (test.uri is not None) + (test.local is not None),
                    test._replace(prefix=""),
                )
                if ranked.pop(rank, rule).strip != rule.strip and not self._recovers:
                    self._reporter.fail(
                        element.site.error("XTSE0270", "an element is both stripped and preserved")
                    )
                ranked[rank] = rule
        return tuple(ranked[rank] for rank in sorted(ranked, key=lambda rank: rank[:2])[::-1])

    def _global_context_item(self) -> ast.ContextItem:
        found = self._each(_context_item, "global-context-item", whole=False)
        modules = {declaration.element.scope.module for declaration, _ in found}
        if len({item for _, item in found}) > 1 or len(modules) < len(found):
            self._reporter.fail(
                found[-1][0].element.site.error("XTSE3087", "the global context item is declared twice")
            )
        return found[0][1] if found else ast.ContextItem()


def _check_abstract(element: Element) -> None:
    code = (one for one in element.children if not isinstance(one, Remark))
    signature = element.named("param", "context-item")
    if (
        any(one not in signature for one in code)
        or {"select", "match", "use-attribute-sets"} & element.attributes.keys()
    ):
        raise element.site.error("XTSE0010", "an abstract component has nothing but its signature")


def _twice(declaration: Declaration, rival: Declaration, code: str | None) -> XsltError:
    site = declaration.element.site
    return site.error(
        code, f"this {site.tag} is declared twice", f"the other is at {rival.element.site.location}"
    )


def _priority(template: Element) -> Decimal | None:
    try:
        return template.decimal("priority", "XTSE0530")
    except XsltError as error:
        template.site.excuse(error, "the default priority is used")
        return None


def _mode_fault(word: str) -> str:
    return (
        "XTSE0550" if word.startswith("#") or not word.rpartition(":")[2][:1].isidentifier() else "XTSE0020"
    )


def _arities(function: ast.Function) -> range:
    return range(0 if function.exslt else len(function.params), len(function.params) + 1)


def _context_item(element: Element) -> ast.ContextItem:
    element.validate()
    declared, use = (
        element.sequence_type(),
        element.choice("use", ("required", "optional", "absent"), "optional"),
    )
    if declared and (declared.occurrence or declared.item is None):
        raise element.at("as").error("XTSE0020", "the context item's type has no occurrence indicator")
    if declared and use == "absent":
        code = "XTSE3088" if element.xsl == "context-item" else "XTSE3089"
        raise element.site.error(code, "an absent context item has no type")
    return ast.ContextItem(declared, use)


def _mode(declarations: list[Declaration]) -> ast.Mode:
    def read(element: Element) -> dict[str, object]:
        typed = element.choice("typed", (*BOOLEANS, "strict", "lax", "unspecified"))
        visibility = element.choice("visibility", _VISIBILITIES[:3])
        if visibility in ("public", "final") and "name" not in element.attributes:
            raise element.at("visibility").error("XTSE0020", "the unnamed mode is always private")
        values: dict[str, object] = {
            "on-no-match": element.choice("on-no-match", _ON_NO_MATCH),
            "on-multiple-match": element.choice("on-multiple-match", ("use-last", "fail")),
            "typed": BOOLEANS.get(typed, typed),
            "visibility": visibility,
            "use-accumulators": frozenset(
                element.scope.resolve(w) or w for w in element.attributes.get("use-accumulators", "").split()
            ),
        }
        values |= {
            n: element.flag(n) for n in ("streamable", "warning-on-no-match", "warning-on-multiple-match")
        }
        return {name: value for name, value in values.items() if name in element.attributes}

    values = outputs.merge_attributes(declarations, read, "XTSE0545")
    return ast.Mode(
        str(values.get("on-no-match", _ON_NO_MATCH[0])),
        values.get("on-multiple-match") == "fail",
        values.get("typed") in (True, "strict", "lax"),
    )

"""xsl:strip-space: the source and other documents as the stylesheet sees them."""

from __future__ import annotations

from xslt2xq.codegen import hooks
from xslt2xq.codegen.facts import Facts
from xslt2xq.codegen.frame import Translator
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import Site

SpaceRules = tuple[ast.SpaceRule, ...]
_ELEMENT, _ITEMS, _ITEM = (q.generated(hint) for hint in ("element", "items", "item"))
_MOST_SCANS = 12
_MOST_TESTS = 6
WHITESPACE = x.Step("child", x.NodeTest("text"), (b.not_(b.fn("normalize-space")),))


def strips(facts: Facts) -> bool:
    return any(rule.strip for rule in facts.sheet.space_rules)


def source(translator: Translator) -> x.Expr:
    if not strips(translator.facts):
        return x.VarRef(translator.builder.input)
    given, read = x.VarRef(translator.builder.input), read_unstripped(translator)
    if read is not None and not read:
        return given

    def declare(name: QName) -> q.Variable:
        return q.Variable(name, _stripped_if_read(given, read, translator))

    return x.VarRef(translator.builder.once("source", "source", declare))


def _stripped_if_read(document: x.Expr, read: frozenset[QName] | None, translator: Translator) -> x.Expr:
    """Only if an element of one of these names holds whitespace to be stripped."""
    if read is None:
        return stripped(document, translator)
    tests = (x.NodeTest("element", one.uri, one.local, one.prefix) for one in sorted(read))
    listed = b.call(strip_test(translator), x.CONTEXT_ITEM)
    losing = x.Step("descendant-or-self", x.NodeTest("element"), (WHITESPACE, listed))
    shows = b.any_of(b.path(document, x.Step("descendant", test), losing) for test in tests)
    return b.if_(shows, stripped(document, translator), document)


def stripped_look_ups(documents: x.Expr, translator: Translator, site: Site | None = None) -> x.Expr:
    """Of the documents that the stylesheet loads itself."""
    facts = translator.facts
    own = strips(facts) and not facts.sheet.packages
    read = translator.optimisations.first(hooks.UNSTRIPPED_DOCUMENTS, facts) if own else None
    if read is None:
        return stripped(documents, translator, site)

    def declare(name: QName) -> q.Function:
        body = b.flwor([x.For(_ITEM, x.VarRef(_ITEMS))], _stripped_if_read(x.VarRef(_ITEM), read, translator))
        return q.Function(name, (x.Parameter(_ITEMS),), body)

    return b.call(translator.builder.once("look-ups", "stripped-if-read", declare), documents)


def read_unstripped(translator: Translator) -> frozenset[QName] | None:
    """If the source may keep its whitespace: the elements in which that would show."""
    facts = translator.facts
    return translator.optimisations.first(hooks.UNSTRIPPED_SOURCE, facts) if strips(facts) else None


def stripped(documents: x.Expr, translator: Translator, site: Site | None = None) -> x.Expr:
    """By the rules of the package that the site lies in, or else of the top-level one."""
    rules = translator.facts.sheet.at(site or translator.facts.sheet.site).space_rules
    if not any(rule.strip for rule in rules):
        return documents
    name = translator.builder.once(
        ("stripped", rules), "stripped", lambda name: _stripper(name, rules, translator)
    )
    return b.call(name, documents)


def _stripper(name: QName, rules: SpaceRules, translator: Translator) -> q.Function:
    body: x.Expr = b.rt("strip-space", _ITEM, x.FunctionRef(strip_test(translator, rules), 1))
    tests = [rule.test for rule in rules if rule.strip]
    if len(tests) > _MOST_SCANS:
        tests = list(
            {test.uri: x.NodeTest("element", test.uri, None, test.prefix) for test in tests}.values()
        )
    if all(test.uri is not None for test in tests):
        # A document in another vocabulary is passed over at the cost of a few quick scans.
        steps = (x.Step("descendant", test) for test in tests)
        body = x.If(b.any_of(b.path(_ITEM, step) for step in steps), body, x.VarRef(_ITEM))
    return q.Function(name, (x.Parameter(_ITEMS),), b.flwor([x.For(_ITEM, x.VarRef(_ITEMS))], body))


def strip_test(translator: Translator, rules: SpaceRules | None = None) -> QName:
    """The function that tells whether the rules name an element."""
    chosen = rules or translator.facts.sheet.space_rules
    return translator.builder.once(
        ("strips", chosen), "strips-space", lambda name: _strip_test(name, chosen, translator)
    )


def _strip_test(name: QName, rules: SpaceRules, translator: Translator) -> q.Function:
    runs: list[tuple[bool, list[x.NodeTest]]] = []
    for test, strip in rules:
        if not runs or runs[-1][0] != strip:
            runs.append((strip, []))
        runs[-1][1].append(test)
    branches = []
    for strip, tests in runs:
        names = sorted({test.name for test in tests if test.name})
        looked_up = len(names) > _MOST_TESTS
        others = [b.path(_ELEMENT, x.Step("self", test)) for test in tests if not (looked_up and test.name)]
        if looked_up:
            table = x.Map(tuple(x.Entry(b.qname(name), b.TRUE) for name in names))
            listed = translator.builder.constant("space-rules", table)
            others.append(b.on_map("contains", listed, b.fn("node-name", _ELEMENT)))
        branches.append((b.TRUE if x.NodeTest("element") in tests else b.any_of(others), b.expr(strip)))
    parameter = x.Parameter(_ELEMENT, x.SequenceType(x.NodeTest("element")))
    return q.Function(
        name, (parameter,), b.first_match(branches, b.FALSE), comment="xsl:strip-space and xsl:preserve-space"
    )

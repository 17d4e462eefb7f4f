"""A step with a `match` option is a mode that copies, with one template rule for what matches."""

from __future__ import annotations

from collections.abc import Collection

from xslt2xq.patterns.parts import match_set
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xproc.lowering.calls import Call, Results
from xslt2xq.xproc.lowering.code import DOCUMENT, PRECEDENCE, give, is_constant, rt, select
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast
from xslt2xq.xslt.pattern_syntax import pattern_fault, unfiltered

ELEMENT, ATTRIBUTE, ROOT, NAMESPACE = "element", "attribute", "document-node", "namespace-node"
INSTRUCTION = "processing-instruction"
CHILD = (ELEMENT, "text", "comment", INSTRUCTION)
_ANY = frozenset({*CHILD, ATTRIBUTE, ROOT})
ATTRIBUTES = x.Step("attribute", x.NodeTest("attribute"))
_EVERY_NODE = x.Chain("|", (x.ROOT, x.CHILDREN, ATTRIBUTES))

Case = tuple[Collection[str], ast.Body]


def kinds_of(pattern: x.Expr) -> frozenset[str]:
    """The kinds of node that a pattern can match."""
    match unfiltered(x.unparenthesized(pattern)):
        case x.Chain("|", operands):
            return frozenset().union(*map(kinds_of, operands))
        case x.Binary(_, inner, _) | x.Path(_, inner) | x.Sequence([inner]):
            return kinds_of(inner)
        case x.Symbol("/"):
            return frozenset({ROOT})
        case x.Step("attribute" | "namespace" as axis):
            return frozenset({x.principal_kind(axis)})
        case x.Step(axis, x.NodeTest("node")):
            return frozenset(CHILD) if axis in ("child", "descendant") else _ANY
        case x.Step(_, test):
            return frozenset({test.kind})
    return _ANY


def matched(root: x.Expr, pattern: x.Expr) -> x.Expr:
    if unfiltered(pattern) == x.CONTEXT_ITEM:
        return x.Path(
            root, x.Path(x.Path(x.DESCENDANT_OR_SELF, x.Chain("|", (x.CONTEXT_ITEM, ATTRIBUTES))), pattern)
        )
    return x.Path(root, match_set(pattern))


class Edit:
    def __init__(self, call: Call, namespace_code: str = "XC0023") -> None:
        self._call, self.site = call, call.site
        self._mode = QName("", call.sheet.fresh(call.hint).local)
        self._params: dict[QName, x.Expr] = {}
        self.source = call.kept() if call.source.boxed or call.sheet.tracks_bases else call.source
        self._root = call.let("source", self.source.values)
        self.pattern = self._pattern()
        self.kinds = _ANY if self.pattern is None else kinds_of(self.pattern)
        self._matches: x.Expr | None = None
        self._test: x.Expr | None = None
        if self.pattern is None:
            self._test = b.fn("exists", self.per_node("matched", b.binary(self.matches, "!", x.Array(()))))
        if self.pattern is None or NAMESPACE in self.kinds:
            call.place.block.run(self.site, rt("no-namespaces", self.matches, namespace_code))

    def _pattern(self) -> x.Expr | None:
        call = self._call
        tree = call.parsed("match")
        if tree is None or not (fault := pattern_fault(tree)):
            return tree
        if not (isinstance(tree, x.Call) and tree.name.local == "p-error"):
            tree = call.sheet.failure(call.site_of("match"), "XD0083", f"this is not a pattern: {fault}")
        call.place.block.run(self.site, tree)
        return x.Step("child", x.NodeTest("element"), (b.FALSE,))

    @property
    def matches(self) -> x.Expr:
        """All the nodes that match, in document order."""
        if self._matches is None and self.pattern is None:
            self._matches = self._call.evaluated("match", "$items//(", ")", self._root)
        elif self._matches is None and self.pattern:
            site = self._call.site_of("match")
            self._matches = self._call.place.block.let(site, "matches", matched(self._root, self.pattern))
        assert self._matches
        return self._matches

    def param(self, hint: str, value: x.Expr) -> x.Expr:
        """A value of the pipeline's, as the rule sees it. All must be asked for before `apply`."""
        if is_constant(value):
            return value
        name = QName("", hint if hint not in self._params else f"{hint}-{len(self._params)}")
        self._params[name] = value
        return x.VarRef(name)

    def option(self, name: str) -> x.Expr:
        return self.param(name, self._call.options[name])

    def per_node(self, hint: str, arrays: x.Expr) -> x.Expr:
        """From one array for each match, that of the node which the rule has in hand."""
        return b.get(self.param(hint, rt("by-node", self.matches, arrays)), b.fn("generate-id"))

    def _passed(self) -> tuple[ast.Variable, ...]:
        return tuple(ast.Variable(self.site, name, select(self.site, name)) for name in self._params)

    def apply(self, nodes: x.Expr) -> ast.Instruction:
        return ast.ApplyTemplates(self.site, ast.XPath(self.site, nodes), self._mode, (), self._passed())

    def attributes(self) -> ast.Instruction:
        return self.apply(ATTRIBUTES) if ATTRIBUTE in self.kinds else give(self.site, ATTRIBUTES)

    def children(self) -> ast.Instruction:
        return self.apply(x.CHILDREN)

    def copy(self, *content: ast.Instruction) -> ast.Instruction:
        return ast.Copy(self.site, None, content, (), True, True)

    def mismatch(self, code: str) -> x.Expr:
        """With a type, or else the attributes of every element would be checked in case this gives one."""
        failure = rt("mismatch", x.CONTEXT_ITEM, code, self._call.step.title)
        return x.TypeOp("treat as", failure, x.SequenceType(x.NodeTest("text")))

    def unchanged(self) -> ast.Instruction:
        return ast.NextMatch(self.site, False, self._passed())

    def finish(self, *cases: Case, may_be_text: bool = False, code: str = "XC0023") -> Results:
        """Any kind of node that no case names is an error."""
        call, site, left = self._call, self.site, set(self.kinds) - {NAMESPACE}
        branches: list[tuple[ast.XPath, ast.Body]] = []
        if self._test:
            branches.append((ast.XPath(site, b.not_(self._test)), (self.unchanged(),)))
        otherwise: ast.Body = (give(site, self.mismatch(code)),)
        for kinds, body in cases:
            if left and left <= set(kinds):
                otherwise, left = body, set()
            elif shared := sorted(left & set(kinds)):
                tests = (b.instance_of(x.CONTEXT_ITEM, x.NodeTest(kind)) for kind in shared)
                branches.append((ast.XPath(site, b.any_of(tests)), body))
                left -= set(kinds)
        body = (ast.Choose(site, tuple(branches), otherwise),) if branches else otherwise
        shown = call.site_of("match")._replace(value=call.text("match") or "{…}")
        params = tuple(ast.Variable(site, name, ast.Content(site), is_param=True) for name in self._params)
        match = ast.XPath(shown, self.pattern or _EVERY_NODE)
        call.sheet.templates.append(
            ast.Template(site, None, match, (self._mode,), None, PRECEDENCE, params, body)
        )
        call.sheet.modes[self._mode] = ast.Mode("shallow-copy")
        given = tuple(ast.Variable(site, name, select(site, value)) for name, value in self._params.items())
        if ROOT in self.kinds:
            nodes: x.Expr = x.TypeOp("treat as", self._root, DOCUMENT)
        else:
            nodes = x.Path(self._root, x.CHILDREN)
        start = ast.ApplyTemplates(site, ast.XPath(site, nodes), self._mode, (), given)
        call.announce()
        return call.derived(
            call.place.block.capture(site, call.hint, [start], None), self.source, may_be_text
        )

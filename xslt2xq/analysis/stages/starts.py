"""Give a called stylesheet a template that starts it as the options of transform() say.

<xsl:template name="rt:start">
  <xsl:apply-templates select="$rt:options?initial-match-selection" mode="m"> ...

So analysis and translation know one way into a stylesheet, and see all that the others need.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from xslt2xq.analysis.stages.entries import Entry, Names
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.functions import HELPERS
from xslt2xq.xpath.names import ARRAY, RUNTIME, XSL, QName
from xslt2xq.xpath.transform import GLOBAL_ITEM, OPTIONS, STRIPPED
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.site import Site

START = QName(RUNTIME, "start", "rt")
_INITIAL_TEMPLATE = QName(XSL, "initial-template", "xsl")
_ANY_ITEMS = x.SequenceType(x.FunctionTest("item"), "*")


def writes_documents(sheet: ast.Stylesheet) -> bool:
    return any(
        isinstance(node, ast.ResultDocument) for unit in sheet.units() for node in traversal.walk(unit)
    )


def gives_tree(sheet: ast.Stylesheet, delivery: str) -> bool:
    return delivery == "document" or (not delivery and sheet.builds_tree)


def entered(loaded: ast.Stylesheet, entry: Entry) -> ast.Stylesheet:
    """A copy of the stylesheet. Unless the entry is plain, it starts with the template START."""
    sheet = traversal.copied(loaded)
    if entry.delivery in ("document", "raw"):
        sheet = _building_trees(sheet, entry.delivery == "document")
    if entry.is_plain:
        return sheet
    site = sheet.site._replace(scope=replace(sheet.site.scope, version=3.0))
    start = _Start(sheet, entry, site)
    template = ast.Template(site, START, None, (), None, ast.Precedence(0, 0), (), start.body())
    variables = {OPTIONS: ast.Variable(site, OPTIONS, _content(site, x.Map()), is_param=True)}
    if entry.global_item == "item":
        item = b.call(STRIPPED, _helper("global-item", OPTIONS))
        variables[GLOBAL_ITEM] = ast.Variable(site, GLOBAL_ITEM, _content(site, item), required=True)
    changed = {one: _with_optional(one, start.uncertain) for one in sheet.templates}
    return replace(
        sheet,
        templates=(*changed.values(), template),
        named_templates={
            **{name: changed[one] for name, one in sheet.named_templates.items()},
            START: template,
        },
        variables={**sheet.variables, **variables},
    )


def _building_trees(sheet: ast.Stylesheet, wanted: bool) -> ast.Stylesheet:
    outputs = {name: {**output, "build-tree": wanted} for name, output in {None: {}, **sheet.outputs}.items()}
    return replace(
        sheet, outputs=outputs, packages=tuple(_building_trees(one, wanted) for one in sheet.packages)
    )


class _Start:
    def __init__(self, sheet: ast.Stylesheet, entry: Entry, site: Site) -> None:
        self._sheet, self._entry, self._site = sheet, entry, site
        self.uncertain: set[tuple[QName, bool]] = set()
        """The parameters, tunnel or not, that are passed as rt:unset() where the options lack them."""

    def body(self) -> ast.Body:
        entry, sheet = self._entry, self._sheet
        templates = {
            name: one for name, one in sheet.named_templates.items() if name not in sheet.private_templates
        }
        if entry.template:
            return self._call(entry.template, templates)
        if entry.functions and entry.is_named:
            return self._functions()
        branches: list[tuple[x.Expr, ast.Body]] = []
        if entry.templates != ():
            calls = {name: self._call(name, templates) for name in entry.templates or templates}
            branches.append((_is_given("initial-template"), self._by_name("template", calls, "XTDE0040")))
        if entry.functions != ():
            branches.append((_is_given("initial-function"), self._functions()))
        if entry.selection in ("source", "items"):
            return self._choose(branches, self._modes())
        if entry.selection == "maybe":
            branches.append((_helper("has-selection", OPTIONS), self._modes()))
        return self._choose(branches, self._call(_INITIAL_TEMPLATE, templates))

    def _choose(self, branches: Iterable[tuple[x.Expr, ast.Body]], otherwise: ast.Body) -> ast.Body:
        tests = tuple((ast.XPath(self._site, test), body) for test, body in branches)
        return (ast.Choose(self._site, tests, otherwise),) if tests else otherwise

    def _fail(self, code: str, message: b.Operand) -> ast.Body:
        return (ast.Sequence(self._site, _content(self._site, _helper("error", code, message))),)

    def _by_name(self, kind: str, bodies: Mapping[QName, ast.Body], code: str) -> ast.Body:
        asked = b.lookup(OPTIONS, f"initial-{kind}")
        failure = self._fail(code, b.fn("concat", f"there is no public {kind} named ", asked))
        return self._choose(
            ((b.binary(asked, "eq", b.qname(n)), body) for n, body in bodies.items()), failure
        )

    def _call(self, name: QName, templates: Mapping[QName, ast.Template]) -> ast.Body:
        if name not in templates:
            return self._fail("XTDE0040", f"there is no public template named {name.lexical}")
        params = self._params([templates[name]])
        passed = {param.name for param in params if not param.tunnel}
        for param in templates[name].params:
            if param.required and not param.tunnel and param.name not in passed:
                return self._fail("XTDE0700", f"the required parameter ${param.name.lexical} has no value")
        return (ast.CallTemplate(self._site, name, params),)

    def _modes(self) -> ast.Body:
        entry, sheet = self._entry, self._sheet
        select = (
            x.CONTEXT_ITEM if entry.selection == "source" else b.call(STRIPPED, _helper("selection", OPTIONS))
        )

        def apply(mode: QName) -> ast.Body:
            params = self._params([one for one in sheet.templates if one.is_in(mode)])
            return (ast.ApplyTemplates(self._site, ast.XPath(self._site, select), mode, (), params),)

        if entry.modes == ():
            return apply(sheet.site.scope.default_mode)
        public = [mode for mode in sheet.initial_modes() if not mode.startswith("#")]
        named = {mode: apply(mode) for mode in public if entry.modes is None or mode in entry.modes}
        chosen = self._by_name("mode", named, "XTDE0045")
        if entry.mode:
            return named.get(entry.mode, chosen)
        return self._choose([(_is_given("initial-mode"), chosen)], apply(sheet.site.scope.default_mode))

    def _functions(self) -> ast.Body:
        arguments, wanted = b.lookup(OPTIONS, "function-params"), self._entry.functions
        branches = []
        for (name, arity), function in self._sheet.at(self._site).functions.items():
            if (wanted is None or name in wanted) and function.public:
                tests = [
                    b.binary(b.lookup(OPTIONS, "initial-function"), "eq", b.qname(name)),
                    b.binary(b.call(QName(ARRAY, "size", "array"), arguments), "eq", arity),
                ]
                call = b.call(function.name, *(b.get(arguments, at + 1) for at in range(arity)))
                branches.append((b.all_of(tests), (ast.Sequence(self._site, _content(self._site, call)),)))
        return self._choose(
            branches, self._fail("XTDE0041", "there is no public function of this name and arity")
        )

    def _params(self, receivers: list[ast.Template]) -> tuple[ast.Variable, ...]:
        return (
            *self._passed("template-params", self._entry.params, receivers, tunnel=False),
            *self._passed("tunnel-params", self._entry.tunnel_params, self._sheet.templates, tunnel=True),
        )

    def _passed(
        self, option: str, given: Names, receivers: Iterable[ast.Template], *, tunnel: bool
    ) -> list[ast.Variable]:
        declared = {param.name: None for one in receivers for param in one.params if param.tunnel == tunnel}
        names = [name for name in declared if given is None or name in given]
        if given is None:
            self.uncertain.update((name, tunnel) for name in names)
        values = (_helper("given-or-unset", b.lookup(OPTIONS, option), b.qname(name)) for name in names)
        return [
            ast.Variable(self._site, name, _content(self._site, value), tunnel=tunnel)
            for name, value in zip(names, values, strict=True)
        ]


def _with_optional(template: ast.Template, uncertain: set[tuple[QName, bool]]) -> ast.Template:
    """Such a parameter takes its default for rt:unset(). Those after it follow, since they can see it."""
    params = template.params
    first = next((at for at, one in enumerate(params) if (one.name, one.tunnel) in uncertain), None)
    if first is None:
        return template
    received, settled = list(params[:first]), list[ast.Instruction]()
    for param in params[first:]:
        site, content = param.site._replace(scope=replace(param.site.scope, version=3.0)), param.content
        received.append(replace(param, content=_content(site, _helper("unset")), type=None, required=False))
        unset = ast.XPath(site, _helper("is-unset", param.name))
        if param.is_mandatory:
            message = f"the required parameter ${param.name.lexical} has no value"
            failure = ast.Sequence(site, _content(site, _helper("error", "XTDE0700", message)))
            settled.append(ast.Choose(site, ((unset, (failure,)),)))
        default: ast.Instruction = ast.Sequence(site, content)
        if not content.select and not param.type:
            default = (
                ast.Document(site, content.body)
                if content.body
                else ast.Sequence(site, _content(site, b.expr("")))
            )
        choice = ast.Choose(
            site, ((unset, (default,)),), (ast.Sequence(site, _content(site, x.VarRef(param.name))),)
        )
        settled.append(
            ast.Variable(site, param.name, ast.Content(site, None, (choice,)), param.type or _ANY_ITEMS)
        )
    return replace(template, params=tuple(received), body=(*settled, *template.body))


def _content(site: Site, expr: x.Expr) -> ast.Content:
    return ast.Content(site, ast.XPath(site, expr))


def _helper(name: str, *arguments: b.Operand) -> x.Expr:
    return b.call(QName(HELPERS, name), *arguments)


def _is_given(option: str) -> x.Expr:
    return b.fn("exists", b.lookup(OPTIONS, option))

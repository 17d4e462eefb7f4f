"""The call of an atomic step: its inputs and options, held to its declaration."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from xslt2xq.diagnostics import XsltError
from xslt2xq.xpath import evaluation
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName, xs
from xslt2xq.xproc import expressions
from xslt2xq.xproc import graph as g
from xslt2xq.xproc.lowering import documents
from xslt2xq.xproc.lowering.code import Sheet, is_constant, rt, text_of, thunk
from xslt2xq.xproc.lowering.conversions import converted
from xslt2xq.xproc.lowering.documents import Documents
from xslt2xq.xproc.lowering.places import Place
from xslt2xq.xproc.lowering.sources import lower_context, lower_source
from xslt2xq.xquery import build as b
from xslt2xq.xslt.site import Site

Results = dict[str, Documents]
STORED = "#stored"
"""Beside its ports, a step yields what it has stored, which only the whole pipeline can hand over."""
INDEX, _ITEMS = QName(g.XPROC, "index", "p"), QName("", "items")
_URI = xs("anyURI")


def lower_value(place: Place, value: g.Value, what: str) -> tuple[x.Expr, bool]:
    """The value, and whether it is the untyped text of a value template."""
    context = lower_context(place, value)
    if isinstance(value.select, g.Template):
        return place.template(value.select, context), True
    return converted(
        place.sheet, value.site, place.expression(value.select, context), value.type, what
    ), False


def lower_option(place: Place, option: g.Binding, value: g.Value) -> x.Expr:
    given, is_text = lower_value(place, value, f"the option {option.name.lexical}")
    found = place.option(option, given, value.site, is_text)
    if isinstance(found, x.Map):  # its keys are still of use
        entries = (x.Entry(one.key, place.block.let(value.site, "entry", one.value)) for one in found.entries)
        return x.Map(tuple(entries))
    return place.block.let(value.site, option.name.local, found)


@dataclass(frozen=True)
class Call:
    place: Place
    step: g.Step
    atomic: g.Atomic
    inputs: Mapping[str, Documents]
    options: Mapping[str, x.Expr]
    read: frozenset[str]
    """The outputs that something is connected to."""

    @property
    def site(self) -> Site:
        return self.step.site

    @property
    def sheet(self) -> Sheet:
        return self.place.sheet

    @property
    def source(self) -> Documents:
        return self.inputs["source"]

    @property
    def hint(self) -> str:
        return hint_for(self.step)

    def site_of(self, option: str) -> Site:
        value = self.atomic.options.get(QName("", option))
        return value.select.site if value else self.site

    def announce(self) -> None:
        """What is written next is the step itself."""
        self.place.block.note(self.site, self.step.title)

    def let(self, hint: str, value: x.Expr) -> x.Expr:
        return self.place.block.let(self.site, hint, value)

    def kept(self, port: str = "source") -> Documents:
        """For an input that is mentioned more than once."""
        return self.place.keep(self.site, port, self.inputs[port])

    def text(self, option: str) -> str | None:
        """The value of an option that is better compiled in, if it can be known now."""
        value = self.atomic.options.get(QName("", option))
        known = text_of(self.options[option])
        return self.place.constant_text(value.select) if value and known is None else known

    def parsed(self, option: str) -> x.Expr | None:
        """The expression that an option holds; None if it is known only at run time."""
        if (text := self.text(option)) is None:
            return None
        try:
            return expressions.parse(self.site_of(option), text, None).tree
        except XsltError as error:
            if not error.code:
                raise
            return self.sheet.failure(
                self.site_of(option), "XD0083", f"in {option}: {error.diagnostic.message}"
            )

    def evaluated(self, option: str, before: str, after: str, items: x.Expr) -> x.Expr:
        """Hands an option's text to xsl:evaluate, between code that can name the items as $items."""
        text = b.fn("concat", before, self.options[option], after)
        variables = b.mapping({_ITEMS: self.let("items", items)})
        call = x.Call(evaluation.INSTRUCTION, (text, x.EMPTY, variables, x.EMPTY, x.EMPTY, x.EMPTY))
        return self.place.block.let(self.site_of(option), option, rt("guarded", thunk(call), "XD0083"))

    def for_each(
        self, option: str, items: x.Expr, code: str | None = None, skips_maps: bool = False
    ) -> x.Expr:
        """For each item, an array of the value that the option's expression has with it as the focus."""
        if (tree := self.parsed(option)) is None:
            before = f"$items ! (let ${INDEX.eqname} := position() return ["
            before += "if (. instance of map(*)) then () else (" if skips_maps else "("
            found = self.evaluated(option, before, ")])", items)
        else:
            is_map = b.instance_of(x.CONTEXT_ITEM, x.FunctionTest("map"))
            each: x.Expr = x.Array((x.If(is_map, x.EMPTY, tree) if skips_maps else tree,))
            if x.VarRef(INDEX) in x.walk(tree):
                each = x.Flwor((x.Let(INDEX, b.fn("position")),), each)
            found = b.binary(self.let("items", items), "!", each)
        found = rt("guarded", thunk(found), code) if code else found
        return self.place.block.let(self.site_of(option), option, found)

    def made(self, value: x.Expr, type: str = "application/xml", base: b.Operand = x.EMPTY) -> Results:
        return {"result": documents.made(self.sheet, value, type, base)}

    def derived(self, node: x.Expr, source: Documents, may_be_text: bool = False) -> Results:
        return {"result": documents.derived(self.sheet, node, source, may_be_text)}


def hint_for(step: g.Step) -> str:
    return step.name or step.site.tag.rpartition(":")[2]


def standard_call(place: Place, step: g.Step, atomic: g.Atomic, read: frozenset[str]) -> Call:
    declaration, inputs, options = atomic.declaration, {}, {}
    for name, port in declaration.inputs.items():
        inputs[name] = documents.checked(lower_source(place, atomic.inputs[name]), port, step.title, True)
    for name, option in declaration.options.items():
        if option.type and option.type.item == _URI:
            option = _as_text(option, option.type)
        if value := atomic.options.get(name):
            options[name.local] = found = _uri_or_option(place, option, value, declaration.options[name])
            if not is_constant(found) and name == "parameters" and declaration.type != QName(g.XPROC, "xslt"):
                place.block.run(value.site, found)
        else:
            default = place.default(option)
            options[name.local] = place.option(option, default, is_text=not b.is_empty(default))
    return Call(place, step, atomic, inputs, options, read)


def _as_text(option: g.Binding, type: x.SequenceType) -> g.Binding:
    """The standard steps treat a URI as a string, which keeps a constant one a literal."""
    return replace(option, type=type._replace(item=xs("string")))


def _uri_or_option(place: Place, option: g.Binding, value: g.Value, declared: g.Binding) -> x.Expr:
    if option is not declared and (known := place.constant_text(value.select)) is not None:
        return b.expr(known)
    if option is not declared and isinstance(value.select, g.Template):
        # Left in place, where the end of the name can tell the type of the file.
        return lower_value(place, value, "")[0]
    return lower_option(place, option, value)

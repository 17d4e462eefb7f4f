"""Lower the call of a step: a standard one in place, and a declared one as a function.

A declared step gets one function for each shape in which it is called, so that its documents stay bare.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xproc import graph as g
from xslt2xq.xproc import standard
from xslt2xq.xproc.lowering import documents
from xslt2xq.xproc.lowering.calls import STORED, Results, hint_for, lower_option, standard_call
from xslt2xq.xproc.lowering.code import DOCUMENT, DOCUMENTS, is_constant, string_of
from xslt2xq.xproc.lowering.compounds import Compounds, packed, unpacked
from xslt2xq.xproc.lowering.documents import Documents
from xslt2xq.xproc.lowering.places import Bound, Place
from xslt2xq.xproc.lowering.sources import lower_source
from xslt2xq.xproc.steps import STEPS
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast

MAX_SHAPES = 2000
"""How many functions the declared steps of one pipeline may become."""

_CODE_OPTIONS = ("match", "test", "select", "replace", "label", "key", "sort-key", "group-adjacent")
_TEXTS = ("string", "untypedAtomic", "anyAtomicType", "anyURI", "QName", "NCName", "Name", "NMTOKEN", "token")


@dataclass
class _Function:
    name: QName
    ports: Results
    """Until its body is lowered, what can be said of any step with its declaration."""
    is_done: bool = False
    is_recursive: bool = False


class Atomics:
    def __init__(self) -> None:
        self._compounds = Compounds(self._lower)
        self._functions: dict[Hashable, _Function] = {}
        self._code: dict[g.Declaration, set[g.Step | g.Binding]] = {}

    def body(
        self, place: Place, declaration: g.Declaration, inputs: Results, options: Mapping[QName, Bound]
    ) -> Results:
        """With the defaults of the inputs and options that are not given."""
        site = declaration.site
        if declaration.body is None:
            raise site.error("XD0017", "this step has no subpipeline, so there is nothing to run")
        for name, option in declaration.options.items():
            if option.static:
                place.block.run(site, place.bound(option).expr if option.type or option.values else x.EMPTY)
            elif name in options:
                place.values[option] = options[name]
            else:
                value = place.option(option, place.default(option))
                place.values[option] = Bound(
                    place.block.declare(option.site, name.local, value), string_of(value)
                )
                place.block.run(site, x.EMPTY if is_constant(value) else place.values[option].expr)
        own = {}
        for key, port in declaration.inputs.items():
            found = inputs[key] if key in inputs else lower_source(place, declaration.defaults[key])
            own[key] = place.keep(
                site, key, checked := documents.checked(found, port, _title(declaration), True)
            )
            if checked.expr != found.expr:
                place.block.run(site, own[key].expr)
        return self._compounds.subpipeline(place, declaration.body, own)

    def _lower(self, place: Place, step: g.Step, atomic: g.Atomic, read: frozenset[str]) -> Results:
        declaration, site = atomic.declaration, step.site
        if declaration.type not in standard.STEPS:
            return self._declared(place, step, atomic)
        results = STEPS[declaration.type.local](standard_call(place, step, atomic, read))
        place.block.note(site, step.title)
        kept = {port: place.keep(site, hint_for(step), found) for port, found in results.items()}
        place.block.note(site, None)
        return kept

    def _declared(self, place: Place, step: g.Step, atomic: g.Atomic) -> Results:
        declaration, site = atomic.declaration, step.site
        if declaration.body is None:
            failure = place.sheet.failure(site, "XD0017", f"{site.tag} is declared without a subpipeline")
            place.block.run(site, failure)
            return {port: documents.NONE.moved(failure) for port in declaration.outputs}
        ports = [port for port in declaration.inputs if port in atomic.inputs]
        inputs = {port: lower_source(place, atomic.inputs[port]).generalized() for port in ports}
        options = {}
        for name, option in declaration.options.items():
            if value := atomic.options.get(name):
                given, text = lower_option(place, option, value), None
                if option in self._as_code(declaration):
                    is_as_written = _keeps_text(option.type) and _keeps_text(value.type)
                    text = place.constant_text(value.select) if is_as_written else string_of(given)
                options[name] = Bound(given, text)
                if option.type or option.values:
                    place.block.run(site, options[name].expr)
        function = self._function(place, declaration, inputs, options)
        function.is_recursive |= not function.is_done
        place.block.note(site, step.title)
        call = b.call(
            function.name, *(one.expr for one in inputs.values()), *(one.expr for one in options.values())
        )
        result = place.block.declare(site, hint_for(step), call)
        if not function.ports:
            place.block.run(site, result)
        return unpacked(result, function.ports)

    def _as_code(self, declaration: g.Declaration) -> set[g.Step | g.Binding]:
        """What its patterns, expressions and stylesheets are made from, where a constant is compiled in."""
        if declaration not in self._code:
            found = self._code[declaration] = set()
            for atomic in (part for part in g.reachable(declaration) if isinstance(part, g.Atomic)):
                values = (one for name, one in atomic.options.items() if name in _CODE_OPTIONS)
                found.update(*(g.needs(value.select) for value in values))
                found.update(g.needs(atomic.inputs["stylesheet"]) if "stylesheet" in atomic.inputs else ())
        return self._code[declaration]

    def _function(
        self, place: Place, declaration: g.Declaration, inputs: Results, options: Mapping[QName, Bound]
    ) -> _Function:
        assert declaration.body
        sheet, site = place.sheet, declaration.site
        if declaration.body.inside not in self._as_code(declaration):
            inputs = {port: replace(found, origin=None) for port, found in inputs.items()}
        shapes = tuple(
            (port, one.one, one.types, one.boxed, one.located, one.origin) for port, one in inputs.items()
        )
        key = declaration, sheet.catches, shapes, tuple((name, one.text) for name, one in options.items())
        if key in self._functions:
            return self._functions[key]
        if len(self._functions) >= MAX_SHAPES:
            raise site.error(None, f"past the limit of {MAX_SHAPES} different calls of declared steps")
        name = sheet.fresh(declaration.type.local if declaration.type else "step")
        may_store = sheet.records_steps or bool(g.stores(declaration))
        function = self._functions[key] = _Function(name, _any_results(declaration, may_store))
        inner, params = place.apart(), []

        def parameter(hint: str, type: x.SequenceType | None) -> x.Expr:
            params.append(ast.Variable(site, sheet.variable(hint), ast.Content(site), type, True))
            return x.VarRef(params[-1].name)

        inputs = {port: replace(one, expr=parameter(port, _type(one))) for port, one in inputs.items()}
        options = {name: one._replace(expr=parameter(name.local, None)) for name, one in options.items()}
        results = self.body(inner, declaration, inputs, options)
        if function.is_recursive:
            exprs = {port: results.get(port, documents.NONE).general for port in function.ports}
        else:
            function.ports, exprs = results, {port: found.expr for port, found in results.items()}
        function.is_done = True
        code = inner.block.giving(site, packed(exprs, function.ports))
        sheet.functions.append(ast.Function(site, name, tuple(params), code, None, False))
        return function


def _keeps_text(type: x.SequenceType | None) -> bool:
    """Whether a string still reads the same once it is converted, as "02" does not as an integer."""
    return not (type and isinstance(type.item, QName)) or type.item.local in _TEXTS


def _title(declaration: g.Declaration) -> str:
    return declaration.type.lexical if declaration.type else "the pipeline"


def _type(found: Documents) -> x.SequenceType | None:
    return None if found.boxed else DOCUMENT if found.one else DOCUMENTS


def _any_results(declaration: g.Declaration, may_store: bool) -> Results:
    found = {
        name: documents.unknown(x.EMPTY, not port.sequence) for name, port in declaration.outputs.items()
    }
    return found | ({STORED: documents.NONE} if may_store else {})

"""Read a pipeline document, and all that it imports, into declarations of steps."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from xslt2xq.diagnostics import XsltError, did_you_mean
from xslt2xq.options import Options
from xslt2xq.xpath.names import QName
from xslt2xq.xproc import graph as g
from xslt2xq.xproc import ports, standard
from xslt2xq.xproc.connections import Environment, read_connections, read_source
from xslt2xq.xproc.elements import Element
from xslt2xq.xproc.scopes import Scopes, StaticNames, check_versions, check_visibility
from xslt2xq.xproc.subpipelines import SubpipelineReader
from xslt2xq.xslt.site import Reporter

_SECTIONS = {"import": 0, "import-functions": 0, "input": 1, "output": 1, "option": 1, "declare-step": 2}


class Pipeline(NamedTuple):
    main: g.Declaration
    scopes: Scopes


def read_pipeline(root: Element, options: Options, reporter: Reporter) -> Pipeline:
    if root.kind != "declare-step":
        hint = "import the library into a pipeline that calls one of its steps"
        if root.kind != "library":
            hint = "XProc 1.0 is not supported"
        raise root.site.error(
            "XS0059", f"the root of a pipeline is p:declare-step, not {root.site.tag}", hint
        )
    scopes = Scopes(root, options, reporter)
    if not scopes.is_included(root):
        raise root.site.error("XS0059", "use-when excludes the whole pipeline")
    reader = _Reader(scopes, reporter)
    reader.read(root)
    if reader.faults:
        raise reader.faults[-1]
    statics = {one.name for one in scopes.bindings.values() if one.static}
    for name in sorted(scopes.supplied.keys() - statics - {g.RECORDING}):
        reporter.warn(root.site.warning(f"the pipeline declares no static option named {name}"))
    return Pipeline(reader.declaration(root), scopes)


class _Reader:
    def __init__(self, scopes: Scopes, reporter: Reporter) -> None:
        self._scopes, self._reporter = scopes, reporter
        self._subpipelines = SubpipelineReader(scopes, self._declaration_for, self._fail)
        self._declarations: dict[Element, g.Declaration] = {}
        self._standard: dict[Element, g.Declaration] = {}
        self._done: set[Element] = set()
        self.faults: list[XsltError] = []

    def _fail(self, error: XsltError) -> None:
        """Returns only if all errors are wanted."""
        self._reporter.fail(error)
        self.faults.append(error)

    def read(self, holder: Element) -> None:
        """A library or a step, with all that it imports or declares, whether or not that is used."""
        if holder in self._done:
            return
        self._done.add(holder)
        holder.validate()
        holder.refuse_text()
        check_versions(holder)
        children = self._scopes.children(holder)
        _check_sections(holder, children)
        for child in children:
            if child.kind == "import-functions":
                raise child.site.error("XS0104", "importing functions is not supported")
            if child.kind == "import" and self._scopes.is_included(root := self._scopes.imported(child)):
                child.refuse_text()
                self.read(root)
        self._check_names(holder, children)
        for child in self._subpipelines.named(holder, "declare-step"):
            try:
                self.read(child)
            except XsltError as error:
                self._fail(error)
        if holder.kind == "declare-step":
            self._read_body(holder, self.declaration(holder))

    def _check_names(self, holder: Element, children: list[Element]) -> None:
        types: set[QName] = set()
        for element in self._scopes.visible(holder, "declare-step"):
            if (type := _step_type(element)) in types:
                raise element.site.error("XS0036", f"the step type {type.lexical} is declared twice")
            types.add(type)
        own: set[QName] = set()
        for child in children:
            if child.kind != "option":
                continue
            if holder.kind == "library" and not child.flag("static"):
                raise child.site.error("XS0109", "the options of a library must be static")
            if (name := child.qname("name") if child.get("name") is not None else None) in own:
                code = "XS0071" if holder.kind == "library" else "XS0004"
                raise child.site.error(code, f"the option {child.get('name')} is declared twice")
            if name and self._scopes.visible(child, "option", name):
                raise child.site.error("XS0088", f"the option {name.lexical} hides a static option")
            own |= {name} if name else set()
            if child.flag("static"):
                self._scopes.option(child)
        names: set[QName] = set()
        for element in self._scopes.visible(children[-1], "option") if children else ():
            if (name := element.qname("name")) in names:
                raise element.site.error("XS0071", f"the static option {name.lexical} is declared twice")
            names.add(name)

    def declaration(self, element: Element) -> g.Declaration:
        """Its signature; the body comes when the element itself is read."""
        if element in self._declarations:
            return self._declarations[element]
        named = self._subpipelines.named
        check_visibility(element)
        inputs, outputs = (ports.declared_ports(named(element, kind)) for kind in ("input", "output"))
        if shared := sorted(inputs.keys() & outputs.keys()):
            raise element.site.error("XS0011", f"there are two ports named {shared[0]}")
        options: dict[QName, g.Binding] = {}
        for child in named(element, "option"):
            option = self._scopes.option(child, Environment(StaticNames(self._scopes, child), options))
            options[option.name] = option
        type = _step_type(element) if element.get("type") is not None else None
        found = self._declarations[element] = g.Declaration(element.site, type, inputs, outputs, options)
        for name, child in zip(inputs, named(element, "input"), strict=True):
            env = Environment(StaticNames(self._scopes, child))
            if source := read_source(child, env):
                found.defaults[name] = source
        return found

    def _read_body(self, element: Element, declaration: g.Declaration) -> None:
        members = self._subpipelines.members(element)
        if members:
            env = Environment(StaticNames(self._scopes, members[0]))
            env = replace(env, variables=declaration.options)
            declaration.body = self._subpipelines.subpipeline(element, env, declaration.inputs)
            return
        for output in self._subpipelines.named(element, "output"):
            if read_connections(output, Environment(StaticNames(self._scopes, output))) is not None:
                raise output.site.error("XS0029", "a step without a subpipeline cannot connect its outputs")

    def _declaration_for(self, step: Element) -> g.Declaration:
        name, site = step.name, step.site
        if name in standard.STEPS:
            if step not in self._standard:
                self._standard[step] = standard.declaration(name, site)
            return self._standard[step]
        for element in self._scopes.visible(step, "declare-step", name):
            return self.declaration(element)
        if name.uri == g.XPROC and name.local in standard.REFUSED:
            hint = "it needs more than a query can do; p:step-available() is false for it"
            raise site.error("XS0044", f"the step {site.tag} is not supported", hint)
        known = (one.local for one in StaticNames(self._scopes, step).step_types() if one.uri == name.uri)
        raise site.error("XS0044", f"the step {site.tag} is not declared", did_you_mean(name.local, known))


def _step_type(element: Element) -> QName:
    type = element.qname("type", "XS0077")
    if type.uri in ("", g.XPROC) or type == g.CLOSURE:
        raise element.at("type").error("XS0025", "a step's type needs a namespace of your own")
    return type


def _check_sections(holder: Element, children: list[Element]) -> None:
    """Imports, then ports and options, then declarations, then steps."""
    reached = 0
    for child in children:
        section = _SECTIONS.get(child.kind or "", 3)
        foreign = holder.kind == "library" and (section == 3 or child.kind in ("input", "output"))
        if section < reached or foreign:
            hint = "the order is: imports, ports and options, declarations, steps"
            raise child.site.error("XS0100", f"{child.site.tag} cannot stand here in {holder.site.tag}", hint)
        reached = section

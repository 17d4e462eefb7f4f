"""Read the steps of a subpipeline, connect them, and put them in an order in which they can run."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from xslt2xq.diagnostics import XsltError, did_you_mean
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName, is_ncname
from xslt2xq.xproc import expressions, ports
from xslt2xq.xproc import graph as g
from xslt2xq.xproc.connections import Environment, read_connections, read_source, read_value
from xslt2xq.xproc.elements import COMMON, Element
from xslt2xq.xproc.ordering import in_running_order
from xslt2xq.xproc.scopes import Scopes, declared_name
from xslt2xq.xslt.pattern_syntax import pattern_fault

DEFAULT_ROUNDS = 100
_STEP_ATTRIBUTES = (*COMMON, "depends", "timeout", "message")
_TIMEOUT = re.compile(r"\+?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|P(?=.)(\d+D)?(T(?=.)(\d+H)?(\d+M)?([\d.]+S)?)?")
_PROLOGUE = ("import", "import-functions", "input", "output", "option", "declare-step")
# What stands in each container beside its subpipeline: before it, and after it.
_PARTS = {
    "declare-step": (_PROLOGUE, ()),
    "try": (("output",), ("catch", "finally")),
    **dict.fromkeys(("for-each", "viewport", "when", "if", g.CLOSURE.local), (("with-input", "output"), ())),
    **dict.fromkeys(("group", "otherwise", "catch", "finally"), (("output",), ())),
}


class SubpipelineReader:
    def __init__(
        self,
        scopes: Scopes,
        declaration_for: Callable[[Element], g.Declaration],
        fail: Callable[[XsltError], None],
    ) -> None:
        self._scopes, self._declaration_for, self._fail = scopes, declaration_for, fail
        self._steps: dict[Element, g.Step] = {}

    def named(self, element: Element, *kinds: str) -> list[Element]:
        return [child for child in self._scopes.children(element) if child.kind in kinds]

    def members(self, container: Element) -> list[Element]:
        """The steps and variables."""
        container.validate()
        container.refuse_text()
        before, after = _PARTS[container.kind or ""]
        found: list[Element] = []
        ended = False
        for child in self._scopes.children(container):
            if (child.is_step or child.kind == "variable") and not ended:
                found.append(child)
            elif child.kind in after:
                ended = True
            elif child.kind not in before or found or ended:
                raise child.site.error(
                    "XS0100", f"{child.site.tag} cannot stand here in {container.site.tag}"
                )
        return found

    def _outputs(self, container: Element) -> dict[str, g.Port]:
        """Those of a subpipeline, as seen from inside."""
        steps = [member for member in self.members(container) if member.is_step]
        if not steps:
            code = "XS0075" if container.kind == "try" else "XS0015"
            raise container.site.error(code, f"{container.site.tag} holds no step")
        if (declared := self.named(container, "output")) or container.kind == "declare-step":
            return ports.declared_ports(declared)
        return {g.IMPLICIT: g.Port(g.IMPLICIT, True, True)} if self._step(steps[-1]).primary else {}

    def _step(self, element: Element) -> g.Step:
        if element not in self._steps:
            element.validate()
            element.refuse_text()
            self._steps[element] = g.Step(element.site, element.ncname("name"), self._ports(element))
        return self._steps[element]

    def _ports(self, element: Element) -> Mapping[str, g.Port]:
        """The outputs of a step, as seen from outside."""
        if element.kind is None:
            return self._declaration_for(element).outputs
        if element.kind == "choose":
            return ports.united((branch, self._outputs(branch)) for branch in self._branches(element))
        own = self._outputs(element)
        if element.kind == "try":
            return self._try_ports(element, own)
        if element.kind == "if" and not g.primary_of(own):
            raise element.site.error("XS0108", f"{element.site.tag} needs a primary output")
        if element.kind not in ("viewport", g.CLOSURE.local):
            return ports.united([(element, own)])
        if len(own) > 1 or not g.primary_of(own):
            message = f"{element.site.tag} needs one output, which is primary"
            raise element.site.error("XS0100" if own else "XS0006", message)
        return {"result": g.Port("result", True, True)}

    def _branches(self, choose: Element) -> list[Element]:
        children = self._scopes.children(choose)
        for at, child in enumerate(children):
            fits = {"with-input": at == 0, "when": True, "otherwise": child is children[-1]}
            if not fits.get(child.kind or ""):
                raise child.site.error("XS0100", f"{child.site.tag} cannot stand here in {choose.site.tag}")
        if not (branches := self.named(choose, "when", "otherwise")):
            raise choose.site.error("XS0074", f"{choose.site.tag} needs a p:when or a p:otherwise")
        return branches

    def _try_ports(self, element: Element, own: dict[str, g.Port]) -> dict[str, g.Port]:
        catches, cleanups = self.named(element, "catch"), self.named(element, "finally")
        if len(cleanups) > 1 or not (catches or cleanups):
            raise element.site.error("XS0075", f"{element.site.tag} needs a p:catch or one p:finally")
        found = ports.united([(element, own), *((catch, self._outputs(catch)) for catch in catches)])
        for cleanup in cleanups:
            if cleanup is not self._scopes.children(element)[-1]:
                raise cleanup.site.error("XS0100", f"{cleanup.site.tag} must come last")
            more = self._outputs(cleanup)
            if clashing := sorted(more.keys() & found.keys() - {g.IMPLICIT}):
                raise cleanup.site.error(
                    "XS0072", f"the port {clashing[0]} is declared outside p:finally too"
                )
            if g.primary_of(more):
                hint = 'end it with a p:sink, or say primary="false"'
                raise cleanup.site.error("XS0112", f"{cleanup.site.tag} cannot have a primary output", hint)
            found |= ports.united([(cleanup, more)])
        return found

    def subpipeline(self, container: Element, env: Environment, own: Mapping[str, g.Port]) -> g.Subpipeline:
        """`own` are the ports that the container offers to its steps."""
        outputs, members = self._outputs(container), self.members(container)
        inside = g.Step(container.site, container.ncname("name"), own)
        steps = {member: self._step(member) for member in members if member.is_step}
        readable, named = dict(env.readable), dict(env.named)
        if inside.name:
            if inside.name in named and container not in self._steps:
                raise container.at("name").error("XS0002", f"there are two steps named {inside.name}")
            readable[inside.name], named[inside.name] = inside, None
        for member, step in steps.items():
            if step.name in named:
                raise member.at("name").error("XS0002", f"there are two steps named {step.name}")
            if step.name:
                readable[step.name] = named[step.name] = step
        env = replace(env, readable=readable, named=named, default=inside if inside.primary else env.default)
        start = env
        tasks: list[g.Task | g.Variable] = []
        for member in members:
            if member.is_step:
                try:
                    tasks.append(self._task(member, steps[member], env))
                except XsltError as error:
                    self._fail(error)
                env = replace(env, default=steps[member])
            else:
                tasks.append(variable := _variable(member, env))
                env = replace(env, variables={**env.variables, variable.binding.name: variable.binding})
        env = replace(start, default=env.default)
        declared = dict(zip(outputs, self.named(container, "output"), strict=False))
        connected = {
            name: _output(declared.get(name), port, container, env) for name, port in outputs.items()
        }
        return g.Subpipeline(container.site, inside, in_running_order(tasks), connected)

    def _task(self, element: Element, step: g.Step, env: Environment) -> g.Task:
        if (timeout := element.get(attribute := element.common("timeout"))) is not None:
            if not _TIMEOUT.fullmatch(timeout.strip()):
                raise element.at(attribute).error("XS0077", "a timeout is a number of seconds or a duration")
            warning = element.at(attribute).warning("a query cannot time a step, so the timeout is ignored")
            element.site.scope.module.reporter.warn(warning)
        said = element.get(attribute := element.common("message")) is not None
        message = env.in_context(env.template(element, attribute)) if said else None
        depends = _depends(element, env)
        if step.name:
            env = replace(env, readable={name: one for name, one in env.readable.items() if one is not step})
        return g.Task(element.site, step, self._action(element, step, env), depends, message)

    def _action(self, element: Element, step: g.Step, env: Environment) -> g.Action:
        site = element.site
        match element.kind:
            case None:
                return self._atomic(element, env)
            case "group":
                return g.Group(site, self.subpipeline(element, env, {}))
            case "choose" | "if":
                return self._choose(element, step, env)
            case "try":
                return self._try(element, env)
        source = self._anonymous(element, env) or env.default_source(site)
        if source is None:
            raise site.error("XS0032", f"{site.tag} has no connection, and there is no default readable port")
        body = self.subpipeline(element, env, {"current": g.Port("current", True)})
        if element.kind == "for-each":
            return g.ForEach(site, source, body)
        if element.kind == "viewport":
            match = expressions.parse(element.at("match"), element.get("match") or "", env)
            if fault := pattern_fault(match.tree):
                raise match.site.error("XS0107", f"this is not a pattern: {fault}")
            return g.Viewport(site, source, match, body)
        limit = (element.get("limit") or str(DEFAULT_ROUNDS)).strip()
        if not re.fullmatch("[1-9][0-9]{0,8}", limit):
            raise element.at("limit").error("XS0077", "limit must be a whole number from 1 to 999999999")
        return g.Closure(site, source, int(limit), body)

    def _anonymous(self, element: Element, env: Environment) -> g.Source | None:
        """The one p:with-input of a compound step."""
        inputs = self.named(element, "with-input")
        for one in inputs:
            one.validate()
            if one.get("port") is not None:
                raise one.at("port").error("XS0043", f"the input of {element.site.tag} has no name")
        if len(inputs) > 1:
            raise inputs[1].site.error("XS0086", f"{element.site.tag} has only one input")
        if inputs and (source := read_source(inputs[0], env)) is None:
            raise inputs[0].site.error(
                "XS0032", "this has no connection, and there is no default readable port"
            )
        return source if inputs else None

    def _choose(self, element: Element, step: g.Step, env: Environment) -> g.Choose:
        shared = self._anonymous(element, env)
        if step.name:
            env = replace(env, named={**env.named, step.name: None})
        branches, otherwise = [], None
        for branch in self._branches(element) if element.kind == "choose" else [element]:
            own = self._anonymous(branch, env) if branch is not element else None
            body = self.subpipeline(branch, env, {})
            if test := env.expression(branch, "test"):
                context = own or shared or env.in_context(test).context
                branches.append((g.Value(branch.site, test, context, branch.flag("collection")), body))
            else:
                otherwise = body
        if otherwise is None:
            site, outputs = element.site, {}
            if step.primary:
                passed = env.default_source(site) or g.Source(site, ())
                outputs[step.primary] = g.Output(site, step.ports[step.primary], passed)
            otherwise = g.Subpipeline(site, g.Step(site, None, {}), (), outputs)
        return g.Choose(element.site, tuple(branches), otherwise)

    def _try(self, element: Element, env: Environment) -> g.Try:
        body, error = self.subpipeline(element, env, {}), {"error": g.Port("error", True, True)}
        if body.inside.name:
            env = replace(env, named={**env.named, body.inside.name: None})
        catches: list[tuple[tuple[QName, ...], g.Subpipeline]] = []
        seen: set[QName] = set()
        for catch in (elements := self.named(element, "catch")):
            words = (catch.get("code") or "").split()
            codes = tuple(filter(None, map(catch.site.scope.resolve, words)))
            if len(codes) < len(words) or (not words and catch.get("code") is not None):
                raise catch.at("code").error("XS0083", "code must list names whose prefixes are declared")
            if not codes and catch is not elements[-1]:
                raise catch.site.error("XS0064", "only the last p:catch may lack a code")
            if len(seen | set(codes)) < len(seen) + len(codes):
                raise catch.at("code").error("XS0064", "an error code is caught twice")
            seen |= set(codes)
            catches.append((codes, self.subpipeline(catch, env, error)))
        cleanups = (self.subpipeline(cleanup, env, error) for cleanup in self.named(element, "finally"))
        return g.Try(element.site, body, tuple(catches), next(cleanups, None))

    def _atomic(self, element: Element, env: Environment) -> g.Atomic:
        declaration, tag = self._declaration_for(element), element.site.tag
        for child in self._scopes.children(element):
            if child.kind not in ("with-input", "with-option"):
                raise child.site.error("XS0100", f"{child.site.tag} cannot stand in {tag}")
            child.validate()
        options = self._options(element, declaration, env)
        inputs: dict[str, g.Source | None] = {}
        for child in self.named(element, "with-input"):
            name = child.ncname("port") or g.primary_of(declaration.inputs)
            if name is None:
                raise child.site.error("XS0065", f"{tag} has no primary input")
            if name not in declaration.inputs:
                hint = did_you_mean(name, declaration.inputs)
                raise child.at("port").error("XS0114", f"{tag} has no input {name}", hint)
            if name in inputs:
                raise child.site.error("XS0086", f"the input {name} is connected twice")
            inputs[name] = read_source(child, env)
            if inputs[name] is None and name in declaration.defaults and child.get("select") is not None:
                default = declaration.defaults[name].connections
                inputs[name] = g.Source(child.site, default, env.expression(child, "select"))
        for name, port in declaration.inputs.items():
            if port.primary and name not in inputs:
                inputs[name] = env.default_source(element.site)
            if not inputs.get(name) and name not in declaration.defaults:
                reason = ", and there is no default readable port" * (name in inputs)
                code = "XS0032" if reason else "XS0003"
                raise element.site.error(code, f"the input {name} of {tag} is not connected{reason}")
        return g.Atomic(
            element.site, declaration, {name: one for name, one in inputs.items() if one}, options
        )

    def _options(
        self, element: Element, declaration: g.Declaration, env: Environment
    ) -> dict[QName, g.Value]:
        def declared(name: QName, holder: Element, attribute: str) -> g.Binding:
            if (option := declaration.options.get(name)) is None:
                message = f"{element.site.tag} has no option {name.lexical}"
                raise holder.at(attribute).error("XS0031", message, did_you_mean(name, declaration.options))
            if option.static:
                raise holder.at(attribute).error("XS0092", f"the option {name.lexical} is static")
            return option

        found: dict[QName, g.Value] = {}
        for key, text in element.node.items():
            name = QName.from_clark(key)
            shortcut = name.uri in ("", g.XPROC) or name in declaration.options
            if shortcut and key not in ("name", *map(element.common, _STEP_ATTRIBUTES)):
                item = (declared(name, element, key).type or x.SequenceType(None)).item
                if isinstance(item, x.FunctionTest) and item.kind in ("map", "array"):
                    found[name] = env.in_context(expressions.parse(element.at(key), text, env))
                else:
                    found[name] = env.in_context(env.template(element, key))
        for child in self.named(element, "with-option"):
            name = declared(child.qname("name"), child, "name").name
            if name in found:
                raise child.site.error("XS0080", f"the option {name.lexical} is given twice")
            found[name] = read_value(child, env)
        for name, option in declaration.options.items():
            if option.required and name not in found:
                raise element.site.error("XS0018", f"{element.site.tag} needs the option {name.lexical}")
        return found


def _variable(element: Element, env: Environment) -> g.Variable:
    element.validate()
    name = declared_name(element)
    if env.statics.variable(name):
        raise element.at("name").error("XS0091", f"the variable ${name.lexical} hides a static option")
    return g.Variable(element.site, g.Binding(element.site, name), read_value(element, env))


def _depends(element: Element, env: Environment) -> tuple[g.Step, ...]:
    if (text := element.get(attribute := element.common("depends"))) is None:
        return ()
    site, found = element.at(attribute), []
    if not text.split() or not all(map(is_ncname, text.split())):
        raise site.error("XS0077", "depends must list the names of steps")
    for name in text.split():
        if name not in env.named:
            raise site.error("XS0073", f"there is no step named {name} here", did_you_mean(name, env.named))
        if (step := env.named[name]) is None:
            raise site.error("XS0001", f"a step cannot wait for {name}, which holds it")
        found.append(step)
    return tuple(found)


def _output(element: Element | None, port: g.Port, container: Element, env: Environment) -> g.Output:
    site = (element or container).site
    connections = read_connections(element, env) if element else None
    if connections is None and port.primary:
        if (pipe := env.default_pipe(site)) is None:
            raise site.error("XS0006", "the primary output is not connected, and the last step has none")
        connections = (pipe,)
    serialization = env.expression(element, "serialization") if element else None
    if serialization and container.kind != "declare-step":
        raise serialization.site.error("XS0008", "only the output of a p:declare-step has a serialization")
    return g.Output(site, port, g.Source(site, connections or ()), serialization)

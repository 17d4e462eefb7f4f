"""Read what ports, options and variables are connected to, in the environment of one place."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from lxml import etree

from xslt2xq.diagnostics import did_you_mean
from xslt2xq.xpath.names import XML, QName, is_ncname
from xslt2xq.xproc import expressions, media
from xslt2xq.xproc import graph as g
from xslt2xq.xproc.elements import Element
from xslt2xq.xproc.scopes import Scopes, StaticNames
from xslt2xq.xslt.elements import SPACE
from xslt2xq.xslt.site import Site


@dataclass(frozen=True)
class Environment:
    statics: StaticNames
    variables: Mapping[QName, g.Binding] = field(default_factory=dict)
    readable: Mapping[str, g.Step] = field(default_factory=dict)
    named: Mapping[str, g.Step | None] = field(default_factory=dict)
    """The step names in scope. None is a container, which cannot run before its own steps."""
    default: g.Step | None = None
    """The step whose primary port is the default readable port."""

    @property
    def scopes(self) -> Scopes:
        return self.statics.scopes

    def variable(self, name: QName) -> g.Binding | None:
        return self.variables.get(name) or self.statics.variable(name)

    def is_available(self, type: QName) -> bool:
        return self.statics.is_available(type)

    def step_types(self) -> list[QName]:
        return self.statics.step_types()

    def default_pipe(self, site: Site) -> g.Pipe | None:
        return (
            g.Pipe(site, self.default, self.default.primary)
            if self.default and self.default.primary
            else None
        )

    def default_source(self, site: Site) -> g.Source | None:
        return g.Source(site, (pipe,)) if (pipe := self.default_pipe(site)) else None

    def expression(self, element: Element, attribute: str) -> g.Expression | None:
        text = element.get(attribute)
        return None if text is None else expressions.parse(element.at(attribute), text, self)

    def template(self, element: Element, attribute: str) -> g.Template:
        return expressions.parse_template(element.at(attribute), element.get(attribute) or "", self)

    def in_context(self, select: g.Expression | g.Template) -> g.Value:
        """The default readable port makes a connection only if it is used."""
        return g.Value(
            select.site, select, self.default_source(select.site) if g.reads_context(select) else None
        )


def read_value(element: Element, env: Environment) -> g.Value:
    """Of a p:variable or a p:with-option."""
    select = expressions.parse(element.at("select"), element.get("select") or "", env)
    connections = read_connections(element, env)
    context = env.in_context(select).context if connections is None else g.Source(element.site, connections)
    return g.Value(element.site, select, context, element.flag("collection"), element.sequence_type())


def read_source(element: Element, env: Environment) -> g.Source | None:
    """Of a p:with-input or a p:input; None if it has no connection and there is no default readable port."""
    connections, select = read_connections(element, env), env.expression(element, "select")
    if connections is None and (pipe := env.default_pipe(element.site)):
        connections = (pipe,)
    return None if connections is None else g.Source(element.site, connections, select)


def read_connections(element: Element, env: Environment) -> tuple[g.Connection, ...] | None:
    children, href, pipe = env.scopes.children(element), element.get("href"), element.get("pipe")
    implicit = [child for child in children if child.name.uri != g.XPROC]
    if implicit and (element.has_text or any(not isinstance(node.tag, str) for node in element.node)):
        message = "text, comments and processing instructions cannot stand beside an implicit inline"
        raise element.site.error("XS0079", message, "put it all in a p:inline")
    element.refuse_text()
    if href is not None and pipe is not None:
        raise element.site.error("XS0085", "href and pipe exclude each other")
    if children and (href is not None or pipe is not None):
        attribute, code = ("href", "XS0081") if href is not None else ("pipe", "XS0082")
        raise children[0].site.error(code, f"{element.site.tag} is already connected by its {attribute}")
    if href is not None:
        return (_load(element, env),)
    if pipe is not None:
        return tuple(_pipe_token(element.at("pipe"), word, env) for word in pipe.split() or [""])
    if len(children) > 1 and any(child.kind == "empty" for child in children):
        raise element.site.error("XS0089", "p:empty must be the only connection")
    if implicit and len(implicit) < len(children):
        raise implicit[0].site.error("XS0100", "beside other connections, a document needs a p:inline")
    if implicit:
        return tuple(_implicit_inline(child, element, env) for child in implicit)
    found = [_connection(child, element, env) for child in children]
    return tuple(filter(None, found)) if children else None


def _connection(element: Element, parent: Element, env: Environment) -> g.Connection | None:
    allowed = ("empty", "document", "inline", *(() if parent.kind == "input" else ("pipe",)))
    if element.kind not in allowed:
        raise element.site.error("XS0100", f"{element.site.tag} cannot stand in {parent.site.tag}")
    element.validate()
    if element.kind == "inline":
        return _inline(element, env)
    element.refuse_text()
    if children := env.scopes.children(element):
        raise children[0].site.error("XS0100", f"{element.site.tag} must be empty")
    if element.kind == "pipe":
        return _pipe(element.site, element.ncname("step", "XS0099"), element.ncname("port", "XS0099"), env)
    return _load(element, env) if element.kind == "document" else None


def _pipe_token(site: Site, word: str, env: Environment) -> g.Pipe:
    port, at, step = word.partition("@")
    if (port and not is_ncname(port)) or (at and not is_ncname(step)):
        raise site.error("XS0090", f"{word!r} is not port, port@step or @step")
    return _pipe(site, step or None, port or None, env)


def _pipe(site: Site, name: str | None, port: str | None, env: Environment) -> g.Pipe:
    step = env.readable.get(name) if name else env.default
    if not name and not (step and step.primary):
        raise site.error("XS0067", "this connection names no step, and there is no default readable port")
    if step is None:
        hint = did_you_mean(name or "", env.readable)
        raise site.error("XS0022", f"no step named {name} can be read here", hint)
    if (port := port or step.primary) is None:
        raise site.error(
            "XS0068" if step.ports or env.named.get(name or "") else "XS0022",
            f"{step.title} has no primary port to read",
        )
    if port not in step.ports:
        message = f"{step.title} has no port {port} that can be read here"
        raise site.error("XS0022", message, did_you_mean(port, step.ports))
    return g.Pipe(site, step, port)


def _load(element: Element, env: Environment) -> g.Load:
    href, content_type = env.template(element, "href"), element.get("content-type")
    properties, parameters = (env.expression(element, name) for name in ("document-properties", "parameters"))
    context = env.default_pipe(element.site) if g.reads_context(href, properties, parameters) else None
    return g.Load(element.site, href, context, content_type, properties, parameters)


def _inline(element: Element, env: Environment) -> g.Inline:
    encoding, properties = element.get("encoding"), env.expression(element, "document-properties")
    if encoding not in (None, "base64"):
        raise element.at("encoding").error("XS0069", f"the encoding {encoding} is not supported, only base64")
    content = _content(element, env, element.expands_text and not encoding, element.excluded)
    context = env.default_pipe(element.site) if g.reads_context(properties, *content) else None
    content_type = (element.get("content-type") or media.XML).strip(SPACE)
    return g.Inline(element.site, content, context, content_type, bool(encoding), properties)


def _implicit_inline(element: Element, parent: Element, env: Environment) -> g.Inline:
    markup = _markup(element, env, parent.expands_text, parent.excluded)
    return g.Inline(
        parent.site, (markup,), env.default_pipe(parent.site) if g.reads_context(markup) else None
    )


def _content(parent: Element, env: Environment, expands: bool, excluded: set[str]) -> tuple[g.Content, ...]:
    found: list[g.Content] = []

    def add_text(text: str) -> None:
        if text and expands:
            found.append(expressions.parse_template(parent.site, text, env))
        elif text:
            found.append(g.Template(parent.site, (text,)))

    text = parent.node.text or ""
    for node in parent.node:
        element = parent.elements.get(node)
        if element is None or env.scopes.is_included(element):
            add_text(text)
            text = ""
            if element:
                found.append(_markup(element, env, expands, excluded))
            else:
                target = None if node.tag is etree.Comment else node.target
                found.append(g.Leaf(parent.site, target, node.text or ""))
        text += node.tail or ""
    add_text(text)
    return tuple(found)


def _markup(element: Element, env: Environment, expands: bool, excluded: set[str]) -> g.Markup:
    switch, namespaces = element.common("inline-expand-text"), element.site.scope.namespaces
    attributes = []
    for key, value in element.node.items():
        if key not in (switch, element.common("use-when")):
            name = QName.from_clark(key)
            prefixes = (prefix for prefix, uri in namespaces.items() if prefix and uri == name.uri)
            name = QName(name.uri, name.local, "xml" if name.uri == XML else next(prefixes, ""))
            braced = expands and ("{" in value or "}" in value)
            attributes.append(
                (name, env.template(element, key) if braced else g.Template(element.site, (value,)))
            )
    inside = element.switch(switch)
    children = _content(element, env, expands if inside is None else inside, excluded)
    kept = {prefix: uri for prefix, uri in namespaces.items() if uri not in excluded}
    return g.Markup(element.site, element.name, kept, tuple(attributes), children, element.place)

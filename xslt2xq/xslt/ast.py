"""The XSLT AST. Nodes compare by identity, so analyses can keep facts about them in dictionaries."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, TypeVar, dataclass_transform

from xslt2xq.xpath.names import QName
from xslt2xq.xpath.nodes import Expr, NodeTest, SequenceType
from xslt2xq.xslt.site import ALL_MODES, UNNAMED_MODE, Site

T = TypeVar("T")


@dataclass_transform(frozen_default=True, eq_default=False)
def node(cls: type[T]) -> type[T]:
    """Frozen by the type checker, as the nodes of an expression are."""
    cls.__doc__ = cls.__doc__ or cls.__name__
    return dataclass(eq=False, repr=False)(cls)


@node
class Located:
    site: Site


@node
class XPath(Located):
    """An expression or a pattern."""

    tree: Expr

    def settle(self, tree: Expr) -> None:
        """Replace the tree, which may happen only while references are resolved."""
        object.__setattr__(self, "tree", tree)


@node
class ValueTemplate(Located):
    parts: tuple[str | XPath, ...]

    @property
    def constant(self) -> str | None:
        if len(self.parts) == 1:
            return self.parts[0] if isinstance(self.parts[0], str) else None
        fixed = [part for part in self.parts if isinstance(part, str)]
        return "".join(fixed) if len(fixed) == len(self.parts) else None


class Instruction(Located):
    pass


Body = tuple[Instruction, ...]


@node
class Content(Located):
    """What a `select` attribute or else a body gives."""

    select: XPath | None = None
    body: Body = ()
    separator: ValueTemplate | None = None


@node
class Variable(Instruction):
    """Also xsl:param and xsl:with-param."""

    name: QName
    content: Content
    type: SequenceType | None = None
    is_param: bool = False
    required: bool = False
    tunnel: bool = False
    comment: str | None = None

    @property
    def is_mandatory(self) -> bool:
        """For a parameter: whether it is required, or has a type that its empty default would not fit."""
        unset = not self.content.select and not self.content.body
        return self.required or (unset and self.type is not None and self.type.occurrence in ("", "+"))


@node
class Sort(Located):
    """Also xsl:merge-key."""

    key: Content
    options: Mapping[str, ValueTemplate]


@node
class Note(Instruction):
    """An XML comment, kept for whoever reads the query."""

    text: str


@node
class Text(Instruction):
    value: ValueTemplate
    unescaped: bool = False


@node
class ValueOf(Instruction):
    content: Content
    unescaped: bool = False


@node
class LiteralElement(Instruction):
    name: QName
    namespaces: Mapping[str, str]
    attributes: tuple[tuple[QName, ValueTemplate], ...]
    body: Body
    attribute_sets: tuple[QName, ...] = ()
    inherit_namespaces: bool = True


@node
class Element(Instruction):
    name: ValueTemplate
    namespace: ValueTemplate | None
    body: Body
    attribute_sets: tuple[QName, ...] = ()
    inherit_namespaces: bool = True


@node
class Attribute(Instruction):
    name: ValueTemplate
    namespace: ValueTemplate | None
    content: Content


@node
class Leaf(Instruction):
    """Makes a "comment", a "processing-instruction" or a "namespace" node."""

    kind: str
    name: ValueTemplate | None
    content: Content


@node
class Document(Instruction):
    body: Body


@node
class Copy(Instruction):
    select: XPath | None
    body: Body
    attribute_sets: tuple[QName, ...]
    copy_namespaces: bool
    inherit_namespaces: bool


@node
class CopyOf(Instruction):
    select: XPath
    copy_namespaces: bool
    copy_accumulators: bool = False


@node
class Sequence(Instruction):
    """Also what only groups instructions, such as xsl:fork and xsl:fallback."""

    content: Content


@node
class Choose(Instruction):
    """Also xsl:if."""

    branches: tuple[tuple[XPath, Body], ...]
    otherwise: Body = ()
    is_assertion: bool = False


@node
class ForEach(Instruction):
    select: XPath
    sorts: tuple[Sort, ...]
    body: Body


@node
class ForEachGroup(Instruction):
    select: XPath
    method: str
    """The grouping attribute's name, such as "group-by"."""
    key: XPath
    collation: ValueTemplate | None
    composite: bool
    sorts: tuple[Sort, ...]
    body: Body


@node
class PerformSort(Instruction):
    content: Content
    sorts: tuple[Sort, ...]


@node
class AnalyzeString(Instruction):
    select: XPath
    regex: ValueTemplate
    flags: ValueTemplate | None
    matching: Body
    non_matching: Body


@node
class Iterate(Instruction):
    select: XPath
    params: tuple[Variable, ...]
    completion: Content | None
    body: Body


@node
class NextIteration(Instruction):
    params: tuple[Variable, ...]


@node
class Break(Instruction):
    content: Content


@node
class MergeSource(Located):
    name: str | None
    for_each_item: XPath | None
    for_each_source: XPath | None
    select: XPath
    sort_first: bool
    keys: tuple[Sort, ...]


@node
class Merge(Instruction):
    sources: tuple[MergeSource, ...]
    body: Body


@node
class ApplyTemplates(Instruction):
    select: XPath
    mode: QName
    sorts: tuple[Sort, ...] = ()
    params: tuple[Variable, ...] = ()


@node
class CallTemplate(Instruction):
    name: QName
    params: tuple[Variable, ...] = ()


@node
class NextMatch(Instruction):
    """Also xsl:apply-imports."""

    imports_only: bool
    params: tuple[Variable, ...]


@node
class Number(Instruction):
    value: XPath | None
    select: XPath | None
    level: str
    count: XPath | None
    start: XPath | None
    """The `from` pattern."""
    options: Mapping[str, ValueTemplate]


@node
class Message(Instruction):
    """Also a failed xsl:assert."""

    content: Content
    terminate: ValueTemplate | None
    error_code: ValueTemplate | None
    default_code: str = "XTMM9000"


@node
class ResultDocument(Instruction):
    """Also exsl:document."""

    href: ValueTemplate | None
    format: ValueTemplate | None
    options: Mapping[str, ValueTemplate]
    character_maps: tuple[QName, ...]
    body: Body
    from_document: Output = field(default_factory=dict)
    """What its parameter-document says, if that is known when compiling. This outranks the options."""


@node
class SourceDocument(Instruction):
    href: ValueTemplate
    body: Body


@node
class Try(Instruction):
    content: Content
    catches: tuple[tuple[tuple[NodeTest, ...], Content], ...]


@node
class Conditional(Instruction):
    """Content that depends on emptiness: "where-populated", "on-empty" or "on-non-empty"."""

    kind: str
    content: Content


@node
class Map(Instruction):
    body: Body


@node
class MapEntry(Instruction):
    key: XPath
    content: Content


@node
class FunctionResult(Instruction):
    """EXSLT's func:result."""

    value: Variable


@node
class Failure(Instruction):
    """An error only if it is reached."""

    code: str
    message: str


class Precedence(NamedTuple):
    """A module's import precedence, and the lowest among the modules that it imports."""

    own: int
    lowest: int


class ContextItem(NamedTuple):
    type: SequenceType | None = None
    use: str = "optional"


@node
class Template(Located):
    name: QName | None
    match: XPath | None
    modes: tuple[QName, ...]
    priority: Decimal | None
    precedence: Precedence
    params: tuple[Variable, ...]
    body: Body
    type: SequenceType | None = None
    context_item: ContextItem | None = None
    comment: str | None = None

    def is_in(self, mode: QName) -> bool:
        return mode in self.modes or ALL_MODES in self.modes


@node
class Function(Located):
    name: QName
    params: tuple[Variable, ...]
    body: Body
    type: SequenceType | None
    exslt: bool
    """A func:function sees its caller's context, and may be called with fewer arguments."""
    comment: str | None = None
    public: bool = False


@node
class KeyPart(Located):
    match: XPath
    use: Content


@node
class Key(Located):
    name: QName
    parts: tuple[KeyPart, ...]
    collation: str
    composite: bool


@node
class AttributeSet(Located):
    name: QName
    parts: tuple[tuple[tuple[QName, ...], Body], ...]
    """For each declaration, the sets that it uses and its own attributes."""


@node
class AccumulatorRule(Located):
    match: XPath
    at_end: bool
    content: Content


@node
class Accumulator(Located):
    name: QName
    initial: XPath
    type: SequenceType | None
    rules: tuple[AccumulatorRule, ...]


class Mode(NamedTuple):
    on_no_match: str = "text-only-copy"
    fail_on_multiple_match: bool = False
    typed: bool = False


class SpaceRule(NamedTuple):
    test: NodeTest
    strip: bool


OutputValue = str | bool | tuple[QName, ...] | Mapping[str, str]
Output = Mapping[str, OutputValue]
"""Serialization parameters, with character maps already resolved."""

Unit = Template | Function | Variable | Key | AttributeSet | Accumulator
"""A declaration that holds code."""


class Ports(NamedTuple):
    """How a pipeline meets its caller."""

    entry: QName
    """The template that runs it."""
    source: str
    """Whether a document for the primary input is "required" or "optional", or "absent" if there is none."""
    inputs: tuple[str, ...]
    """The others, which are parameters."""
    outputs: tuple[str, ...]
    """Those beside the primary one, which are the secondary results `port:NAME`."""


@node
class Stylesheet(Located):
    version: float
    templates: tuple[Template, ...]
    named_templates: Mapping[QName, Template]
    variables: Mapping[QName, Variable]
    functions: Mapping[tuple[QName, int], Function]
    keys: Mapping[QName, Key]
    attribute_sets: Mapping[QName, AttributeSet]
    accumulators: Mapping[QName, Accumulator]
    modes: Mapping[QName, Mode]
    outputs: Mapping[QName | None, Output]
    character_maps: Mapping[QName, Mapping[str, str]]
    decimal_formats: Mapping[QName | None, Mapping[str, str]]
    space_rules: tuple[SpaceRule, ...]
    """The first that matches decides."""
    context_item: ContextItem
    overridden: tuple[Unit, ...]
    """Declarations that never run, but whose static errors still count."""
    private_templates: frozenset[QName] = frozenset()
    private_modes: frozenset[QName] = frozenset()
    """A transformation cannot start with these."""
    ports: Ports | None = None
    embedded: Mapping[str, Stylesheet] = field(default_factory=dict)
    """The stylesheets that it carries, by the stylesheet-location that transform() calls them by."""
    packages: tuple[Stylesheet, ...] = ()
    """If packages were linked: for each, the declarations that it can see, by its own names for them."""

    def at(self, site: Site) -> Stylesheet:
        """Where the names that are resolved at run time are looked up."""
        return self.packages[site.scope.module.package] if self.packages else self

    @property
    def builds_tree(self) -> bool:
        output = self.outputs.get(None, {})
        return bool(output.get("build-tree", output.get("method") not in ("json", "adaptive")))

    def initial_modes(self) -> list[QName]:
        """Those that a transformation can start in."""
        used = (mode for template in self.templates for mode in template.modes if mode != ALL_MODES)
        known = dict.fromkeys((UNNAMED_MODE, self.site.scope.default_mode, *used, *self.modes))
        return [mode for mode in known if mode not in self.private_modes]

    def units(self) -> Iterator[Unit]:
        yield from self.variables.values()
        yield from self.templates
        yield from dict.fromkeys(self.functions.values())
        for declarations in (self.keys, self.attribute_sets, self.accumulators):
            yield from declarations.values()

"""What a selector or an expression may look at. When in doubt, that is everything."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field

from xslt2xq.analysis.references import uses_position
from xslt2xq.rules.targets import ANYTHING, ATTRIBUTE, DOCUMENT, ELEMENT, Nodes, selected, stepped
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.functions import XSLT_FUNCTIONS, signature
from xslt2xq.xpath.names import FN

_Focus = frozenset[Nodes]
_ATOMS: _Focus = frozenset()
_DOWNWARD = ("self", "child", "attribute", "descendant", "descendant-or-self", "namespace")
_FAR = ("descendant", "descendant-or-self", "following", "preceding")
_OF_PRESENCE = ("count", "exists", "empty", "not", "boolean")
_OF_NAMES = ("name", "local-name", "node-name", "namespace-uri")
_OF_THE_TREE = frozenset(
    """root id element-with-id idref key lang path base-uri document-uri generate-id snapshot function-lookup
    unparsed-entity-uri unparsed-entity-public-id document""".split()
)
_ATOMIC = frozenset("sdnibac")


def looks_outside(expr: x.Expr) -> bool:
    """Whether it may need more of the tree than what is at or below its context."""
    return any(
        node == x.ROOT
        or (isinstance(node, x.Step) and node.axis not in _DOWNWARD)
        or (
            isinstance(node, x.Call | x.FunctionRef)
            and (node.name.local in _OF_THE_TREE or "eval" in node.name)
        )
        for node in x.walk(expr)
    )


def gives_atoms(expr: x.Expr, atoms: Collection[str] = ()) -> bool:
    """Whether it surely gives no node. `atoms` names the variables of which that holds."""
    match expr:
        case x.Literal() | x.Unary() | x.Quantified() | x.Chain("and" | "or"):
            return True
        case x.VarRef(name):
            return name in atoms
        case x.Sequence(items):
            return all(gives_atoms(item, atoms) for item in items)
        case x.Path(_, last) | x.Binary("!", _, last) | x.Filter(last, _):
            return gives_atoms(last, atoms)
        case x.Binary(op) | x.TypeOp(op):
            return op not in ("intersect", "except", "treat as")
        case x.If(_, then, otherwise):
            return gives_atoms(then, atoms) and gives_atoms(otherwise, atoms)
        case x.Call(name, args):
            found = signature(name, len(args))
            return found is not None and found.result[0] in _ATOMIC and x.PLACEHOLDER not in args
    return False


def gives_nodes(expr: x.Expr, nodes: Collection[str] = ()) -> bool:
    """Whether it surely gives nothing else, with a node as its context."""
    match expr:
        case x.Step() | x.Chain("|") | x.Binary("intersect" | "except") | x.Symbol():
            return True
        case x.VarRef(name):
            return name in nodes
        case x.Sequence(items):
            return all(gives_nodes(item, nodes) for item in items)
        case x.Path(_, last) | x.Filter(last, _):
            return gives_nodes(last, nodes)
    return False


@dataclass
class Reads:
    atoms: Collection[str] = ()
    """The variables that hold no node."""
    spine: set[Nodes] = field(default_factory=set)
    """The matched node and the ancestors that a selector tests: if one of them is deleted, so is the node."""
    seen: set[Nodes] = field(default_factory=set)
    """The other nodes whose presence, name or own value counts."""
    placed: set[Nodes] = field(default_factory=set)
    """Those of which it counts who their parent is."""
    far: bool = False
    """Whether it reaches nodes without passing their ancestors."""
    text: bool = False
    """Whether it takes the string value of an element."""
    everything: bool = False

    def selector(self, pattern: x.Expr, focus: _Focus | None = None) -> None:
        """Without a focus, the pattern's first step may start anywhere."""
        found = selected(pattern, ANYTHING if focus is None else focus)
        match x.unparenthesized(pattern):
            case x.Symbol("/"):
                self.spine |= found
            case x.Step(axis, _, predicates):
                self.spine |= found
                if axis == "child" and focus is not None:
                    self.placed |= found
                for predicate in predicates:
                    if _is_positional(predicate):
                        self.seen |= found
                        self.placed |= found
                        self.everything |= axis != "child"
                    self.visit(predicate, found)
                self.everything |= axis not in ("child", "attribute")
            case x.Path(x.Path(left, x.DESCENDANT_OR_SELF), x.Step() as right):
                self.selector(left, focus)
                self.selector(right)
            case x.Path(left, right):
                self.selector(left, focus)
                self.selector(right, selected(left, ANYTHING if focus is None else focus))
            case x.Chain("|", operands):
                for operand in operands:
                    self.selector(operand, focus)
            case _:
                self.everything = True

    def value(self, expr: x.Expr, focus: _Focus) -> None:
        """The expression is atomized."""
        self.text |= any(nodes.kind in (ELEMENT, DOCUMENT) for nodes in self.visit(expr, focus))

    def copy(self, expr: x.Expr, focus: _Focus) -> None:
        """What the expression selects is copied."""
        self.everything |= any(nodes.kind in (ELEMENT, DOCUMENT) for nodes in self.visit(expr, focus))

    def visit(self, expr: x.Expr, focus: _Focus) -> _Focus:
        """Returns the nodes that the expression may select."""
        match expr:
            case x.Literal():
                return _ATOMS
            case x.VarRef(name) if name in self.atoms:
                return _ATOMS
            case x.Symbol("."):
                return focus
            case x.Symbol("/"):
                return frozenset({Nodes(DOCUMENT)})
            case x.Step(axis) if axis != "namespace":
                return self._step(expr, focus)
            case x.Path(x.Path(left, x.DESCENDANT_OR_SELF), x.Step("child", test, ())):
                return self._step(x.Step("descendant", test), self.visit(left, focus))
            case x.Path(left, right) | x.Binary("!", left, right):
                return self.visit(right, self.visit(left, focus))
            case x.Filter(base, predicate):
                found = self.visit(base, focus)
                self.visit(predicate, found)
                return found
            case x.Sequence() | x.Chain() | x.Binary("intersect" | "except"):
                found = _ATOMS.union(*(self.visit(part, focus) for part in x.children(expr)))
                return _ATOMS if gives_atoms(expr) else found
            case x.If(test, then, otherwise):
                self.visit(test, focus)
                return self.visit(then, focus) | self.visit(otherwise, focus)
            case x.Binary() | x.Unary() | x.TypeOp("cast as" | "castable as"):
                for operand in x.children(expr):
                    self.value(operand, focus)
                return _ATOMS
            case x.Call() if self._call(expr, focus):
                return _ATOMS
        self.everything = True
        return ANYTHING

    def _step(self, step: x.Step, focus: _Focus) -> _Focus:
        found = stepped(step, focus)
        if (step.axis, step.test) != ("parent", x.ANY_NODE):
            self.seen |= found
        if step.axis == "child" or step.axis.endswith("sibling"):
            self.placed |= found
        if step.axis == "parent" or step.axis.endswith("sibling"):
            self.placed |= {nodes for nodes in focus if nodes.kind != ATTRIBUTE}
        self.far |= step.axis in _FAR
        for predicate in step.predicates:
            self.visit(predicate, found)
            # Which attribute is first is up to the engine, and may change with any copy.
            self.everything |= step.axis == "attribute" and _is_positional(predicate)
        return found

    def _call(self, call: x.Call, focus: _Focus) -> bool:
        """False unless it is known what the function does with its arguments."""
        found, local = signature(call.name, len(call.args)), call.name.local
        if found is None or call.name in XSLT_FUNCTIONS or local in _OF_THE_TREE or not gives_atoms(call):
            return False
        implicit = found.context and len(call.args) == found.required
        for index, argument in enumerate((*call.args, x.CONTEXT_ITEM) if implicit else call.args):
            if call.name.uri == FN and local in _OF_PRESENCE:
                self.visit(argument, focus)
            elif call.name.uri == FN and local in _OF_NAMES:
                named = self.visit(argument, focus)
                self.seen |= named
            elif found.parameter(index)[0] in _ATOMIC or (call.name.uri, local) == (FN, "string"):
                self.value(argument, focus)
            else:
                return False
        return True


def _is_positional(predicate: x.Expr) -> bool:
    match x.unparenthesized(predicate):
        case x.Call(name, args):
            found = signature(name, len(args))
            is_test = found is not None and found.result in ("b", "s")
        case x.Binary(op):
            is_test = op in x.COMPARISONS
        case other:
            is_test = isinstance(other, x.Chain) or gives_nodes(other)
    return not is_test or uses_position(predicate)

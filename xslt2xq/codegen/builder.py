"""Collect the declarations of one stylesheet's part of the query."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field

from xslt2xq.codegen import implicit
from xslt2xq.codegen.facts import Facts
from xslt2xq.codegen.naming import Names
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast

Declaration = q.Function | q.Variable
Caller = QName | None
"""The declaration that some code is in; None for the entry point."""


@dataclass(frozen=True)
class Uses:
    """Where some things are used, so that later passes need not search the whole query."""

    rules: dict[QName, tuple[ast.Template, list[Caller]]] = field(default_factory=dict)
    """For a template's function: the template, and each place that fires it as a rule."""
    modes: dict[QName, list[tuple[Caller, x.Expr]]] = field(default_factory=dict)
    """For a mode's function: each call, with the nodes that it passes."""
    finders: dict[QName, QName] = field(default_factory=dict)
    """From each function that looks in the index of any tree, to the function that builds that index."""
    source_indexes: dict[QName, None] = field(default_factory=dict)
    plain_keys: set[QName] = field(default_factory=set)
    """The builders of the keys that depend on nothing but their tree."""
    shelves: list[x.Expr] = field(default_factory=list)
    """Each gives the indexes of documents that are prepared once, for the root that `SHELVED_ROOT` holds."""
    single_shelves: list[tuple[QName, QName]] = field(default_factory=list)
    """The variables for the root of one such document, and for its indexes."""
    shelved: set[Caller] = field(default_factory=set)
    """The declarations that read a document from a shelf."""
    other_trees: set[Caller] = field(default_factory=set)
    """Where an instruction goes into another tree."""
    parameters: set[QName] = field(default_factory=set)
    """The compiler's own."""
    derivations: set[Caller] = field(default_factory=set)
    """Where a node is made that must remember its original."""
    origin_questions: set[Caller] = field(default_factory=set)
    """Where something is asked of a node that its original would know."""
    disinheriting: set[Caller] = field(default_factory=set)
    """Where an element keeps its namespaces from its children."""
    spare_bindings: set[Caller] = field(default_factory=set)
    """Where an element declares a prefix that its name does not have."""
    whole_copies: set[Caller] = field(default_factory=set)
    """Where a subtree that no rule changes goes into the result as it stands."""


@dataclass(frozen=True)
class Translated:
    """A stylesheet in XQuery, before it is put into a module."""

    facts: Facts
    names: Names
    input: QName
    variables: tuple[q.Variable, ...]
    functions: tuple[q.Function, ...]
    result: x.Expr
    decimal_formats: Mapping[QName, Mapping[str, str]]
    needs_base_uri: bool
    uses: Uses


class Builder:
    def __init__(self, names: Names, input: QName) -> None:
        self.names = names
        self.input = input
        """The variable that holds the source before whitespace is stripped."""
        self.uses = Uses()
        self.caller: Caller = None
        """The declaration being made."""
        self._declarations: list[Declaration] = []
        self._pending: list[tuple[QName, Callable[[QName], Declaration]]] = []
        self._named: dict[Hashable, QName] = {}
        self._decimal_formats: dict[QName, Mapping[str, str]] = {}
        self._needs_base_uri = False

    def once(self, key: Hashable, name: str | QName, make: Callable[[QName], Declaration]) -> QName:
        """The name of a declaration, which is made later if this is the first request for it."""
        if (found := self._named.get(key)) is None:
            found = self._named[key] = name if isinstance(name, QName) else self.names.fresh(name)
            self._pending.append((found, make))
        return found

    def known(self, key: Hashable) -> QName | None:
        return self._named.get(key)

    def add(self, declaration: Declaration) -> None:
        self._declarations.append(declaration)

    def constant(self, hint: str, value: x.Expr, key: Hashable = None) -> x.Expr:
        """A global variable for a value that is the same throughout the run."""

        def declare(name: QName) -> q.Variable:
            return q.Variable(name, implicit.in_new_context(value, x.EMPTY))

        return x.VarRef(self.once(("constant", key or value), hint, declare))

    def parameter(self, name: QName, *, keeps_name: bool) -> x.Expr:
        """A parameter of the compiler's own, which is empty by default."""
        self.uses.parameters.add(name)
        chosen = name if keeps_name else name.local
        return x.VarRef(self.once(name, chosen, lambda variable: q.Variable(variable, x.EMPTY, None, name)))

    def variable(self, hint: str) -> QName:
        return self.names.variable(hint)

    def declare_decimal_format(self, name: QName, symbols: Mapping[str, str]) -> None:
        self._decimal_formats[name] = symbols

    def declare_base_uri(self) -> None:
        self._needs_base_uri = True

    def finish(self, facts: Facts, result: x.Expr) -> Translated:
        """Make the declarations that were asked for, and those that they ask for in turn."""
        for name, make in self._pending:
            self.caller = name
            self.add(make(name))
        return Translated(
            facts,
            self.names,
            self.input,
            tuple(one for one in self._declarations if isinstance(one, q.Variable)),
            tuple(one for one in self._declarations if isinstance(one, q.Function)),
            result,
            self._decimal_formats,
            self._needs_base_uri,
            self.uses,
        )

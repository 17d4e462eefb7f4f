"""Lower a term to XPath that matches it.

Each child of a term has a position that is a sum of the lengths of the runs before it. The last run of
an element takes what is left, and a run that was seen before has its length, so only the lengths of the
others are searched.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from xslt2xq.analysis.references import ReferenceCache
from xslt2xq.rules import nodes as r
from xslt2xq.rules.content import Writer, alone
from xslt2xq.rules.markup import BREAK, Body, choice, literal, xsl
from xslt2xq.xpath.names import XML, QName

_SIGNIFICANT = "node()[not(self::text()) or normalize-space()]"


class _Let(NamedTuple):
    name: str
    value: str
    uses: frozenset[str]


class _For(NamedTuple):
    name: str
    last: str
    uses: frozenset[str]


class _Test(NamedTuple):
    test: str
    uses: frozenset[str]


class _Sum(NamedTuple):
    constant: int = 0
    variables: tuple[str, ...] = ()

    def plus(self, other: _Sum) -> _Sum:
        return _Sum(self.constant + other.constant, self.variables + other.variables)

    def terms(self) -> list[str]:
        return [*(f"${name}" for name in self.variables), *([str(self.constant)] if self.constant else [])]

    def __str__(self) -> str:
        return " + ".join(self.terms()) or "0"


_Clause = _Let | _For | _Test


def name_test(name: QName, namespaces: Mapping[str, str], *, is_attribute: bool = False) -> str:
    default = "" if is_attribute else namespaces.get("", "")
    uri = {**namespaces, "xml": XML, "": default}.get(name.prefix)
    return name.lexical if uri == name.uri else f"Q{{{name.uri}}}{name.local}"


class Matcher:
    """Matches the context node, of which it is known that it has the term's name."""

    def __init__(self, rule: r.Rewrite, namespaces: Mapping[str, str]) -> None:
        self._rule, self._namespaces = rule, namespaces
        self._taken = {v.name for v in r.child_variables(rule.term) + r.attribute_variables(rule.term)}
        self._clauses: list[_Clause] = []
        self._atoms: set[str] = set()
        self._lengths: dict[str, _Sum] = {}
        """Of each variable that holds nodes."""
        if isinstance(rule.term, r.Variable):
            self._test(f"self::{_SIGNIFICANT}")
            self._bind(rule.term, ".", (), _Sum(1))
        else:
            self._element(rule.term, None)

    def fresh(self, name: str) -> str:
        names = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
        found = next(name for name in names if name not in self._taken)
        self._taken.add(found)
        return found

    def body(self, otherwise: Body) -> Body:
        """The rule's result for the first match."""
        rule, clauses = self._rule, self._clauses
        result = Writer(self._namespaces, self._atoms, self._lengths).content(rule.result)
        in_result = _variables(r.expressions(rule.result))
        in_condition = _variables(filter(None, [rule.condition]))
        first = next((at for at, clause in enumerate(clauses) if isinstance(clause, _For)), len(clauses))
        needed = _needed(clauses, in_result | in_condition)
        fixed = [clause for clause in clauses[:first] if clause in needed]
        body = _declared(fixed)
        tests = [clause for clause in fixed if isinstance(clause, _Test)]
        if first == len(clauses):
            test = self._search(tests, None)
            return body + (choice((test, result), otherwise=otherwise) if test else result)

        lengths = [clause.name for clause in clauses if isinstance(clause, _For)]
        found = self.fresh("lengths") if len(lengths) > 1 else lengths[0]
        answer = f"[{', '.join(f'${name}' for name in lengths)}]" if len(lengths) > 1 else f"${found}"
        searched = [*tests, *_needed(clauses[first:], in_condition)]
        body.append(xsl("variable", name=found, select=["head(", *self._search(searched, answer), ")"]))
        # The search gives only lengths, so that a match that loses has cost no copy of a run.
        again = [
            clause
            if isinstance(clause, _Let)
            else _Let(clause.name, f"${found}({lengths.index(clause.name) + 1})", frozenset())
            for clause in clauses[first:]
            if not isinstance(clause, _Test) and clause.name != found
        ]
        bound = _declared(_needed(again, in_result))
        return body + choice((f"exists(${found})", bound + result), otherwise=otherwise)

    def _search(self, clauses: Iterable[_Clause], answer: str | None) -> list[str | r.Expression]:
        """An expression for the answer of each match; without an answer, for whether the tests hold."""
        code: list[str | r.Expression] = []
        ending, condition = "", self._rule.condition
        for is_test, run in itertools.groupby(clauses, lambda clause: isinstance(clause, _Test)):
            lines = [_spelled(clause) for clause in run]
            if not is_test:
                code += (BREAK + line for line in lines)
            elif answer is None and not condition:
                return [f"{BREAK}and ".join(lines)]
            else:
                # Only `if` promises that the condition is not tried on what does not match.
                code.append(f"{BREAK if answer else ''}if ({f'{BREAK}  and '.join(lines)}) then")
                ending += " else ()"
        if condition and answer:
            code += [f"{BREAK}if (", *alone(condition), ") then"]
            ending += " else ()"
        elif condition:
            return [*code, f"{BREAK}(", *alone(condition), ")", ending] if code else alone(condition)
        return [*code, f" {answer}{ending}"] if answer else []

    def _test(self, test: str, *uses: str) -> None:
        self._clauses.append(_Test(test, frozenset(uses)))

    def _let(self, name: str, value: str, *uses: str) -> str:
        self._clauses.append(_Let(name, value, frozenset(uses)))
        return name

    def _element(self, term: r.Term, holder: str | None) -> None:
        """`holder` is the variable that has the element, unless that is the context."""
        path, uses = (f"${holder}/", (holder,)) if holder else ("", ())
        for name, value in term.attributes.items():
            attribute = f"{path}@{name_test(name, self._namespaces, is_attribute=True)}"
            self._test(f"{attribute} = {literal(value)}" if isinstance(value, str) else attribute, *uses)
            if isinstance(value, r.Variable):
                self._bind(value, f"data({attribute})", uses, None)
        children = self._let(
            self.fresh(f"{holder}-children" if holder else "children"), path + _SIGNIFICANT, *uses
        )
        runs = [
            at for at, child in enumerate(term.children) if isinstance(child, r.Variable) and child.is_run
        ]
        singles = len(term.children) - len(runs)
        size = self._let(
            self.fresh(f"{holder}-count" if holder else "count"), f"count(${children})", children
        )
        if singles or not runs:
            self._test(f"${size} {'ge' if runs else 'eq'} {singles}", size)
        position, claimed = _Sum(1), _Sum(singles)
        for at, child in enumerate(term.children):
            if isinstance(child, r.Variable) and child.is_run:
                length = self._length(child, size, claimed, is_last=at == runs[-1])
                run = f"subsequence(${children}, {position}, {length})"
                whole = len(term.children) == 1
                used = (children,) if whole else (children, *position.variables, *length.variables)
                self._bind(child, f"${children}" if whole else run, used, length)
                position, claimed = position.plus(length), claimed.plus(length)
            else:
                self._child(child, f"${children}[{position}]", (children, *position.variables))
                position = position.plus(_Sum(1))

    def _length(self, run: r.Variable, size: str, claimed: _Sum, *, is_last: bool) -> _Sum:
        room, uses = " - ".join([f"${size}", *claimed.terms()]), (size, *claimed.variables)
        if (known := self._lengths.get(run.name)) is not None:
            self._test(f"{known} {'eq' if is_last else 'le'} {room}", *uses, *known.variables)
            return known
        name = self.fresh("skipped" if run.name == r.ANONYMOUS else f"{run.name}-length")
        self._clauses.append((_Let if is_last else _For)(name, room, frozenset(uses)))
        return _Sum(0, (name,))

    def _child(
        self,
        child: r.Term | r.Variable | r.Text | r.Comment | r.Instruction,
        node: str,
        uses: tuple[str, ...],
    ) -> None:
        match child:
            case r.Variable():
                self._bind(child, node, uses, _Sum(1))
            case r.Term(name):
                holder = self._let(self.fresh(name.local), node, *uses)
                self._test(f"${holder}/self::{name_test(name, self._namespaces)}", holder)
                self._element(child, holder)
            case r.Text(text):
                self._test(f"{node}/self::text() = {literal(text)}", *uses)
            case r.Comment(text):
                self._test(f"{node}/self::comment() = {literal(text)}", *uses)
            case r.Instruction(target, text):
                self._test(f"{node}/self::processing-instruction({target}) = {literal(text)}", *uses)

    def _bind(self, variable: r.Variable, value: str, uses: tuple[str, ...], length: _Sum | None) -> None:
        """An attribute's value has no length."""
        name = variable.name
        if name == r.ANONYMOUS:
            return
        if name not in self._atoms and name not in self._lengths:
            self._let(name, value, *uses)
            if length is None:
                self._atoms.add(name)
            else:
                self._lengths[name] = length
        elif (name in self._atoms) == (length is None):
            self._test(f"deep-equal(${name}, {value})", name, *uses)
        else:  # an attribute's value equals text that reads the same
            atom, nodes = (f"${name}", value) if name in self._atoms else (value, f"${name}")
            self._test(f"deep-equal({atom}, {nodes} ! (if (self::text()) then data() else .))", name, *uses)


def _variables(expressions: Iterable[r.Expression]) -> set[str]:
    references = ReferenceCache()
    return {variable.name for expression in expressions for variable in references(expression.tree).variables}


def _needed(clauses: Sequence[_Clause], wanted: set[str]) -> list[_Clause]:
    """Without the variables that neither a test nor the author's expressions depend on."""
    kept, wanted = [], set(wanted)
    for clause in reversed(clauses):
        if not isinstance(clause, _Let) or clause.name in wanted:
            kept.append(clause)
            wanted |= clause.uses
    return kept[::-1]


def _declared(clauses: Iterable[_Clause]) -> Body:
    return [xsl("variable", name=one.name, select=one.value) for one in clauses if isinstance(one, _Let)]


def _spelled(clause: _Clause) -> str:
    if isinstance(clause, _Let):
        return f"let ${clause.name} := {clause.value} return"
    return f"for ${clause.name} in 0 to {clause.last} return" if isinstance(clause, _For) else clause.test

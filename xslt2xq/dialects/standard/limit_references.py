"""Turn a variable with very many references into a parameter, for which Saxon has no limit.

for $node in $nodes return BODY   ->   for $node in $nodes return local:apply-templates-to-node($node)

Saxon-HE counts a reference in a loop as ten. At 10,000 it takes the variable for one to index, and fails.
The function has a name and makes no tail call, or its elements would be built first and then copied.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from itertools import count
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import LOCAL, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

_MOST_REFERENCES = 400
"""Well below 1,000, since Saxon's own rewrites can repeat a reference."""
_WITH_OWN_FOCUS = (x.Path, x.Filter, x.Step, x.Quantified, q.Catch)


def limit_references(module: q.Module) -> q.Module:
    """The module's body is left alone: it uses the focus, which a function would not see."""
    lifter = _Lifter({function.name.local for function in module.functions})
    functions = [one for function in module.functions for one in lifter.limited(function)]
    variables = []
    for variable in module.variables:
        limited, *lifted = lifter.limited(variable)
        variables.append(limited)
        functions += lifted
    return replace(module, functions=tuple(functions), variables=tuple(variables))


class _Lifter:
    def __init__(self, taken: set[str]) -> None:
        self._taken = taken

    def limited(self, declaration: q.Function | q.Variable) -> list[Any]:
        """The declaration, and the functions that were taken out of it."""
        references = q.find(declaration, x.VarRef)
        counts = Counter(one.name for one in references) if len(references) > _MOST_REFERENCES else {}
        self._crowded = {name for name, count in counts.items() if count > _MOST_REFERENCES}
        self._owner, self._lifted = declaration, list[q.Function]()
        self._types = dict(declaration.parameters) if isinstance(declaration, q.Function) else {}
        return [self._rewrite(declaration, ()) if self._crowded else declaration, *self._lifted]

    def _rewrite(self, node: Any, scope: tuple[QName, ...]) -> Any:
        if isinstance(node, _WITH_OWN_FOCUS) or (isinstance(node, x.Binary) and node.op == "!"):
            return node  # a function would not see the focus, or the variables that these bind
        if isinstance(node, q.Function | x.InlineFunction):
            scope += tuple(name for name, _ in node.parameters)
        if not isinstance(node, x.Flwor):
            return x.map_children(node, lambda child: self._rewrite(child, scope))
        # A clause that sorts or counts needs all the tuples, so it stays outside.
        last = max(
            (at for at, one in enumerate(node.clauses) if not isinstance(one, x.For | x.Let)), default=0
        )
        head: list[x.Clause] = []
        crowded: list[QName] = []
        for at, clause in enumerate(node.clauses):
            head.append(self._rewrite(clause, scope))
            scope += q.bound_by(clause)
            self._note_type(clause)
            crowded += (name for name in q.bound_by(clause) if name in self._crowded)
            if crowded and at >= last:
                body = self._rewrite(b.flwor(node.clauses[at + 1 :], node.result), scope)
                return x.Flwor(tuple(head), self._call(body, crowded[0], scope))
        return x.Flwor(tuple(head), self._rewrite(node.result, scope))

    def _call(self, body: x.Expr, subject: QName, scope: tuple[QName, ...]) -> x.Expr:
        used = {reference.name for reference in q.find(body, x.VarRef)}
        names = [name for name in dict.fromkeys((subject, *scope)) if name in used]
        hint = f"{self._owner.name.local}-to-{subject.local}"
        local = next(one for n in count() if (one := f"{hint}-{n + 1}" if n else hint) not in self._taken)
        self._taken.add(local)
        name = QName(LOCAL, local, "local")
        body = b.sequence([body, b.rt("nothing")])
        parameters = tuple(
            x.Parameter(one, self._types.get(one) if one == subject else None) for one in names
        )
        self._lifted.append(q.Function(name, parameters, body, origin=self._owner.origin))
        return b.call(name, *names)

    def _note_type(self, clause: x.Clause) -> None:
        """A path from a variable without a type is checked and sorted at run time."""
        over = clause.value if isinstance(clause, x.For) else None
        items = self._types.get(over.name) if isinstance(over, x.VarRef) else None
        self._types.update(dict.fromkeys(q.bound_by(clause)))
        if isinstance(clause, x.For) and items:
            self._types[clause.name] = x.SequenceType(items.item)

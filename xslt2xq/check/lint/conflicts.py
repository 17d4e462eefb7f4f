"""Rules that others always shadow, and rules that tie."""

from __future__ import annotations

from collections.abc import Iterator

from xslt2xq.analysis.flow import Flow
from xslt2xq.analysis.program import Program
from xslt2xq.analysis.rules import Rule, RuleSet
from xslt2xq.check.findings import Finding, listed, warning
from xslt2xq.check.lookups import modes_with_rules
from xslt2xq.check.nesting import nested
from xslt2xq.patterns.reversal import Condition
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName
from xslt2xq.xslt import ast

_NOT = QName(FN, "not")


def conflicts(program: Program, flow: Flow) -> tuple[list[Finding], set[Rule]]:
    """The findings, and the rules that are shadowed."""
    continued = {
        rule
        for instruction, selections in flow.selections.items()
        if isinstance(instruction, ast.NextMatch)
        for rules in selections
        for rule in rules.rules
    }
    shadows: dict[Rule, list[Rule]] = {}
    findings: list[Finding] = []
    for mode in modes_with_rules(program.sheet):
        for rule, better in _rivals(program.rules(mode)):
            winners = [] if rule in continued else _shadows(rule, better)
            # A rule of several modes is dead only if it is so in each.
            shadows[rule] = winners if shadows.get(rule, winners) else []
            findings += () if winners else _tie(rule, better, program.semantics.recovers)
    for rule, winners in shadows.items():
        if winners and not any(_overrides(winner, rule) for winner in winners):
            findings.append(_shadowed(rule, winners))
    return findings, {rule for rule, winners in shadows.items() if winners}


def _rivals(rules: RuleSet) -> Iterator[tuple[Rule, list[Rule]]]:
    """Each rule, with those of other templates that outrank it and may match the same name."""
    by_name: dict[str | None, list[Rule]] = {None: []}
    for at, rule in enumerate(rules.rules):
        local = rule.condition.test.local
        pool = by_name.setdefault(local, []) + by_name[None] if local else rules.rules[:at]
        yield (
            rule,
            sorted((one for one in pool if one.template is not rule.template), key=lambda one: one.rank),
        )
        by_name[local].append(rule)


def _shadows(rule: Rule, better: list[Rule]) -> list[Rule]:
    """The rules that between them match all that this one does; none if they do not."""
    winners = [
        next((other for other in better if _covers(other.condition, rule.condition, kind)), None)
        for kind in sorted(rule.condition.kinds)
    ]
    return list(dict.fromkeys(filter(None, winners))) if all(winners) else []


def _overrides(winner: Rule, rule: Rule) -> bool:
    """To repeat an imported rule's pattern is how one replaces it on purpose."""
    return winner.template.precedence != rule.template.precedence and winner.pattern.tree == rule.pattern.tree


def _shadowed(rule: Rule, winners: list[Rule]) -> Finding:
    first = winners[0]
    if first.template.precedence.own != rule.template.precedence.own:
        hint = "import precedence counts before priority"
    elif first.priority != rule.priority:
        hint = f"its priority is {first.priority}, and this rule's is {rule.priority}"
    else:
        hint = f"they tie at priority {rule.priority}, and the later rule wins"
    places = listed((str(winner.template.site.location) for winner in winners), "and")
    message = f"this rule never fires: it is always shadowed by the rule at {places}"
    return warning("shadowed-rule", rule.pattern.site, message, hint)


def _tie(rule: Rule, better: list[Rule], recovers: bool) -> Iterator[Finding]:
    settling = [other for other in better if not other.ties_with(rule)]
    for other in better:
        if other.ties_with(rule) and (both := _both(rule.condition, other.condition)):
            if all(any(_covers(third.condition, both, kind) for third in settling) for kind in both.kinds):
                continue
            place = other.template.site.location
            message = (
                f"this rule ties with the rule at {place}: a node can match both at priority {rule.priority}"
            )
            strict = ", though an XSLT 1.0 processor may report an error" * recovers
            yield warning(
                "tied-rules", rule.pattern.site, message, f"the later rule wins{strict}; give one a priority"
            )
            return


def _covers(wide: Condition, narrow: Condition, kind: str) -> bool:
    tested = narrow.test._replace(kind=kind)
    return kind in wide.kinds and _includes(wide.test, tested) and _follow(wide.predicates, narrow.predicates)


def _includes(wide: x.NodeTest, narrow: x.NodeTest) -> bool:
    fields = ((wide.uri, narrow.uri), (wide.local, narrow.local), (wide.annotation, narrow.annotation))
    return wide.kind in ("node", narrow.kind) and all(
        a in (None, b) for a, b in (*fields, (wide.content, narrow.content))
    )


def _follow(claims: tuple[x.Expr, ...], facts: tuple[x.Expr, ...]) -> bool:
    return all(any(_implies(fact, claim) for fact in facts) for claim in claims)


def _implies(fact: x.Expr, claim: x.Expr) -> bool:
    match nested(fact), nested(claim):
        case x.Step() as narrow, x.Step("parent" | "ancestor") as wide if narrow.axis in (
            "parent",
            wide.axis,
        ):
            plain = all(isinstance(nested(predicate), x.Step) for predicate in wide.predicates)
            if plain and _includes(wide.test, narrow.test) and _follow(wide.predicates, narrow.predicates):
                return True
        case x.Binary("=" | "!=", x.Step() as compared, x.Literal()), x.Step() if compared == claim:
            return True
        case x.Chain("and", operands), _ if any(_implies(operand, claim) for operand in operands):
            return True
    return fact == claim


def _both(one: Condition, other: Condition) -> Condition | None:
    """What a node that matches both is like; None if there can be no such node."""
    if not one.kinds & other.kinds or _exclude(one.test, one.predicates, other.test, other.predicates):
        return None
    named = one.test if one.test.local or (one.test.uri is not None and not other.test.local) else other.test
    return Condition(one.kinds & other.kinds, named, one.predicates + other.predicates)


def _exclude(a: x.NodeTest, these: tuple[x.Expr, ...], b: x.NodeTest, those: tuple[x.Expr, ...]) -> bool:
    if any(None not in pair and pair[0] != pair[1] for pair in ((a.uri, b.uri), (a.local, b.local))):
        return True
    if "node" not in (a.kind, b.kind) and a.kind != b.kind:
        return True
    return any(_contradicts(p, q) or _contradicts(q, p) for p in these for q in those)


def _contradicts(one: x.Expr, other: x.Expr) -> bool:
    match nested(one), nested(other):
        case x.Chain("and" | "or" as op, operands), _:
            clashes = (_contradicts(operand, other) or _contradicts(other, operand) for operand in operands)
            return any(clashes) if op == "and" else all(clashes)
        case x.Call(name, (denied,)), _ if name == _NOT and _implies(other, denied):
            return True
        case x.Step("parent", a, these), x.Step("parent", b, those):
            return _exclude(a, these, b, those)
        case x.Binary("=", left, x.Literal() as a), x.Binary("=" | "!=" as op, same, x.Literal() as b):
            single = (
                left == x.CONTEXT_ITEM or isinstance(left, x.Call) or getattr(left, "axis", "") == "attribute"
            )
            return single and left == same and (a == b) == (op == "!=")
        case x.Binary("is", _, x.Path(_, x.Step() as a)), x.Binary("is", _, x.Path(_, x.Step() as b)):
            return (a.test, a.predicates[:-1]) == (b.test, b.predicates[:-1]) and a != b
        case x.Call(name, (x.Step("preceding-sibling", test, (_,)),)), x.Binary(
            "is", _, x.Path(_, x.Step() as b)
        ):
            return name == _NOT and b.test == test and len(b.predicates) == 1
    return False

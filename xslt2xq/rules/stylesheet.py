"""Lower a rule set to a stylesheet: a mode for each pass, and templates that lead from one to the next."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Iterator, Sequence

from xslt2xq.rules import nodes as r
from xslt2xq.rules.content import CONTENT_HINT, Writer
from xslt2xq.rules.edits import (
    Template,
    applied,
    displaced_pattern,
    displaced_template,
    edit_template,
    may_displace,
)
from xslt2xq.rules.markup import BREAK, Body, Origin, Tag, choice, literal, tags, xsl
from xslt2xq.rules.passes import Pass, is_local, matched, passes, shares_template, works_around
from xslt2xq.rules.source import Source
from xslt2xq.rules.targets import meet
from xslt2xq.rules.terms import Matcher, name_test
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import ERR, XSL

MAX_ROUNDS = 10_000
MAX_GROWING_ROUNDS = 1000
MAX_GROWTH = 10
SPARE_CHARACTERS = 1_000_000
"""A `repeat` without a number may grow a document to MAX_GROWTH times its size, and this much more."""

_NAMED_RULES = 8
_RULE_HINT = "the rule failed on a node that it matched; narrow what it matches"
_REPEAT_HINT = (
    "make each rule stop matching what it has changed, or give the number of rounds, as in: repeat 3"
)


def lower(rules: r.RuleSet, source: Source, base_uri: str | None) -> Tag:
    lowering = _Lowering(rules, source)
    lowering.main(rules.rules)
    attributes = {"version": "3.0", f"xmlns:{rules.xslt_prefix}": XSL}
    attributes |= {f"xmlns:{prefix}".rstrip(":"): uri for prefix, uri in rules.namespaces.items()}
    if rules.namespaces.get(""):
        attributes["xpath-default-namespace"] = rules.namespaces[""]
    if rules.namespaces:
        attributes["exclude-result-prefixes"] = "#all"
    if base_uri:
        attributes["xml:base"] = base_uri
    # Without this, a document whose root is html would be written as HTML.
    return Tag("stylesheet", attributes, [xsl("output", method="xml"), *lowering.declarations])


class _Lowering:
    def __init__(self, rules: r.RuleSet, source: Source) -> None:
        self._namespaces, self._source = rules.namespaces, source
        self.declarations: list[Tag | r.Comment] = []

    def main(self, rules: Sequence[r.Rule]) -> None:
        groups = passes(rules) or [()]
        if len(groups) == 1:
            self._pass(groups[0], None)
            return
        variables, document = self._steps(groups[:-1], ".")
        last = xsl("apply-templates", select=document, mode=self._mode(groups[-1]))
        self._declare(xsl("template", *variables, last, match="/"), rules[0], None)
        for group in groups:
            self._pass(group, self._mode(group))

    def _mode(self, group: Pass) -> str:
        first, last = (self._source.line(rule.start) for rule in (group[0], group[-1]))
        return f"{type(group[0]).__name__.lower()}-{first}" if first == last else f"lines-{first}-{last}"

    def _steps(self, groups: Sequence[Pass], document: str) -> tuple[Body, str]:
        """A variable for the result of each pass, and a reference to the last."""
        body = []
        for mode in map(self._mode, groups):
            body.append(
                xsl("variable", xsl("apply-templates", select=document, mode=mode), name=f"after-{mode}")
            )
            document = f"$after-{mode}"
        return body, document

    def _declare(self, declaration: Tag, rule: r.Rule, comment: str | None) -> None:
        has_content = isinstance(rule, r.Insert | r.Wrap | r.Rewrite)
        declaration.origin = Origin(rule.start, CONTENT_HINT if has_content else _RULE_HINT)
        self.declarations += [r.Comment(comment), declaration] if comment else [declaration]

    def _pass(self, group: Pass, mode: str | None) -> None:
        match group:
            case [r.Repeat() as repeat]:
                self._repeat(repeat, mode)
            case [r.Rewrite() as rewrite] if not is_local(rewrite):
                self._rewrite_by_level(rewrite, mode)
            case _:
                self.declarations.append(xsl("mode", name=mode, on_no_match="shallow-copy"))
                self._templates(group, mode)

    def _templates(self, group: Pass, mode: str | None) -> None:
        units = _by_template(group)
        # A rule that works around a node hands it on to the later ones, and last to one that goes into it.
        ranked = sorted(units, key=lambda unit: not works_around(unit[0]))
        contested = any(
            meet(one, two) for one, two in itertools.combinations([matched(u[0]) for u in units], 2)
        )
        for unit in units:
            self._template(unit, mode, len(units) - ranked.index(unit), contested)

    def _template(self, unit: list[r.Rule], mode: str | None, rank: int, contested: bool) -> None:
        rule, modes = unit[0], mode
        if isinstance(rule, r.Rewrite):
            template = self._rewrite(rule)
        else:
            edits = [edit for edit in unit if isinstance(edit, r.Edit)]
            template = edit_template(edits, Writer(self._namespaces))
            contested |= _may_fire_twice(edits[0], template)
        displacing = rule if isinstance(rule, r.Rename) and may_displace(rule) else None
        if displacing and not displaced_pattern(displacing):
            modes = f"{mode or '#unnamed'} {self._renaming_mode(displacing)}"
        priority = str(rank) if contested else None
        declaration = xsl("template", *template.body, match=template.match, mode=modes, priority=priority)
        self._declare(declaration, rule, "\n".join(map(_quoted, unit)))
        if displacing:
            self._displace(displacing, mode)

    def _renaming_mode(self, rule: r.Rename) -> str:
        return f"renamed-{self._source.line(rule.start)}"

    def _displace(self, rule: r.Rename, mode: str | None) -> None:
        if pattern := displaced_pattern(rule):
            template = Template(pattern, [])
        else:
            self._declare(xsl("mode", name=self._renaming_mode(rule), on_no_match="deep-skip"), rule, None)
            template = displaced_template(rule, self._renaming_mode(rule))
        declaration = xsl("template", *template.body, match=template.match, mode=mode, priority="-1")
        self._declare(declaration, rule, "The renamed attribute takes the place of one that has its name.")
        declaration.origin = Origin(rule.start, is_written=False)

    def _pattern(self, rule: r.Rewrite) -> str:
        return name_test(rule.term.name, self._namespaces) if isinstance(rule.term, r.Term) else "node()"

    def _rewrite(self, rule: r.Rewrite) -> Template:
        """Children first: the term is matched against a copy that has them as they were rewritten."""
        matcher = Matcher(rule, self._namespaces)
        name = matcher.fresh("current")
        kind = "element()" if isinstance(rule.term, r.Term) else "node()"
        rebuilt = xsl("variable", xsl("copy", applied("@*"), applied("node()")), name=name, as_=kind)
        each = xsl("for-each", *matcher.body([xsl("sequence", select=".")]), select=f"${name}")
        return Template(self._pattern(rule), [rebuilt, each])

    def _rewrite_by_level(self, rule: r.Rewrite, mode: str | None) -> None:
        """A copy has no ancestors or siblings, so this takes a whole pass for each level of nesting."""
        matcher, pattern, inner = (
            Matcher(rule, self._namespaces),
            self._pattern(rule),
            f"{self._mode((rule,))}-level",
        )
        level, depth = matcher.fresh("level"), f"count(ancestor::{pattern})"
        given = xsl("with-param", name=level, select=".", tunnel="yes")
        rewritten = xsl(
            "with-param", xsl("apply-templates", given, select="$document", mode=inner), name="document"
        )
        loop = xsl(
            "iterate",
            xsl("param", name="document", select="."),
            xsl("on-completion", select="$document"),
            xsl("next-iteration", rewritten),
            select=f"reverse(0 to max(//{pattern}/{depth}))",
        )
        comment = (
            "The next rule looks around the node that it rewrites, so it runs on the innermost ones first."
        )
        self._declare(xsl("template", loop, match="/", mode=mode), rule, comment)
        self.declarations.append(xsl("mode", name=inner, on_no_match="shallow-copy"))
        matching = [xsl("for-each", *matcher.body([xsl("copy-of", select=".")]), select=".")]
        body = choice((f"{depth} eq ${level}", matching), otherwise=[xsl("next-match")])
        parameter = xsl("param", name=level, tunnel="yes")
        self._declare(xsl("template", parameter, *body, match=pattern, mode=inner), rule, _quoted(rule))

    def _repeat(self, rule: r.Repeat, mode: str | None) -> None:
        groups = passes(rule.rules)
        steps, result = self._steps(groups, "$document")
        # Unlike deep-equal(), the text shows changes to comments, instructions and prefixes.
        steps.append(xsl("variable", name="after", select=f"serialize({result})"))
        branches = [("$after eq $before", [xsl("break", select="$document")])]
        start = [xsl("variable", name="start", select="serialize(.)")]
        ending = xsl("on-completion", select="$document")
        if rule.rounds is None:
            start.append(xsl("variable", name="size", select="string-length($start)"))
            growth = f"string-length($after) gt {MAX_GROWTH} * $size + {SPARE_CHARACTERS}"
            late = f". ge {MAX_GROWING_ROUNDS} and string-length($after) gt $size"
            limits = {
                growth: f"has made the document over {MAX_GROWTH} times as large",
                late: f"has made the document larger, and still changes it after {MAX_GROWING_ROUNDS} rounds",
                f". eq {MAX_ROUNDS}": f"still changes the document after {MAX_ROUNDS} rounds",
            }
            start.append(xsl("variable", name="rules", select=literal(self._listed(rule))))
            branches += [(test, [_giving_up(rule, reason)]) for test, reason in limits.items()]
        again = xsl(
            "next-iteration",
            xsl("with-param", name="document", select=result),
            xsl("with-param", name="before", select="$after"),
        )
        loop = xsl(
            "iterate",
            xsl("param", name="document", select="."),
            xsl("param", name="before", select="$start"),
            *([] if rule.rounds is None else [ending]),
            *steps,
            *choice(*branches, otherwise=[again]),
            select=f"1 to {MAX_ROUNDS if rule.rounds is None else rule.rounds}",
        )
        self._declare(xsl("template", *start, loop, match="/", mode=mode), rule, _quoted(rule))
        for group in groups:
            self._pass(group, self._mode(group))

    def _listed(self, repeat: r.Repeat) -> str:
        rules = list(_innermost(repeat))
        names = [
            f"{textwrap.shorten(rule.text, 60, placeholder=' ...')} (line {self._source.line(rule.start)})"
            for rule in rules[:_NAMED_RULES]
        ]
        return "; ".join(names + [f"and {len(rules) - _NAMED_RULES} more"] * (len(rules) > _NAMED_RULES))


def _giving_up(rule: r.Repeat, reason: str) -> Tag:
    message = literal(f"repeat does not settle: it {reason}. Its rules: ")
    error = xsl("sequence", select=f"error(QName('{ERR}', 'err:XPDY0130'),{BREAK}{message} || $rules)")
    error.origin = Origin(rule.start, _REPEAT_HINT)
    return error


def _innermost(repeat: r.Repeat) -> Iterator[r.Rule]:
    for rule in repeat.rules:
        yield from _innermost(rule) if isinstance(rule, r.Repeat) else [rule]


def _by_template(group: Pass) -> list[list[r.Rule]]:
    units: list[list[r.Rule]] = []
    for rule in group:
        if unit := next((unit for unit in units if shares_template(unit[-1], rule)), None):
            unit.append(rule)
        else:
            units.append([rule])
    return units


def _may_fire_twice(rule: r.Edit, template: Template) -> bool:
    """Without a priority, each side of a union is a rule of its own to xsl:next-match."""
    hands_on = any(tag.name == "next-match" for part in template.body for tag, _ in tags(part, Origin(0)))
    return hands_on and isinstance(x.unparenthesized(rule.selector.tree), x.Chain)


def _quoted(rule: r.Rule) -> str:
    return "\n".join(filter(None, (rule.comment, rule.text)))

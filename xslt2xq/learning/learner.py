"""The stages of learning, in order."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from xslt2xq.compiler import compile_text
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.learning import failure, ranking
from xslt2xq.learning.budget import Budget, OutOfTime
from xslt2xq.learning.checking import first_difference
from xslt2xq.learning.correspondence import POLICIES, Correspondence, Policy
from xslt2xq.learning.examples import Examples, Given, read_examples
from xslt2xq.learning.expressions import Expr
from xslt2xq.learning.instructions import Program, Template, expressions_of, walk
from xslt2xq.learning.nesting import nested_program
from xslt2xq.learning.nodes import Node, Nodes
from xslt2xq.learning.printing import Layout, Printed, print_stylesheet
from xslt2xq.learning.prose import prose_outcomes
from xslt2xq.learning.questions import Rows, patience
from xslt2xq.learning.search import Search
from xslt2xq.learning.sources import Sources
from xslt2xq.learning.templates import Templates
from xslt2xq.learning.tidying import tidy, without_last_newline
from xslt2xq.options import public_options
from xslt2xq.stack import with_deep_stack

DEFAULT_TIMEOUT = 20.0
_LARGE = 2_000
_ROOT = Expr("/", 0.0, lambda _: True)


@dataclass(frozen=True)
class Learned:
    stylesheet: str
    doubts: tuple[Diagnostic, ...]
    """What the examples leave open. Lines are those of the stylesheet."""
    warnings: tuple[Diagnostic, ...]
    """About the files of the examples."""


def learn(
    examples: Sequence[tuple[Given, Given]],
    *,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Callable[[float], None] | None = None,
) -> Learned:
    """The simplest stylesheet found that turns each input into its output.

    `progress` is called now and then with the share of the time that is used.
    """
    if not examples or not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in examples):
        raise ValueError("learn takes a list of (input, output) pairs, each a path or bytes")
    if not 0 < timeout < math.inf:
        raise ValueError("timeout must be a number of seconds above 0")
    read = read_examples(examples)
    _refuse_contradictions(read)
    sources = Sources([example.source for example in read.pairs])
    budget = Budget(timeout, progress)
    try:
        programs = with_deep_stack(lambda: _programs(read, sources, budget))
    except OutOfTime:
        hint = "allow more with --timeout, or use smaller examples"
        raise XsltError(Diagnostic(f"the search did not end within {timeout:g} s", hint=hint)) from None
    if programs[0].gaps:
        raise failure.unexplained(programs[0].gaps, read, sources, budget.spent)
    printed = _first_that_reproduces([program for program in programs if not program.gaps], read)
    lines = printed.text.split("\n")
    doubts = (
        Diagnostic(one.message, line=line, excerpt=lines[line - 1], hint=one.remedy, severity="warning")
        for line, one in printed.doubts
    )
    return Learned(printed.text, tuple(doubts), read.warnings)


def _refuse_contradictions(examples: Examples) -> None:
    outputs: dict[str, Node] = {}
    for example in examples.pairs:
        earlier = outputs.setdefault(example.source.signature, example.output)
        if earlier.signature != example.output.signature:
            message = f"this output differs from {earlier.file}, but their inputs are the same"
            raise XsltError(Diagnostic(message, file=example.output.file))


def _programs(examples: Examples, sources: Sources, budget: Budget) -> list[Program]:
    """Cheapest first. Both styles compete: template rules, and one template that pulls what it needs."""
    search = Search(sources, budget)

    def pulling(bound: float) -> Program | None:
        contexts = tuple(search.context(example.source) for example in examples.pairs)
        rows = Rows(
            search.scope(contexts), contexts, tuple(example.output.children for example in examples.pairs)
        )
        plan = search.sequence(rows, bound - ranking.TEMPLATE)
        if plan is None:
            return None
        return Program((Template(_ROOT, plan.body),), plan.cost + ranking.TEMPLATE, plan.gaps)

    size = sum(1 for example in examples.pairs for _ in example.source.walk())

    @cache
    def readings(policies: tuple[Policy, ...]) -> list[Templates]:
        found = (Templates(search, outcomes) for outcomes in _readings(examples, policies, budget))
        return sorted(found, key=lambda one: one.untidiness)

    def rules(rank: int) -> Callable[[float], Program | None]:
        def program(bound: float) -> Program | None:
            # Large examples are read in one way at a time; small ones in all, to begin with the tidiest.
            some = (
                readings(POLICIES[rank : rank + 1]) if size > _LARGE else readings(POLICIES)[rank : rank + 1]
            )
            return some[0].program(bound) if some else None

        return program

    styles = [rules(rank) for rank in range(len(POLICIES))]
    styles.insert(2 if _favours_rules(examples) else 0, pulling)
    if examples.is_text and any(_is_recursive(pair.source) for pair in examples.pairs):
        styles.insert(0, lambda _: nested_program(examples.pairs, sources, budget))
    found: list[Program] = []
    # A style that cannot succeed may take long to find that out, so each first gets only a share of the work.
    for share in (budget.total / 4 + 80 * size, math.inf):
        for style in list(styles):
            best = min(found, key=lambda program: program.cost, default=None)
            is_solved = best and all(gap.expected is not None for gap in best.gaps)
            if best and (
                budget.spent
                or (is_solved and size > _LARGE and best.cost < ranking.GAP / 2)
                or (is_solved and share == math.inf and best.cost < ranking.GAP)
            ):
                break
            with budget.attempt(min(share, 40_000 + patience(best.cost)) if best and is_solved else share):
                found += filter(None, [style(best.cost if best else math.inf)])
                styles.remove(style)
    return sorted(found, key=lambda program: program.cost)


def _favours_rules(examples: Examples) -> bool:
    """The likelier style goes first, since its cost then bounds the search for the other."""
    return _share_kept(examples) > 0.66 or any(
        (_is_recursive(pair.source) and _is_recursive(pair.output))
        or (_mixed(pair.source) and (examples.is_text or _mixed(pair.output)))
        for pair in examples.pairs
    )


def _is_recursive(document: Node) -> bool:
    return any(
        node.name == above.name
        for node in document.walk()
        if node.kind == "element"
        for above in node.ancestors
    )


def _share_kept(examples: Examples) -> float:
    """Of the input's names, how many the output has too."""
    before, behind = (
        {node.local.lower() for pair in examples.pairs for node in getattr(pair, side).walk() if node.name}
        for side in ("source", "output")
    )
    is_thinned = any(
        2 * len(pair.output.signature) < 1.3 * len(pair.source.signature) for pair in examples.pairs
    )
    if is_thinned and not any(
        top.test in pair.source.named for pair in examples.pairs for top in pair.output.elements
    ):
        return 0.0  # some records under a new root are an extract, whatever their names
    return len(before & behind) / len(before)


def _readings(examples: Examples, policies: Sequence[Policy], budget: Budget) -> Iterator[dict[Node, Nodes]]:
    if examples.is_text:
        if any(_mixed(example.source) for example in examples.pairs):
            yield from filter(None, [prose_outcomes(examples.pairs, budget)])
        return
    seen = set()
    for policy in policies:
        budget.spend(
            sum(len(example.source.signature) + len(example.output.signature) for example in examples.pairs)
            // 4
        )
        outcomes = Correspondence(examples.pairs, policy, budget).outcomes
        key = tuple((node, *(item.signature for item in items)) for node, items in outcomes.items())
        if key not in seen:
            seen.add(key)
            yield outcomes


def _mixed(document: Node) -> list[str]:
    return [
        node.name for node in document.walk() if node.kind == "element" and node.elements and node.has_value
    ]


def _first_that_reproduces(programs: list[Program], examples: Examples) -> Printed:
    _refuse_constant(programs[0], examples)
    differences = []
    for program in map(tidy, programs):
        if examples.is_text and not examples.ends_with_newline and program.templates[0].match is _ROOT:
            body = without_last_newline(program.templates[0].body)
            program = tidy(replace(program, templates=(Template(_ROOT, body),)))
        for layout in _layouts(program, examples):
            printed = print_stylesheet(program, examples.names, layout)
            if (difference := first_difference(printed, examples)) is None:
                compile_text(printed.text, public_options({}))  # whatever is learned can be compiled
                return printed
            differences.append(difference)
    raise failure.not_reproduced(differences[0])


def _refuse_constant(program: Program, examples: Examples) -> None:
    instructions = [one for template in program.templates for one in walk(template.body)]
    if (
        program.templates
        and program.templates[0].match is _ROOT
        and not any(map(expressions_of, instructions))
    ):
        output = examples.pairs[0].output
        first = next((node for node in output.walk() if node.kind in ("text", "line", "attribute")), output)
        message = f"cannot explain {failure.describe(first)}: nothing in the output comes from the input"
        raise XsltError(
            Diagnostic(
                message, file=output.file, line=first.line, hint="are the files in the order INPUT OUTPUT?"
            )
        )


def _layouts(program: Program, examples: Examples) -> Iterator[Layout]:
    """An edit keeps the layout of its input if it can. Other output is indented, but for mixed content."""
    mixed = tuple(dict.fromkeys(name for example in examples.pairs for name in _mixed(example.source)))
    indents = (
        not examples.is_text and not any(_mixed(example.output) for example in examples.pairs) and not mixed
    )
    is_pulled = bool(program.templates) and program.templates[0].match is _ROOT
    if is_pulled or (not examples.is_text and (program.copies or mixed)):
        yield Layout(examples.is_text, indents and not program.copies)
    yield Layout(examples.is_text, indents, strips=True, mixed=mixed)
    if indents:
        yield Layout(examples.is_text, strips=True)

"""The compiler's passes, from stylesheets to the text of a query."""

from __future__ import annotations

import bisect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from xslt2xq import dialects
from xslt2xq.analysis.flow import analyse_flow
from xslt2xq.analysis.habits import announce_habits
from xslt2xq.analysis.program import Program
from xslt2xq.analysis.shapes import Shapes
from xslt2xq.analysis.stages.entries import Entry
from xslt2xq.called_stages import CalledStages
from xslt2xq.codegen import hooks, implicit
from xslt2xq.codegen.assembly import assemble, module_names
from xslt2xq.codegen.builder import Translated
from xslt2xq.codegen.facts import Facts
from xslt2xq.codegen.globals import place_globals
from xslt2xq.codegen.indexes.other_trees import choose_tree_indexes
from xslt2xq.codegen.optimisations import Optimisation, Optimisations
from xslt2xq.codegen.relocate import relocate
from xslt2xq.codegen.remember_originals import remember_originals
from xslt2xq.codegen.stages import delivered, dialect_for
from xslt2xq.codegen.translation import translate
from xslt2xq.diagnostics import Diagnostic, Location, XsltError
from xslt2xq.optimise.order import OPTIMISATIONS, suited_to
from xslt2xq.options import FILES, Options
from xslt2xq.programs import ProgramSource, load_file, load_text
from xslt2xq.stack import with_deep_stack
from xslt2xq.xquery.module_printer import print_module
from xslt2xq.xquery.rewrites.count_depth import count_depth
from xslt2xq.xquery.rewrites.drop_unused import drop_leftovers, drop_unused
from xslt2xq.xquery.rewrites.inherit_explicitly import inherit_explicitly
from xslt2xq.xquery.rewrites.name_long_strings import name_long_strings
from xslt2xq.xquery.rewrites.thread_variables import thread_variables
from xslt2xq.xquery.rewrites.tidy import tidy
from xslt2xq.xslt import ast
from xslt2xq.xslt.outline import Outline
from xslt2xq.xslt.site import Reporter


@dataclass(frozen=True)
class Compiled:
    text: str
    warnings: tuple[Diagnostic, ...]
    encoding: str
    origins: tuple[tuple[int, Location | None], ...]
    chain: tuple[ast.Stylesheet, ...]
    called: tuple[ast.Stylesheet, ...]
    """The stylesheets that transform() or a pipeline runs, and that are compiled in."""

    @property
    def sheets(self) -> tuple[ast.Stylesheet, ...]:
        return self.chain + self.called

    @property
    def parameters(self) -> tuple[str, ...]:
        """The global parameters, as `local` or `{uri}local`."""
        variables = (variable for sheet in self.chain for variable in sheet.variables.values())
        return tuple(dict.fromkeys(str(variable.name) for variable in variables if variable.is_param))

    @property
    def versions(self) -> tuple[float, ...]:
        return tuple(sheet.version for sheet in self.chain)

    @property
    def ports(self) -> tuple[ast.Ports | None, ...]:
        """For each program of the chain: its ports, if it is a pipeline."""
        return tuple(sheet.ports for sheet in self.chain)

    @property
    def stages(self) -> tuple[str, ...]:
        """The files of the called stylesheets."""
        return tuple(dict.fromkeys(sheet.site.scope.module.file for sheet in self.called))

    @cached_property
    def outline(self) -> Outline:
        return Outline(self.sheets)

    def locate(self, query_line: int) -> Location | None:
        """The place in the stylesheet that a line of the query came from."""
        at = bisect.bisect_right(self.origins, query_line, key=lambda origin: origin[0])
        return self.origins[at - 1][1] if at else None

    def describe(self, query_line: int) -> str | None:
        """The template, function or variable that a line of the query came from."""
        place = self.locate(query_line)
        return self.outline.describe(place) if place else None


def compile_files(paths: Sequence[ProgramSource], options: Options) -> Compiled:
    """Several stylesheets make a chain."""
    # A pipeline that is not the last must pass on its documents, and not their text.
    each = [*[replace(options, result="tree")] * (len(paths) - 1), options]
    return _guarded(
        lambda reporter: [load_file(*one, reporter) for one in zip(paths, each, strict=True)],
        options,
        str(paths[0]),
    )


def compile_text(
    text: str | bytes, options: Options, optimisations: Sequence[Optimisation] = OPTIMISATIONS
) -> Compiled:
    return _guarded(lambda reporter: [load_text(text, options, reporter)], options, "<string>", optimisations)


def _guarded(
    load: Callable[[Reporter], list[ast.Stylesheet]],
    options: Options,
    name: str,
    chosen: Sequence[Optimisation] = OPTIMISATIONS,
) -> Compiled:
    reporter, optimisations = Reporter(), Optimisations(suited_to(options.style, chosen))
    try:
        return with_deep_stack(lambda: _compile(load(reporter), options, optimisations, reporter))
    except RecursionError:
        raise XsltError(Diagnostic("the stylesheet is nested too deeply to compile", file=name)) from None


def _compile(
    sheets: list[ast.Stylesheet], options: Options, optimisations: Optimisations, reporter: Reporter
) -> Compiled:
    if unknown := [stage for stage in options.repeat if not 1 <= stage <= len(sheets)]:
        raise ValueError(f"there is no stage {unknown[0]} to repeat")
    dialect, names = dialects.named(options.target), module_names(options)

    def translated(program: Program, options: Options, entry: Entry | None = None) -> Translated:
        """With an entry, for a stylesheet that transform() calls."""
        flow = analyse_flow(program, ranged=True)
        announce_habits(program, flow, reporter)
        facts = Facts(
            program,
            flow,
            optimisations.first(hooks.SHAPES, program, flow) or Shapes(program, flow),
            options,
            dialect_for(entry.delivery, dialect) if entry else dialect,
            embedded=bool(entry or options.library or options.repeat) or len(programs) > 1,
            first=program is programs[0],
            last=program is programs[-1],
            stages=called.stage,
            called=entry,
        )
        stage = translate(facts, names, optimisations, reporter)
        stage = choose_tree_indexes(stage)
        stage = remember_originals(stage, reporter)
        stage = optimisations.in_turn(hooks.STYLESHEET, stage)
        stage = place_globals(stage)
        return delivered(stage, optimisations) if entry else stage

    called = CalledStages(sheets[0].site.scope.module, options, names, reporter, translated)
    # Where a transformation starts is said of the first stage alone.
    programs = [
        Program(sheet, options if sheet is sheets[0] else Options(), reporter, called.load)
        for sheet in sheets
    ]
    stages = [translated(program, options) for program in programs]
    module, encoding = assemble(stages, called.translated, called.functions, optimisations)
    module = thread_variables(module, implicit.ALL)
    module = drop_unused(module)
    if any(stage.uses.disinheriting for stage in (*stages, *called.translated)):
        module = inherit_explicitly(module)
    module = optimisations.in_turn(hooks.MODULE, module)
    if options.result == FILES or options.max_depth:
        module = count_depth(module, options.max_depth)
    module = relocate(module, (*stages, *called.translated))
    module = name_long_strings(module, names.fresh)
    module = tidy(module)
    module = drop_leftovers(module)
    for rewrite in dialect.rewrites:
        module = rewrite(module)
    text, origins = print_module(module)
    others = tuple(stage.facts.sheet for stage in called.translated)
    return Compiled(text, tuple(reporter.diagnostics), encoding, origins, tuple(sheets), others)

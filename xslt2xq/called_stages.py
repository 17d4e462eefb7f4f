"""The stylesheets that transform() calls: each is loaded once, and translated once for each entry."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from xslt2xq.analysis.program import Program
from xslt2xq.analysis.stages.entries import Entry, Source
from xslt2xq.analysis.stages.starts import START, entered, writes_documents
from xslt2xq.codegen.builder import Translated
from xslt2xq.codegen.facts import Stage
from xslt2xq.codegen.naming import Names
from xslt2xq.codegen.stages import file_of, stage_function
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.options import Options
from xslt2xq.programs import load_file, load_text
from xslt2xq.reading.files import check_confined, locate, read_bytes
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast
from xslt2xq.xslt.modules import OfferedParams
from xslt2xq.xslt.packages.library import Library
from xslt2xq.xslt.preprocess import shown_path
from xslt2xq.xslt.site import Module, Reporter

MAX_STAGES = 500

Translate = Callable[[Program, Options, Entry], Translated]
"""Its result is the body of the stage's function."""


class CalledStages:
    def __init__(
        self, principal: Module, options: Options, names: Names, reporter: Reporter, translate: Translate
    ) -> None:
        self._principal, self._names, self._reporter, self._translate = principal, names, reporter, translate
        self._options = replace(
            options, result="documents", initial_template=None, initial_mode=None, base_uri=None
        )
        self._library = Library(options, reporter)
        self._loaded: dict[Source, ast.Stylesheet | XsltError] = {}
        self._stages: dict[tuple[Source, Entry], Stage] = {}
        self.translated: list[Translated] = []
        self.functions: list[q.Function] = []

    def load(self, source: Source) -> ast.Stylesheet:
        if source not in self._loaded:
            try:
                self._loaded[source] = source.loaded or self._read(source)
            except XsltError as error:
                self._loaded[source] = error
        if isinstance(found := self._loaded[source], XsltError):
            raise found
        return found

    def _options_for(self, source: Source) -> Options:
        assertions = source.assertions or self._options.assertions
        return replace(
            self._options, static_params=OfferedParams(source.static_params), assertions=assertions
        )

    def _read(self, source: Source) -> ast.Stylesheet:
        options = replace(self._options_for(source), result="tree")  # or a pipeline would give its text
        if source.option == "stylesheet-text":
            return load_text(source.value, replace(options, base_uri=source.detail), self._reporter)
        check_confined(path := self._path(source), options.folder)
        try:
            read_bytes(path)
        except XsltError as error:
            raise _unreadable(error.diagnostic.message, error.diagnostic.hint) from None
        return load_file(path, options, self._reporter)

    def _path(self, source: Source) -> Path:
        if source.option == "package-name":
            return self._library.find(source.value, source.detail, _unreadable)
        if (path := locate(source.value, self._options.manner)) is None:
            hint = "compiling never uses the network: use a local copy, or map the URI in an XML catalog"
            raise _unreadable(f"{source.value} is not a local file", hint)
        return Path(shown_path(path, self._principal))

    def stage(self, source: Source, entry: Entry, place: Callable[[str], str | None]) -> Stage:
        """`place` tells where a module is at run time, if that is not where it is now."""
        if (source, entry) in self._stages:
            return self._stages[source, entry]
        if len(self._stages) >= MAX_STAGES:
            raise XsltError(Diagnostic(f"transform() is past the limit of {MAX_STAGES} stages"))
        stem = Path(source.value).stem if source.option == "stylesheet-location" else ""
        name = self._names.fresh(f"run-{stem}" if stem.replace("-", "_").isidentifier() else "run-stylesheet")
        try:
            sheet = entered(self.load(source), entry)
            options = replace(self._options_for(source), base_uri=place(sheet.site.scope.module.uri))
            program = Program(sheet, _started(options, entry), self._reporter, self.load)
            # It is known from here on, since a stylesheet may call itself.
            self._stages[source, entry] = Stage(name, writes_documents(sheet), program.scopes.functions)
            self.translated.append(stage := self._translate(program, options, entry))
            self.functions.append(stage_function(name, stage.result, file_of(sheet)))
        except XsltError as error:
            self._stages[source, entry] = Stage(name, False, fault=error)
            failure = b.error(error.code or "FOXT0001", error.diagnostic.message)
            self.functions.append(stage_function(name, failure, "This stylesheet could not be compiled."))
        return self._stages[source, entry]


def _started(options: Options, entry: Entry) -> Options:
    if not entry.is_plain:
        return replace(options, initial_template=START)
    return replace(options, initial_template=entry.template, initial_mode=entry.mode)


def _unreadable(message: str, hint: str | None) -> XsltError:
    return XsltError(Diagnostic(message, "FOXT0002", hint=hint))

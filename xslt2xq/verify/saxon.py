"""Saxon's XSLT processor as the reference."""

from __future__ import annotations

import functools
import re
from pathlib import Path
from typing import Any, NamedTuple

from saxonche import PySaxonApiError

from xslt2xq.engines.interface import QueryError, Source, one_line
from xslt2xq.engines.saxon.process import StandardError
from xslt2xq.engines.saxon.session import SaxonSession
from xslt2xq.engines.sources import base_uri, read_source
from xslt2xq.reading.manner import PLAIN
from xslt2xq.verify.reference import Original, Run, property_stylesheet, until_stable
from xslt2xq.verify.saxon_entry import START, TIME_LABEL, entry_stylesheet
from xslt2xq.verify.saxon_packages import configuration

_PRINCIPAL = ".principal"
_TIME = re.compile(re.escape(TIME_LABEL) + r"(\S+)")


class _Stage(NamedTuple):
    executable: Any
    template: str | None
    mode: str | None


class SaxonXslt:
    def __init__(self, original: Original) -> None:
        self._original = original
        self._session = SaxonSession(manner=original.manner, configuration=configuration(original.options))
        self._standard_error = StandardError()
        compiler = self._session.processor.new_xslt30_processor()
        for name, value in original.options.static_params.items():
            compiler.set_parameter(name, self._atomic(value))
        try:
            self._stages = [self._compile(compiler, number) for number in range(len(original.stylesheets))]
        except PySaxonApiError as error:
            raise QueryError(one_line(error)) from None

    def transform(self, source: Source, folder: Path) -> Run:
        principal = folder / _PRINCIPAL
        try:
            with self._standard_error.captured():
                self._run_chain(source, principal)
        except PySaxonApiError as error:
            raise QueryError(one_line(error)) from None
        finally:
            time = _TIME.search(self._standard_error.take())
        data = principal.read_bytes() if principal.exists() else b""
        principal.unlink(missing_ok=True)
        return Run(data, time[1] if time else None)

    def system_property(self, name: str) -> str:
        processor = self._session.processor
        sheet = processor.new_xslt30_processor().compile_stylesheet(stylesheet_text=property_stylesheet(name))
        return str(sheet.transform_to_string(xdm_node=processor.parse_xml(xml_text="<any/>")))

    def _compile(self, compiler: Any, index: int) -> _Stage:
        path, options = self._original.stylesheets[index], self._original.options
        template, mode = (None, None) if index else (options.initial_template, options.initial_mode)
        if entry := entry_stylesheet(path, template, mode):
            return _Stage(compiler.compile_stylesheet(stylesheet_text=entry, encoding="utf-8"), START, None)
        return _Stage(compiler.compile_stylesheet(stylesheet_file=str(path)), template, mode)

    def _run_chain(self, source: Source, principal: Path) -> None:
        tree = self._session.parse(source)
        values = {p.name: self._session.value(p, tree) for p in self._original.parameters}

        def is_plain() -> bool:
            return self._original.manner == PLAIN and _is_plain_file(source)

        for number, stage in enumerate(self._stages, 1):
            stage.executable.set_base_output_uri(principal.as_uri())
            for name, value in values.items():
                stage.executable.set_parameter(name, value)
            step = functools.partial(self._apply, stage, None)
            if rounds := self._original.options.repeat.get(number):
                tree = until_stable(step, _same, tree, rounds)
            if len(self._stages) == 1 and stage.template == START and not rounds and is_plain():
                # A stripped tree has a document URI only if the transformation has read the file itself.
                sheet = stage.executable.clone()
                sheet.set_initial_mode(START)
                sheet.transform_to_file(source_file=base_uri(source), output_file=str(principal))
            elif stage is self._stages[-1]:
                self._apply(stage, principal, tree)
            elif not rounds:
                tree = step(tree)

    def _apply(self, stage: _Stage, file: Path | None, tree: Any) -> Any:
        sheet = stage.executable
        if tree is not None:
            sheet.set_global_context_item(xdm_item=tree)
            sheet.set_initial_match_selection(xdm_value=tree)
        if stage.mode:
            sheet.set_initial_mode(stage.mode)
        template = [stage.template] if stage.template else []
        if file:
            write = sheet.call_template_returning_file if template else sheet.apply_templates_returning_file
            return write(*template, output_file=str(file))
        build = sheet.call_template_returning_value if template else sheet.apply_templates_returning_value
        return self._document(build(*template))

    def _document(self, result: Any) -> Any:
        processor = self._session.processor
        query = processor.new_xquery_processor()
        query.set_parameter("result", processor.empty_sequence() if result is None else result)
        return query.run_query_to_value(
            query_text="declare variable $result external; document { $result }"
        ).head

    def _atomic(self, value: str | int | bool) -> Any:
        processor = self._session.processor
        if isinstance(value, bool):
            return processor.make_boolean_value(value)
        if isinstance(value, int):
            return processor.make_atomic_value("integer", str(value))
        return processor.make_string_value(value, encoding="utf-8")


def _is_plain_file(source: Source) -> bool:
    """Whether Saxon can read it unaided."""
    is_file = source.data is None and source.path is not None and source.path.is_file()
    return is_file and not read_source(source, None).warnings


def _same(before: Any, after: Any) -> bool:
    return before is not None and bool(before.to_string() == after.to_string())

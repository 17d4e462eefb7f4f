"""Saxon's XSLT processor as the reference."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import Any

from saxonche import PySaxonApiError

from xslt2xq.engines.interface import QueryError, Source, one_line
from xslt2xq.engines.saxon.session import SaxonSession
from xslt2xq.verify.reference import Original, until_stable

_PRINCIPAL = ".principal"


class SaxonXslt:
    def __init__(self, original: Original) -> None:
        self._original = original
        self._session = SaxonSession()
        compiler = self._session.processor.new_xslt30_processor()
        for name, value in original.options.static_params.items():
            compiler.set_parameter(name, self._atomic(value))
        try:
            self._stages = [compiler.compile_stylesheet(stylesheet_file=str(p)) for p in original.stylesheets]
        except PySaxonApiError as error:
            raise QueryError(one_line(error)) from None

    def transform(self, source: Source, folder: Path) -> bytes:
        principal = folder / _PRINCIPAL
        try:
            self._run_chain(self._session.parse(source, []), principal)
        except PySaxonApiError as error:
            raise QueryError(one_line(error)) from None
        data = principal.read_bytes() if principal.exists() else b""
        principal.unlink(missing_ok=True)
        return data

    def _run_chain(self, tree: Any, principal: Path) -> None:
        values = {p.name: self._session.value(p, tree) for p in self._original.parameters}
        for number, stage in enumerate(self._stages, 1):
            stage.set_base_output_uri(principal.as_uri())
            for name, value in values.items():
                stage.set_parameter(name, value)
            step = functools.partial(self._apply, stage, None)
            if rounds := self._original.options.repeat.get(number):
                tree = until_stable(step, _same, tree, rounds)
            if stage is self._stages[-1]:
                self._apply(stage, principal, tree)
            elif not rounds:
                tree = step(tree)

    def _apply(self, stage: Any, file: Path | None, tree: Any) -> Any:
        options = self._original.options
        is_first = stage is self._stages[0]
        if tree is not None:
            stage.set_global_context_item(xdm_item=tree)
            stage.set_initial_match_selection(xdm_value=tree)
        if is_first and options.initial_mode:
            stage.set_initial_mode(options.initial_mode)
        template = [options.initial_template] if is_first and options.initial_template else []
        if file:
            write = stage.call_template_returning_file if template else stage.apply_templates_returning_file
            return write(*template, output_file=str(file))
        build = stage.call_template_returning_value if template else stage.apply_templates_returning_value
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


def _same(before: Any, after: Any) -> bool:
    return before is not None and bool(before.to_string() == after.to_string())

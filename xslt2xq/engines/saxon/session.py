"""A Saxon processor that stays offline, with its documents and parameter values."""

from __future__ import annotations

import contextlib
import re
from pathlib import Path
from typing import Any

from saxonche import PySaxonApiError, PySaxonProcessor

from xslt2xq.diagnostics import Diagnostic
from xslt2xq.engines.interface import EngineError, Parameter, QueryError, Source, one_line
from xslt2xq.engines.saxon.catalogs import catalog_settings
from xslt2xq.engines.sources import base_uri, read_source, standalone_text
from xslt2xq.reading import MAX_ELEMENT_DEPTH, check_encoding, read_bytes

_FEATURE = "http://saxon.sf.net/feature/"
_SETTINGS = {
    "allowedProtocols": "file,data,jar,resource,classpath",
    "parserProperty?uri=jdk.xml.maxElementDepth": str(MAX_ELEMENT_DEPTH),
    "parserProperty?uri=jdk.xml.elementAttributeLimit": "0",
    "parserProperty?uri=http%3A//javax.xml.XMLConstants/property/accessExternalDTD": "file",
    "suppressXPathWarnings": "true",
}
_CONFINED_SETTINGS = {
    "allow-external-functions": "false",  # which also hides the environment
    "parserFeature?uri=http%3A//xml.org/sax/features/external-general-entities": "false",
    "parserFeature?uri=http%3A//xml.org/sax/features/external-parameter-entities": "false",
    "parserFeature?uri=http%3A//apache.org/xml/features/nonvalidating/load-external-dtd": "false",
}
_ANY_DOCUMENT = "data:text/xml,%3Ca/%3E"
# Without NUL bytes, so that it reads UTF-16 too.
_EXTERNAL_REFERENCE = re.compile(rb"<!DOCTYPE.*?\s(?:SYSTEM|PUBLIC)\s", re.DOTALL)


class SaxonSession:
    def __init__(self, confine: Path | None = None, *, tail_calls: bool = True) -> None:
        self.processor: Any = PySaxonProcessor(license=False)
        self._confine = confine
        settings = _SETTINGS | (_CONFINED_SETTINGS if confine else catalog_settings())
        if not tail_calls:
            settings["optimizationLevel"] = "-t"  # read once, so a processor cannot change its mind
        for name, value in settings.items():
            self.processor.set_configuration_property(_FEATURE + name, value)
        self._builder = self.processor.new_document_builder()

    def parse(self, source: Source, warnings: list[Diagnostic]) -> Any:
        """The source's document, if there is one. The parser is then ready for doc()."""
        document = self._parse(source, warnings)
        # Saxon's own resolver refuses a remote DTD before any catalog is asked. The parser that has just
        # read from a URI is kept for the next document, without that resolver, and so asks Java's catalogs.
        self.processor.parse_xml(xml_uri=_ANY_DOCUMENT)
        return document

    def _parse(self, source: Source, warnings: list[Diagnostic]) -> Any:
        """Saxon reads a file itself where that is safe. lxml reads the rest, and explains any fault."""
        if source.path is None and source.data is None:
            return None
        is_file = False
        if source.data is None and source.path:
            data = read_bytes(source.path, confine=self._confine)
            is_file = source.path.is_file()
            source = source._replace(data=data)
            if is_file and not _EXTERNAL_REFERENCE.search(data.replace(b"\0", b"")):
                doubts = check_encoding(data, source.name)
                if not doubts and (document := self._parse_file(source)) is not None:
                    return document
        parsed = read_source(source, self._confine)
        warnings.extend(parsed.warnings)
        # Only Saxon's own parse keeps unparsed entities and the base URIs of external ones.
        is_safe = is_file and not parsed.warnings and not self._confine
        if is_safe and (document := self._parse_file(source)) is not None:
            return document
        self._builder.set_base_uri(base_uri(source))
        try:
            return self._builder.parse_xml(xml_text=standalone_text(parsed), encoding="utf-8")
        except PySaxonApiError as error:
            raise QueryError(f"Saxon cannot read the document: {one_line(error)}") from None

    def _parse_file(self, source: Source) -> Any:
        with contextlib.suppress(PySaxonApiError):
            return self.processor.parse_xml(xml_uri=base_uri(source))
        return None

    def value(self, parameter: Parameter, document: Any) -> Any:
        """As in xsltproc, an expression has the source as its context."""
        if parameter.text is not None:
            return self.processor.make_string_value(parameter.text, encoding="utf-8")
        try:
            value = self._evaluate(parameter.value, document)
        except PySaxonApiError as error:
            self.check_syntax(parameter)
            raise QueryError(f"--param {parameter.name}: {one_line(error)}") from None
        return self.processor.empty_sequence() if value is None else value

    def check_syntax(self, parameter: Parameter) -> None:
        try:
            self._evaluate(parameter.value, None)
        except PySaxonApiError as error:
            # Saxon gives no error code here. A fault that stays when nothing is evaluated is static.
            # No text that closes its bracket to escape can fit both forms.
            for unevaluated in ("function($d) {{ $d ! ({}) }}", "function($d) {{ $d ! [{}] }}"):
                try:
                    self._evaluate(unevaluated.format(parameter.value), None)
                except PySaxonApiError:
                    message = f"the value of --param {parameter.name} is not XPath: {one_line(error)}"
                    raise EngineError(f"{message} (for plain text, use --stringparam)") from None

    def _evaluate(self, expression: str, document: Any) -> Any:
        xpath = self.processor.new_xpath_processor()
        if document is not None:
            xpath.set_context(xdm_item=document)
        return xpath.evaluate(expression, encoding="utf-8")

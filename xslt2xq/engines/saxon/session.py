"""A Saxon processor that stays offline, with its documents and parameter values."""

from __future__ import annotations

import contextlib
import re
import tempfile
from pathlib import Path
from typing import Any

from saxonche import PySaxonApiError, PySaxonProcessor

from xslt2xq.engines.interface import EngineError, Outcome, Parameter, QueryError, Source, one_line
from xslt2xq.engines.saxon.catalogs import catalog_settings
from xslt2xq.engines.saxon.process import release_memory
from xslt2xq.engines.sources import base_uri, note_reading, read_source, standalone_text
from xslt2xq.reading import MAX_ELEMENT_DEPTH, check_encoding, read_bytes
from xslt2xq.reading.manner import PLAIN, Manner

_FEATURE = "http://saxon.sf.net/feature/"
_SETTINGS = {
    "allowedProtocols": "file,data,jar,resource,classpath",
    "parserProperty?uri=jdk.xml.maxElementDepth": str(MAX_ELEMENT_DEPTH),
    "parserProperty?uri=jdk.xml.elementAttributeLimit": "0",
    "parserProperty?uri=http%3A//javax.xml.XMLConstants/property/accessExternalDTD": "file",
    "suppressXPathWarnings": "true",
}
_LOAD_DTD = "parserFeature?uri=http%3A//apache.org/xml/features/nonvalidating/load-external-dtd"
_CONFINED_SETTINGS = {
    "allow-external-functions": "false",  # which also hides the environment
    "parserFeature?uri=http%3A//xml.org/sax/features/external-general-entities": "false",
    "parserFeature?uri=http%3A//xml.org/sax/features/external-parameter-entities": "false",
    _LOAD_DTD: "false",
}
_ANY_DOCUMENT = "data:text/xml,%3Ca/%3E"
# Without NUL bytes, so that it reads UTF-16 too.
_EXTERNAL_REFERENCE = re.compile(rb"<!DOCTYPE.*?\s(?:SYSTEM|PUBLIC)\s", re.DOTALL)
_INCLUDE_TAG = re.compile(rb"[<:]include[\s/>]")


def _settings_for(manner: Manner) -> dict[str, str]:
    """So that doc() reads a document much as a source is read."""
    settings = {"xinclude-aware": "true"} if manner.xinclude else {}
    if not manner.external_dtd:
        settings[_LOAD_DTD] = "false"
    if not (manner.external_dtd and manner.attribute_defaults):
        settings["expandAttributeDefaults"] = "false"
    return settings


def _configured(configuration: bytes) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "configuration.xml")).write_bytes(configuration)
        return PySaxonProcessor(config_file=str(path))


class SaxonSession:
    def __init__(
        self, confine: Path | None = None, manner: Manner = PLAIN, configuration: bytes | None = None
    ) -> None:
        self.processor: Any = _configured(configuration) if configuration else PySaxonProcessor(license=False)
        self._confine, self._manner = confine, manner
        settings = _SETTINGS | (_CONFINED_SETTINGS if confine else catalog_settings() | _settings_for(manner))
        for name, value in settings.items():
            self.processor.set_configuration_property(_FEATURE + name, value)
        self._builder = self.processor.new_document_builder()

    def parse(self, source: Source, outcome: Outcome | None = None) -> Any:
        """The source's document, if there is one. The parser is then ready for doc()."""
        document = self._parse(source, outcome or Outcome())
        # Saxon's own resolver refuses a remote DTD before any catalog is asked. The parser that has just
        # read from a URI is kept for the next document, without that resolver, and so asks Java's catalogs.
        self.processor.parse_xml(xml_uri=_ANY_DOCUMENT)
        return document

    def _parse(self, source: Source, outcome: Outcome) -> Any:
        """Saxon reads a file itself where that is safe. lxml reads the rest, and explains any fault."""
        if source.path is None and source.data is None:
            return None
        is_file = source.data is None and source.path is not None and source.path.is_file()
        is_file = is_file and self._manner._replace(xinclude=False, search_path=()) == PLAIN
        if is_file and self._is_self_contained(source) and (document := self._parse_file(source)) is not None:
            return document
        parsed = read_source(source, self._confine, self._manner)
        note_reading(parsed, source, outcome)
        # Only Saxon's own parse keeps unparsed entities and the base URIs of external ones.
        if is_file and not (parsed.warnings or parsed.is_rewritten or self._confine):
            size = len(parsed.data)
            del parsed  # so that a large document is not held twice
            release_memory(size)
            if (document := self._parse_file(source)) is not None:
                return document
            parsed = read_source(source, self._confine, self._manner)
        text = standalone_text(parsed)
        del parsed
        release_memory(len(text))
        self._builder.set_base_uri(base_uri(source))
        try:
            return self._builder.parse_xml(xml_text=text, encoding="utf-8")
        except PySaxonApiError as error:
            raise QueryError(f"Saxon cannot read the document: {one_line(error)}") from None

    def _is_self_contained(self, source: Source) -> bool:
        assert source.path
        data = read_bytes(source.path, confine=self._confine)
        plain = data.replace(b"\0", b"")
        includes = b"/XInclude" in plain and _INCLUDE_TAG.search(plain)
        return not (includes or _EXTERNAL_REFERENCE.search(plain) or check_encoding(data, source.name))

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

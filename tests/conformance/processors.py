"""The ways to run a case: the two peers, and xslt2xq's output on a bare XQuery engine."""

from __future__ import annotations

import functools
import os
import re
import tempfile
from pathlib import Path

from lxml import etree
from saxonche import PySaxonApiError, PySaxonProcessor

import xslt2xq
from tests.conformance.cases import Case
from tests.conformance.compare import decode
from xslt2xq.engines.basex import client as basex_client
from xslt2xq.engines.basex.versions import parse_as_xslt_does

_ERROR_CODE = re.compile(r"\b((?:[A-Z]{4}|X[SDC])\d{4}[a-z]?)\b")


class Refusal(Exception):
    """The transformation ended in an error. `static`: before it started to run."""

    def __init__(self, message: str, code: str | None = None, *, static: bool = False) -> None:
        super().__init__(" ".join(message.split()))
        found = _ERROR_CODE.search(message)
        self.code = code or (found[1] if found else None)
        self.static = static


@functools.cache
def saxon() -> PySaxonProcessor:
    processor = PySaxonProcessor(license=False)
    processor.set_configuration_property(
        "http://saxon.sf.net/feature/allowedProtocols", "file,data,jar,resource"
    )
    processor.set_configuration_property(
        "http://saxon.sf.net/feature/parserProperty?uri=jdk.xml.maxElementDepth", "0"
    )
    if os.path.exists("/etc/xml/catalog"):
        processor.set_catalog("/etc/xml/catalog")
    return processor


def xpath(expression: str, context=None, namespaces=(), **variables):
    evaluator = saxon().new_xpath_processor()
    for prefix, uri in namespaces:
        evaluator.declare_namespace(prefix, uri)
    for name, value in variables.items():
        evaluator.declare_variable(name)
        evaluator.set_parameter(name, saxon().make_string_value(value) if isinstance(value, str) else value)
    if context is not None:
        evaluator.set_context(xdm_item=context)
    return evaluator.evaluate(expression) or saxon().empty_sequence()


def parse_source(case: Case):
    if case.source:
        return saxon().parse_xml(xml_file_name=str(case.source))
    if case.source_text:
        builder = saxon().new_document_builder()
        builder.set_base_uri(case.stylesheet.as_uri())
        return builder.parse_xml(xml_text=case.source_text.strip(), encoding="utf-8")
    return None


def _markup(value) -> str:
    if value is None:
        return ""
    return xpath("serialize($v, map{'method': 'xml', 'indent': false()})", v=value).head.string_value


def written(write) -> str:
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "out")
        write(str(target))
        return decode(target.read_bytes()) if target.exists() else ""


def run_saxon_xslt(case: Case, tree: bool) -> str:
    if case.packages:
        raise Refusal("Saxon-HE finds packages only through a configuration file", static=True)
    compiler = saxon().new_xslt30_processor()
    try:
        for name, expression in case.static_params.items():
            compiler.set_parameter(name, xpath(expression))
        executable = compiler.compile_stylesheet(stylesheet_file=str(case.stylesheet))
    except PySaxonApiError as error:
        raise Refusal(str(error), static=True) from None
    try:
        for name, expression in case.params.items():
            executable.set_parameter(name, xpath(expression))
        if (source := parse_source(case)) is not None:
            executable.set_global_context_item(xdm_item=source)
            executable.set_initial_match_selection(xdm_value=source)
        if case.initial_mode:
            executable.set_initial_mode(case.initial_mode)
        name = case.initial_template
        if tree:
            return _markup(
                executable.call_template_returning_value(name)
                if name
                else executable.apply_templates_returning_value()
            )
        if name:
            return written(lambda path: executable.call_template_returning_file(name, output_file=path))
        return written(lambda path: executable.apply_templates_returning_file(output_file=path))
    except PySaxonApiError as error:
        raise Refusal(str(error)) from None


def run_libxslt(case: Case, tree: bool) -> str:
    parser = etree.XMLParser(load_dtd=True, attribute_defaults=True, resolve_entities=True, huge_tree=True)
    access = etree.XSLTAccessControl(
        read_network=False, write_network=False, write_file=False, create_dir=False
    )
    try:
        transform = etree.XSLT(etree.parse(case.stylesheet, parser), access_control=access)
        return decode(bytes(transform(etree.parse(case.source, parser), **case.params)))
    except etree.Error as error:
        raise Refusal(str(error)) from None


_last_translation: dict[str, str] = {}


def translate(case: Case, **options) -> str:
    """The query for a case; neighbouring cases often share a large stylesheet."""
    key = repr(
        (
            case.stylesheet,
            case.initial_template,
            case.initial_mode,
            case.static_params,
            case.packages,
            options,
        )
    )
    if key not in _last_translation:
        _last_translation.clear()
        _last_translation[key] = _translate(case, **options)
    return _last_translation[key]


def _translate(case: Case, **options) -> str:
    for name in ("initial_template", "initial_mode"):
        if getattr(case, name):
            options[name] = getattr(case, name)
    if case.packages:
        options["packages"] = list(case.packages)
    if case.static_params:
        options["static_params"] = {name: _python_value(e) for name, e in case.static_params.items()}
    try:
        return xslt2xq.compile_file(case.stylesheet, **options).text
    except xslt2xq.XsltError as error:
        raise Refusal(str(error), error.code or "none", static=True) from None


def _python_value(expression: str) -> object:
    value = xpath(expression).head
    kind = xpath("$v instance of xs:boolean, $v instance of xs:integer", v=value)
    if kind[0].boolean_value:
        return value.boolean_value
    return value.integer_value if kind[1].boolean_value else value.string_value


def run_on_saxon(case: Case, tree: bool, **options) -> str:
    engine = saxon().new_xquery_processor()
    engine.set_query_content(translate(case, result="tree" if tree else "output", **options))
    try:
        for name, expression in case.params.items():
            engine.set_parameter(name, xpath(expression))
        if (source := parse_source(case)) is not None:
            engine.set_context(xdm_item=source)
        if tree:
            return _markup(engine.run_query_to_value())
        return written(lambda path: engine.run_query_to_file(output_file_name=path))
    except PySaxonApiError as error:
        raise Refusal(str(error)) from None


@functools.cache
def basex_session(server: basex_client.Server) -> basex_client.Session:
    session = basex_client.Session(server)
    parse_as_xslt_does(session)
    for setting in ("MAINMEM true", "SERIALIZER method=xml,indent=no"):
        session.command(f"SET {setting}")
    return session


def run_on_basex(case: Case, tree: bool, server: basex_client.Server, **options) -> str:
    query = translate(case, result="tree" if tree else "output", target="basex", **options)
    session = basex_session(server)
    session.command("CLOSE")
    variables = {}
    for name, expression in case.params.items():
        value = _python_value(expression)
        type_name = {bool: "xs:boolean", int: "xs:integer", str: "xs:string"}[type(value)]
        text = str(value).lower() if isinstance(value, bool) else str(value)
        variables["Q" + name if name.startswith("{") else name] = (text, type_name)
    try:
        if (source := parse_source(case)) is not None:
            # Entities and attribute defaults are resolved here, so BaseX never reads a DTD.
            with tempfile.NamedTemporaryFile("w", suffix=".xml", encoding="utf-8") as file:
                file.write(_markup(source))
                file.flush()
                session.command(f"CREATE DB source{os.getpid()} {file.name}")
        return decode(session.query(query, variables).data)
    except basex_client.Refusal as error:
        raise Refusal(str(error)) from None

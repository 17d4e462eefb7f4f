"""Compile tiny stylesheets and execute them, and their peers."""

import contextlib
import functools
import tempfile
from pathlib import Path

from lxml import etree
from saxonche import PySaxonProcessor

import xslt2xq
from xslt2xq.engines.basex_client import Refusal, Session

XSL = "http://www.w3.org/1999/XSL/Transform"


@functools.cache
def saxon():
    return PySaxonProcessor(license=False)


def sheet(declarations, version="1.0", attributes=""):
    """A stylesheet around some declarations; without an xsl:output of its own, it writes bare XML."""
    output = "" if "<xsl:output" in declarations else '<xsl:output method="xml" omit-xml-declaration="yes"/>'
    if version != "1.0":
        attributes += ' xmlns:xs="http://www.w3.org/2001/XMLSchema" exclude-result-prefixes="#all"'
    start = f'<xsl:stylesheet version="{version}" xmlns:xsl="{XSL}" {attributes}>'
    return f"{start}{output}{declarations}</xsl:stylesheet>"


def root_template(body, declarations="", version="1.0", attributes=""):
    return sheet(f'<xsl:template match="/">{body}</xsl:template>{declarations}', version, attributes)


def execute(query, source="<doc/>", params=None):
    """The bytes that a query's serialized result has."""
    engine = saxon().new_xquery_processor()
    engine.set_query_content(query)
    if source is not None:
        engine.set_context(xdm_item=saxon().parse_xml(xml_text=source, encoding="utf-8"))
    for name, value in (params or {}).items():
        engine.set_parameter(name, saxon().make_string_value(value, encoding="utf-8"))
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "out")
        engine.run_query_to_file(output_file_name=str(target))
        return target.read_bytes() if target.exists() else b""


def run(stylesheet, source="<doc/>", params=None, **options):
    return execute(xslt2xq.compile_string(stylesheet, **options).text, source, params).decode()


def run_libxslt(stylesheet, source="<doc/>"):
    transform = etree.XSLT(etree.fromstring(stylesheet.encode()))
    return bytes(transform(etree.fromstring(source.encode()).getroottree())).decode()


def run_saxon_xslt(stylesheet, source="<doc/>"):
    executable = (
        saxon().new_xslt30_processor().compile_stylesheet(stylesheet_text=stylesheet, encoding="utf-8")
    )
    document = saxon().parse_xml(xml_text=source, encoding="utf-8")
    executable.set_global_context_item(xdm_item=document)
    return executable.transform_to_string(xdm_node=document) or ""


def run_on_basex(server, stylesheet, source="<doc/>", **options):
    """On a stored document, with no more than a client's own settings."""
    query = xslt2xq.compile_string(stylesheet, target="basex", **options).text
    with Session(server) as session, tempfile.TemporaryDirectory() as folder:
        with contextlib.suppress(Refusal):  # only version 9 has this option
            session.command("SET CHOP false")
        session.command("SET MAINMEM true")
        Path(folder, "source.xml").write_text(source, encoding="utf-8")
        session.command(f"CREATE DB source {Path(folder, 'source.xml')}")
        return session.query(query).text

"""Write tiny pipelines, and run them on either engine."""

import re

import xslt2xq
from tests.running import execute, run_on_basex
from xslt2xq.engines.basex.client import Refusal

NAMESPACES = (
    'xmlns:p="http://www.w3.org/ns/xproc" xmlns:x="urn:xslt2xq" xmlns:my="urn:my" '
    'xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:map="http://www.w3.org/2005/xpath-functions/map"'
)
SOURCE = '<list><item n="1">a</item><item n="2">b</item><note/></list>'
_OUTPUT = """<p:output port="result" sequence="true" serialization="map {'omit-xml-declaration': true()}"/>"""


def pipeline(steps, prologue="", ports=f'<p:input port="source"/>{_OUTPUT}'):
    start = f'<p:declare-step {NAMESPACES} version="3.1" name="main" exclude-inline-prefixes="#all">'
    return f"{start}{ports}{prologue}\n{steps}</p:declare-step>"


def given(content, attributes=""):
    """A step that puts one inline document on the default readable port."""
    return (
        f"<p:identity><p:with-input><p:inline {attributes}>{content}</p:inline></p:with-input></p:identity>"
    )


def text(content):
    return given(content, 'content-type="text/plain"')


def json(content):
    return given(content, 'content-type="application/json" expand-text="false"')


def show(expression):
    return given(f"<v>{{{expression}}}</v>")


def declared(name, body, prologue=""):
    ports = '<p:input port="source"/><p:output port="result"/>'
    return f'<p:declare-step type="my:{name}">{ports}{prologue}{body}</p:declare-step>'


def xslt(declarations, attributes="", version="3.0"):
    sheet = f'<xsl:stylesheet version="{version}" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">'
    inner = f'<p:with-input port="stylesheet" expand-text="false">{sheet}{declarations}</xsl:stylesheet>'
    return f"<p:xslt {attributes}>{inner}</p:with-input></p:xslt>"


def on_saxon(program, source=SOURCE, params=None, **options):
    return execute(xslt2xq.compile_string(program, **options).text, source, params).decode()


def outcome(run, program):
    """The result, or else the code of the error, of XProc if it names one."""
    from saxonche import PySaxonApiError

    try:
        return run(program)
    except (PySaxonApiError, Refusal, xslt2xq.XsltError) as error:
        found = re.search(r"X[SDC]\d{4}", str(error)) or re.search(r"[A-Z]{4}\d{4}", str(error))
        return found[0] if found else str(error)


def runner(engine, request):
    if engine == "saxon":
        return on_saxon
    server = request.getfixturevalue("basex_server")
    return lambda program: run_on_basex(server, program, SOURCE)

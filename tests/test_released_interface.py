"""What programs written against a release rely on. Lines are added here, and never changed."""

import subprocess
import sys

import pytest

import xslt2xq
from tests.running import execute, root_template, saxon

PARAM = """<xsl:param name="p" select="'default'"/>"""
SHEET = root_template('<o><xsl:value-of select="$p"/></o>', PARAM)
COMPILER_FLAGS = "--dispatch --target --base-uri --initial-template --initial-mode --static-param --repeat"
ENGINE_FLAGS = (
    "--then --param --stringparam --engine --host --port --user --database --timeout --glob -j --scheduler"
)
FLAGS = {
    "compile": f"{COMPILER_FLAGS} -o --library --result --confine",
    "run": f"{COMPILER_FLAGS} {ENGINE_FLAGS} -o --suffix --confine",
    "verify": f"{COMPILER_FLAGS} {ENGINE_FLAGS} --reference",
    "check": "--input-dtd --output-dtd --root --output-root --format",
}


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    done = subprocess.run(
        [sys.executable, "-m", "xslt2xq", command, "--help"], capture_output=True, text=True
    )
    assert set(FLAGS[command].split()) <= set(done.stdout.replace(",", " ").split())


def test_names_and_options(tmp_path):
    assert {"Diagnostic", "Query", "XsltError", "compile_file", "compile_string"} <= set(xslt2xq.__all__)
    (tmp_path / "a.xsl").write_text(SHEET)
    query = xslt2xq.compile_file(
        [tmp_path / "a.xsl"],
        dispatch="match-node-set",
        target="basex",
        result="tree",
        library="urn:m",
        base_uri="http://example.org/",
        initial_template=None,
        initial_mode=None,
        static_params={"unknown": 1},
        repeat={1: 5},
        confine=tmp_path,
    )
    [warning] = query.warnings
    assert isinstance(query, xslt2xq.Query) and 'module namespace local = "urn:m"' in query.text
    assert (warning.code, warning.file, warning.line, warning.hint) == (
        None,
        str(tmp_path / "a.xsl"),
        1,
        None,
    )
    assert warning.message in str(warning)


def test_a_parameter_is_an_external_variable():
    query = xslt2xq.compile_string(SHEET).text
    assert (execute(query), execute(query, params={"p": "given"})) == (b"<o>default</o>", b"<o>given</o>")


def called(folder, expression):
    (folder / "m.xqm").write_text(xslt2xq.compile_string(SHEET, library="urn:m", result="documents").text)
    query = f'import module namespace m = "urn:m" at "{(folder / "m.xqm").as_uri()}"; {expression}'
    return saxon().new_xquery_processor().run_query_to_value(query_text=query).head.string_value


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("m:transform(document { <a/> })/o/string()", "default"),
        ("m:transform(<a/>, map { 'p': 1 })/o/string()", "1"),
        ("m:output(<a/>)", "<o>default</o>"),
        ("m:output(<a/>, map { xs:QName('p'): 2 })", "<o>2</o>"),
        ("m:documents(<a/>)('')", "<o>default</o>"),
        ("m:documents(<a/>, map { 'Q{}p': 3 })('')", "<o>3</o>"),
    ],
)
def test_the_functions_of_a_library(tmp_path, capfd, expression, expected):
    assert called(tmp_path, expression) == expected
    assert "warning" not in capfd.readouterr().err


def test_an_unknown_parameter_is_only_a_warning(tmp_path, capfd):
    assert called(tmp_path, "m:output(<a/>, map { 'q': 1, 'p': 2 })") == "<o>2</o>"
    assert "the stylesheet has no parameter named q" in capfd.readouterr().err

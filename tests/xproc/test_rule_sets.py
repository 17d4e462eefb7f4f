"""p:xslt takes a rule set as its stylesheet."""

import xslt2xq
from tests.running import execute

PIPELINE = """<p:declare-step xmlns:p="http://www.w3.org/ns/xproc" version="3.1">
  <p:input port="source"/><p:output port="result"/>
  <p:xslt><p:with-input port="stylesheet" href="my.rules"/></p:xslt>
</p:declare-step>"""


def test_a_rule_set_is_compiled_in_and_verified(tmp_path):
    (tmp_path / "my.rules").write_text("rename b to c\nrepeat\nrewrite <c>{$x}{$_}</c> to <c>{$x}</c>\nend")
    (pipeline := tmp_path / "my.xpl").write_text(PIPELINE)
    (source := tmp_path / "doc.xml").write_text("<a><b><x/><y/></b></a>")
    assert execute(xslt2xq.compile_file(pipeline).text, source.read_text()).endswith(b"<a><c><x/></c></a>")
    assert xslt2xq.verify_file(pipeline, source).agrees

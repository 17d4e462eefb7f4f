"""DocBook's stylesheet for man pages evaluates text at run time, and writes each page as a file."""

import subprocess
import sys

STYLESHEET = "/usr/share/xml/docbook/stylesheet/docbook-xsl/manpages/docbook.xsl"
SOURCE = """<refentry><refentryinfo><date>2020-01-02</date><productname>Kit</productname></refentryinfo>
<refmeta><refentrytitle>pack</refentrytitle><manvolnum>1</manvolnum></refmeta>
<refnamediv><refname>pack</refname><refname>unpack</refname><refpurpose>box a café</refpurpose></refnamediv>
<refsynopsisdiv><cmdsynopsis><command>pack</command><arg>-v</arg></cmdsynopsis></refsynopsisdiv>
<refsect1><title>Use</title><para>Put it in — <emphasis>gently</emphasis>.</para></refsect1></refentry>"""


def test_run_writes_the_pages_that_xsltproc_writes(tmp_path, xsltproc, docbook_xsl):
    (source := tmp_path / "pack.xml").write_text(SOURCE, encoding="utf-8")

    def pages(name, *command):
        (folder := tmp_path / name).mkdir()
        subprocess.run([*command, STYLESHEET, source], cwd=folder, check=True, capture_output=True)
        return {path.name: path.read_bytes() for path in folder.iterdir()}

    expected = pages("theirs", xsltproc, "--nonet")
    assert expected.keys() == {"pack.1", "unpack.1"}
    assert pages("ours", sys.executable, "-m", "xslt2xq", "run") == expected

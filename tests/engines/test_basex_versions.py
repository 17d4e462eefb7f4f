import os

import pytest

from xslt2xq.engines.basex.client import Refusal
from xslt2xq.engines.basex.reports import explain
from xslt2xq.engines.basex.server import java_command
from xslt2xq.engines.basex.versions import Version, server_version
from xslt2xq.engines.interface import EngineError


class Answering:
    def __init__(self, number):
        self.command = lambda _: f"General Information:\n Version: {number}\n Used Memory: 26.5 MB\n"


def test_a_newer_version_is_used_as_the_last_tested_one():
    version = server_version(Answering("13.0 beta"))
    assert version.vocabulary == Version("12.4").vocabulary


def test_an_older_version_is_refused():
    with pytest.raises(EngineError, match=r"BaseX 8\.6\.7 is too old"):
        server_version(Answering("8.6.7"))


@pytest.mark.parametrize(
    ("number", "name"),
    [
        ("9.7.2", "BaseX 9.7.2"),
        ("12.10", "BaseX 12.10 (newer than 12.4, the last that xslt2xq was tested with)"),
    ],
)
def test_an_internal_error_names_the_version(number, name):
    crash = "Improper use?\nStack Trace: \njava.lang.NullPointerException: x\n\tat org.basex.A.b(A.java:1)"
    error = explain(Refusal(crash), Version(number))
    assert str(error) == f"internal error in {name}: java.lang.NullPointerException: x"


def test_the_download_is_found_through_its_script_and_keeps_its_libraries(
    basex_installed, tmp_path, monkeypatch
):
    (tmp_path / "lib").mkdir()
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/basex").touch(0o755)
    (tmp_path / "BaseX.jar").touch()
    monkeypatch.delenv("BASEX_JAR", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    assert java_command()[-1].split(os.pathsep) == [str(tmp_path / "BaseX.jar"), str(tmp_path / "lib/*")]

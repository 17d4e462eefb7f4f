import os
import pty
import signal
import subprocess
import time
from pathlib import Path

import pytest

from tests.cli.conftest import COMMAND, files_in, sheet, write, xslt2xq

DOUBLE = '<r><xsl:value-of select="2 * xs:integer(n)" xmlns:xs="http://www.w3.org/2001/XMLSchema"/></r>'
COUNT = 600


@pytest.fixture
def batch():
    """The command for many documents, and the files that it should write."""
    for n in range(COUNT):
        write(f"docs/{n:03}.xml", f"<n>{n}</n>")
    slowly = '<xsl:if test="sum(for $i in 1 to 20000 return $i mod (n + 1)) lt 0">never</xsl:if>'
    command = [*COMMAND, "run", sheet(slowly + DOUBLE, version="2.0"), "docs", "-o", "out"]
    return command, {f"{n:03}.xml": f"<r>{2 * n}</r>" for n in range(COUNT)}


def start(command):
    """The process, once it has written its first file."""
    process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True)
    while not Path("out/000.xml").exists():
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.005)
    return process


def test_a_bad_document_is_reported_and_the_others_go_on(engine):
    for name, text in {
        "a.xml": "<n>1</n>",
        "b.xml": "<n>",
        "c.xml": "<n>x</n>",
        "sub/a.xml": "<n>2</n>",
        "notes.txt": "",
    }.items():
        write(f"docs/{name}", text)
    words = sheet(DOUBLE, version="2.0"), "docs", "-o", "out", "-j", "2"
    errors = xslt2xq("run", *words, *engine, status=1).stderr
    assert files_in("out") == {"a.xml": "<r>2</r>", "sub/a.xml": "<r>4</r>"}
    assert all(
        part in errors for part in ("docs/b.xml", "docs/c.xml", "sheet.xsl:3", "2 of 4 documents failed")
    )


def test_equal_names_stay_apart_and_parameters_reach_each_document():
    sources = [write(f"{n}/a.xml", f"<n>{n}</n>") for n in (1, 2)]
    stylesheet = sheet('<xsl:value-of select="concat($p, n)"/>', '<xsl:param name="p"/>')
    xslt2xq(
        "run", stylesheet, *sources, "-o", "out", "--suffix", ".txt", "--stringparam", "p", "é", "-j", "1"
    )
    assert files_in("out") == {"1/a.txt": "é1", "2/a.txt": "é2"}


def test_without_an_output_the_results_follow_each_other():
    sources = [write(f"{n}.xml", f"<n>{n}</n>") for n in (3, 1, 2)]
    assert (
        xslt2xq("run", sheet('<xsl:value-of select="n"/>', '<xsl:output method="text"/>'), *sources).stdout
        == "312"
    )


@pytest.mark.parametrize(
    ("body", "flags"),
    [("<r/>", ["--suffix", ".html"]), ('<exsl:document href="shared.xml"><r/></exsl:document>', [])],
)
def test_two_inputs_never_write_one_output(body, flags):
    sources = write("a.xml", "<a/>"), write("a.svg", "<a/>")
    assert "a result of a.xml" in xslt2xq("run", sheet(body), *sources, "-o", "out", *flags, status=1).stderr


def test_inputs_are_not_overwritten():
    write("docs/a.xml", "<a/>")
    assert "an input" in xslt2xq("run", sheet("<r/>"), "docs", "-o", "docs", status=1).stderr
    assert files_in("docs") == {"a.xml": "<a/>"}


def test_an_output_folder_among_the_inputs_is_not_read():
    for _ in range(2):
        xslt2xq("run", sheet("<r/>"), ".", "-o", "out")
    assert files_in("out") == {"doc.xml": "<r/>"}


def test_a_terminal_shows_progress():
    terminal, far_end = pty.openpty()
    command = [*COMMAND, "run", sheet("<r/>"), "doc.xml", write("b.xml", "<b/>"), "-o", "out"]
    subprocess.run(command, stderr=far_end, check=True)
    assert b"2/2" in os.read(terminal, 4096)
    os.close(terminal)
    os.close(far_end)


def test_an_interrupt_leaves_only_whole_files(batch):
    command, expected = batch
    process = start(command)
    os.killpg(process.pid, signal.SIGINT)
    assert process.communicate()[1] == "interrupted\n" and process.returncode == 130
    assert files_in("out").items() < expected.items()


@pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="finds the workers through /proc")
def test_a_killed_worker_is_replaced(batch):
    command, expected = batch
    process = start(command)
    workers = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    os.kill(int(workers[0]), signal.SIGKILL)
    assert process.communicate()[1] == "" and process.returncode == 0
    assert files_in("out") == expected


def test_a_cluster_finishes_the_batch_after_losing_a_worker(dask_installed, batch):
    from distributed import Client, LocalCluster

    command, expected = batch
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**settings) as cluster, Client(cluster) as client:
        victim = next(iter(client.run(os.getpid).values()))
        process = start([*command, "--scheduler", cluster.scheduler_address])
        os.kill(victim, signal.SIGKILL)
        written_before = len(os.listdir("out"))
        assert process.communicate()[1] == "" and process.returncode == 0
    assert written_before < COUNT and files_in("out") == expected

import contextlib
import os
import pty
import signal
import subprocess
import time

import pytest

from tests.cli.conftest import COMMAND, children, files_in, needs_proc, sheet, write, xslt2xq

DOUBLE = '<r><xsl:value-of select="2 * xs:integer(n)" xmlns:xs="http://www.w3.org/2001/XMLSchema"/></r>'
COUNT = 60
EXPECTED = {f"{n:02}.xml": f"<r>{2 * n}</r>" for n in range(COUNT)}


@contextlib.contextmanager
def stalled_batch(*flags):
    """A batch that has written its first file, and whose worker waits on a pipe in document 40.

    So it is under way for as long as the test likes, on any machine.
    """
    for n in range(COUNT):
        write(f"docs/{n:02}.xml", f"<n>{n}</n>")
    os.mkfifo("gate")
    wait = """<xsl:if test="n = 40"><xsl:value-of select="unparsed-text('gate')"/></xsl:if>"""
    command = [*COMMAND, "run", sheet(wait + DOUBLE, version="2.0"), "docs", "-o", "out", *flags]
    # A shell's background job ignores SIGINT, and would pass that on.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True)
    signal.signal(signal.SIGINT, inherited)
    gate = None
    try:
        while gate is None or not os.path.exists("out/00.xml"):
            assert process.poll() is None, process.stderr.read()
            with contextlib.suppress(OSError):  # until someone reads it
                gate = gate or os.open("gate", os.O_WRONLY | os.O_NONBLOCK)
            time.sleep(0.01)
        yield process
    finally:
        process.kill()
        process.wait()
        if gate:
            os.close(gate)


def let_another_try_pass():
    os.replace(write("empty", ""), "gate")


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
    os.close(far_end)
    shown = b""
    with open(terminal, "rb", buffering=0) as screen, contextlib.suppress(OSError):  # its way to end
        while part := screen.read(4096):
            shown += part
    assert b"2/2" in shown


def test_an_interrupt_leaves_only_whole_files():
    with stalled_batch("-j", "2") as process:
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate()[1] == "interrupted\n" and process.returncode == 130
    assert files_in("out").items() < EXPECTED.items()


@needs_proc
def test_a_killed_worker_is_replaced():
    with stalled_batch("-j", "2") as process:
        let_another_try_pass()
        for worker in children(process.pid):
            os.kill(worker, signal.SIGKILL)
        assert process.communicate()[1] == "" and process.returncode == 0
    assert files_in("out") == EXPECTED


def test_a_cluster_finishes_the_batch_after_losing_a_worker(dask_installed):
    from distributed import Client, LocalCluster

    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(**settings) as cluster,
        Client(cluster) as client,
        stalled_batch("--scheduler", cluster.scheduler_address) as process,
    ):
        let_another_try_pass()
        pids, busy = client.run(os.getpid), client.processing()
        for address in pids:
            if busy[address]:
                os.kill(pids[address], signal.SIGKILL)
        assert process.communicate()[1] == "" and process.returncode == 0
    assert files_in("out") == EXPECTED

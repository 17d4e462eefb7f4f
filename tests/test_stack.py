import sys
import threading

import pytest

from xslt2xq.stack import with_deep_stack


def test_a_thread_that_cannot_start_is_explained_and_leaves_the_settings(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    before = threading.stack_size(), sys.getrecursionlimit()
    with pytest.raises(OSError, match="address space"):
        with_deep_stack(lambda: None)
    assert (threading.stack_size(), sys.getrecursionlimit()) == before

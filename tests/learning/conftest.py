from types import SimpleNamespace

import pytest

from xslt2xq.learning import budget


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """It stands still, so that counted work alone ends a search, however slow the machine is."""
    clock = SimpleNamespace(monotonic=lambda: 0.0)
    monkeypatch.setattr(budget, "time", clock)
    return clock

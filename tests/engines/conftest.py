from __future__ import annotations

import pytest

from xslt2xq.batch.worker import Worker
from xslt2xq.engines.interface import Query, Source
from xslt2xq.engines.job import Transformation


@pytest.fixture(scope="session")
def worker():
    worker = Worker()
    yield worker
    worker.stop()


@pytest.fixture(params=["saxon", "basex"])
def server(request):
    return request.getfixturevalue("basex_server") if request.param == "basex" else None


@pytest.fixture
def evaluate(worker, server, tmp_path):
    """Run an expression, whose strings become the principal result, on a source file."""

    def evaluate(expression, source="<a/>", *, prolog="", parameters=(), timeout=None):
        if isinstance(source, str):
            (tmp_path / "source.xml").write_text(source, encoding="utf-8")
            source = tmp_path / "source.xml"
        text = f'{prolog} map {{ "": [string-join(({expression}) ! string(), "|"), "UTF-8"] }}'
        job = Transformation(Query(text, tuple(parameters)), server, timeout=timeout)
        return worker.run(job, [Source(source.name, source)])[0]

    return evaluate

import functools

import pytest

from tests.xproc.pipelines import outcome, runner


@pytest.fixture(params=["saxon", "basex"])
def run(request):
    """From a pipeline's text to its result on the usual source, or to the code of its error."""
    return functools.partial(outcome, runner(request.param, request))

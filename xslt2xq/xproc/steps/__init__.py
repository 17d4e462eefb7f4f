"""The standard steps, each a function from its call to its results."""

from __future__ import annotations

from collections.abc import Callable

from xslt2xq.xproc.lowering.calls import Call, Results
from xslt2xq.xproc.steps import contents, matching, sequences, texts, transform, xinclude

STEPS: dict[str, Callable[[Call], Results]] = {
    **matching.STEPS,
    **sequences.STEPS,
    **texts.STEPS,
    **contents.STEPS,
    "xinclude": xinclude.xinclude,
    "xslt": transform.xslt,
}

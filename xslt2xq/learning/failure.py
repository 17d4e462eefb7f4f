"""Say which piece of an output could not be explained."""

from __future__ import annotations

from collections.abc import Sequence

from xslt2xq.diagnostics import Diagnostic, XsltError, did_you_mean
from xslt2xq.learning.examples import Examples
from xslt2xq.learning.instructions import Gap
from xslt2xq.learning.nodes import Node
from xslt2xq.learning.sources import Sources

_GENERAL_HINT = "look for a typing mistake there; docs/learn.md lists what can be learned"


def unexplained(gaps: Sequence[Gap], examples: Examples, sources: Sources, gave_up: bool) -> XsltError:
    files = [example.output.file for example in examples.pairs]

    def place(gap: Gap) -> tuple[int, int]:
        node = gap.node or examples.pairs[0].output
        return (files.index(node.file) if node.file in files else len(files)), node.line or 0

    gap = min(gaps, key=place)
    node = gap.node or examples.pairs[0].output
    hint = _GENERAL_HINT
    if gap.expected is not None:
        hint = f"the rule that fits the other cases gives {_short(gap.expected)} here"
    elif gap.text and len(sources.values) < 5000:
        hint = did_you_mean(gap.text, sources.values - {gap.text}) or hint
    what = (
        describe(node)
        if not gap.text or gap.text == node.value
        else f"{_short(gap.text)} in {describe(node)}"
    )
    notes = [gap.reason] if gap.reason else []
    notes += ["the search used up its work; a larger --timeout allows more"] * gave_up
    return XsltError(
        Diagnostic(f"cannot explain {what}", file=node.file, line=node.line, hint=hint, notes=tuple(notes))
    )


def not_reproduced(node: Node) -> XsltError:
    message = f"cannot explain {describe(node)}: the best stylesheet found does not reproduce it"
    return XsltError(Diagnostic(message, file=node.file or None, line=node.line, hint=_GENERAL_HINT))


def describe(node: Node) -> str:
    inside = f" in <{node.parent.local}>" if node.parent and node.parent.kind == "element" else ""
    match node.kind:
        case "element":
            return f"the element <{node.local}>{inside}"
        case "attribute":
            return f"the attribute {node.local}={_short(node.value)}{inside}"
        case "document":
            return "the output"
        case "hole" if node.origin:
            return f"the place of {describe(node.origin)}"
    return f"the {node.kind} {_short(node.value)}{inside}"


def _short(text: str) -> str:
    return repr(text if len(text) <= 60 else f"{text[:57]}...")

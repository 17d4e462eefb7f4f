"""Read errors, stacks and messages out of the text that Saxon writes for people."""

from __future__ import annotations

import re

from xslt2xq.engines.interface import QueryError, StackOverflow, one_line
from xslt2xq.engines.saxon.catalogs import PARSER_WARNING

_OVERFLOW_CODE = "SXLM0001"
# The warnings from compiling come first, and look like errors but for their first word.
_WARNINGS = re.compile(r"\A\s*Warning\b.*?\n(?=(?:\w+ e|E)rror\b[^\n]*\n  | ?[A-Z]{4}\d{4} )", re.DOTALL)
_ERROR = re.compile(r"\s*(?:\w+ e|E)rror\b(?:[^\n]*?on line (\d+))?[^\n]*\n  (\S+)  (.*)", re.DOTALL)
_STACK = re.compile(r"\n\s*(?=invoked by |During lazy evaluation |Focus\n|Local variables\n|\tat )")
_FRAME = re.compile(
    r"^(?: *invoked by .* at (\S*)#(\d+)|During lazy .* on line (\d+) of (\S*))$", re.MULTILINE
)
_PARSER_CODE = "SXXP0003"
_PARSER_FAULT = re.compile(rf"^Error on line (\d+) column \d+ of (.*):\n  {_PARSER_CODE}", re.MULTILINE)
_REMOTE = re.compile(r"Access to URI (\S+) has been prohibited")
_MESSAGE_LABEL = re.compile(r"^xsl:message \[1\]: xs:\w+: ", re.MULTILINE)
_ENGINE_REMARK = re.compile(
    r"^(?:(?:Warning|Error)\b.*\n  [A-Z]{4}\d{4}.*\n(?:  .*\n)*|\[Fatal Error\] .*\n)", re.MULTILINE
)


def explain(error: Exception, printed: str, module: str = "") -> QueryError | StackOverflow:
    """Take Saxon's message apart. Only calls in a file whose URI ends in `module` count as callers."""
    text = _WARNINGS.sub("", str(error))
    if parts := _ERROR.match(text):
        description, *stack = _STACK.split(parts[3], maxsplit=1)
        frames = ((at or of, int(a or b)) for at, a, b, of in _FRAME.findall("".join(stack)))
        callers = tuple(line for uri, line in frames if uri.endswith(module))
        code, line = parts[2].split(":")[-1], int(parts[1]) if parts[1] else None
        # Any other error may quote the user's text, so its words prove nothing.
        if code == _OVERFLOW_CODE:
            return StackOverflow((line, *callers) if line else callers)
        return QueryError(reworded(re.sub(r"\s*\n  ", " ", description).strip()), code, line, callers)
    if "Too many nested" in text or "StackOverflow" in text:
        return StackOverflow()
    if text.lstrip().startswith(_PARSER_CODE) and (faults := _PARSER_FAULT.findall(printed)):
        line, file = faults[-1]
        return QueryError(
            f"cannot read {file}, line {line}: {one_line(text.partition('parser:')[2])}", "FODC0002"
        )
    return QueryError(one_line(text))


def reworded(description: str) -> str:
    return _REMOTE.sub(r"cannot read \1: the network is never used", description)


def messages(printed: str) -> list[str]:
    """The texts of xsl:message, and whatever the stylesheet itself traced."""
    if not printed:
        return []
    traced, *texts = _MESSAGE_LABEL.split(_ENGINE_REMARK.sub("", PARSER_WARNING.sub("", printed)))
    return [text.removesuffix("\n") for text in ([traced] if traced.strip() else []) + texts]

"""--param and --stringparam, and the mistakes that are easy to make with them."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence

from xslt2xq.cli.parser import Parser
from xslt2xq.cli.stylesheets import clark_name
from xslt2xq.diagnostics import Diagnostic, XsltError, did_you_mean
from xslt2xq.engines.interface import Parameter

# Words, a file name, a URL, a date or nothing: as XPath they are an error or, worse, a wrong value.
_UNQUOTED_TEXT = re.compile(r"\s*|[^\W\d][\w.-]*(?: +[^\W\d][\w.-]*)*|\w+://\S*|\d{4}-\d\d-\d\d")


def add_parameter_flags(parser: Parser) -> None:
    parser.add_pair("--param", "XPATH", "set a parameter to the value of an expression")
    parser.add_pair("--stringparam", "TEXT", "set a parameter to a string")


def parameters(arguments: argparse.Namespace, declared: Sequence[str]) -> tuple[Parameter, ...]:
    found: dict[str, Parameter] = {}
    for flag, pairs in (("--param", arguments.param), ("--stringparam", arguments.stringparam)):
        for written, value in pairs:
            name = _declared_name(flag, clark_name(written), declared)
            if flag == "--param" and _UNQUOTED_TEXT.fullmatch(value):
                raise _lacks_quotes(written, value)
            found[name] = Parameter(name, value, is_expression=flag == "--param")
    return tuple(found.values())


def _declared_name(flag: str, name: str, declared: Sequence[str]) -> str:
    if name in declared:
        return name
    # A prefix means nothing on a command line, but the local name usually settles it.
    prefix, _, local = name.rpartition(":")
    namesakes = [other for other in declared if other.endswith("}" + local)]
    if prefix and not name.startswith("{") and len(namesakes) == 1:
        return namesakes[0]
    hint = did_you_mean(name, declared) or (f"it declares {', '.join(declared[:8])}" if declared else None)
    raise XsltError(Diagnostic(f"{flag} {name}: the stylesheet does not declare this parameter", hint=hint))


def _lacks_quotes(name: str, value: str) -> XsltError:
    message = f"--param {name}: the value is read as XPath, and the text {value!r} lacks its quotes"
    hint = f"write --stringparam {name} '{value}', or --param {name} \"'{value}'\" (start a path with ./)"
    if value in ("true", "false"):
        hint = f"write --param {name} '{value}()' for the boolean, or --stringparam {name} {value} for text"
    return XsltError(Diagnostic(message, hint=hint))

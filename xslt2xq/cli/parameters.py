"""--param, --stringparam and Saxon's name=value, and the mistakes that are easy to make with them."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Sequence
from pathlib import Path

from xslt2xq.cli.parser import Parser, UsageError, xml_text
from xslt2xq.cli.stylesheets import static_value
from xslt2xq.diagnostics import Diagnostic
from xslt2xq.engines.interface import Parameter
from xslt2xq.options import clark_name
from xslt2xq.reading import file_uri
from xslt2xq.running.parameters import Given
from xslt2xq.running.values import generated, string, typed

# Words, a file name, a URL, a date or nothing: as XPath they are an error or, worse, a wrong value.
_UNQUOTED_TEXT = re.compile(r"\s*|[^\W\d][\w.-]*(?: +[^\W\d][\w.-]*)*|\w+://\S*|\d{4}-\d\d-\d\d")
_STATIC_EXPRESSION = re.compile(r"""-?\d+|true\(\)|false\(\)|'[^']*'|"[^"]*\"""")
_ASSIGNMENT = re.compile(r"([?+!]?)((?:Q?\{[^{}]*\})?[^\W\d][\w.:-]*)=(.*)", re.DOTALL)


def add_parameter_flags(parser: Parser) -> None:
    parser.add_pair("--param", "XPATH", "set a parameter to the value of an expression")
    parser.add_pair("--stringparam", "TEXT", "set a parameter to a string")


def is_assignment(operand: str) -> bool:
    return _ASSIGNMENT.fullmatch(operand) is not None and not os.path.lexists(operand)


def given_parameters(arguments: argparse.Namespace, assignments: Sequence[str]) -> list[Given]:
    return [
        *(_expression(name, value, f"--param {name}") for name, value in arguments.param),
        *(
            Given(Parameter(clark_name(n), text), f"--stringparam {n}", text)
            for n, text in arguments.stringparam
        ),
        *map(_assigned, assignments),
    ]


def _expression(name: str, value: str, label: str) -> Given:
    return Given(
        Parameter(clark_name(name), value, is_expression=True),
        label,
        static_value(value) if _STATIC_EXPRESSION.fullmatch(value) else None,
        _lacks_quotes(name, value) if _UNQUOTED_TEXT.fullmatch(value) else None,
    )


def _assigned(operand: str) -> Given:
    """As in Saxon, a plain value takes the type that the parameter declares."""
    try:
        parts = _ASSIGNMENT.fullmatch(xml_text(operand))
    except argparse.ArgumentTypeError as error:
        raise UsageError(str(error)) from None
    assert parts
    kind, name, value = parts.groups()
    label = f"{kind}{name}=..."
    if kind == "!":
        raise UsageError(f'Saxon\'s {operand} is not supported: write {name}="{value}" on xsl:output')
    if kind == "?":
        return _expression(name, value, label)
    if kind == "+":
        uris = ", ".join(string(file_uri(Path(file))) for file in value.split(";"))
        return Given(generated(clark_name(name), f"({uris}) ! doc(.)"), label)
    parameter = generated(clark_name(name), typed("untypedAtomic", value), xpath1=Parameter(name, value))
    return Given(parameter, label, static_value(value))


def _lacks_quotes(name: str, value: str) -> Diagnostic:
    message = f"--param {name}: the value is read as XPath, and the text {value!r} lacks its quotes"
    hint = f"write --stringparam {name} '{value}', or --param {name} \"'{value}'\" (start a path with ./)"
    if value in ("true", "false"):
        hint = f"write --param {name} '{value}()' for the boolean, or --stringparam {name} {value} for text"
    return Diagnostic(message, hint=hint)

"""--output and --input, which for a pipeline may name a port."""

from __future__ import annotations

import argparse
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from xslt2xq.cli.parser import Parser, UsageError, output_path
from xslt2xq.diagnostics import did_you_mean
from xslt2xq.engines.interface import Parameter
from xslt2xq.reading import file_uri, read_bytes
from xslt2xq.running.parameters import Given
from xslt2xq.running.runnable import Ports

_PORT = re.compile(r"([^\W\d][\w.-]*)=(.+)", re.DOTALL)


class Outputs(NamedTuple):
    principal: str | None
    """None for standard output. It stays text, since a Path drops a final slash."""
    ports: Mapping[str, str | None]


def add_port_flags(parser: Parser, output_help: str) -> None:
    add = parser.add_argument
    add("-o", "--output", type=output_path, action="append", default=[], metavar="OUT", help=output_help)
    add(
        "--input",
        type=_input,
        action="append",
        default=[],
        metavar="PORT=FILE",
        help="a document for a pipeline's input port",
    )


def outputs(arguments: argparse.Namespace, *, has_pipeline: bool) -> Outputs:
    principal, ports = None, {}
    for word in arguments.output:
        if has_pipeline and word and (named := _PORT.fullmatch(word)):
            ports[named[1]] = output_path(named[2])
        else:
            principal = word
    return Outputs(principal, ports)


def settle_outputs(named: Outputs, ports: Ports, primary: str | None) -> Outputs:
    """The primary port's file is the principal one."""
    _refuse_unknown("--output", list(named.ports), [*ports.outputs, *filter(None, [primary])])
    others = {port: file for port, file in named.ports.items() if port != primary}
    return Outputs(named.ports.get(primary or "", named.principal), others)


def input_parameters(arguments: argparse.Namespace, primary: str | None) -> list[Given]:
    """A pipeline loads a port's documents from their URIs."""
    uris: dict[str, list[str]] = {}
    for port, file in arguments.input:
        if port != primary:
            read_bytes(Path(file), confine=arguments.confine)  # to name a mistake in its path
            uris.setdefault(port, []).append(file_uri(Path(file)))
    return [Given(Parameter(port, " ".join(found)), f"--input {port}") for port, found in uris.items()]


def check_inputs(arguments: argparse.Namespace, ports: Ports, primary: str | None) -> None:
    known = [*ports.inputs, *filter(None, [primary])]
    _refuse_unknown("--input", [port for port, _ in arguments.input], known)


def _refuse_unknown(flag: str, named: Sequence[str], known: Sequence[str]) -> None:
    for port in named:
        if port not in known:
            advice = did_you_mean(port, known) or f"it has {', '.join(dict.fromkeys(known)) or 'none'}"
            raise UsageError(f"{flag} {port}: the pipeline has no such port; {advice}")


def _input(word: str) -> tuple[str, str]:
    if not (named := _PORT.fullmatch(word)):
        raise argparse.ArgumentTypeError(f"expected PORT=FILE, not {word!r}")
    return named[1], named[2]

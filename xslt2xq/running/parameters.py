"""Match the parameters that a caller gives with those that the program declares."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from xslt2xq.diagnostics import Diagnostic, XsltError, did_you_mean
from xslt2xq.engines.interface import Parameter
from xslt2xq.running.runnable import BASE_OUTPUT_URI, Runnable


class Given(NamedTuple):
    parameter: Parameter
    label: str
    """How the caller named it, for a message."""
    static_value: str | int | bool | None = None
    """What it is if the parameter turns out to be static; None if it cannot be."""
    mistake: Diagnostic | None = None
    """What is wrong with the value, which matters only if the parameter is declared."""


def static_values(given: Sequence[Given], runnable: Runnable) -> dict[str, str | int | bool]:
    """Of those that had to be known when compiling."""
    found = {}
    for one in given:
        name = one.parameter.name
        if not _is_static(name, runnable):
            continue
        if one.static_value is None:
            hint = "give it with --static-param, or in Python with static_params"
            raise XsltError(Diagnostic(f"{one.label}: this parameter is static", hint=hint))
        found[name] = one.static_value
    return found


def _is_static(name: str, runnable: Runnable) -> bool:
    """Another stage of a chain may have an ordinary parameter of that name too."""
    return name.rpartition("}")[2] in runnable.survey.static_parameters


def bind(given: Sequence[Given], runnable: Runnable) -> tuple[tuple[Parameter, ...], list[Diagnostic]]:
    """Those that are declared, and a warning for each of the others."""
    declared = runnable.parameters
    found: dict[str, Parameter] = {}
    warnings = []
    for one in given:
        name = _declared_name(one.parameter.name, declared)
        if one.parameter.name == BASE_OUTPUT_URI and runnable.asks_for_output_uri:
            name = BASE_OUTPUT_URI
        if name is None and _is_static(one.parameter.name, runnable):
            continue
        if name is None:
            message = f"{one.label}: the stylesheet does not declare this parameter, so it is ignored"
            listed = f"it declares {', '.join(declared[:8])}" if 0 < len(declared) <= 8 else None
            hint = did_you_mean(one.parameter.name, declared) or listed
            warnings.append(Diagnostic(message, hint=hint, severity="warning"))
        elif one.mistake:
            raise XsltError(one.mistake)
        else:
            found[name] = replace(one.parameter, name=name)
    return tuple(found.values()), warnings


def _declared_name(name: str, declared: Sequence[str]) -> str | None:
    if name in declared:
        return name
    # A prefix means nothing to a caller, but the local name usually settles it.
    prefix, _, local = name.rpartition(":")
    namesakes = [other for other in declared if other.endswith("}" + local)]
    return namesakes[0] if prefix and not name.startswith("{") and len(namesakes) == 1 else None

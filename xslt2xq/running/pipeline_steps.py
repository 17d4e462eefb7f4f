"""For `verify`: run a pipeline, and make each run of a p:xslt a session of its own, on what it was given."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from lxml import etree

from xslt2xq.batch.inputs import Input
from xslt2xq.catalog import local_path
from xslt2xq.diagnostics import Diagnostic
from xslt2xq.engines.interface import Parameter, Source
from xslt2xq.options import Options
from xslt2xq.running.parameters import Given
from xslt2xq.running.preparation import prepare
from xslt2xq.running.session import Session
from xslt2xq.running.values import generated, typed
from xslt2xq.xpath.names import XML
from xslt2xq.xproc.graph import RECORD, RECORDING

_IN_XPATH1 = ("integer", "decimal")


class Step(NamedTuple):
    title: str
    session: Session | None
    """None if the step cannot be run by itself."""
    reason: str = ""


class Run(NamedTuple):
    source: str
    error: Diagnostic | None
    steps: Iterator[Step]


def pipeline_runs(session: Session) -> Iterator[Run]:
    options = session.prepared.options
    recording = replace(options, static_params={**options.static_params, RECORDING: True})
    recorder = _reprepared(session, list(session.request.programs), recording, list(session.request.given))
    folder = Path(session.stack.enter_context(tempfile.TemporaryDirectory()))
    # All are run first, since the steps need the same workers.
    for origin, outcome in list(recorder.outcomes(recorder.prepared.transformation)):
        files = {
            int(name.removeprefix(RECORD)): file
            for name, file in outcome.documents.items()
            if name.startswith(RECORD)
        }
        records = dict.fromkeys(files[number].text for number in sorted(files))
        yield Run(
            origin.source.name, outcome.error, (_step(session, json.loads(one), folder) for one in records)
        )


def _reprepared(session: Session, programs: list[Any], options: Options, given: list[Given]) -> Session:
    setup = replace(session.request.setup, server=session.prepared.transformation.server)
    prepared = prepare(programs, options, setup, given, has_source=bool(session.request.inputs))
    return replace(session, prepared=prepared)


def _step(session: Session, record: dict[str, Any], folder: Path) -> Step:
    title, values = record["step"], record["parameters"]
    if "uri" not in record:
        return Step(title, None, "its stylesheet is made at run time")
    if not record["repeatable"]:
        return Step(title, None, "its input is not one well-formed document alone")
    if name := next((name for name, items in values.items() if [] in items), None):
        return Step(title, None, f"its parameter {name} is not made of strings, numbers, booleans or dates")
    options = replace(
        session.prepared.options,
        static_params=record["static"],
        initial_template=record["template"],
        initial_mode=record["mode"],
        base_uri=None,
    )
    stylesheet, source = _stylesheet(record, folder), Source(title)
    if record["source"] is not None:
        base = local_path(record["base"]) if record["base"] else None
        source = Source(title, base, record["source"].encode(), is_xml=True, is_decoded=True)
    # What a step is given has been read already, so nothing more is included or defaulted.
    setup = replace(
        session.request.setup, xinclude=False, html=False, database=None, cache=not record["markup"]
    )
    inputs = [Input(source, "")]
    given = [Given(_parameter(name, items), f"the parameter {name}") for name, items in values.items()]
    request = replace(
        session.request, programs=[stylesheet], inputs=inputs * (record["source"] is not None), setup=setup
    )
    return Step(
        title, _reprepared(replace(session, request=request, inputs=inputs), [stylesheet], options, given)
    )


def _stylesheet(record: dict[str, Any], folder: Path) -> Path:
    if not record["markup"]:
        return local_path(record["uri"]) or Path(record["uri"])
    root = etree.fromstring(record["markup"].encode(), etree.XMLParser(huge_tree=True))
    root.set(f"{{{XML}}}base", root.get(f"{{{XML}}}base") or record["uri"])
    (path := folder / "inline.xsl").write_bytes(etree.tostring(root))
    return path


def _parameter(name: str, items: list[list[str]]) -> Parameter:
    match items:
        case [["string" | "untypedAtomic", text]]:
            return Parameter(name, text)
        case [[type, text]] if type in _IN_XPATH1 or type == "boolean":
            plain = Parameter(name, f"{text}()" if type == "boolean" else text, is_expression=True)
            return generated(name, typed(type, text), plain)
    return generated(name, f"({', '.join(typed(type, text) for type, text in items)})")

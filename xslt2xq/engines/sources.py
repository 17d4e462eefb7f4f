"""Turn a source into text that an engine can parse without reading anything else."""

from __future__ import annotations

from pathlib import Path

from xslt2xq.diagnostics import Location
from xslt2xq.engines.interface import Outcome, Source
from xslt2xq.reading import Parsed, file_uri, parse_xml, read_xml
from xslt2xq.reading.manner import PLAIN, Manner
from xslt2xq.reading.standalone import identity_attributes, markup, with_identities
from xslt2xq.reading.xinclude import first_include


def base_uri(source: Source) -> str:
    return file_uri(source.path or Path("-"))


def read_source(source: Source, confine: Path | None, manner: Manner = PLAIN) -> Parsed:
    if source.data is None and source.path:
        return read_xml(source.path, confine=confine, manner=manner)
    data: bytes | str = source.data or b""
    if source.is_xml:
        manner = manner._replace(html=False)
    if source.is_decoded and source.data:
        data = source.data.decode("utf-8", "surrogatepass")
    return parse_xml(data, name=source.name, base_url=base_uri(source), confine=confine, manner=manner)


def note_reading(parsed: Parsed, source: Source, outcome: Outcome) -> None:
    outcome.warnings.extend(parsed.warnings)
    if (include := first_include(parsed.tree)) is not None:
        outcome.unexpanded = Location(source.name, include.sourceline)


def standalone_text(parsed: Parsed) -> str:
    """The markup, and of the DTD what id() and idref() need."""
    return with_identities(markup(parsed.tree), identity_attributes(parsed.tree))


def identities(parsed: Parsed) -> str:
    """The same declarations as a query for BaseX takes them."""
    return " ".join("{}/@{}={}".format(*declared) for declared in identity_attributes(parsed.tree))

"""Find the cases to run: XSLTMark's in a folder, or our own."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from pathlib import Path

from xslt2xq.diagnostics import XsltError
from xslt2xq.reading import read_xml
from xsltmark.addresses import write_table

TABLE, OTHER = "table", "other"
_STYLESHEETS = Path(__file__).with_name("stylesheets")
_PUBLISHED = "xsltmark-tests"
# The XSLTMark cases that are customarily run on tables of several sizes.
_TABLE_CASES = (
    "alphabetize",
    "avts",
    "backwards",
    "creation",
    "dbonerow",
    "dbtail",
    "decoy",
    "encrypt",
    "functions",
    "patterns",
    "stringsort",
    "summarize",
)


@dataclass(frozen=True)
class Case:
    name: str
    stylesheet: Path
    source: Path
    group: str = OTHER


class SuiteError(Exception):
    """The folder holds no usable list of cases."""


def own_cases(rows: int, scratch: Path) -> list[Case]:
    table = _generated(rows, scratch)
    return [Case(sheet.stem, sheet, table, TABLE) for sheet in sorted(_STYLESHEETS.glob("*.xsl"))]


def folder_cases(folder: Path, rows: int | None, scratch: Path) -> list[Case]:
    """With `rows`, the table cases run on the suite's table of that size, or else on a generated one."""
    cases = [replace(c, group=TABLE) if c.name in _TABLE_CASES else c for c in _listed(folder.resolve())]
    if rows is None or not cases:
        return cases
    table = cases[0].source.with_name(f"db{rows}.xml")
    if not table.is_file():
        table = _generated(rows, scratch)
    return [replace(case, source=table) if case.group == TABLE else case for case in cases]


def _generated(rows: int, scratch: Path) -> Path:
    path = scratch / f"generated-{rows}.xml"
    write_table(path, rows)
    return path


def _listed(folder: Path) -> list[Case]:
    if (folder / "cases.json").is_file():
        return _from_json(folder / "cases.json")
    # A checkout of XT-Speedo may be named by its root, by data/ or by data/xsltmark-tests/.
    for data in (folder / "data", folder, folder.parent):
        if (data / "catalog.xml").is_file() and folder in (data.parent, data, data / _PUBLISHED):
            return _from_catalog(data / "catalog.xml")
    raise SuiteError(
        f"{folder} holds neither a cases.json nor the data/catalog.xml of "
        "https://github.com/Saxonica/XT-Speedo"
    )


def _from_json(path: Path) -> list[Case]:
    try:
        return [
            Case(str(entry["id"]), path.parent / entry["stylesheet"], path.parent / entry["source"])
            for entry in json.loads(path.read_bytes())
        ]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise SuiteError(f"{path} is not a list of cases with id, stylesheet and source: {error}") from None


def _from_catalog(path: Path) -> list[Case]:
    try:
        catalog = read_xml(path).tree
    except XsltError as error:
        raise SuiteError(f"{path}: {error.diagnostic.message}") from None
    cases = []
    for entry in catalog.getroot().iter("test-case"):
        suite, _, name = entry.get("name", "").partition("-")
        if suite != "xsltmark":
            continue
        stylesheet, source = entry.find("test/stylesheet[@file]"), entry.find("test/source[@file]")
        if stylesheet is None or source is None:
            raise SuiteError(f"{path}: the case {name} lacks its stylesheet or its source")
        cases.append(
            Case(name, path.parent / stylesheet.get("file", ""), path.parent / source.get("file", ""))
        )
    return cases

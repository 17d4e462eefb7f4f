"""Read each suite's folder, in its upstream layout, into test cases."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from lxml import etree

W3C = "{http://www.w3.org/2012/10/xslt-test-catalog}"


@dataclass
class Case:
    """One transformation. With neither `gold` nor `assertion`, the peers' output is expected."""

    id: str
    stylesheet: Path
    source: Path | None = None
    source_text: str | None = None
    gold: Path | None = None
    assertion: bytes | None = None
    folder: Path | None = None
    params: dict[str, str] = field(default_factory=dict)  # Clark name -> XPath expression
    static_params: dict[str, str] = field(default_factory=dict)
    initial_template: str | None = None
    initial_mode: str | None = None
    packages: tuple[Path, ...] = ()
    namespaces: bool = True  # whether bindings that nothing uses must agree too
    indented: bool = False  # a module other than the principal one asks for indentation
    tags: tuple[str, ...] = ()


def xalan(root: Path) -> Iterator[Case]:
    for suite in ("conf", "exslt"):
        for gold in sorted((root / f"{suite}-gold").glob("*/*.out")):
            stem = root / suite / gold.parent.name / gold.stem
            stylesheet, source = Path(f"{stem}.xsl"), Path(f"{stem}.xml")
            if stylesheet.exists() and source.exists():
                yield Case(f"{suite}/{gold.stem}", stylesheet, source, gold=gold)


def libxslt(root: Path) -> Iterator[Case]:
    for gold in sorted(root.rglob("*.out")):
        stylesheet, source = gold.with_suffix(".xsl"), gold.with_suffix(".xml")
        if stylesheet.exists() and source.exists() and gold.stat().st_size:
            yield Case(str(gold.relative_to(root).with_suffix("")), stylesheet, source, gold=gold)


def listed(root: Path) -> Iterator[Case]:
    """Cases spelled out in cases.json; a relative path starts at the suite's folder."""
    for entry in json.loads((root / "cases.json").read_text()):
        yield Case(
            entry["id"],
            root / entry["stylesheet"],
            root / entry["source"] if "source" in entry else None,
            gold=root / entry["gold"] if "gold" in entry else None,
            assertion=entry["assertion"].encode() if "assertion" in entry else None,
            params=entry.get("params", {}),
            namespaces=entry.get("namespaces", True),
            indented=entry.get("indented", False),
            tags=tuple(entry.get("tags", ())),
        )


def w3c(root: Path) -> Iterator[Case]:
    for entry in etree.parse(root / "catalog.xml").iter(W3C + "test-set"):
        path = root / entry.get("file")
        if not path.exists():
            continue
        test_set = etree.parse(path).getroot()
        environments = {e.get("name"): e for e in test_set.findall(W3C + "environment")}
        for test in test_set.findall(W3C + "test-case"):
            environment = test.find(W3C + "environment")
            if environment is not None and environment.get("ref"):
                environment = environments.get(environment.get("ref"))
            case = _w3c_case(test_set, test, environment, path.parent)
            if case:
                yield case


_SKIPPED_FEATURES = {"streaming", "schema_aware", "XML_1.1", "xsl-stylesheet-processing-instruction"}
_SKIPPED_ELEMENTS = {
    W3C + name
    for name in [
        "initial-function",
        "schema",
        "collection",
        "collation",
        "resource",
        "assert-message",
        "assert-result-document",
        "assert-warning",
        "assert-type",
        "assert-count",
        "assert-eq",
        "assert-deep-eq",
        "assert-empty",
        "assert-posture-and-sweep",
    ]
}


def _w3c_case(test_set, test, environment, folder: Path) -> Case | None:
    parts = [test] if environment is None else [test, environment]
    elements = [e for part in parts for e in part.iter("*")]
    level = None
    for need in test_set.findall(W3C + "dependencies/*") + test.findall(W3C + "dependencies/*"):
        if need.tag == W3C + "spec":
            level = {"XSLT10+": "1.0", "XSLT20+": "2.0", "XSLT30+": "3.0"}.get(need.get("value"))
        elif need.get("value") in _SKIPPED_FEATURES and need.get("satisfied") != "false":
            return None
    modules = [e for e in elements if e.tag in (W3C + "stylesheet", W3C + "package")]
    stylesheets = [e for e in modules if e.get("role") != "secondary"]
    packages = [e for e in modules if e.tag == W3C + "package" and e not in stylesheets]
    if not level or not stylesheets or any(e.tag in _SKIPPED_ELEMENTS for e in elements):
        return None

    result = next(test.find(W3C + "result").iterchildren("*"))
    expects_error = result.tag == W3C + "error"
    case = Case(
        f"{test_set.get('name')}/{test.get('name')}",
        folder / stylesheets[0].get("file"),
        assertion=etree.tostring(result, with_tail=False),
        folder=folder,
        packages=tuple(folder / e.get("file") for e in packages),
        tags=(f"{level} {'errors' if expects_error else 'results'}",),
    )
    for element in elements:
        kind = etree.QName(element).localname
        if kind == "source" and element.get("role") == ".":
            if element.get("select"):
                return None
            if element.get("file"):
                case.source = folder / element.get("file")
            else:
                case.source_text = element.findtext(W3C + "content")
        elif kind in ("initial-template", "initial-mode"):
            if element.get("select") or len(element):
                return None
            name = element.get("name", "xsl:initial-template")
            if not name.startswith("#"):
                setattr(case, kind.replace("-", "_"), _clark(element, name))
        elif kind == "param":
            values = case.static_params if element.get("static") == "yes" else case.params
            values[_clark(element, element.get("name"))] = element.get("select")
    if not (case.source or case.source_text or case.initial_template):
        case.initial_template = "{http://www.w3.org/1999/XSL/Transform}initial-template"
    return case


def _clark(element, name: str) -> str:
    if name.startswith("Q{"):
        return name[1:].removeprefix("{}")
    prefix, _, local = name.rpartition(":")
    namespaces = {"xsl": "http://www.w3.org/1999/XSL/Transform", **element.nsmap}
    return f"{{{namespaces.get(prefix)}}}{local}" if prefix else local


def load(root: Path) -> tuple[str, list[Case]]:
    """The name and cases of the suite in a folder. A selected.txt there narrows them, and adds tags."""
    if (root / "cases.json").exists():
        name, cases = root.name, list(listed(root))
    elif (root / "catalog.xml").exists():
        name, cases = root.name if root.name.startswith("w3c-") else "w3c", list(w3c(root))
    else:
        tests = root / "tests" if (root / "tests").is_dir() else root
        name, reader = ("xalan", xalan) if (tests / "conf-gold").is_dir() else ("libxslt", libxslt)
        cases = list(reader(tests))
    if (root / "selected.txt").exists():
        lines = (root / "selected.txt").read_text().splitlines()
        tags = {case_id: tuple(rest) for case_id, *rest in map(str.split, lines)}
        cases = [replace(case, tags=case.tags + tags[case.id]) for case in cases if case.id in tags]
    return name, cases

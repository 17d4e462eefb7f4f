"""Run one case on one processor and say what, if anything, is wrong."""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Callable

from lxml import etree
from saxonche import PySaxonApiError

from tests.conformance.cases import Case
from tests.conformance.compare import decode, difference, differences, mask_volatile
from tests.conformance.processors import Refusal, run_libxslt, run_saxon_xslt, xpath

Processor = Callable[[Case, bool], str]


def verdict(case: Case, processor: Processor) -> str | None:
    @functools.cache
    def outcome(tree: bool) -> str | Refusal:
        try:
            return processor(case, tree)
        except Refusal as refusal:
            return refusal

    if case.assertion:
        return _check(etree.fromstring(case.assertion), case, outcome)
    actual = outcome(False)
    if isinstance(actual, Refusal):
        return str(actual)
    if case.gold:
        return difference(decode(case.gold.read_bytes()), actual, indented=_indents(case))
    return differs_from_peers(case, actual)


def differs_from_peers(case: Case, actual: str) -> str | None:
    """Where the peers disagree, each piece of the result may follow either of them."""
    unmatched: dict[int, str] | None = None
    for peer in (run_saxon_xslt, run_libxslt):
        with contextlib.suppress(Refusal):
            texts = mask_volatile(peer(case, False)), mask_volatile(actual)
            found = dict(differences(*texts, indented=_indents(case), namespaces=case.namespaces))
            unmatched = (
                found if unmatched is None else {at: text for at, text in unmatched.items() if at in found}
            )
            if not unmatched:
                return None
    return next(iter(unmatched.values())) if unmatched else "neither peer runs this case"


def _indents(case: Case) -> bool:
    text = decode(case.stylesheet.read_bytes())
    return case.indented or bool(re.search(r"""indent\s*=\s*["']yes|method\s*=\s*["']html""", text))


def _check(assertion, case: Case, outcome) -> str | None:
    kind = etree.QName(assertion).localname
    parts = [_check(child, case, outcome) for child in assertion.iterchildren("*")]
    if kind == "all-of":
        return next(filter(None, parts), None)
    if kind == "any-of":
        return parts[0] if all(parts) else None
    if kind == "not":
        return None if parts[0] else "a negated assertion holds"

    result = outcome("serialization" not in kind)
    if kind.endswith("error"):
        return _check_error(assertion.get("code", "*"), result)
    if isinstance(result, Refusal):
        return str(result)
    file = assertion.get("file")
    text = decode((case.folder / file).read_bytes()) if file else assertion.text or ""
    try:
        return _check_result(kind, assertion, text, result)
    except PySaxonApiError as error:
        return f"{kind} could not be evaluated: {' '.join(str(error).split())}"


def _check_result(kind: str, assertion, text: str, result: str) -> str | None:
    if kind == "assert-xml":
        return difference(text.strip(), result.strip(), namespaces=assertion.get("ignore-prefixes") != "true")
    if kind == "assert-serialization":
        return difference(text.strip(), result.strip())
    if kind == "serialization-matches":
        holds = xpath("matches($r, $p, $f)", r=result, p=text, f=assertion.get("flags", ""))
        return None if holds.head.boolean_value else f"no match for {text!r:.120} in {result!r:.160}"
    document = xpath("parse-xml-fragment($r)", r=result).head
    if kind == "assert-string-value":
        actual = document.string_value
        return None if actual.split() == text.split() else f"expected {text!r:.160}, got {actual!r:.160}"
    namespaces = [(prefix, uri) for prefix, uri in assertion.nsmap.items() if prefix]
    holds = xpath(f"boolean(({text}))", document, namespaces, result=document)
    return None if holds.head.boolean_value else f"{' '.join(text.split()):.160} is false of {result!r:.160}"


def _check_error(expected: str, result: str | Refusal) -> str | None:
    """A static error, or any of XProc, needs its exact code. Another may carry the XQuery engine's own."""
    if not isinstance(result, Refusal):
        return f"expected error {expected}, got {result!r:.160}"
    if result.code == expected:
        return None
    broken_query = not result.static and (result.code or "").startswith(("XPST", "XQST"))
    unsupported = result.static and not re.match(r"[A-Z]{4}\d{4}", result.code or "")
    if broken_query or unsupported or expected.startswith(("XTSE", "XPST", "XS0", "XD0", "XC0")):
        return f"expected error {expected}, got {result.code}: {result}"
    return None

"""Run a printed stylesheet on the examples with a real processor, since the search only models one."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any, cast

from lxml import etree

from xslt2xq.diagnostics import XsltError
from xslt2xq.learning.examples import Examples, lines_of, read_result
from xslt2xq.learning.nodes import Node
from xslt2xq.learning.printing import Printed


class _Refused(Exception):
    pass


def first_difference(printed: Printed, examples: Examples) -> Node | None:
    """The first node of an example's output that the stylesheet does not reproduce."""
    found: Node | None = None
    # libxslt writes some numbers unlike the specification, so Saxon has the last word.
    for run in (_with_libxslt, _with_saxon) if printed.version == "1.0" else (_with_saxon,):
        try:
            found = next(filter(None, _differences(run(printed.text, examples), examples)), None)
        except (_Refused, XsltError):
            found = examples.pairs[0].output
        if found is None:
            break
    return found


def _differences(results: Iterator[str], examples: Examples) -> Iterator[Node | None]:
    for result, example in zip(results, examples.pairs, strict=True):
        if not examples.is_text:
            yield _difference(example.output, read_result(result, example, examples.names))
        elif result and result.endswith("\n") != examples.ends_with_newline:
            yield example.output
        else:
            yield _difference(example.output, lines_of(result, "the result"))


def _difference(wanted: Node, made: Node) -> Node | None:
    if wanted.signature == made.signature:
        return None
    for one, other in itertools.zip_longest(wanted.children, made.children):
        if one is None or other is None:
            return one or wanted
        if found := _difference(one, other):
            return found
    return wanted


def _with_libxslt(stylesheet: str, examples: Examples) -> Iterator[str]:
    try:
        transform = etree.XSLT(
            etree.fromstring(stylesheet), access_control=cast(Any, etree.XSLTAccessControl).DENY_ALL
        )
        for example in examples.pairs:
            result: Any = transform(etree.fromstring(_source(example.tree)).getroottree())
            yield bytes(result).decode()
    except etree.LxmlError as error:
        raise _Refused from error


def _with_saxon(stylesheet: str, examples: Examples) -> Iterator[str]:
    import saxonche

    processor = saxonche.PySaxonProcessor(license=False)
    try:
        executable = processor.new_xslt30_processor().compile_stylesheet(
            stylesheet_text=stylesheet, encoding="UTF-8"
        )
        for example in examples.pairs:
            source = processor.parse_xml(xml_text=_source(example.tree), encoding="UTF-8")
            yield executable.transform_to_string(xdm_node=source) or ""
    except saxonche.PySaxonApiError as error:
        raise _Refused from error


def _source(tree: etree._ElementTree) -> str:
    """Without its DTD, which has had its effect, so that no processor goes to look for it."""
    root = tree.getroot()
    top = [*reversed(list(root.itersiblings(preceding=True))), root, *root.itersiblings()]
    return "".join(etree.tostring(node, encoding="unicode") for node in top)

"""The tasks of tasks.txt: examples to learn from, and documents that the learner does not see."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from random import Random

import saxonche
from lxml import etree

from tests.learning import documents

_SHORTHAND = [
    (r"<rule ([^>]+)/>", r'<xsl:template match="\1"/>'),
    (r"<group ([^>]+) by ([^>]+)>", r'<xsl:for-each-group select="\1" group-by="\2">'),
    (r"<(sort|apply) ([^>]+)>", r'<xsl:\1 select="\2"/>'),
    (r"<xsl:apply ", "<xsl:apply-templates "),
    (r"<for ([^>]+)>", r'<xsl:for-each select="\1">'),
    (r"<(if|when) ([^>]+)>", r'<xsl:\1 test="\2">'),
    (r"<rule ([^>]+)>", r'<xsl:template match="\1">'),
    (r"<attr ([^>]+)>", r'<xsl:attribute name="\1">'),
    (r"<(/?)else>", r"<\1xsl:otherwise>"),
    (r"</(if|when)>", r"</xsl:\1>"),
    ("</for>", "</xsl:for-each>"),
    ("</group>", "</xsl:for-each-group>"),
    ("</rule>", "</xsl:template>"),
    ("</attr>", "</xsl:attribute>"),
    (r"\[\[(.+?)\]\]", r'<xsl:value-of select="\1"/>'),
    (r"(?<=>)([ ¶]+)(?=<)", r"<xsl:text>\1</xsl:text>"),
    ("¶", "&#10;"),
]
_IDENTITY = (
    '<xsl:template match="@*|node()" priority="-1"><xsl:copy><apply @*|node()></xsl:copy></xsl:template>'
)


@cache
def _saxon():
    return saxonche.PySaxonProcessor(license=False)


def transform(stylesheet, source):
    executable = _saxon().new_xslt30_processor().compile_stylesheet(stylesheet_text=stylesheet)
    return executable.transform_to_string(xdm_node=_saxon().parse_xml(xml_text=source))


def canonical(result):
    """Without indentation, prefixes or the order of attributes."""
    if not result.startswith("<"):
        return result
    root = etree.fromstring(re.sub(r">\s*\n\s*<", "><", result).encode())
    return [(str(node.tag), sorted(node.items()), node.text, node.tail, len(node)) for node in root.iter()]


@dataclass(frozen=True)
class Task:
    name: str
    kind: str
    shorthand: str

    @property
    def reference(self):
        body = self.shorthand if self.shorthand.startswith("<rule") else f"<rule />{self.shorthand}</rule>"
        body = body.replace("<rule />", '<xsl:template match="/">') + _IDENTITY * self.name.startswith("edit")
        for pattern, replacement in _SHORTHAND:
            body = re.sub(pattern, replacement, body)
        method = "text" if self.name.startswith("text") else "xml"
        return (
            '<xsl:stylesheet version="2.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">'
            f'<xsl:output method="{method}"/><xsl:strip-space elements="*"/>{body}</xsl:stylesheet>'
        )

    def pair(self, seed, **sizes):
        source = getattr(documents, self.kind)(Random(seed), **sizes)
        source = etree.tostring(etree.fromstring(source), pretty_print=True, encoding="unicode")
        return source, transform(self.reference, source)

    def examples(self, seeds=(1, 2), **sizes):
        return [tuple(text.encode() for text in self.pair(seed, **sizes)) for seed in seeds]


def _read():
    for block in Path(__file__).with_name("tasks.txt").read_text(encoding="utf-8").split("\n\n")[1:]:
        heading, shorthand = block.strip("\n").split("\n")
        yield Task(*heading.split(), shorthand)


TASKS = {task.name: task for task in _read()}

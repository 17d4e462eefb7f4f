"""Rule sets: parsed, checked, grouped into passes, and lowered to the stylesheet that does the same."""

from __future__ import annotations

from xslt2xq import reading
from xslt2xq.options import Options
from xslt2xq.rules.builder import build
from xslt2xq.rules.markup import printed
from xslt2xq.rules.source import decode
from xslt2xq.rules.source_map import Generated, RuleMap
from xslt2xq.rules.stylesheet import lower
from xslt2xq.stack import with_deep_stack
from xslt2xq.xslt import ast
from xslt2xq.xslt.loader import load_parsed
from xslt2xq.xslt.site import Reporter


def load(data: bytes, name: str, uri: str, options: Options, reporter: Reporter) -> ast.Stylesheet:
    source = decode(data, name)
    rules, warnings = build(source)
    root = lower(rules, source, None)
    parsed = reading.parse_xml(printed(root, rules.xslt_prefix), name=name, base_url=uri)
    source_map = RuleMap(source, root, rules.xslt_prefix)
    generated = Generated(**vars(parsed), source_map=source_map)
    for warning in warnings:
        reporter.warn(warning)
    return load_parsed(generated, name, uri, options, reporter, source_map)


def to_xslt(data: bytes, name: str, base_uri: str | None = None) -> str:
    source = decode(data, name)

    def generate() -> str:
        rules, _ = build(source)
        return printed(lower(rules, source, base_uri), rules.xslt_prefix)

    return with_deep_stack(generate)

"""The signatures of the standard steps that a query can run (XProc 3.1: Standard Step Library)."""

from __future__ import annotations

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.builder import NameContext
from xslt2xq.xpath.names import XS, QName
from xslt2xq.xpath.parser import parse_sequence_type
from xslt2xq.xproc import graph as g
from xslt2xq.xproc import media
from xslt2xq.xquery import build as b
from xslt2xq.xslt.site import Site

# One line: name | inputs | outputs | options. The first port is the primary one.
#   port: name, "*" for a sequence, ":" and the shortcuts of its content types
#   option: name, "!" if required, ":" and its type (a string if left out), "=" and its default
_TREE = "source:xml,html"
_INDEXED = 'concat("_",$Q{http://www.w3.org/ns/xproc}index)'
_TABLE = f"""
add-attribute | {_TREE} | result | match=/* attribute-name!:QName attribute-value!
add-xml-base | {_TREE} | result | all:boolean=false relative:boolean=true
cast-content-type | source | result | content-type! parameters:map?
compare | source alternate | result differences* | parameters:map? method:QName? \
  fail-if-not-equal:boolean=false
count | source* | result | limit:integer=0
delete | {_TREE} | result | match!
error | source*:text,xml | result* | code!:QName
filter | {_TREE} | result* | select!
hash | {_TREE} | result | parameters:map? value! algorithm!:QName match=/*/node() version:string?
identity | source* | result* |
insert | {_TREE} insertion*:text,xml,html | result | match=/* position=after
json-join | source* | result | flatten-to-depth:string?=0
json-merge | source* | result | duplicates=use-first key={_INDEXED}
label-elements | {_TREE} | result | attribute:QName=xml:id label={_INDEXED} match=* replace:boolean=true
load | | result | href!:anyURI parameters:map? content-type:string? document-properties:map?
make-absolute-uris | {_TREE} | result | match! base-uri:anyURI?
message | source* | result* | test:boolean=true select!:items
namespace-delete | {_TREE} | result | prefixes!
namespace-rename | {_TREE} | result | from:anyURI? to:anyURI? apply-to=all
pack | source*:text,xml,html alternate*:text,xml,html | result* | wrapper!:QName attributes:atomics?
rename | {_TREE} | result | match=/* new-name!:QName
replace | {_TREE} replacement:text,xml,html | result | match!
set-attributes | {_TREE} | result | match=/* attributes!:atomics
set-properties | source | result | properties!:map merge:boolean=true
sink | source* | |
split-sequence | source* | matched* not-matched* | initial-only:boolean=false test!
store | source | result result-uri | href!:anyURI serialization:map?
string-replace | {_TREE} | result | match! replace!
text-count | source:text | result |
text-head | source:text | result | count!:integer
text-join | source*:text | result | separator:string? prefix:string? suffix:string? \
  override-content-type:string?
text-replace | source:text | result | pattern! replacement! flags:string?
text-sort | source:text | result | sort-key=. order=ascending case-order:string? lang:language? \
  collation:string? stable:boolean=true
text-tail | source:text | result | count!:integer
unwrap | {_TREE} | result | match=/*
uuid | {_TREE} | result | match=/* version:integer? parameters:map?
wrap | {_TREE} | result | wrapper!:QName match! group-adjacent:string? attributes:atomics?
wrap-sequence | source*:text,xml,html | result* | wrapper!:QName group-adjacent:string? attributes:atomics?
www-form-urldecode | | result | value!
www-form-urlencode | | result | parameters!:form
xinclude | {_TREE} | result | fixup-xml-base:boolean=false fixup-xml-lang:boolean=false
xslt | source* stylesheet:xml | result* secondary* | parameters:map? static-parameters:map? \
  global-context-item:item? populate-default-collection:boolean?=true initial-mode:QName? \
  template-name:QName? output-base-uri:anyURI? version:string?
"""
_ROWS = {cells[0].strip(): cells[1:] for cells in (line.split("|") for line in _TABLE.strip().splitlines())}
_TYPES = {
    "map": "map(xs:QName, item()*)",
    "atomics": "map(xs:QName, xs:anyAtomicType)",
    "form": "map(xs:string, xs:anyAtomicType+)",
    "item": "item()",
    "items": "item()*",
}
_VALUES = {
    "position": "first-child last-child before after",
    "duplicates": "reject use-first use-last use-any combine",
    "apply-to": "all elements attributes",
    "order": "ascending descending",
    "case-order": "upper-first lower-first",
}
STEPS = tuple(QName(g.XPROC, name, "p") for name in _ROWS)
REFUSED = frozenset(
    """archive archive-manifest compress css-formatter directory-list encode file-copy file-create-tempfile
    file-delete file-info file-mkdir file-move file-touch http-request invisible-xml markdown-to-html os-exec
    os-info run send-mail sleep unarchive uncompress validate-with-dtd validate-with-json-schema
    validate-with-nvdl validate-with-relax-ng validate-with-schematron validate-with-xml-schema xquery
    xsl-formatter""".split()
)
"""The steps of XProc's libraries that need more than a query has."""


def declaration(type: QName, site: Site) -> g.Declaration:
    """The site is where the step is used, so that a default has a place to be blamed on."""
    inputs, outputs, options = (cell.split() for cell in _ROWS[type.local])
    bindings = [_option(word, site) for word in options]
    return g.Declaration(site, type, _ports(inputs), _ports(outputs), {one.name: one for one in bindings})


def _ports(words: list[str]) -> dict[str, g.Port]:
    ports = {}
    for word in words:
        name, _, shortcuts = word.partition(":")
        types = media.expand((shortcuts or "any").split(","))
        ports[name.rstrip("*")] = g.Port(name.rstrip("*"), word is words[0], name.endswith("*"), types)
    return ports


def _option(word: str, site: Site) -> g.Binding:
    head, _, default = word.partition("=")
    name, _, type = head.partition(":")
    item = type.rstrip("?") or "string"
    spelled = _TYPES.get(item, f"xs:{item}") + "?" * type.endswith("?")
    values = _VALUES.get(name)
    return g.Binding(
        site,
        QName("", name.rstrip("!")),
        parse_sequence_type(spelled, NameContext({"xs": XS}, "", False)),
        required=name.endswith("!"),
        default=g.Expression(site, x.Literal(default), {}, False) if default else None,
        values=g.Expression(site, b.sequence(values.split()), {}, False) if values else None,
    )

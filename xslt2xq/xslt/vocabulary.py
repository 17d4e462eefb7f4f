"""The elements of XSLT 3.0, with their attributes and content (appendix D), and those of EXSLT."""

from __future__ import annotations

import functools
import re
from typing import NamedTuple

from xslt2xq.xpath.names import EXSL, FUNC, SAXON6, XSL

STANDARD_ATTRIBUTES = frozenset(
    """default-collation default-mode default-validation exclude-result-prefixes expand-text
    extension-element-prefixes use-when version xpath-default-namespace""".split()
)
BOOLEAN_OUTPUT = frozenset(
    """allow-duplicate-names build-tree byte-order-mark escape-uri-attributes include-content-type indent
    omit-xml-declaration undeclare-prefixes""".split()
)
OUTPUT_PARAMETERS = BOOLEAN_OUTPUT | set(
    """method cdata-section-elements doctype-public doctype-system encoding html-version item-separator
    json-node-output-method media-type normalization-form parameter-document standalone suppress-indentation
    use-character-maps""".split()
)
DECIMAL_FORMAT = {
    "decimal-separator": ".",
    "grouping-separator": ",",
    "infinity": "Infinity",
    "minus-sign": "-",
    "exponent-separator": "e",
    "NaN": "NaN",
    "percent": "%",
    "per-mille": "\u2030",
    "zero-digit": "0",
    "digit": "#",
    "pattern-separator": ";",
}
SORT_OPTIONS = ("lang", "order", "collation", "stable", "case-order", "data-type")
NUMBER_OPTIONS = (
    "format",
    "lang",
    "letter-value",
    "ordinal",
    "start-at",
    "grouping-separator",
    "grouping-size",
)
GROUPINGS = ("group-by", "group-adjacent", "group-starting-with", "group-ending-with")

# One line: the element; whether it is an Instruction or a Declaration;
# its attributes, "!" marking the required; its content as a regular expression, BODY being any instructions.
_XSLT = f"""
stylesheet transform | | id input-type-annotations | ANY
import include | D | href! |
strip-space preserve-space | D | elements! |
output | D | name {" ".join(OUTPUT_PARAMETERS)} |
key | D | name! match! use composite collation | BODY
decimal-format | D | name {" ".join(DECIMAL_FORMAT)} |
namespace-alias | D | stylesheet-prefix! result-prefix! |
attribute-set | D | name! use-attribute-sets visibility streamable | attribute*
variable | DI | name! select as static visibility | BODY
param | D | name! select as required tunnel static | BODY
template | D | match name priority mode as visibility | context-item? param* BODY
apply-templates | I | select mode | (sort/with-param)*
apply-imports | I | | with-param*
call-template | I | name! | with-param*
with-param | | name! select as tunnel | BODY
for-each | I | select! | sort* BODY
sort | | select {" ".join(SORT_OPTIONS)} | BODY
if | I | test! | BODY
choose | I | | when+ otherwise?
when | | test! | BODY
otherwise | | | BODY
text | I | disable-output-escaping | TEXT*
value-of | I | select separator disable-output-escaping | BODY
element | I | name! namespace inherit-namespaces use-attribute-sets type validation | BODY
attribute | I | name! namespace select separator type validation | BODY
comment | I | select | BODY
processing-instruction | I | name! select | BODY
copy | I | select copy-namespaces inherit-namespaces use-attribute-sets type validation | BODY
copy-of | I | select! copy-accumulators copy-namespaces type validation |
number | I | value select level count from {" ".join(NUMBER_OPTIONS)} |
message | I | select terminate error-code | BODY
fallback | I | | BODY
function | D | name! as visibility streamability override-extension-function override new-each-time cache \
| param* BODY
character-map | D | name! use-character-maps | output-character*
output-character | | character! string! |
import-schema | D | namespace schema-location | ANY
sequence | I | select | BODY
document | I | validation type | BODY
namespace | I | name! select | BODY
next-match | I | | (with-param/fallback)*
for-each-group | I | select! {" ".join(GROUPINGS)} composite collation | sort* BODY
perform-sort | I | select | sort+ BODY
analyze-string | I | select! regex! flags | matching-substring? non-matching-substring? fallback*
matching-substring non-matching-substring | | | BODY
result-document | I | format href validation type output-version {" ".join(OUTPUT_PARAMETERS)} | BODY
mode | D | name streamable use-accumulators on-no-match on-multiple-match warning-on-no-match \
warning-on-multiple-match typed visibility |
context-item | | as use |
global-context-item | D | as use |
accumulator | D | name! initial-value! as streamable | accumulator-rule+
accumulator-rule | | match! phase select | BODY
iterate | I | select! | param* on-completion? BODY
next-iteration | I | | with-param*
break | I | select | BODY
on-completion | | select | BODY
try | I | select rollback-output | BODY catch (catch/fallback)*
catch | | errors select | BODY
merge | I | | merge-source+ merge-action fallback*
merge-source | | name for-each-item for-each-source select! streamable use-accumulators sort-before-merge \
validation type | merge-key+
merge-key | | select lang order collation case-order data-type | BODY
merge-action | | | BODY
fork | I | | fallback* ( (sequence fallback*)* / for-each-group fallback* )
where-populated | I | | BODY
on-empty on-non-empty | I | select | BODY
assert | I | test! select error-code | BODY
map | I | | BODY
map-entry | I | key! select | BODY
source-document | I | href! streamable use-accumulators validation type | BODY
evaluate | I | xpath! as base-uri with-params context-item namespace-context schema-aware \
| (with-param/fallback)*
package | | id name package-version input-type-annotations declared-modes | ANY
expose | D | component! names! visibility! |
use-package | D | name! package-version | (accept/override)*
accept | | component! names! visibility! |
override | | | (template/function/variable/param/attribute-set)*
"""
_FUNC = """
function | D | name! | param* BODY
result | I | select | BODY
"""
_EXSL = f"document | I | href! version {' '.join(OUTPUT_PARAMETERS)} | BODY"

UNSUPPORTED = {
    "import-schema": "schema awareness (xsl:import-schema) is not supported",
}


class ElementSpec(NamedTuple):
    instruction: bool
    declaration: bool
    required: tuple[str, ...]
    attributes: frozenset[str]
    content: str

    @property
    def holds_text(self) -> bool:
        return "BODY" in self.content or "TEXT" in self.content


def _read(uri: str, table: str) -> dict[str, ElementSpec]:
    found: dict[str, ElementSpec] = {}
    for line in table.strip().splitlines():
        names, kind, attributes, content = (part.strip() for part in line.split("|"))
        required = tuple(word[:-1] for word in attributes.split() if word.endswith("!"))
        allowed = frozenset(attributes.replace("!", "").split())
        spec = ElementSpec("I" in kind, "D" in kind, required, allowed, content)
        found |= {f"{{{uri}}}{name}": spec for name in names.split()}
    return found


ELEMENTS = _read(XSL, _XSLT) | _read(FUNC, _FUNC) | _read(EXSL, _EXSL)
# libxslt has this older name too, and DocBook places its chunks by whether it is available.
ELEMENTS |= _read(SAXON6, _EXSL.replace("document", "output", 1))
_INSTRUCTIONS = "|".join(
    name.rpartition("}")[2] for name, spec in ELEMENTS.items() if spec.instruction and XSL in name
)


@functools.lru_cache(maxsize=1000)
def allows(content: str, children: str) -> bool:
    """Each of the children is written as its name and a space: TEXT and OTHER for the non-XSLT."""
    return _content_pattern(content).fullmatch(children) is not None


@functools.cache
def _content_pattern(content: str) -> re.Pattern[str]:
    words = {"BODY": f"(?:(?:TEXT|OTHER|{_INSTRUCTIONS}) )*", "ANY": ".*", "/": "|", " ": ""}
    return re.compile(re.sub(r"[\w-]+|[/ ]", lambda word: words.get(word[0], f"(?:{word[0]} )"), content))

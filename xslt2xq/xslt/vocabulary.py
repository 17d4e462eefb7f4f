"""The elements of XSLT 3.0, with their attributes and content (appendix D), and those of EXSLT."""

from __future__ import annotations

import functools
import re
from typing import NamedTuple

from xslt2xq.xpath.names import EXSL, FUNC, XSL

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

# One line: the element; the version that brought it and whether it is an Instruction or a Declaration;
# its attributes, "!" marking the required; its content as a regular expression, BODY being any instructions.
_XSLT = f"""
stylesheet transform | 1 | id input-type-annotations | ANY
import include | 1D | href! |
strip-space preserve-space | 1D | elements! |
output | 1D | name {" ".join(OUTPUT_PARAMETERS)} |
key | 1D | name! match! use composite collation | BODY
decimal-format | 1D | name {" ".join(DECIMAL_FORMAT)} |
namespace-alias | 1D | stylesheet-prefix! result-prefix! |
attribute-set | 1D | name! use-attribute-sets visibility streamable | attribute*
variable | 1DI | name! select as static visibility | BODY
param | 1D | name! select as required tunnel static | BODY
template | 1D | match name priority mode as visibility | context-item? param* BODY
apply-templates | 1I | select mode | (sort/with-param)*
apply-imports | 1I | | with-param*
call-template | 1I | name! | with-param*
with-param | 1 | name! select as tunnel | BODY
for-each | 1I | select! | sort* BODY
sort | 1 | select {" ".join(SORT_OPTIONS)} | BODY
if | 1I | test! | BODY
choose | 1I | | when+ otherwise?
when | 1 | test! | BODY
otherwise | 1 | | BODY
text | 1I | disable-output-escaping | TEXT*
value-of | 1I | select separator disable-output-escaping | BODY
element | 1I | name! namespace inherit-namespaces use-attribute-sets type validation | BODY
attribute | 1I | name! namespace select separator type validation | BODY
comment | 1I | select | BODY
processing-instruction | 1I | name! select | BODY
copy | 1I | select copy-namespaces inherit-namespaces use-attribute-sets type validation | BODY
copy-of | 1I | select! copy-accumulators copy-namespaces type validation |
number | 1I | value select level count from {" ".join(NUMBER_OPTIONS)} |
message | 1I | select terminate error-code | BODY
fallback | 1I | | BODY
function | 2D | name! as visibility streamability override-extension-function override new-each-time cache \
| param* BODY
character-map | 2D | name! use-character-maps | output-character*
output-character | 2 | character! string! |
import-schema | 2D | namespace schema-location | ANY
sequence | 2I | select | BODY
document | 2I | validation type | BODY
namespace | 2I | name! select | BODY
next-match | 2I | | (with-param/fallback)*
for-each-group | 2I | select! {" ".join(GROUPINGS)} composite collation | sort* BODY
perform-sort | 2I | select | sort+ BODY
analyze-string | 2I | select! regex! flags | matching-substring? non-matching-substring? fallback*
matching-substring non-matching-substring | 2 | | BODY
result-document | 2I | format href validation type output-version {" ".join(OUTPUT_PARAMETERS)} | BODY
mode | 3D | name streamable use-accumulators on-no-match on-multiple-match warning-on-no-match \
warning-on-multiple-match typed visibility |
context-item | 3 | as use |
global-context-item | 3D | as use |
accumulator | 3D | name! initial-value! as streamable | accumulator-rule+
accumulator-rule | 3 | match! phase select | BODY
iterate | 3I | select! | param* on-completion? BODY
next-iteration | 3I | | with-param*
break | 3I | select | BODY
on-completion | 3 | select | BODY
try | 3I | select rollback-output | BODY catch (catch/fallback)*
catch | 3 | errors select | BODY
merge | 3I | | merge-source+ merge-action fallback*
merge-source | 3 | name for-each-item for-each-source select! streamable use-accumulators sort-before-merge \
validation type | merge-key+
merge-key | 3 | select lang order collation case-order data-type | BODY
merge-action | 3 | | BODY
fork | 3I | | fallback* ( (sequence fallback*)* / for-each-group fallback* )
where-populated | 3I | | BODY
on-empty on-non-empty | 3I | select | BODY
assert | 3I | test! select error-code | BODY
map | 3I | | BODY
map-entry | 3I | key! select | BODY
source-document | 3I | href! streamable use-accumulators validation type | BODY
evaluate | 3I | xpath! as base-uri with-params context-item namespace-context schema-aware \
| (with-param/fallback)*
package | 3 | id name package-version input-type-annotations declared-modes | ANY
use-package | 3D | name! package-version | ANY
"""
_FUNC = """
function | 1D | name! | param* BODY
result | 1I | select | BODY
"""
_EXSL = f"document | 1I | href! version {' '.join(OUTPUT_PARAMETERS)} | BODY"

UNSUPPORTED = {
    "evaluate": "xsl:evaluate is not supported: a compiled query never interprets XPath at run time",
    "package": "packages (xsl:package) are not supported",
    "use-package": "packages (xsl:use-package) are not supported",
    "import-schema": "schema awareness (xsl:import-schema) is not supported",
}


class ElementSpec(NamedTuple):
    since: int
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
        spec = ElementSpec(int(kind[0]), "I" in kind, "D" in kind, required, allowed, content)
        found |= {f"{{{uri}}}{name}": spec for name in names.split()}
    return found


ELEMENTS = _read(XSL, _XSLT) | _read(FUNC, _FUNC) | _read(EXSL, _EXSL)
_INSTRUCTIONS = "|".join(
    name.rpartition("}")[2] for name, spec in ELEMENTS.items() if spec.instruction and XSL in name
)


@functools.cache
def content_pattern(content: str) -> re.Pattern[str]:
    """Matches a list of children, each written as its name and a space: TEXT and OTHER for the non-XSLT."""
    words = {"BODY": f"(?:(?:TEXT|OTHER|{_INSTRUCTIONS}) )*", "ANY": ".*", "/": "|", " ": ""}
    return re.compile(re.sub(r"[\w-]+|[/ ]", lambda word: words.get(word[0], f"(?:{word[0]} )"), content))

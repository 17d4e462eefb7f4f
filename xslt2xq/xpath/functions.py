"""The signatures of the functions that a stylesheet can call without declaring them."""

from __future__ import annotations

import functools
from typing import NamedTuple

from xslt2xq.xpath import evaluation, exslt
from xslt2xq.xpath.builder import ATOMIC_TYPES, LIST_TYPES
from xslt2xq.xpath.names import ARRAY, EXSL, FN, MAP, MATH, XS, QName

HELPERS = "{runtime}"
"""In this namespace, which no expression can spell, a lowered program calls the functions of runtime/."""

# One line: names, then parameters, then the result.
#   s string   d double   n numeric   i integer   b boolean   N node   a other atomic   f function   x item
#   c collation   u URI, resolved against the static base URI;   * any number of them, ? perhaps none
# Parameters after ";" may be left out. With "." the first of those defaults to the context item.
# The result "1" holds items of the first argument.
_XPATH = """
true false | | b
position last | | i
not boolean exists empty | x* | b
count | x* | i
string | . x | s
number | . a | d
data | . a* | a*
string-length | . s | i
normalize-space | . s | s
name local-name generate-id | . N | s
namespace-uri | . N | s
node-name base-uri document-uri nilled | . N | a?
path | . N | s?
root | . N | N?
has-children | . N | b
lang | s . N | b
id element-with-id idref | s* . N | N*
concat | a a ; ... | s
substring | s d ; d | s
contains starts-with ends-with | s s ; c | b
contains-token | s* s ; c | b
substring-before substring-after | s s ; c | s
translate | s s s | s
upper-case lower-case encode-for-uri iri-to-uri escape-html-uri | s | s
normalize-unicode | s ; s | s
string-join | a* ; s | s
codepoints-to-string | i* | s
string-to-codepoints | s | i*
compare | s s ; c | i?
codepoint-equal | s s | b?
collation-key | s ; c | a
matches | s s ; s | b
replace | s s s ; s | s
tokenize | s ; s s | s*
analyze-string | s s ; s | N
resolve-uri | s ; s | a?
abs floor ceiling | n | n?
round round-half-to-even | n ; i | n?
sum | a* ; a | a?
avg | a* | a?
min max | a* ; c | a?
format-number | n s ; s | s
format-integer | i s ; s | s
format-date format-time format-dateTime | a s ; s s s | s?
parse-ietf-date | s | a?
years-from-duration months-from-duration days-from-duration hours-from-duration | a | i?
minutes-from-duration year-from-dateTime month-from-dateTime day-from-dateTime | a | i?
hours-from-dateTime minutes-from-dateTime year-from-date month-from-date day-from-date | a | i?
hours-from-time minutes-from-time | a | i?
seconds-from-duration seconds-from-dateTime seconds-from-time | a | n?
timezone-from-dateTime timezone-from-date timezone-from-time | a | a?
adjust-dateTime-to-timezone adjust-date-to-timezone adjust-time-to-timezone | a ; a | a?
dateTime | a a | a?
current-dateTime current-date current-time implicit-timezone default-language | | a
default-collation | | s
static-base-uri | | a?
QName | s s | a
resolve-QName | s N | a?
prefix-from-QName local-name-from-QName | a | s?
namespace-uri-from-QName | a | a?
namespace-uri-for-prefix | s N | a?
in-scope-prefixes | N | s*
head zero-or-one exactly-one | x* | 1?
tail reverse unordered one-or-more | x* | 1*
innermost outermost | N* | 1*
remove | x* i | 1*
subsequence | x* d ; d | 1*
filter | x* f | 1*
sort | x* ; c f | 1*
trace | x* ; s | 1*
insert-before | x* i x* | x*
distinct-values | a* ; c | a*
index-of | a* a ; c | i*
deep-equal | x* x* ; c | b
error | ; a s x* | x*
doc | u | N?
doc-available | u | b
collection | ; u | x*
uri-collection | ; u | a*
unparsed-text | u ; s | s?
unparsed-text-lines | u ; s | s*
unparsed-text-available | u ; s | b
environment-variable | s | s?
available-environment-variables | | s*
parse-xml parse-xml-fragment | s | N?
serialize | x* ; x | s
parse-json | s ; f | x?
json-doc | u ; f | x?
json-to-xml | s ; f | N?
xml-to-json | N ; f | s?
function-lookup | a i | f?
function-name | f | a?
function-arity | f | i
for-each | x* f | x*
fold-left fold-right | x* x* f | x*
for-each-pair | x* x* f | x*
apply | f f | x*
random-number-generator | ; a | f
transform | f | f
load-xquery-module | s ; f | f
"""
_XSLT = """
current | | x
document | x* ; N | N*
key | s a* ; N | N*
system-property | s | s
available-system-properties | | a*
element-available type-available | s | b
function-available | s ; i | b
stream-available | u | b
unparsed-entity-uri unparsed-entity-public-id | s . N | s
current-group | | x*
current-grouping-key current-merge-key | | a*
current-merge-group | ; s | x*
regex-group | i | s
current-output-uri | | a?
accumulator-before accumulator-after | s | x*
copy-of snapshot | . x* | x*
"""
_MATH = """
pi | | d
exp exp10 log log10 sqrt sin cos tan asin acos atan | d | d?
pow atan2 | d d | d?
"""
_MAP = """
merge | f* ; f | f
size | f | i
keys | f | a*
contains | f a | b
get | f a | x*
find | x* a | f
put | f a x* | f
entry | a x* | f
remove | f a* | f
for-each | f f | x*
"""
_ARRAY = """
size | f | i
get | f i | x*
put insert-before | f i x* | f
append | f x* | f
subarray | f i ; i | f
remove | f i* | f
head | f | x*
tail reverse | f | f
join | f* | f
for-each filter | f f | f
fold-left fold-right | f x* f | x*
for-each-pair | f f f | f
sort | f ; c f | f
flatten | x* | x*
"""
_EXSL = """
node-set | x* | N*
object-type | x* | s
"""
_EXSLT_WORDS = {"string": "s", "double": "d", "boolean": "b", "nodes": "N*", "new-nodes": "N*", "items": "x*"}
_MAX_ARGUMENTS = 10**9

XPATH1 = frozenset(
    """last position count id local-name namespace-uri name string concat starts-with contains
    substring-before substring-after substring string-length normalize-space translate boolean not true
    false lang number sum
    floor ceiling round document key format-number current unparsed-entity-uri generate-id system-property
    element-available function-available""".split()
)


class Signature(NamedTuple):
    parameters: tuple[str, ...]
    required: int
    result: str
    context: bool = False
    """Whether the first optional argument defaults to the context item."""

    def accepts(self, arity: int) -> bool:
        most = _MAX_ARGUMENTS if self.parameters[-1:] == ("...",) else len(self.parameters)
        return self.required <= arity <= most

    def parameter(self, index: int) -> str:
        return (
            self.parameters[index] if index < len(self.parameters) and "..." not in self.parameters else "a"
        )


def _read(uri: str, table: str) -> dict[str, Signature]:
    found: dict[str, Signature] = {}
    for line in table.strip().splitlines():
        names, parameters, result = (part.split() for part in line.split("|"))
        required = next((at for at, word in enumerate(parameters) if word in ";."), len(parameters))
        kinds = tuple(word for word in parameters if word not in ";.")
        signature = Signature(kinds, required, result[0], "." in parameters)
        found |= {f"{{{uri}}}{name}": signature for name in names}
    return found


def _read_exslt() -> dict[str, Signature]:
    found = {}
    for name, text in exslt.SIGNATURES.items():
        prefix, local = name.split(":")
        *parameters, _, result = text.split()
        kinds = tuple(_EXSLT_WORDS[word.rstrip("?")] for word in parameters)
        required = sum(not word.endswith("?") for word in parameters)
        returns = {"nodes": "1*", "items": "a"}.get(result, _EXSLT_WORDS[result])
        found[f"{{{exslt.NAMESPACES[prefix]}}}{local}"] = Signature(kinds, required, returns)
    return found


XSLT_FUNCTIONS = _read(FN, _XSLT)
SIGNATURES = (
    _read(FN, _XPATH)
    | XSLT_FUNCTIONS
    | _read(MATH, _MATH)
    | _read(MAP, _MAP)
    | _read(ARRAY, _ARRAY)
    | _read(EXSL, _EXSL)
    | _read_exslt()
    | _read(evaluation.DYN_MAP.uri, "evaluate | s | x*\nmap | N* s | N*")
    | _read(evaluation.SAXON6_EVALUATE.uri, "evaluate | s | x*")
    | _read(XS, " ".join(sorted(ATOMIC_TYPES - {"anyAtomicType", "NOTATION"})) + " | a | a?")
    | _read(XS, " ".join(sorted(LIST_TYPES)) + " | a | a*")
)
# Processors had their own names for this function before EXSLT gave it one.
NODE_SET = frozenset(
    {
        f"{{{EXSL}}}node-set",
        "{urn:schemas-microsoft-com:xslt}node-set",
        "{http://xml.apache.org/xalan}nodeset",
        "{http://xml.apache.org/xslt}nodeset",
        "{http://icl.com/saxon}node-set",
        "{http://xmlsoft.org/XSLT/namespace}node-set",
        "{http://www.jclark.com/xt}node-set",
    }
)
SIGNATURES |= dict.fromkeys(NODE_SET, SIGNATURES[f"{{{EXSL}}}node-set"])


@functools.lru_cache(maxsize=1000)
def signature(name: QName, arity: int | None = None) -> Signature | None:
    found = SIGNATURES.get(name)
    if found is None or arity is None:
        return found
    dated = name.uri == FN and name.local in ("format-date", "format-time", "format-dateTime")
    return found if found.accepts(arity) and not (dated and arity in (3, 4)) else None

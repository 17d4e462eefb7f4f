"""The functions that an evaluated expression may call."""

from __future__ import annotations

from typing import NamedTuple

from xslt2xq.xpath import evaluation, functions
from xslt2xq.xpath.names import EXSL, FN, RESERVED, QName
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import Scope

Key = tuple[QName, int]

# Each would open a way to code that has not been read, or needs more than a call can give it.
_WITHHELD = frozenset(
    """function-lookup transform load-xquery-module current current-group current-grouping-key
    current-merge-group current-merge-key regex-group current-output-uri accumulator-before accumulator-after
    unparsed-entity-uri unparsed-entity-public-id stream-available""".split()
)
# Only the compiler knows which values are result tree fragments.
_WITHHELD_EXTENSIONS = evaluation.EVALUATORS | {QName(EXSL, "object-type")}
_RUN_CODE = (QName(FN, "transform"), QName(FN, "load-xquery-module"))
_NEED_NO_CONVERSION = frozenset("true false not boolean count position last".split())
_NEED_THE_STYLESHEET = frozenset(
    "format-number static-base-uri resolve-uri base-uri document-uri id idref element-with-id".split()
)


class Library(NamedTuple):
    """For an expression that is known only at run time."""

    hosted: tuple[Key, ...]
    """Translated as any other call is, and handed to the expression."""
    standard: tuple[Key, ...]
    """Left to the engine."""


def may_call(name: QName, arity: int, evaluator: QName, sheet: ast.Stylesheet) -> bool:
    """xsl:evaluate sees neither XSLT's own functions nor private ones (section 10.4.1)."""
    if declared := sheet.functions.get((name, arity)):
        return evaluator != evaluation.INSTRUCTION or declared.public or declared.exslt
    if name in _RUN_CODE or not functions.signature(name, arity):
        return False
    hidden = name in functions.XSLT_FUNCTIONS or name == QName(FN, "function-lookup")
    return evaluator != evaluation.INSTRUCTION or not hidden


def linked_name(key: Key, sheet: ast.Stylesheet) -> QName:
    return sheet.functions[key].name if key in sheet.functions else key[0]


def library(evaluator: QName, scope: Scope, sheet: ast.Stylesheet) -> Library:
    """Extensions count only if a prefix leads to them, so that a query does not carry all of EXSLT."""
    xpath1, declared = scope.semantics.xpath1, set(scope.namespaces.values())
    hosted = [
        key
        for key in sheet.functions
        if may_call(*key, evaluator, sheet) and (key[0].uri in declared or not xpath1)
    ]
    standard: list[Key] = []
    for text, signature in functions.SIGNATURES.items():
        name = QName.from_clark(text)
        if name.uri not in RESERVED:
            offered, own = name.uri in declared and name not in _WITHHELD_EXTENSIONS, True
        elif name.uri == FN and name.local in _WITHHELD:
            continue
        elif xpath1:
            offered = name.uri == FN and name.local in functions.XPATH1
            own = name.local not in _NEED_NO_CONVERSION
        else:
            special = name in functions.XSLT_FUNCTIONS or "u" in signature.parameters
            offered, own = True, special or (name.uri == FN and name.local in _NEED_THE_STYLESHEET)
        most = signature.required if "..." in signature.parameters else len(signature.parameters)
        for arity in range(signature.required, most + 1) if offered else ():
            if (name, arity) not in sheet.functions and may_call(name, arity, evaluator, sheet):
                # Hosted, the default collection would be a global variable, whose error cannot be put off.
                (hosted if own and (name.local, arity) != ("collection", 0) else standard).append(
                    (name, arity)
                )
    return Library(tuple(hosted), tuple(standard))

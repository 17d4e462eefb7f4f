"""The functions that evaluate a string as XPath, and the compiler's own calls that take their place."""

from xslt2xq.xpath.names import SAXON6, QName

_DYNAMIC = "http://exslt.org/dynamic"
DYN_EVALUATE, DYN_MAP = QName(_DYNAMIC, "evaluate", "dyn"), QName(_DYNAMIC, "map", "dyn")
SAXON6_EVALUATE = QName(SAXON6, "evaluate")

INTERNAL = "{internal}"
"""A namespace that no expression can spell."""
INSTRUCTION = QName(INTERNAL, "instruction")
"""xsl:evaluate: its text, context item, map of xsl:with-param, with-params, namespace-context and base-uri.

What the instruction leaves out is the empty sequence.
"""
COMPILE = QName(INTERNAL, "compile")
"""Makes a function of a text.

It takes the evaluator's name, the text, namespace-context, base-uri, the names of the globals that
may hold the text, and whether some texts are compiled in.
"""
RUN = QName(INTERNAL, "run")
"""The evaluator's name, that function, item, position, size, current(), the variables and with-params."""
FOCUSED = QName(INTERNAL, "focused")
"""The second argument, with the first as its focus; without one, if that is empty."""
MAPPED = QName(INTERNAL, "mapped")
"""The result of dyn:map(), from an array for each node."""
REFUSED = QName(INTERNAL, "refused")
"""A static error that counts only when it is reached: its code, the text and the reason."""

EVALUATORS = frozenset({DYN_EVALUATE, DYN_MAP, SAXON6_EVALUATE, INSTRUCTION})

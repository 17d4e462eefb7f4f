"""transform(), and the compiler's own calls that take its place where the stylesheet is known."""

from xslt2xq.xpath.evaluation import INTERNAL
from xslt2xq.xpath.names import FN, RUNTIME, QName

TRANSFORM = QName(FN, "transform")

RESULTS = QName(INTERNAL, "results")
"""The map of results. It takes the number of the call's plan, and the options."""
PRINCIPAL = QName(INTERNAL, "principal")
"""The same, where only the principal result is taken and there is no other."""
PRINCIPAL_TREE = QName(INTERNAL, "principal-tree")
"""The same again, where that is sure to be a document node."""
STRIPPED = QName(INTERNAL, "stripped")
"""The items, with each node in the tree that xsl:strip-space leaves."""

OPTIONS = QName(RUNTIME, "options", "rt")
"""The parameter in which a called stylesheet gets the options that say where it starts."""
GLOBAL_ITEM = QName(RUNTIME, "global-item", "rt")
"""The variable that holds its global context item, where that need not be a document."""
COLLECTION = QName("urn:xslt2xq", "collection", "xslt2xq")
"""Among the vendor-options: the default collection."""

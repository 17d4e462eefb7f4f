"""XQuery 3.1 without any vendor's extension. It is tested on Saxon-HE.

Some shapes of code are there for Saxon's sake. They harm no other engine, so every dialect gets them:

- A text node that is about to be atomized is not made, since Saxon's XQuery drops one that is empty.
- Text that may be looked at as a node is joined to an empty string: Saxon makes no node of `string(())`.
- The body of xsl:try is finished inside an array, since Saxon cannot take back what it has written.
- No predicate stands on an empty sequence, and no attribute step on a document node: it refuses both.
- A private function, or one with implicit parameters, is passed on inside an inline function. Saxon refuses a
  reference by name to the first, and fails on a partial application of a function that is declared later.
- A tail call gathers output in an array, since Saxon may copy a sequence each time that it grows.
- A brace in a direct attribute is a character reference: Saxon misreads a doubled one before a quote.
"""

from xslt2xq.dialects.dialect import Dialect
from xslt2xq.dialects.standard.guard_map_values import guard_map_values
from xslt2xq.dialects.standard.keep_loops_in_try import keep_loops_in_try
from xslt2xq.dialects.standard.limit_references import limit_references

DIALECT = Dialect(
    rewrites=(guard_map_values, keep_loops_in_try, limit_references),
    copies_tail_calls=True,
    prefers_known_types=True,
    joins_direct_attributes=True,
    # Any other engine ignores an option that it does not know.
    prolog_options={"Q{http://basex.org}compile-this-with-target-basex": ""},
)

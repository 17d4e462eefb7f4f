"""One dialect for every version of BaseX from 9.7.2 on."""

from xslt2xq.dialects.basex.attribute_axes import step_from_attribute
from xslt2xq.dialects.basex.avoid_optimiser_faults import avoid_optimiser_faults
from xslt2xq.dialects.basex.caveats import call_caveat, collation_caveat, type_test_caveat
from xslt2xq.dialects.basex.defer_variables import defer_variables
from xslt2xq.dialects.basex.finish_content_first import finish_content_first
from xslt2xq.dialects.basex.identities import declare_identities
from xslt2xq.dialects.basex.keep_arithmetic import keep_arithmetic
from xslt2xq.dialects.basex.keep_loop_order import keep_loop_order
from xslt2xq.dialects.basex.keep_ranges_apart import keep_ranges_apart
from xslt2xq.dialects.basex.mend_functions import mend_functions
from xslt2xq.dialects.basex.order_attributes import order_attributes, ordered
from xslt2xq.dialects.basex.serialization import BaseXSerializer
from xslt2xq.dialects.basex.spell_out_kinds import spell_out_kinds
from xslt2xq.dialects.dialect import Dialect

DIALECT = Dialect(
    runtime="basex",
    # It compiles a query at each run, and inlining helpers costs more than it saves. Some also rely on a
    # call: rt:opaque hides its value, and in version 9 rt:rebuilt and rt:namespaces go wrong once inlined.
    helper_annotation="%basex:inline(0)",
    rewrites=(
        defer_variables,
        mend_functions,
        declare_identities,
        order_attributes,
        avoid_optimiser_faults,
        keep_arithmetic,
        keep_ranges_apart,
        keep_loop_order,
        finish_content_first,
        spell_out_kinds,
    ),
    call_caveat=call_caveat,
    collation_caveat=collation_caveat,
    type_test_caveat=type_test_caveat,
    try_caveat="from BaseX 11 on, xsl:try misses the errors that XPath 4.0 has dropped, and catches the "
    "error of a global variable that a called template or function reads",
    writes_every_digit=False,
    promotes_decimals=False,
    evaluation_needs="it goes to xquery:eval, which BaseX 9 keeps for administrators, and there BaseX's "
    "faults in standard functions are not mended",
    runs_stylesheets=False,
    step_from_attribute=step_from_attribute,
    order_attributes=ordered,
    # It takes an "e" in a picture's suffix for the start of an exponent.
    xslt1_decimal_format={"exponent-separator": "\ufdd4"},
    allows_circular_variables=False,
    # It applies a direct constructor's namespaces to all that is made while the constructor runs.
    scopes_direct_namespaces=False,
    copies_inherited_namespaces=False,
    honours_no_inherit=False,
    stores_documents=True,
    keeps_escaped_base_uri=False,
    finds_namespaces_quickly=False,
    node_sharing_option=("db:copynode", "false"),
    serializer=BaseXSerializer(),
    marks_utf16=False,
)

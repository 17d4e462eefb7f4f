"""One dialect for every version of BaseX from 9.7.2 on."""

from xslt2xq.dialects.basex.attribute_axes import step_from_attribute
from xslt2xq.dialects.basex.avoid_optimiser_faults import avoid_optimiser_faults
from xslt2xq.dialects.basex.caveats import call_caveat, collation_caveat, type_test_caveat
from xslt2xq.dialects.basex.defer_variables import defer_variables
from xslt2xq.dialects.basex.mend_functions import mend_functions
from xslt2xq.dialects.basex.order_attributes import order_attributes
from xslt2xq.dialects.basex.spell_out_kinds import spell_out_kinds
from xslt2xq.dialects.dialect import Dialect

DIALECT = Dialect(
    runtime="basex",
    rewrites=(defer_variables, mend_functions, order_attributes, avoid_optimiser_faults, spell_out_kinds),
    call_caveat=call_caveat,
    collation_caveat=collation_caveat,
    type_test_caveat=type_test_caveat,
    writes_every_digit=False,
    promotes_decimals=False,
    step_from_attribute=step_from_attribute,
    # It takes an "e" in a picture's suffix for the start of an exponent.
    xslt1_decimal_format={"exponent-separator": "\ufdd4"},
    allows_circular_variables=False,
    # It applies a direct constructor's namespaces to all that is made while the constructor runs.
    scopes_direct_namespaces=False,
    keeps_escaped_base_uri=False,
    finds_namespaces_quickly=False,
    node_sharing_option=("db:copynode", "false"),
    # It indents inline elements too, which shows on the page.
    indents_html=False,
    marks_utf16=False,
)

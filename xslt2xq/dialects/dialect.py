"""What an engine can do. The defaults are those of the XQuery 3.1 specification."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from xslt2xq.dialects.serializer import Serializer
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import nodes as q


def _no_caveat(_: object) -> None:
    return None


@dataclass(frozen=True, eq=False)
class Dialect:
    runtime: str | None = None
    """The folder below runtime/ whose functions take the place of those of the same name."""
    helper_annotation: str = ""
    """For each function of runtime/."""
    rewrites: tuple[Callable[[q.Module], q.Module], ...] = ()
    """The last passes before printing."""
    prolog_options: Mapping[str, str] = field(default_factory=dict)
    """Declared in every query, by their names as written."""

    copies_tail_calls: bool = False
    """Whether a tail call's elements are built and then copied, where any other call writes them in place."""
    prefers_known_types: bool = False
    """Whether it is much faster with a value that it knows to be one string or number."""
    joins_direct_attributes: bool = False
    """Whether it joins the parts of an attribute in a start tag each time, even if there is only one."""

    call_caveat: Callable[[x.Call], str | None] = _no_caveat
    """The warning for a call of a standard function that can give another result on this engine."""
    collation_caveat: Callable[[str], str | None] = _no_caveat
    type_test_caveat: Callable[[x.SequenceType], str | None] = _no_caveat
    try_caveat: str | None = None

    writes_every_digit: bool = True
    """Whether a double or float that is cast to a string can always be read back."""
    promotes_decimals: bool = True
    """Whether a decimal becomes a double to be compared with one."""

    evaluation_needs: str = "the engine needs fn:transform() and XSLT 3.0 for it"
    """The hint where an expression is made at run time."""
    runs_stylesheets: bool = True
    """Whether it has fn:transform(), for a stylesheet that is made at run time."""

    step_from_attribute: Callable[[x.Step], x.Expr] = lambda step: step
    """The step, for a context node that may be an attribute."""
    order_attributes: Callable[[x.Expr], x.Expr] | None = None
    """Mends an operation by document order that can meet attributes of a tree that the query makes."""
    xslt1_decimal_format: Mapping[str, str] = field(default_factory=dict)
    """What each decimal format needs, for a picture to be read as XSLT 1.0 reads it."""

    allows_circular_variables: bool = True
    """Whether a global variable may reach itself through a function, so long as it never does when run."""
    scopes_direct_namespaces: bool = True
    """Whether a direct constructor's namespaces hold just for the code written inside it."""
    copies_inherited_namespaces: bool = True
    """Whether an element of a made tree keeps its ancestors' bindings when it goes into a constructor."""
    honours_no_inherit: bool = True
    stores_documents: bool = False
    """Whether it looks a relative URI up among its own documents first."""
    keeps_escaped_base_uri: bool = True
    """Whether `declare base-uri` leaves percent escapes as they are."""
    finds_namespaces_quickly: bool = True
    """Whether in-scope-prefixes() is cheap enough to ask of every element of the source."""
    node_sharing_option: tuple[str, str] | None = None
    """The option, with its value, under which a constructor does not copy the nodes that go into it."""

    serializer: Serializer = field(default_factory=Serializer)
    marks_utf16: bool = True
    """Whether UTF-16 gets its byte order mark unasked."""

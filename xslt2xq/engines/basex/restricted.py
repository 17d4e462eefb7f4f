"""Run a query for a user who may not call xquery:eval, which BaseX 9 keeps for administrators.

The source is bound as a copy, without its base URI, and the time limit is the server's own.
"""

from __future__ import annotations

import functools
import re
from typing import Any

from xslt2xq.engines.basex.client import Session, unescape
from xslt2xq.engines.interface import EngineError, Parameter, Query, Source

_STRING = re.compile(r'"((?:[^"]++|"")*+)"')
_CONTEXT = re.compile(r"^(declare context item\b.*?) external;", re.MULTILINE)
_SOURCE = "Q{urn:xslt2xq:run}source"
_XINCLUDE = "http://www.w3.org/2001/XInclude"


def query_directly(session: Session, query: Query, document: str) -> tuple[Any, str]:
    """The reply and the trace, in the form that an administrator gets them."""
    variables = {parameter.eqname: _typed_value(parameter) for parameter in query.parameters}
    text = query.text
    if _XINCLUDE in document:
        # The parser of a bound context item expands XInclude, whatever the options say.
        parsed = rf"declare variable ${_SOURCE} external; \1 := parse-xml-fragment(${_SOURCE});"
        text = _CONTEXT.sub(parsed, text, count=1)
        variables[_SOURCE], document = document, ""
    session.command("SET SERIALIZER method=adaptive")
    result, info = session.query(text, variables, document)
    # The adaptive method writes map { "href": ["text", "encoding"] }.
    strings = [unescape(text) for text in _STRING.findall(result.decode("utf-8", "replace"))]
    return {"files": {strings[i]: strings[i + 1 : i + 3] for i in range(0, len(strings), 3)}}, info


@functools.cache
def _typed_value(parameter: Parameter) -> str | tuple[str, str]:
    if parameter.text is not None:
        return parameter.text
    from xslt2xq.engines.saxon.session import SaxonSession

    empty = Source("nothing", data=b"<nothing/>")
    saxon = SaxonSession()
    value = saxon.value(parameter, saxon.parse(empty))
    if value.size != 1 or not value.head.is_atomic:
        raise EngineError(
            f"--param {parameter.name}: only an administrator can pass nodes or sequences to BaseX"
        )
    return value.head.string_value, "xs:" + value.head.primitive_type_name.rpartition("}")[2]

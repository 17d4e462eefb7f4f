"""BaseX does not say where its stack overflowed. A copy of the query that counts its calls does.

    declare function local:f($n) { local:f($n + 1) };
becomes, with each line where it was,
    declare function local:f($d, $n) { if ($d gt 500) then error(...) else (), local:f($d + 1, $n + 1) };

This works on the printed text. It only explains a failure: no result ever comes from such a copy.
"""

from __future__ import annotations

import re

TOO_DEEP = "XQ2PROBE"
_DEPTH = "$Q{urn:xslt2xq:run}depth"
_DECLARATION = r"declare (?:%\S+ )*function "
_FIRST_DECLARATION = re.compile(r"declare (?:%\S+ )*(?:function|variable) ")


def with_depth_limit(text: str, limit: int) -> str:
    names = set(re.findall(rf"{_DECLARATION}(?!rt:)([^\s(]+)\(", text))
    if not names:
        return text
    name = "|".join(map(re.escape, sorted(names)))
    guard = f'if ({_DEPTH} gt {limit}) then error(QName("urn:xslt2xq:run", "{TOO_DEEP}")) else (),'

    def counted(found: re.Match[str]) -> str:
        if found["declared"]:
            separator = "" if found["parameters"].lstrip().startswith(")") else ", "
            return f"{found['declared']}({_DEPTH}{separator}{found['parameters']}{{ {guard}"
        if found["arity"] is None:
            return f"{found['name']}({_DEPTH} + 1{', ' if found['no_arguments'] is None else ''}"
        if arity := int(found["arity"]):
            return f"{found['name']}({_DEPTH} + 1{', ?' * arity})"
        return f"function() {{ {found['name']}({_DEPTH} + 1) }}"

    text = re.sub(
        rf"(?P<declared>{_DECLARATION}(?:{name}))\((?P<parameters>(?:Q\{{[^}}]*\}}|[^{{])*)\{{"
        rf"|(?<![\w.:$-])(?P<name>{name})(?:#(?P<arity>\d+)|\((?P<no_arguments>(?=\s*\)))?)",
        counted,
        text,
    )
    # For the calls outside any function.
    return _FIRST_DECLARATION.sub(lambda first: f"declare variable {_DEPTH} := 0; {first[0]}", text, count=1)

"""A JSON result as a list of values, without the layout and the order of keys, which a serializer chooses."""

from __future__ import annotations

import json
from typing import Any, NamedTuple


class Value(NamedTuple):
    path: str
    kind: str
    text: str = ""


def values(text: str) -> list[Value] | None:
    """None if the text is not JSON, or nests too deeply for the parser."""
    try:
        top = json.loads(text, object_pairs_hook=_members, parse_int=_number, parse_float=_number)
    except (ValueError, RecursionError):
        return None
    found: list[Value] = []
    pending: list[tuple[str, Any]] = [("$", top)]
    while pending:
        match pending.pop():
            case path, Value(_, kind, spelled):
                found.append(Value(path, kind, spelled))
            case path, str(string):
                found.append(Value(path, "the string", string))
            case path, tuple(members):
                found.append(Value(path, "an object"))
                pending.append((path, Value("", "the end of the object")))
                for key, member in reversed(members):
                    pending += [(f"{path}.{key}", member), (path, Value("", "the key", key))]
            case path, list(items):
                found.append(Value(path, "an array"))
                pending.append((path, Value("", "the end of the array")))
                pending += reversed([(f"{path}[{at}]", item) for at, item in enumerate(items)])
            case path, constant:
                found.append(Value(path, json.dumps(constant)))
    return found


def _members(pairs: list[tuple[str, Any]]) -> tuple[tuple[str, Any], ...]:
    return tuple(sorted(pairs, key=lambda pair: pair[0]))


def _number(spelled: str) -> Value:
    return Value("", "the number", spelled)

"""Which of the source's indexes can be needed only for a source that has certain elements.

A library fills its map of globals beforehand, where a main module waits until each is read. This keeps it
from building the indexes for all the things that a large stylesheet can number or look up.
"""

from __future__ import annotations

from collections.abc import Mapping

from xslt2xq.analysis import types as t
from xslt2xq.codegen.builder import Translated
from xslt2xq.xpath.names import QName
from xslt2xq.xquery.dependencies import Dependencies, mentions, variable_key

_MOST_NAMES = 24


def occasions(stage: Translated) -> dict[QName, list[str]]:
    """For an index: the local names of the elements whose rules alone can reach it.

    An index that is left out is still built where it is read, so a wrong guess costs only time.
    """
    if not stage.uses.source_indexes:
        return {}
    users = Dependencies(stage.variables, stage.functions).users
    always = set(mentions(stage.result))
    focus = {
        name: stage.facts.flow.focus[template]
        for name, (template, _) in stage.uses.rules.items()
        if not template.name
    }
    found = {}
    for index in stage.uses.source_indexes:
        # A rule on another tree may look into the source, unless the index is found by way of a node.
        by_node = all(user in stage.uses.finders for user in users[variable_key(index)])
        rules = {
            str(name): items.names
            for name, items in focus.items()
            if items.kinds == t.ELEMENT and items.names and (by_node or items.origins == t.SOURCE)
        }
        if names := _names_above(variable_key(index), users, always, rules):
            found[index] = names
    return found


def _names_above(
    start: str, users: Mapping[str, list[str]], always: set[str], rules: Mapping[str, frozenset[QName]]
) -> list[str] | None:
    names: set[str] = set()
    seen, pending = {start}, [start]
    while pending:
        key = pending.pop()
        if key in rules:
            names.update(name.local for name in rules[key])
        elif key in always or (key.startswith("$") and key != start):
            return None
        else:
            pending += (user for user in users[key] if user not in seen)
            seen.update(users[key])
        if len(names) > _MOST_NAMES:
            return None
    return sorted(names)

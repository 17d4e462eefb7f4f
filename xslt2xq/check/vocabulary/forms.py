"""A RELAX NG pattern as a few forms, each with its attributes apart from its content.

`(attribute a, element x) | element y` has two forms. `(attribute a | attribute b), element x` has one.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from xslt2xq.check import datatypes as d
from xslt2xq.check import regex as r
from xslt2xq.check.regex import Regex
from xslt2xq.check.vocabulary.model import TEXT, Alternatives, Attribute

MOST_FORMS, _MOST_ALTERNATIVES = 256, 64


class Forbidden(Exception):
    """The pattern breaks a rule of RELAX NG, or a limit."""


class Form(NamedTuple):
    attributes: tuple[Alternatives, ...] = ()
    children: Regex[str] = r.EMPTY
    value: Regex[d.Datatype] = r.EMPTY
    """More than one type only within a list."""


Forms = list[Form]
ANY_TEXT = Form(children=r.star(r.one(TEXT)))


def joined(parts: Iterable[Forms], join: Callable[[Iterable[Regex[str]]], Regex[str]]) -> Forms:
    """A group or an interleave."""
    listed = list(parts)
    if math.prod(map(len, listed)) > MOST_FORMS:
        raise _too_many()
    return [
        Form(
            tuple(choice for form in picked for choice in form.attributes),
            join(form.children for form in picked),
            r.sequence(form.value for form in picked),
        )
        for picked in itertools.product(*listed)
    ]


def either(options: Iterable[Forms]) -> Forms:
    alike: dict[tuple[tuple[Alternatives, ...], bool], Forms] = {}
    for form in (form for option in options for form in option):
        alike.setdefault((form.attributes, form.value is not r.EMPTY), []).append(form)
    merged: Forms = []
    for (attributes, typed), forms in alike.items():
        rest = alike.get((attributes, not typed), [])
        if typed:
            # Forms that join a value to children are kept, to be refused.
            merged += (form for form in forms if form.children is not r.EMPTY)
            values = [form.value for form in (*forms, *rest) if form.children is r.EMPTY]
            merged += [Form(attributes, r.EMPTY, r.choice(values))] * bool(values)
        elif children := [one.children for one in forms if not rest or one.children is not r.EMPTY]:
            merged.append(Form(attributes, r.choice(children)))
    by_content: dict[Form, Forms] = {}
    for form in merged:
        by_content.setdefault(form._replace(attributes=()), []).append(form)
    found = [form for forms in by_content.values() for form in _with_one_choice(forms)]
    if len(found) > MOST_FORMS:
        raise _too_many()
    return found


def _too_many() -> Forbidden:
    return Forbidden(
        f"attributes and children depend on each other in more ways than the limit of {MOST_FORMS}"
    )


def _with_one_choice(forms: Forms) -> Forms:
    """Of forms that differ only in their attributes."""
    if len(forms) == 1 or sum(math.prod(map(len, form.attributes)) for form in forms) > _MOST_ALTERNATIVES:
        return forms
    options = [sum(picked, ()) for form in forms for picked in itertools.product(*form.attributes)]
    if not all(one.key for option in options for one in option):
        return forms
    if all(len(option) < 2 for option in options):
        singles = _united(one for option in options for one in option)
        required = all(option and option[0].required for option in options)
        options = [(one._replace(required=required),) for one in singles]
    return [forms[0]._replace(attributes=(tuple(dict.fromkeys(options)),))]


def _united(attributes: Iterable[Attribute]) -> list[Attribute]:
    """One for each name or wildcard, with the values of all."""
    alike: dict[object, list[Attribute]] = {}
    for one in attributes:
        alike.setdefault(one.names, []).append(one)
    return [some[0]._replace(type=d.union(one.type for one in some)) for some in alike.values()]


def repeated(forms: Forms) -> Forms:
    """One or more. RELAX NG allows attributes here only as alternatives to the rest (section 7.1.2)."""
    if not forms:
        return []
    children, value = r.choice(form.children for form in forms), r.choice(form.value for form in forms)
    options = [option for form in forms for choice in form.attributes for option in choice]
    if not options:
        return [Form((), r.plus(children) if children.least else r.star(children), r.plus(value))]
    for form in forms:
        needing = [one for choice in form.attributes for option in choice for one in option if one.required]
        alone = len(form.attributes) == 1 and all(len(option) < 2 for option in form.attributes[0])
        if needing and not (alone and form.children is r.EMPTY):
            raise Forbidden("RELAX NG does not allow a group with an attribute to repeat")
    attributes = _united(one._replace(required=False) for option in options for one in option)

    def needing_one(needed: Attribute | None, content: Regex[str]) -> Form:
        return Form(tuple(((one._replace(required=one is needed),),) for one in attributes), content, value)

    free = [form.children for form in forms if all(map(_may_be_absent, form.attributes))]
    if not r.choice(free).least:
        return [needing_one(None, r.star(children))]
    with_child = [needing_one(None, r.plus(r.choice(free)))] if free else []
    enough = {one.names for option in options for one in option if one.required}
    return with_child + [needing_one(one, r.star(children)) for one in attributes if one.names in enough]


def _may_be_absent(choice: Alternatives) -> bool:
    return any(not any(one.required for one in option) for option in choice)


def merged_attributes(form: Form) -> list[Attribute]:
    """Each name once, with all that any alternative allows."""
    found = []
    for choice in form.attributes:
        for one in _united(one for option in choice for one in option):
            always = all(any(a.names == one.names and a.required for a in option) for option in choice)
            found.append(one._replace(required=always))
    within = (key for choice in form.attributes for option in choice for key in _repeated_keys(option))
    if twice := next(itertools.chain(_repeated_keys(found), within), None):
        raise Forbidden(f"RELAX NG does not allow an element to have the attribute {twice} twice")
    return found


def _repeated_keys(attributes: Iterable[Attribute]) -> Iterable[str]:
    seen: set[str] = set()
    for one in attributes:
        if one.key and one.key in seen:
            yield one.key
        seen.add(one.key)


def simple_type(form: Form) -> d.Datatype | None:
    if form.value is r.EMPTY:
        return None
    if form.value.most > 1 or form.children is not r.EMPTY:
        raise Forbidden(
            "RELAX NG does not allow a typed value beside another, beside text or beside an element"
        )
    return d.union((*form.value.symbols, *[d.BLANK] * (not form.value.least)))

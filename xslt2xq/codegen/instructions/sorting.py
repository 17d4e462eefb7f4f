"""xsl:sort as an `order by` clause."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import product
from urllib.parse import urljoin

from xslt2xq.analysis import types as t
from xslt2xq.codegen import hooks, implicit, naming
from xslt2xq.codegen.expressions import conversions, values
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import CODEPOINT_COLLATION, UCA_COLLATION, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast, properties

_DEFAULTS = {"order": "ascending", "data-type": "text"}
_LONG_KEY = 200
Key = Callable[[ast.Sort], tuple[x.Expr, t.Type]]


def loop(items: QName, item: QName, type: t.Type, sorts: Sequence[ast.Sort], frame: Frame) -> list[x.Clause]:
    """The clauses that bind the focus to each item in turn."""
    last = x.Let(implicit.LAST, b.fn("count", items))
    ordered = frame.optimisations.first(hooks.SORTED, x.VarRef(items), sorts) if sorts else x.VarRef(items)
    if ordered:
        return [last, x.For(item, ordered, implicit.POSITION)]
    inside = frame.moved(item, type)
    settings, order = ordering(sorts, lambda sort: key_value(sort, inside), frame)
    return [*settings, last, x.For(item, x.VarRef(items), implicit.POSITION), *order]


def sorted_items(value: x.Expr, type: t.Type, sorts: Sequence[ast.Sort], hint: str, frame: Frame) -> x.Expr:
    if not sorts:
        return value
    if ordered := frame.optimisations.first(hooks.SORTED, value, sorts):
        return ordered
    items, item = frame.builder.variable("items"), frame.builder.variable(hint)
    return b.flwor([x.Let(items, value), *loop(items, item, type, sorts, frame)], item)


def is_by_name(sorts: Sequence[ast.Sort]) -> bool:
    """Whether the only key is the node's name, ascending by code points."""
    if len(sorts) != 1 or sorts[0].site.scope.collation != CODEPOINT_COLLATION or not sorts[0].key.select:
        return False
    key, options = sorts[0].key.select.tree, sorts[0].options.items()
    names = [b.fn(name, *args) for name in ("name", "local-name") for args in ((), (x.CONTEXT_ITEM,))]
    return key in names and all(_DEFAULTS.get(name, False) == option.constant for name, option in options)


def key_value(sort: ast.Sort, frame: Frame) -> tuple[x.Expr, t.Type]:
    if sort.key.select:
        return _shared_key(sort.key.select, frame) or values.typed(sort.key.select, frame)
    return frame.writing(observed=True, captured=True).body(sort.key.body), t.ANY


def _shared_key(select: ast.XPath, frame: Frame) -> tuple[x.Expr, t.Type] | None:
    """A long key that several sorts have is written once, as a function."""
    scopes, site = frame.facts.program.scopes, select.site
    if len(site.value) < _LONG_KEY or scopes.sort_keys[select.tree] < 2 or not frame.semantics.fragments:
        return None
    focus, type = frame.env.focus.portable, frame.at(site).type(select.tree)
    if not type.only(t.ATOMIC) or any(
        one.name in frame.env.variables for one in scopes.references(select.tree).variables
    ):
        return None

    def declare(name: QName) -> q.Function:
        body = values.expression(select, frame.translator.frame(site, focus))
        return q.Function(name, (), body, None, naming.provenance("xsl:sort", site, None), site.location)

    return frame.call(frame.builder.once((select.tree, id(site.scope), focus), "sort-key", declare)), type


def ordering(sorts: Sequence[ast.Sort], key: Key, frame: Frame) -> tuple[list[x.Clause], list[x.Clause]]:
    """The clauses to put before the loop, which work out computed attributes, and those to put after it."""
    settings: list[x.Clause] = []
    specs: list[q.OrderSpec] = []
    for sort in sorts:
        site = frame.at(sort.site)
        constants = {name: (option.constant or "").strip() for name, option in sort.options.items()}
        if all(option.constant is not None for option in sort.options.values()) and _is_plain(
            constants, site
        ):
            specs += _fixed(*key(sort), constants, site)
            continue
        options = frame.builder.variable("sort")
        given = {name: values.template(option, frame) for name, option in sort.options.items()}
        checked = b.rt(
            "sort-options",
            b.mapping(given),
            sort.site.scope.collation,
            sort.site.scope.base_uri if "collation" in given else "",
        )
        settings.append(x.Let(options, values.located(checked, site)))
        value, type = key(sort)
        if site.semantics.xpath1:
            value = (
                conversions.string(value, type, site)
                if site.semantics.xslt1_instructions
                else conversions.first(value, type)
            )
        collated = sort.site.scope.collation != CODEPOINT_COLLATION or {"lang", "case-order", "collation"} & {
            *given
        }
        # With a key that may be no string, nothing would read the options, and so check them.
        if collated and site.semantics.xslt1_instructions and "case-order" not in given and _is_by_text(sort):
            descending = constants.get("order") == "descending"
            specs.append(q.OrderSpec(b.rt("collated", value, b.lookup(options, "collation")), descending))
            continue
        for by_case, down in product((False, True) if "case-order" in given else (False,), (False, True)):
            rank: x.Expr = b.rt("sort-key", value, options, down, by_case)
            if collated and not by_case:
                rank = b.rt("collated", rank, b.lookup(options, "collation"))
            specs.append(q.OrderSpec(rank, down))
    return settings, [q.OrderBy(tuple(specs)), q.Count(implicit.POSITION)] if specs else []


def _is_by_text(sort: ast.Sort) -> bool:
    """Whether its direction is known now, and it does not sort numbers."""
    order, kind = (
        sort.options[name].constant if name in sort.options else _DEFAULTS[name] for name in _DEFAULTS
    )
    return order is not None and kind == "text"


def _is_plain(options: dict[str, str], frame: Frame) -> bool:
    """Whether the attributes are valid; if not, the error waits until the sort is reached."""
    language = all(part.isascii() and part.isalnum() for part in (options.get("lang") or "en").split("-"))
    known = properties.is_collation(
        urljoin(frame.site.scope.base_uri, options.get("collation", CODEPOINT_COLLATION))
    )
    return language and known and options.get("data-type", "text") in ("text", "number")


def _fixed(value: x.Expr, type: t.Type, options: dict[str, str], frame: Frame) -> list[q.OrderSpec]:
    descending, data_type = (
        options.get("order") == "descending",
        options.get("data-type", "text" if frame.semantics.fragments else ""),
    )
    if data_type == "number":
        return [
            q.OrderSpec(
                conversions.number(value, type, frame) if frame.semantics.xpath1 else b.fn("number", value),
                descending,
            )
        ]
    if frame.semantics.xpath1:
        value = conversions.string(value, type, frame) if data_type else conversions.first(value, type)
    elif data_type:
        value = b.fn("string", value)
    collation = frame.site.scope.collation
    if "collation" in options:
        collation = urljoin(frame.site.scope.base_uri, options["collation"])
    elif "case-order" in options:
        # Engines differ on caseFirst, so sort without case and then by it.
        caseless = q.OrderSpec(
            value, descending, f"{UCA_COLLATION}?lang={options.get('lang') or 'en'};strength=secondary"
        )
        return [caseless, q.OrderSpec(value, descending != (options["case-order"] == "lower-first"))]
    elif options.get("lang"):
        collation = f"{UCA_COLLATION}?lang={options['lang']}"
    if caveat := frame.facts.dialect.collation_caveat(collation):
        frame.warn(caveat)
    return [q.OrderSpec(value, descending, None if collation == CODEPOINT_COLLATION else collation)]

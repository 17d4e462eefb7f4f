"""The steps that change the nodes which a pattern matches."""

from __future__ import annotations

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import XML, QName
from xslt2xq.xproc.lowering import documents
from xslt2xq.xproc.lowering.calls import INDEX, Call, Results
from xslt2xq.xproc.lowering.code import give, name_of, rt, select, shared, template, text_of
from xslt2xq.xproc.lowering.edits import ATTRIBUTE, ATTRIBUTES, CHILD, ELEMENT, INSTRUCTION, ROOT, Edit
from xslt2xq.xproc.lowering.sources import checked_uri
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import Site

_HERE = x.CONTEXT_ITEM


def _attribute(site: Site, name: x.Expr, value: x.Expr) -> ast.Instruction:
    known = name_of(name)
    if known is None or known.lexical.partition(":")[0] == "xmlns" or known.uri not in ("", XML):
        return give(site, rt("attribute", name, value))
    return ast.Attribute(
        site, template(site, "xml:" * bool(known.uri) + known.local), None, select(site, value)
    )


def _element(site: Site, name: x.Expr, *body: ast.Instruction) -> ast.Instruction:
    if known := name_of(name):
        return ast.Element(site, template(site, known.lexical), template(site, known.uri), body)
    uri = b.fn("namespace-uri-from-QName", name)
    return ast.Element(site, template(site, b.fn("string", name)), template(site, uri), body)


def _with_attributes(edit: Edit, added: ast.Instruction) -> Results:
    return edit.finish(([ELEMENT], (edit.copy(edit.attributes(), added, edit.children()),)))


def _attribute_name(call: Call, option: str) -> x.Expr:
    """A name that would declare a namespace is an error even if nothing matches."""
    name = call.options[option]
    if (known := name_of(name)) is None or "xmlns" in known.lexical or "xmlns" in known.uri:
        call.place.block.run(call.site, rt("attribute", name, ""))
    return name


def add_attribute(call: Call) -> Results:
    edit = Edit(call)
    name = edit.param("name", _attribute_name(call, "attribute-name"))
    return _with_attributes(edit, _attribute(call.site, name, edit.option("attribute-value")))


def set_attributes(call: Call) -> Results:
    edit, made = Edit(call), call.let("attributes", rt("attributes", call.options["attributes"]))
    return _with_attributes(edit, give(call.site, edit.param("attributes", made)))


def _value_at_match(call: Call, edit: Edit, option: str) -> x.Expr:
    """The string value of an option's expression, at the node that the rule has in hand."""
    tree = call.parsed(option)
    if tree is None or any(part == x.VarRef(INDEX) or _is_positional(part) for part in x.walk(tree)):
        tree = x.Lookup(edit.per_node(option, call.for_each(option, edit.matches)), b.expr(1))
    return rt("string", tree)


def _is_positional(part: x.Node) -> bool:
    return b.is_call(part, "position") or b.is_call(part, "last")


def label_elements(call: Call) -> Results:
    edit, site = Edit(call), call.site_of("label")
    name, replaces = edit.param("name", _attribute_name(call, "attribute")), edit.option("replace")
    added = _attribute(site, name, _value_at_match(call, edit, "label"))
    if replaces != b.TRUE:
        absent = b.fn("empty", b.filtered(ATTRIBUTES, b.binary(b.fn("node-name", _HERE), "eq", name)))
        added = ast.Choose(site, ((ast.XPath(site, b.any_of([replaces, absent])), (added,)),))
    return _with_attributes(edit, added)


def delete(call: Call) -> Results:
    edit = Edit(call, "XC0062")
    # Without its element, a document could be left with text alone, which a well-formed one never has.
    return edit.finish(([*CHILD, ATTRIBUTE], ()), may_be_text=not call.source.located)


def unwrap(call: Call) -> Results:
    edit = Edit(call)
    if ATTRIBUTE in edit.kinds:  # the rule never meets those of an element that it unwraps
        attributes = b.filtered(edit.matches, b.instance_of(_HERE, x.NodeTest(ATTRIBUTE)))
        call.place.block.run(
            call.site, b.binary(attributes, "!", rt("mismatch", _HERE, "XC0023", call.step.title))
        )
    return edit.finish(
        ([ELEMENT], (edit.children(),)), ([ROOT], (edit.copy(edit.children()),)), may_be_text=True
    )


def rename(call: Call) -> Results:
    edit, site = Edit(call), call.site
    if (
        ATTRIBUTE in edit.kinds
    ):  # a renamed attribute displaces its namesake, which no rule for it alone can do
        return call.derived(
            rt("renamed", edit.source.values, edit.matches, call.options["new-name"]), edit.source
        )
    name = edit.option("new-name")
    element = _element(
        site, name, give(site, rt("namespaces-beside", _HERE, name)), edit.attributes(), edit.children()
    )
    instruction = give(site, rt("renamed-instruction", _HERE, name))
    return edit.finish(([ELEMENT], (element,)), ([INSTRUCTION], (instruction,)))


def replace(call: Call) -> Results:
    edit = Edit(call)
    content = give(
        call.site, x.Path(edit.param("replacement", call.inputs["replacement"].values), x.CHILDREN)
    )
    may_be_text = not call.inputs["replacement"].are("xml", "html")
    return edit.finish((CHILD, (content,)), ([ROOT], (edit.copy(content),)), may_be_text=may_be_text)


def insert(call: Call) -> Results:
    edit, site = Edit(call), call.site
    content = b.binary(edit.param("insertion", call.inputs["insertion"].values), "!", x.CHILDREN)
    position = edit.option("position")

    def at(*places: str, value: x.Expr = content) -> tuple[ast.Instruction, ...]:
        if (known := text_of(position)) is not None:
            return (give(site, value),) if known in places else ()
        return (give(site, b.if_(b.binary(position, "=", b.sequence(places)), value)),)

    def refused(code: str, *places: str) -> tuple[ast.Instruction, ...]:
        return at(*places, value=edit.mismatch(code))

    inside = (*at("first-child"), edit.children(), *at("last-child"))
    leaf = (*refused("XC0025", "first-child", "last-child"), *at("before"), give(site, _HERE), *at("after"))
    return edit.finish(
        ([ELEMENT], (*at("before"), edit.copy(edit.attributes(), *inside), *at("after"))),
        ([ROOT], (*refused("XC0024", "before", "after"), edit.copy(*inside))),
        (CHILD, leaf),
    )


def wrap(call: Call) -> Results:
    edit, site, given = Edit(call), call.site, call.options["attributes"]
    attributes = given if b.is_empty(given) else call.let("attributes", rt("attributes", given))
    if not b.is_empty(call.options["group-adjacent"]):
        keys = rt("by-node", edit.matches, call.for_each("group-adjacent", edit.matches))
        grouped = rt("wrapped-in-groups", edit.source.values, keys, call.options["wrapper"], attributes)
        return _as_xml(call, call.derived(grouped, edit.source))
    name = edit.option("wrapper")
    start = () if b.is_empty(attributes) else (give(site, edit.param("attributes", attributes)),)
    results = edit.finish(
        ([ELEMENT], (_element(site, name, *start, edit.copy(edit.attributes(), edit.children())),)),
        ([ROOT], (edit.copy(_element(site, name, *start, edit.children())),)),
        (CHILD, (_element(site, name, *start, give(site, _HERE)),)),
    )
    return _as_xml(call, results)


def _as_xml(call: Call, results: Results) -> Results:
    if (found := results["result"]).are("xml"):
        return results
    return {"result": documents.Documents(rt("as-xml", found.general), True, None, True)}


def _replaced_by_text(edit: Edit, site: Site, text: x.Expr) -> Results:
    value = ast.Text(site, template(site, text))
    attribute = give(site, rt("attribute", b.fn("node-name", _HERE), text))
    cases = ([ATTRIBUTE], (attribute,)), (CHILD, (value,)), ([ROOT], (edit.copy(value),))
    return edit.finish(*cases, may_be_text=not edit.kinds.isdisjoint({ELEMENT, ROOT}))


def string_replace(call: Call) -> Results:
    edit = Edit(call)
    return _replaced_by_text(edit, call.site_of("replace"), _value_at_match(call, edit, "replace"))


def hash_(call: Call) -> Results:
    edit, (algorithm, version) = Edit(call), (call.options[name] for name in ("algorithm", "version"))
    data = rt("bytes", call.options["value"])
    known = {("crc", "32"): "crc32", ("md", "5"): "md5", ("sha", "1"): "sha1", ("sha", "256"): "sha256"}
    name = name_of(algorithm) or QName("", "")
    wanted = (
        next((key[1] for key in known if key[0] == name), None) if b.is_empty(version) else text_of(version)
    )
    helper = known.get((name, wanted or ""))
    digest = call.let("hash", rt(helper, data) if helper else rt("hash", data, algorithm, version))
    call.place.block.run(call.site, digest)
    return _replaced_by_text(edit, call.site, edit.param("hash", digest))


def uuid(call: Call) -> Results:
    edit = Edit(call)
    made = call.let("uuid", rt("uuid", call.options["version"], edit.source.values))
    call.place.block.run(call.site, made)
    return _replaced_by_text(edit, call.site, edit.param("uuid", made))


def make_absolute_uris(call: Call) -> Results:
    edit, site, given = Edit(call), call.site, call.options["base-uri"]
    if b.is_empty(given):
        call.sheet.ask_bases_of_nodes()
        base: x.Expr = rt(
            "base-uri", _HERE, edit.param("source", documents.with_bases(call.sheet, edit.source))
        )
    else:
        place = call.site_of("base-uri")
        absolute = b.fn("resolve-uri", checked_uri(call.place, place, given))
        base = edit.param("base", call.place.block.let(place, "base", absolute))
    uri = shared("resolve", b.fn("string", _HERE), b.fn("string", base))
    return edit.finish(
        ([ATTRIBUTE], (give(site, rt("attribute", b.fn("node-name", _HERE), uri)),)),
        ([ELEMENT], (edit.copy(edit.attributes(), ast.Text(site, template(site, uri))),)),
    )


STEPS = {
    "add-attribute": add_attribute,
    "delete": delete,
    "hash": hash_,
    "insert": insert,
    "label-elements": label_elements,
    "make-absolute-uris": make_absolute_uris,
    "rename": rename,
    "replace": replace,
    "set-attributes": set_attributes,
    "string-replace": string_replace,
    "unwrap": unwrap,
    "uuid": uuid,
    "wrap": wrap,
}

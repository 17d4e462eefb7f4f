"""Turn the grammar's reductions into expression nodes, resolving names on the way."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, XML, XS, QName, collapsed, is_ncname
from xslt2xq.xpath.tokens import Token, XPathError

Parts = list[Any]

ATOMIC_TYPES = frozenset(
    """anyAtomicType untypedAtomic string normalizedString token language NMTOKEN Name NCName ID IDREF ENTITY
    boolean numeric float double decimal integer nonPositiveInteger negativeInteger long int short byte
    nonNegativeInteger unsignedLong unsignedInt unsignedShort unsignedByte positiveInteger duration
    yearMonthDuration dayTimeDuration dateTime dateTimeStamp date time gYearMonth gYear gMonthDay gDay gMonth
    hexBinary base64Binary anyURI QName NOTATION error""".split()
)
LIST_TYPES = frozenset({"NMTOKENS", "IDREFS", "ENTITIES"})
SCHEMA_TYPES = ATOMIC_TYPES | LIST_TYPES | {"anyType", "anySimpleType", "untyped"}


class NameContext(NamedTuple):
    namespaces: Mapping[str, str]
    element_namespace: str = ""
    xpath1: bool = False


class Builder:
    """One method for each rule or alias in grammars/xpath.lark."""

    def __init__(self, context: NameContext) -> None:
        self.context = context

    def _name(self, token: Token, default: str = "") -> QName:
        if token.startswith("Q{"):
            uri, _, local = token[2:].partition("}")
            return QName(collapsed(uri), local)
        prefix, _, local = str(token).rpartition(":")
        if not prefix:
            return QName(default, local)
        found = XML if prefix == "xml" else self.context.namespaces.get(prefix)
        if not found:
            hint = f'declare it with xmlns:{prefix}="..." on xsl:stylesheet'
            raise XPathError("XPST0081", f"the prefix {prefix} is not declared", token.offset, hint)
        return QName(found, local, prefix)

    def _test(self, kind: str, test: Token | x.NodeTest) -> x.NodeTest:
        if isinstance(test, x.NodeTest):
            return test
        if test.startswith("*"):
            return x.NodeTest(kind, None, test[2:] or None)
        name = self._name(test, self.context.element_namespace if kind == "element" else "")
        return x.NodeTest(kind, name.uri, None if name.local == "*" else name.local, name.prefix)

    def _type_name(self, token: Token, known: frozenset[str], code: str = "XPST0051") -> QName:
        name = self._name(token, self.context.element_namespace)
        if name.uri != XS or name.local not in known:
            hint = None if name.uri == XS else "types from a schema are not supported"
            raise XPathError(code, f"{token} is not a type that can stand here", token.offset, hint)
        return QName(XS, name.local, "xs")

    def sequence(self, parts: Parts) -> x.Expr:
        return x.Sequence(tuple(parts))

    def parenthesized(self, parts: Parts) -> x.Expr:
        inner = parts[0] if parts else x.EMPTY
        return inner if isinstance(inner, x.Sequence) else x.Sequence((inner,))

    def enclosed(self, parts: Parts) -> Any:
        return parts[0] if parts else x.EMPTY

    def bindings(self, parts: Parts) -> tuple[Any, ...]:
        return tuple(parts)

    arguments = parameters = bindings

    def binding(self, parts: Parts) -> x.For:
        return x.For(self._name(parts[0]), parts[1])

    def assignment(self, parts: Parts) -> x.Let:
        return x.Let(self._name(parts[0]), parts[1])

    def for_(self, parts: Parts) -> x.Expr:
        return x.Flwor(*parts)

    def let(self, parts: Parts) -> x.Expr:
        return x.Flwor(tuple(parts[:-1]), parts[-1])

    def some(self, parts: Parts) -> x.Expr:
        return x.Quantified("some", *parts)

    def every(self, parts: Parts) -> x.Expr:
        return x.Quantified("every", *parts)

    def if_(self, parts: Parts) -> x.Expr:
        return x.If(*parts)

    def disjunction(self, parts: Parts) -> x.Expr:
        return x.Chain("or", tuple(parts))

    def conjunction(self, parts: Parts) -> x.Expr:
        return x.Chain("and", tuple(parts))

    def union(self, parts: Parts) -> x.Expr:
        if self.context.xpath1 and isinstance(parts[0], x.Unary):  # there, -a|b is -(a|b)
            return x.Unary(parts[0].op, self.union([parts[0].operand, *parts[1:]]))
        return x.Chain("|", tuple(parts))

    def comparison(self, parts: Parts) -> x.Expr:
        chained = any(isinstance(side, x.Binary) and side.op in x.COMPARISONS for side in parts)
        if chained and not self.context.xpath1:
            raise XPathError("XPST0003", "comparisons cannot be chained", parts[1].offset, "add parentheses")
        return self.binary(parts)

    def binary(self, parts: Parts) -> x.Expr:
        return x.Binary(str(parts[1]), parts[0], parts[2])

    def unary(self, parts: Parts) -> x.Expr:
        return x.Unary(str(parts[0]), parts[1])

    def instance(self, parts: Parts) -> x.Expr:
        return x.TypeOp("instance of", *parts)

    def treat(self, parts: Parts) -> x.Expr:
        return x.TypeOp("treat as", *parts)

    def castable(self, parts: Parts) -> x.Expr:
        return x.TypeOp("castable as", *parts)

    def cast(self, parts: Parts) -> x.Expr:
        return x.TypeOp("cast as", *parts)

    def arrow_call(self, parts: Parts) -> x.Expr:
        return self.call([parts[1], (parts[0], *parts[2])])

    def arrow_dynamic_call(self, parts: Parts) -> x.Expr:
        return x.DynamicCall(parts[1], (parts[0], *parts[2]))

    def root(self, parts: Parts) -> x.Expr:
        return x.ROOT

    def from_root(self, parts: Parts) -> x.Expr:
        return x.Path(x.ROOT, parts[0])

    def below_root(self, parts: Parts) -> x.Expr:
        return self.descendant_path([x.ROOT, parts[0]])

    def child_path(self, parts: Parts) -> x.Expr:
        return x.Path(*parts)

    def descendant_path(self, parts: Parts) -> x.Expr:
        return x.Path(x.Path(parts[0], x.DESCENDANT_OR_SELF), parts[1])

    def full_step(self, parts: Parts) -> x.Expr:
        step = x.Step(str(parts[0]), self._test(x.principal_kind(parts[0]), parts[1]))
        # This selects nothing. As a pattern it must match nothing too, unlike its short form.
        never = step.axis == "child" and step.test.kind == "document-node"
        return x.Step("attribute", step.test) if never else step

    def attribute_step(self, parts: Parts) -> x.Expr:
        return self.full_step(["attribute", parts[0]])

    def short_step(self, parts: Parts) -> x.Expr:
        test = self._test("element", parts[0])
        return x.Step({"attribute": "attribute", "namespace-node": "namespace"}.get(test.kind, "child"), test)

    def parent_step(self, parts: Parts) -> x.Expr:
        return x.PARENT

    def step_predicate(self, parts: Parts) -> x.Expr:
        return x.Step(parts[0].axis, parts[0].test, (*parts[0].predicates, parts[1]))

    def filter(self, parts: Parts) -> x.Expr:
        return x.Filter(*parts)

    def dynamic_call(self, parts: Parts) -> x.Expr:
        return x.DynamicCall(*parts)

    def lookup(self, parts: Parts) -> x.Expr:
        return x.Lookup(*parts)

    def unary_lookup(self, parts: Parts) -> x.Expr:
        return x.Lookup(x.CONTEXT_ITEM, parts[0])

    def key(self, parts: Parts) -> x.Expr | None:
        key = parts[0]
        if isinstance(key, x.Expr):
            return key
        if ":" in key or "{" in key:
            raise XPathError("XPST0003", "a key after ? has no prefix", key.offset)
        return None if key == "*" else x.Literal(str(key), "integer" if key.type == "INTEGER" else "string")

    def literal(self, parts: Parts) -> x.Expr:
        token = parts[0]
        if token.type == "STRING":
            return x.Literal(token[1:-1].replace(token[0] * 2, token[0]))
        return x.Literal(str(token), token.type.lower())

    def context_item(self, parts: Parts) -> x.Expr:
        return x.CONTEXT_ITEM

    def placeholder(self, parts: Parts) -> x.Expr:
        return x.PLACEHOLDER

    def variable(self, parts: Parts) -> x.Expr:
        return x.VarRef(self._name(parts[0]), parts[0].offset - 1)

    def call(self, parts: Parts) -> x.Expr:
        return x.Call(self._name(parts[0], FN), parts[1], parts[0].offset)

    def function_ref(self, parts: Parts) -> x.Expr:
        if len(parts[1]) > 9:
            raise XPathError("XPST0017", f"no function takes {parts[1]:.20} arguments", parts[1].offset)
        return x.FunctionRef(self._name(parts[0], FN), int(parts[1]), parts[0].offset)

    def parameter(self, parts: Parts) -> x.Parameter:
        return x.Parameter(self._name(parts[0]), parts[1])

    def inline_function(self, parts: Parts) -> x.Expr:
        if len({parameter.name for parameter in parts[0]}) < len(parts[0]):
            raise XPathError("XQST0039", "an inline function has two parameters of one name", 0)
        return x.InlineFunction(parts[0], parts[2], parts[1])

    def entry(self, parts: Parts) -> x.Entry:
        return x.Entry(*parts)

    def map(self, parts: Parts) -> x.Expr:
        return x.Map(tuple(parts))

    def square_array(self, parts: Parts) -> x.Expr:
        return x.Array(tuple(parts))

    def curly_array(self, parts: Parts) -> x.Expr:
        return x.Array(tuple(parts), curly=True)

    def sequence_type(self, parts: Parts) -> x.SequenceType:
        return x.SequenceType(parts[0], str(parts[1] or ""))

    def empty_type(self, parts: Parts) -> x.SequenceType:
        return x.SequenceType(None)

    def single_type(self, parts: Parts) -> x.SequenceType:
        name = self._type_name(parts[0], ATOMIC_TYPES | LIST_TYPES | {"anySimpleType"})
        if name.local in ("anyAtomicType", "anySimpleType", "NOTATION"):
            raise XPathError("XPST0080", f"nothing can be cast to {parts[0]}", parts[0].offset)
        return x.SequenceType(name, str(parts[1] or ""))

    def atomic_type(self, parts: Parts) -> QName:
        return self._type_name(parts[0], ATOMIC_TYPES)

    def any_item(self, parts: Parts) -> x.FunctionTest:
        return x.FunctionTest("item")

    def any_function(self, parts: Parts) -> x.FunctionTest:
        return x.FunctionTest("function")

    def function_type(self, parts: Parts) -> x.FunctionTest:
        return x.FunctionTest("function", tuple(parts))

    def map_type(self, parts: Parts) -> x.FunctionTest:
        if len(parts) == 1:
            return x.FunctionTest("map")
        return x.FunctionTest("map", (x.SequenceType(self.atomic_type(parts)), parts[1]))

    def array_type(self, parts: Parts) -> x.FunctionTest:
        return x.FunctionTest("array", None if isinstance(parts[0], Token) else (parts[0],))

    def plain_test(self, parts: Parts) -> x.NodeTest:
        return x.NodeTest(str(parts[0]))

    def element_test(self, parts: Parts, kind: str = "element") -> x.NodeTest:
        if parts and parts[0] != "*" and parts[0].type == "WILDCARD":
            raise XPathError("XPST0003", f"{kind}() takes a name or *", parts[0].offset)
        test = self._test(kind, parts[0]) if parts else x.NodeTest(kind)
        if len(parts) < 2:
            return test
        return test._replace(annotation=self._type_name(parts[1], SCHEMA_TYPES, "XPST0008"))

    def attribute_test(self, parts: Parts) -> x.NodeTest:
        return self.element_test(parts, "attribute")

    def document_test(self, parts: Parts) -> x.NodeTest:
        return x.NodeTest("document-node", content=parts[0] if parts else None)

    def instruction_test(self, parts: Parts) -> x.NodeTest:
        if not parts:
            return x.NodeTest("processing-instruction")
        target = parts[0][1:-1].strip() if parts[0].type == "STRING" else str(parts[0])
        if not is_ncname(target) and self.context.xpath1 and parts[0].type == "STRING":
            target = "xml"  # matches nothing, since no instruction has this target
        if not is_ncname(target):
            code = "XPTY0004" if parts[0].type == "STRING" else "XPST0003"
            raise XPathError(code, f"{target!r} cannot name a processing instruction", parts[0].offset)
        return x.NodeTest("processing-instruction", "", target)

    def schema_test(self, parts: Parts) -> x.NodeTest:
        self._name(parts[0])
        message = "schema-element() and schema-attribute() need schema awareness, which is not supported"
        raise XPathError("XPST0008", message, parts[0].offset)

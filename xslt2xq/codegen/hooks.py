"""The places at which an optimisation can step in. Each says what a rule gets, and what it offers."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from xslt2xq.analysis.flow import Flow
from xslt2xq.analysis.program import Program
from xslt2xq.analysis.rules import Bucket, RuleSet
from xslt2xq.analysis.shapes import Shapes
from xslt2xq.codegen.builder import Translated
from xslt2xq.codegen.facts import Facts
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.optimisations import Hook
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast

SHAPES: Hook[[Program, Flow], Shapes] = Hook()
"""What instructions make, which decides where attributes are repaired."""
APPLY_TEMPLATES: Hook[[ast.ApplyTemplates, RuleSet, Frame], x.Expr] = Hook()
"""The whole instruction, for one mode."""
TEMPLATE_BODY: Hook[[ast.Template, Frame], x.Expr] = Hook()
"""A template's body, with its parameters already bound."""
FIRED_RULE: Hook[[ast.Template, Frame], x.Expr] = Hook()
"""What stands for the call of a rule, where it is chosen."""
CHOICE_OF_RULE: Hook[[RuleSet, list[Bucket], Mapping[QName, x.Expr] | None, Frame], x.Expr] = Hook()
"""Firing the best rule among the buckets of one kind of node, with these parameters."""
BUILT_IN_CHILDREN: Hook[[RuleSet, Frame], x.Expr] = Hook()
"""The nodes to which a built-in rule applies the mode."""
SHALLOW_COPY: Hook[[RuleSet, Callable[[Frame], x.Expr], Frame], x.Expr] = Hook()
"""The built-in rule's copy of an element in this mode, given a way to make the usual code."""
VARIABLES: Hook[[Sequence[x.Let], x.Expr], list[x.Let]] = Hook()
"""Some local variables, given the code that follows them."""
SORTED: Hook[[x.Expr, Sequence[ast.Sort]], x.Expr] = Hook()
"""The items in order."""
ATTRIBUTES_APART: Hook[[ast.Instruction, Frame], tuple[ast.Instruction, ast.Instruction]] = Hook()
"""An instruction as two, of which only the first can make attributes."""
REPAIR: Hook[[ast.Body, Sequence[x.Expr], x.Expr, x.Expr, Frame], x.Expr] = Hook()
"""The start of an element: from instructions, the attributes before them, all their code, and its repair."""
START_TAG: Hook[[Sequence[q.Constructor], Frame], list[x.Expr]] = Hook()
"""Content in place of the attributes of a direct constructor."""
COMPUTED_NAME: Hook[[ast.Element | ast.Attribute, x.Expr, Frame], x.Expr] = Hook()
"""The QName, from the text of the name."""
COPIED_NAMESPACES: Hook[[x.Expr, Frame], x.Expr] = Hook()
"""The namespace nodes for xsl:copy, given the usual code."""
UNSTRIPPED_SOURCE: Hook[[Facts], frozenset[QName]] = Hook()
"""That steps pass over stripped whitespace, with the names of the elements that must hold none for that."""
UNSTRIPPED_DOCUMENTS: Hook[[Facts], frozenset[QName]] = Hook()
"""That other documents keep their whitespace, with the names of the elements that must hold none for that."""
COUNTED_BY_VARIABLE: Hook[[ast.Number, ast.XPath, x.Expr, Frame], x.Expr] = Hook()
"""The number at any level, for a pattern with a local variable, given the usual code."""
OPERATION: Hook[[x.Call | x.Binary, x.Expr, Frame], x.Expr] = Hook()
"""A call or an operator, given the usual code."""
SUM: Hook[[x.Expr, Frame], x.Expr] = Hook()
"""XPath 1.0's sum() of an expression."""
LOADED_DOCUMENTS: Hook[[x.Call, x.Expr, Frame], x.Expr] = Hook()
"""A call of document(), doc() or collection(), given the usual code."""
SERIALIZED_TREE: Hook[[x.Expr, x.Expr, Translated], tuple[x.Let, x.Expr]] = Hook()
"""What to serialize for a result and its parameters, with a binding that it needs."""

STYLESHEET: Hook[[Translated], Translated] = Hook()
"""A pass over one translated stylesheet."""
MODULE: Hook[[q.Module], q.Module] = Hook()
"""A pass over the whole query."""

"""Where the built-in rule copies an element, first ask whether any rule could fire below it.

<mode on-no-match="shallow-copy"/>, <template match="price">   ->   if ($node//price) then ... else $node
"""

from __future__ import annotations

from collections.abc import Callable

from xslt2xq.analysis.rules import RuleSet
from xslt2xq.codegen.frame import Frame
from xslt2xq.optimise.identity_rules import BELOW, Copying
from xslt2xq.optimise.unchanged import changed_buckets, unless_unchanged
from xslt2xq.xpath import nodes as x


def skip_shallow_copies(rules: RuleSet, rebuilt: Callable[[Frame], x.Expr], frame: Frame) -> x.Expr | None:
    if frame.situation.observed or rules.settings.typed:
        return None
    return unless_unchanged(changed_buckets(None, Copying(applied=BELOW.kinds), rules), rebuilt, frame)

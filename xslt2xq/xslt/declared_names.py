"""The names of templates and attribute sets, which code may mention before their declarations."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from xslt2xq.diagnostics import XsltError, did_you_mean
from xslt2xq.xpath.names import QName
from xslt2xq.xslt.elements import Element
from xslt2xq.xslt.site import ORIGINAL


class DeclaredNames:
    def __init__(self, declarations: Collection[Element], accepted_sets: Iterable[QName]) -> None:
        self.templates = _names(declarations, "template")
        self._sets = _names(declarations, "attribute-set") | set(accepted_sets)
        if any(one.xsl == "use-package" for one in declarations):
            self._sets |= {ORIGINAL}

    def attribute_sets(self, user: Element, attribute: str = "use-attribute-sets") -> tuple[QName, ...]:
        """Those that an element uses."""
        names = user.qnames(attribute, code="XTSE0710")
        for name in names:
            if name not in self._sets:
                message, hint = (
                    f"there is no attribute set named {name.lexical}",
                    did_you_mean(name, self._sets),
                )
                try:
                    user.site.excuse(user.at(attribute).error("XTSE0710", message, hint))
                except XsltError as error:
                    user.scope.module.reporter.fail(error)
        return tuple(name for name in names if name in self._sets)


def _names(declarations: Collection[Element], kind: str) -> frozenset[QName]:
    found = (one.scope.resolve(one.attributes.get("name", "")) for one in declarations if one.xsl == kind)
    return frozenset(name for name in found if name)

"""Find a stylesheet's keys and modes."""

from __future__ import annotations

from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import Scope


def key_named(sheet: ast.Stylesheet, text: str, scope: Scope) -> ast.Key | None:
    name = scope.resolve(text)
    own = sheet.packages[scope.module.package] if sheet.packages else sheet
    return None if name is None else own.keys.get(name)


def modes_with_rules(sheet: ast.Stylesheet) -> list[QName]:
    return list(dict.fromkeys(mode for template in sheet.templates for mode in template.modes))

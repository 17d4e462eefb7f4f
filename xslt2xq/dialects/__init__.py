"""All that the compiler knows about XQuery engines. Other code asks a `Dialect` what the engine can do."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xslt2xq.dialects.dialect import Dialect

NAMES = ("standard", "basex")
"""Each is a package here with a `DIALECT`, imported only when it is used."""


def named(name: str) -> Dialect:
    dialect: Dialect = importlib.import_module(f"{__name__}.{name}").DIALECT
    return dialect

"""The choices in how a document is read."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple


class Manner(NamedTuple):
    xinclude: bool = False
    html: bool = False
    external_dtd: bool = True
    attribute_defaults: bool = True
    search_path: tuple[Path, ...] = ()
    """Folders in which a file that is missing is looked for, by the last part of its name."""


PLAIN = Manner()

"""Generate an address table of any size, with the element names of XSLTMark's tables."""

from __future__ import annotations

import random
from pathlib import Path

from lxml import etree

_FIRST_NAMES = ("Ada", "Björn", "Chidi", "Dara", "Emil", "Farah", "Gita", "Hugo", "Inés", "Jun", "Kofi")
_STEMS = ("Ash", "Black", "Crom", "Dun", "Fair", "Green", "Hart", "Kings", "Lang", "Mor", "O'Red", "West")
_ENDINGS = ("by", "croft", "field", "ford", "ham", "ley", "more", "ton", "well", "wood")
_STREETS = ("Mill Lane", "Harbor Road", "Old Orchard Way", "Fifth & Main", "Station Square")
_STATES = ("AZ", "CA", "CO", "GA", "IL", "MA", "NY", "OH", "OR", "TX", "VT", "WA")


def write_table(path: Path, rows: int) -> None:
    """The same rows on every run; a longer table begins with the rows of a shorter one."""
    dice = random.Random(0)

    def pick(words: tuple[str, ...]) -> str:
        # Of the generator's methods, only random() keeps its sequence across Python versions.
        return words[int(dice.random() * len(words))]

    with path.open("wb") as file:
        file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n<table>')
        for number in range(rows):
            fields = {
                "id": f"{number:04}",
                "firstname": pick(_FIRST_NAMES),
                "lastname": pick(_STEMS) + pick(_ENDINGS),
                "street": f"{1 + int(dice.random() * 400)} {pick(_STREETS)}",
                "city": pick(_STEMS) + "ville",
                "state": pick(_STATES),
                "zip": str(10000 + int(dice.random() * 90000)),
            }
            row = etree.Element("row")
            for name, value in fields.items():
                etree.SubElement(row, name).text = value
            etree.indent(row, level=1)
            file.write(b"\n  " + etree.tostring(row, encoding="utf-8"))
        file.write(b"\n</table>\n")

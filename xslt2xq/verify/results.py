"""Compare all that two runs wrote: the principal result, and the secondary ones by name."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from xslt2xq.engines.interface import Serialized
from xslt2xq.verify.comparison import first_difference
from xslt2xq.verify.reference import decode
from xslt2xq.verify.serialization import Serialization
from xslt2xq.verify.spellings import Spellings


class Expectation(NamedTuple):
    reference: str
    files: Mapping[str, bytes]
    serializations: tuple[Serialization, Serialization]

    def difference(
        self, actual: Mapping[str, Serialized], spellings: Spellings, *, unused_bindings: bool
    ) -> str | None:
        """The first one, as the words that follow "differ"."""
        unpaired = dict.fromkeys(sorted(actual))
        # A name may hold a generated id. Such files come last, when links to them have paired the ids.
        for name in sorted(self.files, key=lambda name: (name not in actual, name)):
            candidates = [name] * (name in unpaired) + list(unpaired)
            ours = next((other for other in candidates if spellings.correspond(name, other)), None)
            if ours is None:
                return f": only {self.reference} writes {name}"
            del unpaired[ours]
            found = first_difference(
                decode(self.files[name], actual[ours].encoding),
                actual[ours].text.removeprefix("\ufeff"),
                self.serializations[bool(name)],
                spellings=spellings,
                unused_bindings=unused_bindings,
            )
            if found:
                width = len(self.reference) + 1
                return (
                    f" at {found.path}{name and f' in {name}'}\n"
                    f"  {self.reference}: {found.expected}\n  {'query:':{width}} {found.actual}"
                )
        return f": only the query writes {next(iter(unpaired))}" if unpaired else None

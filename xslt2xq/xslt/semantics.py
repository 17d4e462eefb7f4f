"""The choices that hang on the XSLT version, and on the processor that a stylesheet was written for."""

from __future__ import annotations

import functools
from typing import NamedTuple


class Semantics(NamedTuple):
    """Of one place in a stylesheet. Code asks this record, and never compares a version."""

    xpath1: bool
    """Backwards compatibility holds here: XPath 1.0's conversions, and the first item for a sequence."""
    recovers: bool
    """The stylesheet runs as on an XSLT 1.0 processor, which recovers from errors that later ones report."""
    libxslt: bool = False
    """Where processors differ, libxslt's habits count."""
    like: str = "auto"
    """The processor that the user named, if any."""
    fragments: bool = False
    """Nothing in the whole stylesheet goes beyond XSLT 1.0's values, which only analysis can tell.

    A variable's content is then a result tree fragment, and never a sequence.
    """

    @property
    def rooted(self) -> bool:
        """Every tree has a document node."""
        return self.fragments

    @property
    def xslt1_instructions(self) -> bool:
        """Instructions and XSLT's functions act as in 1.0, and not as a later processor's compatible ones."""
        return self.xpath1 and self.recovers

    @property
    def plain_numbers(self) -> bool:
        """As text, a number has no exponent, plus sign or INF."""
        return self.xslt1_instructions

    @property
    def libxslt_numbers(self) -> bool:
        """Numbers are rounded and written as by libxslt. That loses digits, so it is never inferred."""
        return self.xpath1 and self.like == "libxslt"

    @property
    def number_types_show(self) -> bool:
        """Even in XPath 1.0, an integer or a decimal is written otherwise than the double of that value."""
        return self.like == "saxon"

    @property
    def offers_libxslt(self) -> bool:
        """Asking for libxslt's habits would change something here."""
        return self.xpath1 and not self.libxslt

    @property
    def forgives_patterns(self) -> bool:
        """An error in a pattern means that it does not match (section 5.5.4)."""
        return not self.xslt1_instructions


@functools.cache
def of_version(version: float, principal_version: float, like: str, exslt: bool) -> Semantics:
    """Unless a processor is named, a stylesheet that declares an EXSLT namespace is taken for libxslt's."""
    libxslt = exslt if like == "auto" else like == "libxslt"
    # Saxon's XSLT is a 3.0 processor, which runs 1.0 in backwards compatible mode.
    recovers = principal_version < 2 and like != "saxon"
    return Semantics(version < 2, recovers, libxslt and version < 2, like)


@functools.cache
def within(whole: Semantics, place: Semantics) -> Semantics:
    """The semantics of a place, with what analysis found of the whole stylesheet."""
    return whole._replace(xpath1=place.xpath1)

"""What differs between the versions of BaseX, for whoever drives one."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

from xslt2xq.engines.basex.client import Session
from xslt2xq.engines.interface import EngineError

TESTED = ("9.7.2", "10.7", "11.9", "12.4")


class Vocabulary(NamedTuple):
    strip_option: str
    """The option that strips whitespace from what is parsed."""
    open_function: str
    """Gives the documents at a path of a database."""
    stack_variable: str | None
    """Holds the calls that led to an error, in a catch clause."""


# By major version. A later one is taken to be like the last.
_VOCABULARIES = {
    9: Vocabulary("CHOP", "db:open", "$err:additional"),
    10: Vocabulary("STRIPWS", "db:get", None),
    11: Vocabulary("STRIPWS", "db:get", "$err:additional"),
    12: Vocabulary("STRIPWS", "db:get", "$err:stack-trace"),
}


@dataclass(frozen=True)
class Version:
    number: str

    @property
    def major(self) -> int:
        return _parts(self.number)[0]

    @property
    def vocabulary(self) -> Vocabulary:
        return _VOCABULARIES[min(self.major, max(_VOCABULARIES))]

    def __str__(self) -> str:
        if _parts(self.number) > _parts(TESTED[-1]):
            return f"BaseX {self.number} (newer than {TESTED[-1]}, the last that xslt2xq was tested with)"
        return f"BaseX {self.number}"


def server_version(session: Session) -> Version:
    # Any user may ask. The labels are in the server's language, but the version comes first.
    found = re.search(r"\d+(?:\.\d+)+", session.command("INFO"))
    if not found:
        raise EngineError("the BaseX server does not say which version it is")
    version = Version(found[0])
    if version.major < min(_VOCABULARIES):
        raise EngineError(f"{version} is too old: xslt2xq needs version {min(_VOCABULARIES)} or later")
    return version


def parse_as_xslt_does(session: Session) -> Version:
    """From now on, the session keeps whitespace and leaves xi:include alone."""
    version = server_version(session)
    session.command(f"SET {version.vocabulary.strip_option} false")
    session.command("SET XINCLUDE false")
    return version


def _parts(number: str) -> tuple[int, ...]:
    return tuple(map(int, number.split(".")))

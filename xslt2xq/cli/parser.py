"""An argument parser that takes options anywhere, and NAME VALUE pairs as xsltproc does."""

from __future__ import annotations

import argparse
import os
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

_SHIELD = "\0"  # which no real argument can hold
_JOINED_PAIR = re.compile(r"([\w.:-]+)=")
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class UsageError(Exception):
    """A wrong call: the exit status is 2."""


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)
        self._pair_flags: set[str] = set()

    def add_pair(self, flag: str, value: str, help: str) -> None:
        """A repeatable option with a name and a value, which may start with a dash."""
        self._pair_flags.add(flag)
        self.add_argument(
            flag, nargs=2, action="append", default=[], type=_text, metavar=("NAME", value), help=help
        )

    def add_output(self, metavar: str, help: str) -> None:
        """-o, whose value is None for standard output. It stays text, since a Path drops a final slash."""
        self.add_argument("-o", "--output", type=_output, metavar=metavar, help=help)

    def parse(self, words: Sequence[str]) -> argparse.Namespace:
        shielded = list(words)
        for index, word in enumerate(shielded):
            if word in self._pair_flags:
                if joined := _JOINED_PAIR.match("".join(shielded[index + 1 : index + 2])):
                    self.error(f"{word} takes two words, without =: write {word} {joined[1]} VALUE")
                shielded[index + 1 : index + 3] = [_SHIELD + w for w in shielded[index + 1 : index + 3]]
        return self.parse_intermixed_args(shielded)

    def error(self, message: str) -> NoReturn:
        print(f"error: {message}\n = hint: see {self.prog} --help", file=sys.stderr)
        sys.exit(2)


def _output(word: str) -> str | None:
    if not word:  # such as a shell variable that is not set
        raise argparse.ArgumentTypeError("the path is empty")
    return None if word == "-" else word


def _text(word: str) -> str:
    text = word.removeprefix(_SHIELD)
    if _NOT_XML.search(text):  # an ASCII locale leaves UTF-8 undecoded
        text = os.fsencode(text).decode("utf-8", "surrogateescape")
    if found := _NOT_XML.search(text):
        raise argparse.ArgumentTypeError(f"{found[0]!a} is not a character that XML allows")
    return text

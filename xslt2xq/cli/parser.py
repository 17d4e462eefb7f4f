"""An argument parser that takes options anywhere, NAME VALUE pairs, and the flags of xsltproc and Saxon."""

from __future__ import annotations

import argparse
import os
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from xslt2xq.cli.foreign_flags import translated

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
            flag, nargs=2, action="append", default=[], type=xml_text, metavar=("NAME", value), help=help
        )

    def add_output(self, metavar: str, help: str) -> None:
        """-o, whose value is None for standard output. It stays text, since a Path drops a final slash."""
        self.add_argument("-o", "--output", type=output_path, metavar=metavar, help=help)

    def parse(self, words: Sequence[str]) -> argparse.Namespace:
        ours: list[str] = []
        pending = list(reversed(words))
        while pending and pending[-1] != "--":
            word, following = pending.pop(), pending[-1] if pending else ""
            try:
                ours += (
                    translated(word, following, self._option_string_actions) if word[:1] == "-" else [word]
                )
            except ValueError as error:
                self.error(str(error))
            if word[:1] == "-" and ours and ours[-1] in self._pair_flags:
                if joined := _JOINED_PAIR.match(following):
                    self.error(f"{word} takes two words, without =: write {word} {joined[1]} VALUE")
                ours += [_SHIELD + pending.pop() for _ in pending[-2:]]
        return self.parse_intermixed_args([*ours, *reversed(pending)])

    def error(self, message: str) -> NoReturn:
        print(f"error: {message}\n = hint: see {self.prog} --help", file=sys.stderr)
        sys.exit(2)


def output_path(word: str) -> str | None:
    if not word:  # such as a shell variable that is not set
        raise argparse.ArgumentTypeError("the path is empty")
    return None if word == "-" else word


def xml_text(word: str) -> str:
    text = word.removeprefix(_SHIELD)
    if _NOT_XML.search(text):  # an ASCII locale leaves UTF-8 undecoded
        text = os.fsencode(text).decode("utf-8", "surrogateescape")
    if found := _NOT_XML.search(text):
        raise argparse.ArgumentTypeError(f"{found[0]!a} is not a character that XML allows")
    return text

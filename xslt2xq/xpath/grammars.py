"""Make an LALR parser from a file in grammars/, and keep its tables for the next process."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from xslt2xq import resources
from xslt2xq.diagnostics import XsltError
from xslt2xq.writing import write_files

if TYPE_CHECKING:
    from lark import Lark
    from lark.grammar import Rule

_FORMAT = "plain 1"
"""To be changed with `Tables`."""


class Production(NamedTuple):
    symbol: str
    size: int
    parts: Sequence[tuple[int | None, bool]]
    """The values that count, None for an absent `[part]`, and whether each is a list to splice in."""
    method: str | None
    """That of the builder. None if it is itself spliced in, as a repetition is."""
    inlined: bool
    """Whether a single value needs no building."""


class Tables(NamedTuple):
    """As plain data, so that a later process need not even import lark."""

    terminals: dict[str, str]
    """For each keyword and symbol."""
    first: dict[str, int]
    last: dict[str, int]
    """The states, for each rule that can be the start."""
    actions: Sequence[dict[str, int]]
    """For each state and symbol: the next state, or `~n` to reduce by production n."""
    productions: Sequence[Production]


def load_grammar(name: str, **settings: Any) -> tuple[Lark, dict[str, str]]:
    """Lark's own parser, and the terminal for each keyword and symbol."""
    grammar = _grammar(name)
    file = _cache_file(name, grammar)
    return _lark(grammar, cache=str(file) if file else False, **settings)


def load_tables(name: str, starts: list[str]) -> Tables:
    grammar = _grammar(name)
    file = _cache_file(name, f"{_FORMAT} {starts} {grammar}")
    with contextlib.suppress(OSError):
        checksum, _, body = file.read_bytes().partition(b"\n") if file else (b"", b"", b"")
        if checksum == _checksum(body):
            tables = Tables(*json.loads(body))
            return tables._replace(productions=[Production(*one) for one in tables.productions])
    tables = _tables(*_lark(grammar, start=starts))
    if file:
        body = json.dumps(tables).encode()
        with contextlib.suppress(XsltError):
            write_files({file: _checksum(body) + b"\n" + body})
    return tables


def _grammar(name: str) -> str:
    return (resources.folder("grammars") / f"{name}.lark").read_text(encoding="utf-8")


def _lark(grammar: str, **settings: Any) -> tuple[Lark, dict[str, str]]:
    from lark import Lark

    parser = Lark(grammar, parser="lalr", lexer="basic", **settings)
    return parser, {terminal.pattern.value: terminal.name for terminal in parser.terminals}


def _tables(parser: Lark, terminals: dict[str, str]) -> Tables:
    table = parser.parse_interactive("", parser.options.start[0]).parser_state.parse_conf.parse_table
    reductions = {rule: ~number for number, rule in enumerate(parser.rules)}
    actions = [
        {str(symbol): reductions.get(action, action) for symbol, (_, action) in table.states[state].items()}
        for state in range(len(table.states))
    ]
    return Tables(
        terminals, table.start_states, table.end_states, actions, list(map(_production, reductions))
    )


def _production(rule: Rule) -> Production:
    symbols: Any = enumerate(rule.expansion)
    parts: list[tuple[int | None, bool]] = []
    for absent in rule.options.empty_indices or [False] * len(rule.expansion):
        at, symbol = (None, None) if absent else next(symbols)
        if symbol is None or not symbol.is_term:
            parts.append((at, symbol is not None and symbol.name.startswith("_")))
        elif rule.options.keep_all_tokens or not symbol.filter_out:
            parts.append((at, False))
    name = str(rule.origin.name)
    method = None if name.startswith("_") else str(rule.alias or name)
    return Production(name, len(rule.expansion), parts, method, rule.options.expand1 and not rule.alias)


def _checksum(body: bytes) -> bytes:
    return hashlib.sha256(body).hexdigest().encode()


def _cache_file(name: str, key: str) -> Path | None:
    """Lark's own tables are a pickle, so they go in the user's own folder and never in a shared one."""
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "xslt2xq")
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    file = folder / f"{name}-{_checksum(key.encode())[:16].decode()}.tables"
    return file if os.access(folder, os.W_OK) else None

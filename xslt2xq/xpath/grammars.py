"""Make an LALR parser from a file in grammars/, and keep its tables for the next process."""

from __future__ import annotations

import hashlib
import os
from pathlib import Path
from typing import Any

from lark import Lark

from xslt2xq import resources


def load_grammar(name: str, **settings: Any) -> tuple[Lark, dict[str, str]]:
    """The parser, and the terminal for each keyword and symbol."""
    grammar = (resources.folder("grammars") / f"{name}.lark").read_text(encoding="utf-8")
    parser = Lark(grammar, parser="lalr", lexer="basic", cache=_cache_file(name, grammar), **settings)
    return parser, {terminal.pattern.value: terminal.name for terminal in parser.terminals}


def _cache_file(name: str, grammar: str) -> str | bool:
    """Lark's tables are a pickle, so they go in the user's own folder and never in a shared one."""
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "xslt2xq")
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return False
    file = folder / f"{name}-{hashlib.sha256(grammar.encode()).hexdigest()[:16]}.tables"
    return str(file) if os.access(folder, os.W_OK) else False

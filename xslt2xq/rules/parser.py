"""Parse a rule set with grammars/rules.lark, and say what was expected where that fails."""

from __future__ import annotations

import functools
from collections.abc import Collection, Mapping
from typing import Any

from lark import Lark, Token, Tree, UnexpectedToken

from xslt2xq.diagnostics import XsltError, did_you_mean
from xslt2xq.rules.source import SYNTAX, Source
from xslt2xq.rules.tokens import MAX_DEPTH, Tokenizer
from xslt2xq.xpath.grammars import load_grammar

MAX_RULES = 1000
MAX_TOKENS = 50_000

FORMS = {
    "namespace": 'namespace PREFIX = "URI"',
    "delete": "delete SELECTOR",
    "rename": "rename SELECTOR to NAME",
    "unwrap": "unwrap SELECTOR",
    "wrap": "wrap SELECTOR in <ELEMENT/>",
    "set": 'set @NAME = "VALUE" on SELECTOR',
    "insert": "insert CONTENT before|after|into|first into SELECTOR",
    "replace": 'replace "REGEX" with "TEXT" in SELECTOR',
    "rewrite": "rewrite TERM [where CONDITION] to CONTENT",
    "repeat": "repeat [ROUNDS], then rules on lines of their own, then end",
    "end": "end, on a line of its own",
}
_WANTED = {
    "NAME": "a name",
    "COUNT": "a number",
    "STRING": "a string",
    "_QUOTE": "a string",
    "ENCLOSED": "braces",
    "_LINE_END": "the end of the line",
    "CONDITION": "a condition",
    **dict.fromkeys(("SELECTOR", "SELECTOR_BEFORE_TO", "SELECTOR_BEFORE_IN"), "a selector"),
}


def parse(source: Source) -> tuple[Tree[Token], dict[int, int]]:
    """The tree, and for the start of each rule its end."""
    parser, terminals = _parser()
    session: Any = parser.parse_interactive("")
    ends: dict[int, int] = {}
    repeats: list[Token] = []
    first: Token | None = None
    for count, token in enumerate(Tokenizer(source, terminals, session.choices)):
        at = token.start_pos or 0
        try:
            session.feed_token(token)
        except UnexpectedToken:
            raise _syntax_error(source, token, first, session.accepts(), terminals) from None
        first = None if token.type == "_LINE_END" else first or token
        if first:
            ends[first.start_pos or 0] = token.end_pos or 0
        if token is first and token == "repeat":
            repeats.append(token)
        elif token is first and token == "end":
            repeats.pop()
        if len(ends) > MAX_RULES or count > MAX_TOKENS or len(repeats) > MAX_DEPTH:
            limit = f"{MAX_RULES} rules, {MAX_TOKENS} tokens or {MAX_DEPTH} levels of repeat"
            raise source.error(at, None, f"the rule set is past the limit of {limit}")
    if repeats:
        hint = "write end on a line after its rules"
        raise source.error(repeats[-1].start_pos or 0, SYNTAX, "this repeat has no end", hint)
    return session.feed_eof(), ends


def _syntax_error(
    source: Source, token: Token, first: Token | None, accepted: Collection[str], terminals: Mapping[str, str]
) -> XsltError:
    at = token.start_pos or 0
    found = repr(source.text[at : token.end_pos][:40]) if token.type != "_LINE_END" else "the line ends"
    if "\u00a0" in token:
        return source.error(
            at + token.index("\u00a0"), SYNTAX, "this is a no-break space", "type a plain one"
        )
    if first is None:
        if token == "end":
            return source.error(at, SYNTAX, "this end closes no repeat", "delete it")
        verbs = [verb for verb in FORMS if verb != "end"]
        hint = did_you_mean(token.lower(), FORMS) or f"a rule begins with one of: {', '.join(verbs)}"
        if token in ("before", "after", "into", "first", "in", "on", "with", "|"):
            hint = "a rule goes on to the next line only inside a bracket or tag, or before where or to"
        return source.error(at, SYNTAX, f"expected a rule, but found {found}", hint)
    spelling = {name: repr(text) for text, name in terminals.items()} | _WANTED
    wanted = " or ".join(sorted({spelling[name] for name in accepted if name in spelling}))
    but = found if token.type == "_LINE_END" else f"found {found}"
    hint = (
        "quotation marks must be straight" if token[:1] in ("\u201c", "\u2018") else f"write {FORMS[first]}"
    )
    return source.error(at, SYNTAX, f"expected {wanted}, but {but}", hint)


@functools.cache
def _parser() -> tuple[Lark, dict[str, str]]:
    return load_grammar("rules", start="block")

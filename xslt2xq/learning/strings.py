"""String functions of a field: splitting, cutting, case, replacing and padding."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from xslt2xq.learning.expressions import XSLT_2, Context, Expr, derive, quoted, to_number

_PUNCTUATION = re.compile(r"[\W_]+")
TOKEN = re.compile(r"[^\W_]+(?:\.\d+)?|.", re.S)
_MONTHS = "January February March April May June July August September October November December".split()

String = Expr[str]


def common_start(sequences: Sequence[Sequence[str]]) -> str:
    """Of texts, or of lists of words."""
    columns = itertools.takewhile(lambda column: len(set(column)) == 1, zip(*sequences, strict=False))
    return "".join(column[0] for column in columns)


def parts(field: String, contexts: Sequence[Context], depth: int = 2) -> Iterator[String]:
    """The pieces between its delimiters, and at fixed places."""
    values = [value for context in contexts if (value := field.at(context))]
    for mark in _delimiters(values)[: 2 + 2 * depth]:
        text, exact = quoted(mark), 0.05 * len(mark)
        before = derive(
            field,
            f"substring-before({field.text}, {text})",
            1.5 - exact,
            partial(lambda m, s: s.partition(m)[0] if m in s else "", mark),
        )
        after = derive(
            field,
            f"substring-after({field.text}, {text})",
            1.5 - exact,
            partial(lambda m, s: s.partition(m)[2], mark),
        )
        yield before
        yield after
        if depth == 2 and not all(mark in value for value in values):
            yield derive(
                field,
                f"substring-before(concat({field.text}, {text}), {text})",
                2.5,
                partial(lambda m, s: s.partition(m)[0], mark),
            )
        if any(value.count(mark) != 1 for value in values):
            pattern = _escaped(mark)
            last = derive(
                field,
                f"tokenize({field.text}, {quoted(pattern)})[last()]",
                2.2,
                partial(lambda m, s: s.rpartition(m)[2], mark),
                XSLT_2,
            )
            yield last
            if depth == 2:
                yield from parts(last, contexts, 1)
                yield derive(
                    field,
                    f"replace({field.text}, {quoted(f'^(.*){pattern}.*$')}, '$1')",
                    2.8,
                    partial(lambda m, s: s.rpartition(m)[0] if m in s else s, mark),
                    XSLT_2,
                )
        if depth == 2:
            yield from parts(after, contexts, 1)
            for n in range(3, min(6, max(value.count(mark) for value in values)) + 1):
                text = f"tokenize({field.text}, {quoted(_escaped(mark))})[{n}]"
                yield derive(
                    field, text, 3.2, partial(lambda m, n, s: "".join(s.split(m)[n - 1 : n]), mark, n), XSLT_2
                )
    if values:
        yield _cut(field, 0, 1, 1.8)
    if values and depth == 2:
        yield from _cuts(field, values)


def _delimiters(values: list[str]) -> list[str]:
    counts: Counter[str] = Counter()
    for value in values:
        runs = _PUNCTUATION.findall(value)
        between_digits = re.findall(r"(?<=\d)[a-zA-Z](?=\d)", value)
        counts.update(list(dict.fromkeys([*runs, *"".join(runs), *between_digits])))
    marks = [mark for mark, count in counts.most_common() if 2 * count >= len(values) and "\n" not in mark]
    return [*_linking_words(values)[:1], *marks]


def _linking_words(values: list[str]) -> list[str]:
    """Those that stand once in each value, between others, as "by" does in "Emma by Austen"."""
    words = re.findall(r"(?=(\W* [^\W\d_]+\W? ))", values[0]) if len(set(values)) > 1 else []
    return [word for word in words if all(value.count(word) == 1 for value in values)]


def _escaped(text: str) -> str:
    return re.sub(r"[\\|.?*+(){}\[\]^$]", r"\\\g<0>", text)


def _cut(field: String, start: int, length: int, cost: float) -> String:
    return derive(
        field, f"substring({field.text}, {start + 1}, {length})", cost, lambda s: s[start : start + length]
    )


def _cuts(field: String, values: list[str]) -> Iterator[String]:
    lengths = {len(value) for value in values}
    for length in range(2, min(max(lengths), 11)):
        yield _cut(field, 0, length, 2.2)
    for start in range(1, min(min(lengths), 5)):
        yield derive(field, f"substring({field.text}, {start + 1})", 2.3, partial(lambda n, s: s[n:], start))
    for length in range(1, min(min(lengths), 5)):
        text = f"substring({field.text}, string-length({field.text}){f' - {length - 1}' * (length > 1)})"
        yield derive(field, text, 2.6, partial(lambda n, s: s[-n:], length))
        if len(lengths) > 1:
            text = f"substring({field.text}, 1, string-length({field.text}) - {length})"
            yield derive(field, text, 3.0, partial(lambda n, s: s[:-n], length))
    if len(lengths) == 1 and len(values[0]) <= 25:
        for start in range(1, len(values[0]) - 1):
            for length in range(1, min(len(values[0]) - start, 8) + 1):
                yield _cut(field, start, length, 2.7 + (length == 1))
    prefix = re.sub(r"[^\W_]+$", "", common_start(values))
    if len(set(values)) > 1 and len(prefix) > 1:
        yield derive(
            field, f"substring-after({field.text}, {quoted(prefix)})", 1.9, lambda s: s.partition(prefix)[2]
        )


def cases(field: String) -> Iterator[String]:
    yield derive(field, f"upper-case({field.text})", 1.2, str.upper, XSLT_2)
    yield derive(field, f"lower-case({field.text})", 1.2, str.lower, XSLT_2)


def respellings(field: String, contexts: Sequence[Context]) -> Iterator[String]:
    """The whole of it, tidied."""
    text = field.text
    yield derive(field, f"normalize-space({text})", 1.0, lambda s: re.sub(r"[ \t\r\n]+", " ", s).strip(" "))
    first = f"upper-case(substring({text}, 1, 1))"
    yield derive(
        field, f"concat({first}, substring({text}, 2))", 2.5, lambda s: s[:1].upper() + s[1:], XSLT_2
    )
    yield derive(
        field,
        f"concat({first}, lower-case(substring({text}, 2)))",
        3.0,
        lambda s: s[:1].upper() + s[1:].lower(),
        XSLT_2,
    )
    if any(" " in field.at(context) for context in contexts):

        def each_word(body: str, glue: str, change: Callable[[str], str]) -> String:
            whole = f"string-join(for $w in tokenize({text}, ' ') return {body}, '{glue}')"
            return derive(field, whole, 3.8, lambda s: glue.join(map(change, s.split(" "))), XSLT_2)

        yield each_word("substring($w, 1, 1)", "", lambda word: word[:1])
        capital = "concat(upper-case(substring($w, 1, 1)), lower-case(substring($w, 2)))"
        yield each_word(capital, " ", lambda word: word[:1].upper() + word[1:].lower())


def month_names(field: String, contexts: Sequence[Context]) -> Iterator[String]:
    if all(to_number(field.at(context)) in range(1, 13) for context in contexts):
        for names in (_MONTHS, [name[:3] for name in _MONTHS]):
            text = f"subsequence(({', '.join(map(quoted, names))}), number({field.text}), 1)"
            table = dict(enumerate(names, 1))
            yield derive(field, text, 2.0, partial(lambda t, s: t.get(to_number(s), ""), table), XSLT_2)


def towards(field: String, contexts: Sequence[Context], targets: Sequence[str]) -> Iterator[String]:
    """Functions whose constants come from comparing the field with the text that is wanted."""
    values = [field.at(context) for context in contexts]
    if all(value in target for value, target in zip(values, targets, strict=True)):
        yield from _paddings(field, values, targets)
        return
    marks = [mark for mark in dict.fromkeys("".join(values)) if not mark.isalnum()]
    wanted = [mark for mark in dict.fromkeys("".join(targets)) if not mark.isalnum()][:8]
    lost = "".join(mark for mark in marks if not any(mark in target for target in targets))
    for old in dict.fromkeys(filter(None, [*marks[:5], lost])):
        yield _translate(field, old, "")
        for new in wanted:
            if new not in old:
                yield _translate(field, old, new * len(old))
                if len(old) > 1 and " " in old:
                    yield _translate(field, " " + old.replace(" ", ""), new)
    if any(re.search("[a-z][A-Z]", value) for value in values):
        yield from (words for mark in wanted[:3] if mark in "_- " for words in _uncamelled(field, mark))
    for mark in "'\"\\":
        for escape in (mark * 2, "\\" + mark) if mark in marks else ():
            yield _replace(field, mark, escape)
    pairs = [(value, target) for value, target in zip(values, targets, strict=True) if value != target]
    if len(set(pairs)) > 1:
        for pair in sorted(pairs, key=lambda pair: len(pair[0]))[:3]:
            yield from _substitutions(field, *pair)
    for length in {len(common_start(pair)) for pair in pairs[:1]}:
        if length > 10:
            yield _cut(field, 0, length, 2.2)


def _uncamelled(field: String, mark: str) -> Iterator[String]:
    text = f"replace({field.text}, '([a-z0-9])([A-Z])', '$1{mark}$2')"
    words = derive(field, text, 2.5, lambda s: re.sub("([a-z0-9])([A-Z])", rf"\1{mark}\2", s), XSLT_2)
    yield from (words, *cases(words))


def _translate(field: String, old: str, new: str) -> String:
    table = {ord(mark): new[index : index + 1] for index, mark in enumerate(old)}
    text = f"translate({field.text}, {quoted(old)}, {quoted(new)})"
    return derive(field, text, 1.8 + 0.1 * len(old), lambda s: s.translate(table))


def _replace(field: String, old: str, new: str) -> String:
    replacement = re.sub(r"[\\$]", r"\\\g<0>", new)
    text = f"replace({field.text}, {quoted(_escaped(old))}, {quoted(replacement)})"
    return derive(field, text, 3.5, lambda s: s.replace(old, new), XSLT_2)


def _substitutions(field: String, value: str, target: str) -> Iterator[String]:
    before, after = (re.findall(r"[^\W_]+|.", text, re.S) for text in (value, target))
    start = next(
        (n for n, pair in enumerate(zip(before, after, strict=False)) if pair[0] != pair[1]), len(before)
    )
    for old in range(1, min(6, len(before) - start + 1)):
        for new in range(min(8, len(after) - start + 1)):
            pair = "".join(before[start : start + old]), "".join(after[start : start + new])
            if pair[0] != value and value.replace(*pair) == target:
                yield _replace(field, *pair)
                return


def _paddings(field: String, values: list[str], targets: Sequence[str]) -> Iterator[String]:
    if len({len(value) for value in values}) < 2:
        return
    value, target = min(zip(values, targets, strict=True), key=lambda pair: len(pair[0]) or 999)
    before, _, after = target.partition(value)
    longest = max(map(len, values))
    for fill in " .":
        for width in range(longest, len(value) + len(after) - len(after.lstrip(fill)) + 1)[-8:]:
            text = f"substring(concat({field.text}, '{fill * width}'), 1, {width})"
            yield derive(
                field, text, 2.5 - width / 500, partial(lambda w, f, s: s.ljust(w, f)[:w], width, fill)
            )
        for width in range(longest, len(value) + len(before) - len(before.rstrip(fill)) + 1)[-8:]:
            text = f"substring(concat('{fill * width}', {field.text}), string-length({field.text}) + 1)"
            yield derive(
                field, text, 2.5 - width / 500, partial(lambda w, f, s: s.rjust(w, f)[-w:], width, fill)
            )

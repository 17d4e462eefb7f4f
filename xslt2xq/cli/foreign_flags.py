"""Put the command lines of xsltproc and of Saxon into our own words, or say what to write instead."""

from __future__ import annotations

import re
from collections.abc import Collection

_SAXON_FLAG = re.compile(r"-([A-Za-z]+)(?::(.*))?", re.DOTALL)
_SAXON_VALUES = {
    "s": "--source",
    "xsl": "--stylesheet",
    "o": "--output",
    "it": "--initial-template",
    "im": "--initial-mode",
    "catalog": "--catalog",
    "lib": "--package",
    "threads": "--jobs",
}
_SAXON_LISTS = ("catalog", "lib")
_SAXON_WORDS = {
    "-it": ("--initial-template=xsl:initial-template",),
    "-xi": ("--xinclude", "--xincludestyle"),
    "-xi:on": ("--xinclude", "--xincludestyle"),
    "-ea": ("--assertions",),
    "-ea:on": ("--assertions",),
    "-expand:off": ("--nodtdattr",),
    "-warnings:silent": ("--quiet",),
    # What we do anyway.
    **dict.fromkeys(
        "-a -a:on -a:off -xi:off -ea:off -dtd:off -expand:on -strip:none -versionmsg:off".split(), ()
    ),
}

_LEAVE_OUT = "leave it out"
_NO_TRACE = f"{_LEAVE_OUT}, or read the query that xslt2xq compile writes"
_NO_TIMES = f"{_LEAVE_OUT}, and time the command instead"
_WRITES = f"{_LEAVE_OUT}: results are written only below the folder of -o, or else the current one"
_XSLTPROC = {
    "verbose": _NO_TRACE,
    "v": _NO_TRACE,
    "debug": _NO_TRACE,
    "load-trace": _NO_TRACE,
    "timing": _NO_TIMES,
    "profile": _NO_TIMES,
    "norman": _NO_TIMES,
    "version": "write xslt2xq --version",
    "V": "write xslt2xq --version",
    "dumpextensions": "docs/support.md lists the extensions, and xslt2xq check names any that is missing",
    "maxvars": f"{_LEAVE_OUT}: the number of variables has no limit",
    "maxparserdepth": f"{_LEAVE_OUT}: elements may nest 1,000 deep",
    "huge": f"{_LEAVE_OUT}: a file may have 256 MB, and one text node may fill it",
    "seed-rand": f"{_LEAVE_OUT}, and pass what must be repeatable with --param",
    "encoding": "name the encoding in the source's XML declaration, or convert the file with iconv",
    "nowrite": _WRITES,
    "nomkdir": _WRITES,
    "writesubtree": _WRITES,
}
_SAXON = {
    "t": _NO_TIMES,
    "TP": _NO_TIMES,
    "repeat": _NO_TIMES,
    "T": _NO_TRACE,
    "explain": _NO_TRACE,
    "export": "xslt2xq compile writes the compiled form",
    "nogo": "xslt2xq check finds faults without running",
    "strip": "write xsl:strip-space in the stylesheet",
    "x": "--html reads HTML, and no other parser can be chosen",
    "dtd": "validate with xmllint --valid beforehand",
    "val": "validate with xmllint --schema beforehand",
}


def translated(word: str, following: str, known: Collection[str]) -> list[str]:
    """Our words for one that starts with a dash. Raises ValueError with what to do."""
    if word == "--repeat" and not following[:1].isdecimal():
        raise ValueError(
            f"--repeat takes the number of a stage; for xsltproc's, which times 20 runs, {_LEAVE_OUT}"
        )
    if word in known:
        return [word]
    if "-" + word in known and len(word) > 2:  # xsltproc takes its long flags with one dash too
        return ["-" + word]
    if advice := _XSLTPROC.get(word.lstrip("-").partition("=")[0]):
        raise ValueError(f"xsltproc's {word} is not supported: {advice}")
    flag = _SAXON_FLAG.fullmatch(word)
    if not flag or (flag[2] is None and word not in _SAXON_WORDS and flag[1] not in _SAXON):
        return [word]
    ours = _SAXON_WORDS.get(word)
    if ours is None and flag[1] in _SAXON_VALUES and flag[2] is not None:
        values = flag[2].split(";") if flag[1] in _SAXON_LISTS else [flag[2]]
        ours = tuple(f"{_SAXON_VALUES[flag[1]]}={value}" for value in values)
    if ours is None:
        raise ValueError(f"Saxon's {word} is not supported: {_SAXON.get(flag[1], _LEAVE_OUT)}")
    usable = [one for one in ours if one.partition("=")[0] in known]
    if ours and not usable:
        raise ValueError(f"Saxon's {word} has no meaning for this command")
    return usable

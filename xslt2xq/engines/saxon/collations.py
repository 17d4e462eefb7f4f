"""Saxon's build for Python has the sorting rules of no language, and says nothing of that."""

from __future__ import annotations

import re

from xslt2xq.diagnostics import Diagnostic

# The languages that are left out sort as the default does.
_LANGUAGE = re.compile(r'/collation/UCA\?(?:[^"]*;)?lang=(?!(?:en|de|fr|it|nl|pt)\b)([a-zA-Z][\w-]*)')


def ignored_languages(query: str) -> list[Diagnostic]:
    hint = "the query is right, but this build of Saxon lacks the rules; --engine basex has them"
    return [
        Diagnostic(f"text is sorted as in English, and not as in {language}", hint=hint, severity="warning")
        for language in dict.fromkeys(_LANGUAGE.findall(query))
    ]

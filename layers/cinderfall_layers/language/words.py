"""Saying things in one language, with users' text kept as text."""

import re
from typing import Any

from cinderfall_layers.language import terms
from cinderfall_layers.language.text import Formatter, Text

_BREAKS = re.compile(r"[\t\n\r\u2028\u2029]+")
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """On one line, with control characters spelt out so that no terminal, browser or spreadsheet obeys them."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], _BREAKS.sub(" ", text))


class Words:
    """``words("{n:count} rows", n=3)`` is that ``Text`` in one language, on one line. It takes a ``Text`` too."""

    def __init__(self, lang: str) -> None:
        self.lang = lang

    def __call__(self, text: str, /, **values: Any) -> str:
        return printable((text if isinstance(text, Text) else Text(text, **values)).say(self.lang))

    def format_field(self, value: Any, format_spec: str = "text") -> str:
        return printable(Formatter(self.lang).format_field(value, format_spec))

    def term(self, name: str) -> str:
        return terms.term(name, self.lang)

    def facility_type(self, name: str) -> str:
        return terms.facility_type(name, self.lang)

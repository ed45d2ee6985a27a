"""The wording in wording/<lang>.toml, filled in with rounded numbers and with users' text kept as text."""

import functools
import re
import string
import tomllib
from importlib.resources import files
from typing import Any

import pandas as pd

from cinderfall_layers.notes import Text
from cinderfall_layers.output.report import rounding

_BREAKS = re.compile(r"[\t\n\r\u2028\u2029]+")
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
# A name standing alone: not part of a file name, a flag, a setting or a quotation, nor a user's column (열).
# Then its particle.
_NAME = re.compile(
    r"(?<![\w./\\='\"‘“-])([a-z][a-z0-9_]*|NULL)(?![A-Za-z0-9_=-]|\.\w| 열)(?:(으로|[은는이가을를과와로])(?!\w))?"
)
_PARTICLES = (("은", "는"), ("이", "가"), ("을", "를"), ("과", "와"), ("으로", "로"))
_FINAL_RIEUL = 8
_FORMATS = {
    "count": lambda value: f"{value:,.0f}",
    "about": lambda value: rounding.amount(value, 2).removesuffix(".0"),
    "amount": rounding.amount,
    "figure": rounding.figure,
    "share": rounding.percent,
    "chance": rounding.chance,
    "degrees": lambda value: f"{value:.5f}",
    "number": lambda value: f"{value:.0f}",
}


def printable(text: str) -> str:
    """On one line, with control characters spelt out so that no terminal, browser or spreadsheet obeys them."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], _BREAKS.sub(" ", text))


@functools.cache
def load_wording(lang: str) -> dict[str, dict[str, str]]:
    return tomllib.loads((files(__package__) / "wording" / f"{lang}.toml").read_text("utf-8"))


def _agreeing(noun: str, particle: str) -> str:
    """The form of a Korean particle that follows this noun."""
    if not particle or not "가" <= noun[-1] <= "힣":
        return particle
    closed, opened = next(pair for pair in _PARTICLES if particle in pair)
    final = (ord(noun[-1]) - ord("가")) % 28
    return closed if final and (closed, final) != ("으로", _FINAL_RIEUL) else opened


class Words(string.Formatter):
    """``words("section.key", n=3)`` is that sentence in one language.

    A field's format is a key of ``_FORMATS``, ``money``, or ``one|many`` to choose by number.
    """

    def __init__(self, lang: str) -> None:
        self.lang = lang
        self._wording = load_wording(lang)

    def __call__(self, key: str, /, **values: Any) -> str:
        section, name = key.split(".")
        return self.format(self._wording[section][name], **values)

    def format_field(self, value: Any, format_spec: str) -> str:
        if "|" in format_spec:
            return format_spec.split("|")[bool(value != 1)]
        if pd.isna(value):
            return self("common.unknown")
        if format_spec == "money":
            return rounding.money(value, self.lang)
        return _FORMATS[format_spec](value) if format_spec in _FORMATS else printable(str(value))

    def term(self, name: str, section: str = "terms", otherwise: str | None = None) -> str:
        """What people call a class, hazard or attribute. A name with no entry stays as it is."""
        return self._wording[section].get(name, otherwise or name)

    def facility_type(self, name: str) -> str:
        """A catalogue id, perhaps with a note after it, as the standards name it: 10-single-09 is 10-단동-9."""
        name, bracket, note = name.partition(" (")
        if parts := re.fullmatch(r"(\d\d)-([a-z]+)-(\d\d)", name):
            year, shape, serial = parts.groups()
            if (named := self.term(shape, "facility_types")) != shape:
                name = f"{year}-{named}-{int(serial)}"
        return self.term(name, "facility_types") + bracket + note

    def note(self, text: Text) -> str:
        """A stage's remark. The bare names of classes, hazards and attributes in it become ordinary words."""

        def translated(found: re.Match[str]) -> str:
            noun = self.term(found[1])
            return noun + _agreeing(noun, found[2] or "")

        said = text.say(self.lang)
        for phrase, plainer in self._wording["phrases"].items():
            said = said.replace(phrase, plainer)
        return printable(_NAME.sub(translated, said))

"""A sentence that can be said in any of the catalogue's languages."""

import errno
import functools
import re
import string
from collections.abc import Callable, Iterable
from typing import Any

from cinderfall_layers.language import rounding
from cinderfall_layers.language.catalogue import translations
from cinderfall_layers.language.terms import facility_type, in_words, term

_AS_IT_IS = "verbatim"  # a sense that the catalogue never holds
_FORMATS: dict[str, Callable[[float], str]] = {
    "count": lambda value: f"{value:,.0f}",
    "about": lambda value: rounding.amount(value, 2).removesuffix(".0"),
    "amount": rounding.amount,
    "figure": rounding.figure,
    "rate": rounding.rate,
    "ratio": rounding.ratio,
    "readable": rounding.readable,
    "share": rounding.percent,
    "chance": rounding.chance,
    "degrees": lambda value: f"{value:.5f}",
    "number": lambda value: f"{value:.0f}",
}
_PARTICLE = re.compile(r"([가-힣\d])([’”'\")]?)(은\(는\)|이\(가\)|을\(를\)|과\(와\)|\(으\)로)")
_DIGITS = "영일이삼사오육칠팔구"
_FINAL_RIEUL = 8


class Text(str):
    """``Text("{n:count} rows have no {field:term}.", n=3, field="pnu")``, with a literal template.

    As a string it is the English, with names as programs know them; ``say`` gives it for a reader. A value may be
    a ``Text`` too. A field's format is Python's, a key of ``_FORMATS``, ``money``, ``term`` for the everyday word
    for a name, ``facility_type``, or ``one|many`` to choose by number. ``sense`` tells apart two uses of the same English.
    """

    template: str
    sense: str
    values: dict[str, Any]

    def __new__(cls, template: str, /, *, sense: str = "", **values: Any) -> "Text":
        values = {
            key: reason(value) if isinstance(value, Exception) else value for key, value in values.items()
        }
        text = super().__new__(cls, Formatter(None).format(template, **values) if values else template)
        text.template, text.sense, text.values = str(template), sense, values
        return text

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.template,), {"sense": self.sense, **self.values}

    def with_values(self, **values: Any) -> "Text":
        return Text(self.template, sense=self.sense, **self.values | values)

    def say(self, lang: str) -> str:
        template = translations(lang).get((self.sense, self.template), self.template)
        if lang == "en" and self.sense != _AS_IT_IS:
            template = in_words(template)
        said = Formatter(lang).format(template, **self.values) if self.values else template
        return _PARTICLE.sub(_agreeing, said) if lang == "ko" and self.sense != _AS_IT_IS else said


class Formatter(string.Formatter):
    """Fills fields for a reader of ``lang``, or with None for a program."""

    def __init__(self, lang: str | None) -> None:
        self._lang = lang

    def format_field(self, value: Any, format_spec: str) -> str:
        if "|" in format_spec:
            return format_spec.split("|")[bool(value != 1)]
        if format_spec in (*_FORMATS, "money", "text", "code") and _is_unknown(value):
            value = Text("unknown")
        if isinstance(value, Text):
            return value.say(self._lang) if self._lang else str(value)
        if format_spec == "term":
            return term(str(value), self._lang) if self._lang else str(value)
        if format_spec == "facility_type":
            return facility_type(str(value), self._lang) if self._lang else str(value)
        if format_spec == "money":
            return rounding.money(value, self._lang or "en")
        if format_spec in _FORMATS:
            return _FORMATS[format_spec](value)
        return format(value, "" if format_spec in ("text", "code") else format_spec)


def _is_unknown(value: Any) -> bool:
    """None, NaN or pandas's NA, which is not imported so that the command line starts quickly."""
    return value is None or type(value).__name__ == "NAType" or bool(value != value)


def _agreeing(found: re.Match[str]) -> str:
    """A translator writes both forms of a particle, as in 은(는), and the letter before it decides."""
    last, closing, both = found.groups()
    final = (ord(_DIGITS[int(last)] if last.isdigit() else last) - ord("가")) % 28
    if both == "(으)로":
        return last + closing + ("로" if final in (0, _FINAL_RIEUL) else "으로")
    return last + closing + (both[0] if final else both[2])


def verbatim(text: object) -> Text:
    """What is the same in every language, such as a name that the user gave."""
    return Text(str(text), sense=_AS_IT_IS)


def listed(parts: Iterable[object], separator: str = ", ") -> Text:
    values: dict[str, Any] = {f"part{k}": part for k, part in enumerate(parts)}
    return Text(separator.join(f"{{{key}}}" for key in values), sense=_AS_IT_IS, **values)


def sentences(*parts: Text) -> Text:
    return listed(parts, " ")


def all_of(parts: Iterable[object]) -> Text:
    first, *others = parts
    return functools.reduce(lambda a, b: Text("{a} and {b}", a=a, b=b), others, listed([first]))


def any_of(parts: Iterable[object]) -> Text:
    first, *others = parts
    return functools.reduce(lambda a, b: Text("{a} or {b}", a=a, b=b), others, listed([first]))


def reason(error: BaseException) -> Text:
    """Why something failed. The commonest faults of the system are translated; a library's words stay its own."""
    if len(error.args) == 1 and isinstance(error.args[0], Text):
        return error.args[0]
    common = {
        errno.EACCES: Text("Permission denied"),
        errno.EPERM: Text("Operation not permitted"),
        errno.ENOENT: Text("No such file or directory"),
        errno.ENOSPC: Text("No space left on device"),
        errno.EISDIR: Text("Is a directory"),
        errno.ENOTDIR: Text("Not a directory"),
        errno.EROFS: Text("Read-only file system"),
    }
    return common.get(getattr(error, "errno", None) or 0) or verbatim(
        getattr(error, "strerror", None) or error
    )

"""Which of a file's columns, variables or bands holds the hazard."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from cinderfall_layers.hazards.field import Field, NotThisHazard, Request, choice_needed
from cinderfall_layers.hazards.names import (
    any_word,
    is_aloft,
    measure_named,
    names_another,
    names_kind,
    plain,
    says,
    unit_in,
)
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import Caveat

_AMOUNTS = {
    "ash": any_word("thick(?:ness)?|load(?:ing)?|deposit|두께|하중"),
    "snow": any_word("depth|load|깊이|하중"),
    "wind": any_word("speed|^ws"),
}
_OF_A_STRUCTURE = any_word("design|wall|설계")
_ANY_VALUE = re.compile(r"(?:param)?value|val|level|contour|z|band1|값|수치")
_NOT_A_VALUE = any_word(
    r"[fo]?id|objectid|no|index|code|year|elev(?:ation)?|area|leng(?:th)?|perimeter|weight|vs30|unnamed|column"
)
_BEST_FIRST = {"wind": ("mean", "gust", "east", "north"), "snow": ("depth", "water_equivalent", "fresh")}
_COMPONENTS = ("east", "north")


@dataclass(frozen=True)
class Choice:
    """``partner`` is the wind's other component, where ``name`` is one. ``measure`` is None unless the names settle it."""

    name: str
    about: str = ""
    partner: str | None = None
    measure: str | None = None
    warnings: tuple[Text, ...] = ()

    def described(self, field: Field) -> Field:
        """The field of these values, with what was learnt in choosing them."""
        warnings = (*field.warnings, *self.warnings)
        field = replace(field, label=self.name, about=self.about, measure=self.measure, warnings=warnings)
        if not self.partner:
            return field
        note = Text(
            "The wind speed was worked out from its two components, {name} and {partner}.",
            name=self.name,
            partner=self.partner,
        )
        return replace(field, label=f"{self.name}, {self.partner}", assumptions=(*field.assumptions, note))


def _measure(name: str, text: str, kind: str) -> str | None:
    """A bare u or v says what it is only by itself."""
    return measure_named(text, kind) or measure_named(name, kind)


def candidates(request: Request, texts: Mapping[str, str]) -> list[str]:
    """The names that could be meant. ``texts`` has each name together with what the file says of it."""
    kind = request.kind
    fitting = [name for name, text in texts.items() if not names_another(text, kind)]
    if request.browsing:
        fitting = [name for name in fitting if not says(_OF_A_STRUCTURE, name)]
    if named := [name for name in fitting if names_kind(texts[name], kind)]:
        return named
    amounts = [name for name in fitting if kind in _AMOUNTS and says(_AMOUNTS[kind], name)]
    if request.browsing and not names_kind(request.path.stem, kind):
        return amounts if kind == "ash" else []
    bare = [name for name in fitting if _ANY_VALUE.fullmatch(plain(name)) or unit_in(name) == plain(name)]
    components = [name for name in fitting if _measure(name, texts[name], kind) in _COMPONENTS]
    if amounts or bare or components or request.browsing:
        return amounts or bare or components
    # Any other column counts only once the user has given a unit: height_m is no depth of ash.
    return [name for name in fitting if request.unit and not says(_NOT_A_VALUE, name)]


def _of_best_measure(request: Request, found: list[str], texts: Mapping[str, str]) -> list[str]:
    """Those of the measure that the user stated, or else of the most direct one, and near the ground."""
    if request.kind not in _BEST_FIRST or len(found) < 2:
        return found
    usual, *others = _BEST_FIRST[request.kind]
    if request.kind == "wind":
        found = [name for name in found if not is_aloft(texts[name])] or found
    order = [usual, "east", *others] if request.measure == "mean" else [request.measure, usual, *others]
    ranks = [order.index(_measure(name, texts[name], request.kind) or usual) for name in found]
    return [name for name, rank in zip(found, ranks, strict=True) if rank == min(ranks)]


def _partner(name: str, texts: Mapping[str, str]) -> str | None:
    """The other component at the same level: its name has the same numbers."""

    def level(label: str) -> list[str]:
        return re.findall(r"\d+", re.sub(r"^\d+: ", "", label))  # without a band's number

    own = _measure(name, texts[name], "wind")
    others = [
        other
        for other, text in texts.items()
        if {own, _measure(other, text, "wind")} == set(_COMPONENTS) and level(other) == level(name)
    ]
    others = [other for other in others if len(other) == len(name)] or others
    return others[0] if len(others) == 1 else None


def _passed_over(request: Request, name: str, others: list[str]) -> Text:
    return Caveat.of(
        Text(
            "Of {file}, {name} was read, and {others} ignored.",
            file=request.path.name,
            name=name,
            others=", ".join(others)[:200],
        ),
        Text(
            "To read that instead, set {kind}.measure={measure}.",
            kind=request.kind,
            measure=_BEST_FIRST[request.kind][1],
        ),
        len(others),
    )


def settle(request: Request, name: str, about: Mapping[str, str]) -> Choice:
    """What it means that ``name`` was chosen. ``about`` has every name that holds numbers."""
    kind, texts = request.kind, {other: f"{other} {text}".strip() for other, text in about.items()}
    if kind not in _BEST_FIRST or name not in texts:
        return Choice(name, about.get(name, ""))
    if kind == "wind" and (partner := _partner(name, texts)):
        return Choice(name, about[name], partner, "gust" if "gust" in plain(texts[name]) else "mean")
    usual, second, *_ = _BEST_FIRST[kind]
    measure = _measure(name, texts[name], kind)
    rivals = [
        n
        for n, text in texts.items()
        if n != name and names_kind(text, kind) and _measure(n, text, kind) == second
    ]
    if not rivals or measure not in (None, usual):
        return Choice(name, about[name], measure=measure)
    stated = request.measure or request.column or request.band
    return Choice(name, about[name], None, usual, () if stated else (_passed_over(request, name, rivals),))


def best_of(request: Request, about: Mapping[str, str]) -> list[str]:
    """The names that are the likeliest, of those in ``about``."""
    texts = {name: f"{name} {text}".strip() for name, text in about.items()}
    return _of_best_measure(request, candidates(request, texts), texts)


def choose(request: Request, format: str, names: Sequence[str], about: Mapping[str, str]) -> Choice:
    """The column or variable that the user named, else the only one that can be meant.

    ``about`` has those of the ``names`` that hold numbers, each with what else the file says of it.
    """
    listed = ", ".join(names)[:400] or Text("nothing else")
    if request.column is not None:
        for name in sorted(names, key=lambda name: name != request.column):
            if plain(name).strip() == plain(request.column).strip():
                return settle(request, name, about)
        raise choice_needed(
            request,
            "column",
            format,
            Text("There is no {column!r}, only {listed}.", column=request.column, listed=listed),
        )
    found = best_of(request, about)
    if len(found) > 1:
        cause = Text(
            "Several could hold the {kind} values: {found}.", kind=request.kind, found=", ".join(found)[:400]
        )
        raise choice_needed(request, "column", format, cause)
    if not found:
        raise NotThisHazard(
            Text(
                "Nothing in the file is named as {kind}; it holds {listed}.", kind=request.kind, listed=listed
            ),
            Text(
                "Give a file of {kind} values, or name them with --set {kind}.column=NAME.", kind=request.kind
            ),
            request.path,
        )
    return settle(request, found[0], about)

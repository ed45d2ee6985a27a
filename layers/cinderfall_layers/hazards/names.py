"""What the name of a file, band or column says about the quantity in it and its unit."""

import re
import unicodedata
from collections.abc import Sequence

from cinderfall_layers.hazards.field import NotThisHazard, Request, choice_needed
from cinderfall_layers.hazards.units import split_logarithm, usual_spelling
from cinderfall_layers.language.text import Text


def _any_word(alternatives: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{alternatives})(?![a-z])")


_KINDS = {
    "pga": _any_word("pga|acceleration|최대지반가속도|가속도"),
    "pgv": _any_word("pgv|최대지반속도"),
    "ash": _any_word(r"ash(?:fall)?|tephra|isopachs?|isomass|depothick\w*|화산재|강하량"),
    "snow": _any_word("snow(?:fall|depth)?|적설|강설"),
    "wind": _any_word("wind(?:speed)?|풍속"),
}
_MEASURES = {
    "ash": _any_word("thick(?:ness)?|load(?:ing)?|deposit|두께|하중"),
    "snow": _any_word("depth|load|깊이|하중"),
    "wind": _any_word("speed"),
}
_OTHER_QUANTITY = _any_word(r"mmi|cont_mi|p?sa(?=[\d(_])|psa|진도|poe|prob(?:ability)?")
_DEPOSIT = _any_word("thick(?:ness)?|load|deposit|두께")
_OF_A_STRUCTURE = _any_word("design|wall|설계")
_BY_PRODUCT = _any_word(
    r"std\w*|gsd|sigma|uncertainty|dir(?:ection)?|"
    r"cloud(?:height|load|concentration|bottom)?|(?:cloud|deposit)?arrival(?:time)?|풍향"
)
_ANY_VALUE = re.compile(r"(?:param)?value|val|level|contour|z|band1|값|수치")
_NOT_A_VALUE = _any_word(
    r"[fo]?id|objectid|no|index|code|year|elev(?:ation)?|area|leng(?:th)?|perimeter|weight|vs30|unnamed|column"
)


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).lower()


def kinds_named(name: str) -> list[str]:
    return [kind for kind, words in _KINDS.items() if words.search(_plain(name))]


def is_by_product(name: str) -> bool:
    """Whether this names something that comes with a hazard, such as its uncertainty or its direction."""
    return bool(_BY_PRODUCT.search(_plain(name)))


def names_kind(name: str, kind: str) -> bool:
    return kind in kinds_named(name) and not is_by_product(name)


def names_another(name: str, kind: str) -> bool:
    """Whether this name speaks against its values being ``kind``."""
    named = kinds_named(name)
    others = bool(named or _OTHER_QUANTITY.search(_plain(name)))
    others |= kind not in ("ash", "snow") and bool(_DEPOSIT.search(_plain(name)))
    return is_by_product(name) or (others and kind not in named)


def unit_in(name: str) -> str | None:
    """The unit that ends a name such as ``pga_g``, ``load_kg_m2``, ``PGA (%g)`` or ``적설(cm)``."""
    name = _plain(name).strip()
    if found := re.search(r"(?<![a-z])(?:ln|log(?:10)?)(?![a-z])", name):
        unit = name[found.start() :].rstrip("]")
        return unit if split_logarithm(unit)[1] else None
    if found := re.search(r"[(\[]([^()\[\]]+)[)\]]$", name):
        return usual_spelling(found[1])
    parts = re.split(r"[\s_]+", name)
    endings = (usual_spelling("".join(parts[start:])) for start in range(len(parts)))
    return next(filter(None, endings), None)


def _candidates(request: Request, numeric: Sequence[str]) -> list[str]:
    kind = request.kind
    fitting = [name for name in numeric if not names_another(name, kind)]
    if request.browsing:
        fitting = [name for name in fitting if not _OF_A_STRUCTURE.search(_plain(name))]
    if named := [name for name in fitting if names_kind(name, kind)]:
        return named
    measures = [name for name in fitting if kind in _MEASURES and _MEASURES[kind].search(_plain(name))]
    if request.browsing and not names_kind(request.path.stem, kind):
        return measures if kind == "ash" else []
    plain = [name for name in fitting if _ANY_VALUE.fullmatch(_plain(name)) or unit_in(name) == _plain(name)]
    if measures or plain or request.browsing:
        return measures or plain
    # Any other column counts only once the user has given a unit: height_m is no depth of ash.
    return [name for name in fitting if request.unit and not _NOT_A_VALUE.search(_plain(name))]


def choose_column(request: Request, format: str, names: Sequence[str], numeric: Sequence[str]) -> str:
    """The column or variable that the user named, else the only one of ``numeric`` that can be meant."""
    listed = ", ".join(names)[:400] or Text("nothing else")
    if request.column is not None:
        for name in sorted(names, key=lambda name: name != request.column):
            if _plain(name).strip() == _plain(request.column).strip():
                return name
        raise choice_needed(
            request,
            "column",
            format,
            Text("There is no {column!r}, only {listed}.", column=request.column, listed=listed),
        )
    found = _candidates(request, numeric)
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
    return found[0]

"""Korea's districts (시·군·구), found by code or by name."""

import difflib
import re
import unicodedata
from functools import cache

import pandas as pd

from cinderfall._data import packaged_table
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

_FORMER_PROVINCES = {"42": "51", "45": "52"}
_OTHER_NAMES = {"51": ("강원도",), "52": ("전라북도",), "50": ("제주도",)}
_LAST_PROVINCE = "52"


@cache
def districts() -> pd.DataFrame:
    """By code: ``name``, ``name_en``, ``zone``, ``mafra_place``, and the names with their province's before them."""
    table = packaged_table("risk", "districts.csv", dtype="str").set_index("code")
    province = _provinces().loc[table.index.str[:2]].set_axis(table.index)
    return table.assign(
        full_name=province["short_name"] + " " + table["name"],
        full_name_en=province["name_en"] + " " + table["name_en"],
    )


@cache
def _provinces() -> pd.DataFrame:
    return packaged_table("risk", "provinces.csv", dtype="str").set_index("code")


@cache
def _successors() -> dict[str, str]:
    return packaged_table("risk", "former_districts.csv", dtype="str").set_index("code")["now"].to_dict()


def listed_code(code: str) -> str | None:
    """The district of the list that holds this one: itself, its successor, or the city of a newer 구."""
    code = _successors().get(code, code)
    return next((known for known in (code, code[:4] + "0") if known in districts().index), None)


def could_be_district(code: str) -> bool:
    """Whether this may be a district that was formed after the list was made."""
    return bool(re.fullmatch(r"\d{5}", code)) and "11" <= code[:2] <= _LAST_PROVINCE


def in_province(code: str) -> list[str]:
    """The districts of the province that this code starts with."""
    known = districts().index
    return list(known[known.str.startswith(_FORMER_PROVINCES.get(code[:2], code[:2]))])


def _key(name: str) -> str:
    return re.sub(r"[\s,.\-]", "", unicodedata.normalize("NFKC", name)).casefold()


@cache
def _by_name() -> dict[str, list[str]]:
    """The districts that each way of writing a place stands for."""
    found: dict[str, list[str]] = {}
    of_province = {
        code: (row["name"], row["short_name"], row["name_en"], *_OTHER_NAMES.get(code, ()))
        + (row["short_name"] + "시",) * row["name"].endswith("시")
        for code, row in _provinces().to_dict("index").items()
    }
    for code, row in districts().to_dict("index").items():
        whole = {name for key in ("name", "name_en") for name in (row[key], row[key].split()[-1])}
        names = whole | {re.sub(r"(?<=\S\S)[시군구]\b|-(si|gun|gu)\b", "", name) for name in whole}
        names |= {re.sub(r"시 |-si ", " ", name) for name in whole}
        for key in {_key(before + name) for before in ("", *of_province[code[:2]]) for name in names}:
            found.setdefault(key, []).append(code)
    for code, names_of_one in of_province.items():
        found |= dict.fromkeys(map(_key, names_of_one), in_province(code))
    found["광주시"] = ["41610"]  # the city in Gyeonggi; the metropolitan one is 광주 or 광주광역시
    return found


def label(code: str) -> Text:
    row = districts().loc[code]
    return Text("{name_en} ({name})", name=row["full_name"], name_en=row["full_name_en"])


def find_region(region: str) -> list[str]:
    """The districts that a code or a name stands for: one, or all of a province's."""
    text = unicodedata.normalize("NFKC", region).strip()
    if re.fullmatch(r"\d\d(0{3}|0{8})?", text):
        codes = in_province(text)
    elif re.fullmatch(r"\d{5,19}", text):
        codes = [code] if (code := listed_code(text[:5])) else []
    else:
        codes = _by_name().get(_key(text), [])
    if not codes:
        near = difflib.get_close_matches(_key(text), _by_name(), n=1, cutoff=0.65)
        example = _by_name()[near[0]][0] if near else "47110"
        raise InputError(
            Text("There is no Korean district {region!r}.", region=region[:60]),
            Text(
                "Set region to the name or the five-digit code of a 시·군·구, such as {code} for {district}.",
                code=example,
                district=label(example),
            ),
        )
    if len({code[:2] for code in codes}) > 1:
        raise several_districts(Text("Several districts are called {region!r}.", region=region), codes)
    return codes


def several_districts(cause: Text, codes: list[str]) -> InputError:
    choices = ", ".join(f"{code} ({districts().loc[code, 'full_name']})" for code in codes[:8])
    return InputError(cause, Text("Set region to one district, such as {choices}.", choices=choices))

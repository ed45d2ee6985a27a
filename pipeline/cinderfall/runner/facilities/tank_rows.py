"""From the facility rows to tanks that can be analysed."""

import re
import unicodedata

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import mark_assumed
from cinderfall.fragility.tanks import Tank
from cinderfall.fragility.tanks.tank import check_sizes
from cinderfall.runner.context import Run
from cinderfall.runner.reading.facility_types import flag_rows
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import CORRECT_THE_ROWS, TREATED_AS_UNKNOWN, Problem

TAKES_HAZUS = Text("given the Hazus curve")
_IMPOSSIBLE = Problem(Text("tank dimensions are impossible"), TAKES_HAZUS, CORRECT_THE_ROWS)
_NOT_YES_OR_NO = Problem(Text("anchored is neither yes nor no"), TREATED_AS_UNKNOWN)
_NOT_COURSES = Problem(
    Text("course_thickness_mm is not a list of thicknesses from the bottom up"), TREATED_AS_UNKNOWN
)
_SPECIFIC_GRAVITY = Problem(
    Text("liquid_density is a specific gravity, not kg/m³"), Text("multiplied by 1,000")
)
_EMPTY = Problem(Text("fill_height_m is 0"), Text("analysed as empty; leave it blank if it is unknown"))
_YES = "yes y true t 1 1.0 o ○ anchored 예 네 유 있음 정착 고정"
_NO = "no n false f 0 0.0 x × unanchored notanchored selfanchored 아니오 아니요 무 없음 비정착 미정착 비고정"
_ANSWERS = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)


def parse_courses(text: str) -> tuple[float, ...] | None:
    """Thicknesses such as "14 12 10" or "14, 12, 10 mm"; None unless the lowest course is the thickest."""
    bare = re.sub(r"mm|[\[\](){}]", "", unicodedata.normalize("NFKC", text).lower()).strip()
    if re.search(r"\d[\s;/]+\d", bare):  # the list has another separator, so this comma is decimal
        bare = re.sub(r"(?<=\d),(?=\d)", ".", bare)
    cells = re.findall(r"[^\s,;/|]+", bare)
    if not cells or not all(re.fullmatch(r"\d+\.?\d*", cell) for cell in cells):
        return None
    courses = tuple(map(float, cells))
    return courses if courses[0] == max(courses) else None


def read_anchorage(run: Run, facilities: pd.DataFrame, rows: pd.DataFrame, found: pd.DataFrame) -> pd.Series:
    """Whether each row is anchored. Where that is assumed, it is marked in ``found``."""
    text = rows["anchored"]
    answers = text.str.casefold().str.replace(r"[\s_-]", "", regex=True).map(_ANSWERS).astype(float)
    flag_rows(run, facilities, _NOT_YES_OR_NO, text[answers.isna()].dropna())
    default = run.scenario.tanks.default_anchored
    if n_unknown := answers.isna().sum():
        taken = Text("anchored") if default else Text("unanchored")
        run.log.assume(
            Text(
                "{n_unknown:,} tanks of unknown anchorage were taken as {taken} (tanks.default_anchored). "
                "Unanchored tanks fail much sooner.",
                n_unknown=n_unknown,
                taken=taken,
            )
        )
    mark_assumed(found, "anchored", facilities.index.isin(rows.index[answers.isna()]))
    return answers.fillna(float(default)) == 1


def read_tanks(run: Run, facilities: pd.DataFrame, rows: pd.DataFrame, anchored: pd.Series) -> pd.Series:
    """The ``Tank`` of each anchored row that has possible dimensions. Every row's faults are flagged."""
    given = run.scenario.tanks
    listed = rows["course_thickness_mm"].dropna()
    courses = listed.astype(object).map(parse_courses)
    flag_rows(run, facilities, _NOT_COURSES, listed[courses.isna()])
    wall = courses.dropna().reindex(rows.index).astype(object).fillna(rows["wall_thickness_mm"])
    density = rows["liquid_density"]
    flag_rows(run, facilities, _SPECIFIC_GRAVITY, density[relative := density.between(0.3, 3)])
    density = density.mask(relative, density * 1000)
    sizes = pd.DataFrame(
        {
            "diameter_m": rows["diameter_m"],
            "height_m": rows["height_m"].fillna(rows["fill_height_m"] / given.default_fill_ratio),
            "fill_height_m": rows["fill_height_m"].fillna(rows["height_m"] * given.default_fill_ratio),
            "wall_thickness_mm": wall,
            "liquid_density": density.fillna(given.default_liquid_density),
        }
    )
    tanks, faults = {}, {}
    for row, size in sizes.to_dict("index").items():
        known = {name: value for name, value in size.items() if np.isfinite(value).all()}
        try:
            check_sizes(known)
            if len(known) == len(size):
                tanks[row] = Tank(**known)
        except InputError as error:
            faults[row] = str(error)
    flag_rows(run, facilities, _IMPOSSIBLE, pd.Series(faults, dtype="str"))
    usable = pd.Series({row: tank for row, tank in tanks.items() if anchored[row]}, dtype=object)
    flag_rows(run, facilities, _EMPTY, rows.loc[usable.index, "fill_height_m"].loc[lambda depth: depth == 0])
    return usable


def record_defaults(run: Run, facilities: pd.DataFrame, analysed: pd.Index, found: pd.DataFrame) -> None:
    """Mark in ``found`` what ``read_tanks`` filled in, for the rows whose curve rests on it."""
    given = run.scenario.tanks
    filled = facilities[["height_m", "fill_height_m", "liquid_density"]].isna()
    filled[~facilities.index.isin(analysed)] = False
    for name in filled:
        mark_assumed(found, name, filled[name])
    if filled[["height_m", "fill_height_m"]].any(axis=None):
        run.log.assume(
            Text(
                "A tank that lacks its height or depth of liquid was taken as {default_fill_ratio:.0%} full.",
                default_fill_ratio=given.default_fill_ratio,
            )
        )
    if filled["liquid_density"].any():
        run.log.assume(
            Text(
                "A tank's liquid of unknown density was taken as {default_liquid_density:g} kg/m³.",
                default_liquid_density=given.default_liquid_density,
            )
        )

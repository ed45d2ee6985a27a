"""Fire-resistance classes from the law at the date of approval, and from the structure."""

import re
from typing import Any

import numpy as np
import pandas as pd

from cinderfall._data import packaged_table
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text, any_of

FIRE_CLASSES = ("timber", "fire_protected", "quasi_resistive", "fire_resistive")
FIRE_RESISTIVE = FIRE_CLASSES.index("fire_resistive")
_STRUCTURES = ("concrete", "steel_concrete", "heavy_steel", "masonry", "light", "timber", "unknown")
# 1.000 is refused: it may be one or a thousand.
_SIZE = r"(?!\d{1,3}\.\d{3}$)(\d+|\d{1,3}([,\s]\d{3})+)(\.\d*)?([eE]\+?\d+)?"


def default_table(name: str) -> pd.DataFrame:
    """The built-in ``law`` or ``structures`` table, every cell as text."""
    return packaged_table("fire", f"{name}.csv", dtype="str")


def _bad_cell(row: Any, column: str, wanted: str) -> InputError:
    cell = "nothing" if pd.isna(cell := getattr(row, column)) else repr(cell)
    return InputError(
        Text("Rule {rule!r} has {cell} for {column}.", rule=row.rule, cell=cell, column=column),
        Text("Write {wanted}.", wanted=wanted),
    )


def _choice(row: Any, column: str, choices: tuple[str, ...]) -> str:
    cell = getattr(row, column)
    if (cell := "" if pd.isna(cell) else cell.lower()) not in choices:
        raise _bad_cell(row, column, any_of(choice or Text("nothing") for choice in choices))
    return cell


def _date(row: Any, column: str, default: float) -> float:
    if pd.isna(cell := getattr(row, column)):
        return default
    if not (parts := re.match(r"(\d{4})\D{0,2}(\d{1,2})\D{0,2}(\d{1,2})(?!\d)", cell)):
        raise _bad_cell(row, column, Text("a date such as 2005-07-18"))
    return int(parts[1]) * 10_000 + int(parts[2]) * 100 + int(parts[3])


def _large_enough(row: Any, sizes: dict[str, np.ndarray]) -> np.ndarray:
    enough = np.ones(len(sizes["min_floors"]), dtype=bool)
    for column, size in sizes.items():
        if isinstance(cell := getattr(row, column, None), str):
            if not re.fullmatch(_SIZE, cell):
                raise _bad_cell(row, column, Text("a number such as 1000"))
            enough &= size >= float(re.sub(r"[,\s]", "", cell))
    return enough


def _has_use(use: pd.Series, prefixes: str) -> np.ndarray:
    # A spreadsheet drops the leading zero of a lone code.
    wanted = tuple(code.zfill(5 if len(code) > 3 else 2) for code in prefixes.split())
    return use.isin([code for code in use.cat.categories if code.startswith(wanted)]).to_numpy()


def _requiring_rule(buildings: pd.DataFrame, sizes: dict[str, np.ndarray], law: pd.DataFrame) -> np.ndarray:
    """The position of the first law row that applies, or -1. An unknown date or use matches none."""
    approved, use = buildings["approval_date"].to_numpy(), buildings["use"].astype("category")
    found = np.full(len(buildings), -1, dtype=np.int16)
    for position, row in enumerate(law.itertuples()):
        applies = (approved >= _date(row, "approved_from", 0)) & (
            approved < _date(row, "approved_before", np.inf)
        )
        applies &= _large_enough(row, sizes) & (found < 0)
        applies &= _has_use(use, row.uses) if pd.notna(row.uses) else use.notna().to_numpy()
        if pd.notna(row.except_uses):
            applies &= ~_has_use(use, row.except_uses)
        found[applies] = position
    return found


def classify(
    buildings: pd.DataFrame,
    unknown_class: str = "fire_protected",
    law: pd.DataFrame | None = None,
    structures: pd.DataFrame | None = None,
    in_district: np.ndarray | None = None,
) -> pd.DataFrame:
    """``fire_class`` and ``fire_class_rule`` for each building (after Kang et al. 2023, section 4).

    Needs ``structure``, ``use``, ``roof``, ``floors``, ``floor_area_m2``, ``approval_date`` (YYYYMMDD)
    and ``fire_class``, which is kept where it is given. The rule is the structure row's name, followed
    by the law row's where the law decided: ``masonry-required:1962-three-storeys``. ``in_district`` marks those
    that a fire-prevention district requires to be fire-resistive.
    """
    law = default_table("law") if law is None else law
    structures = default_table("structures") if structures is None else structures
    floors, area = buildings["floors"].to_numpy(), buildings["floor_area_m2"].to_numpy()
    sizes = {"min_floors": floors, "min_floor_area_m2": area, "min_area_per_floor_m2": area / floors}
    required_by = _requiring_rule(buildings, sizes, law)
    if in_district is not None:
        required_by[in_district & (required_by < 0)] = len(law)

    classes = pd.Categorical(buildings["fire_class"], FIRE_CLASSES).codes.copy()
    rules, names = np.zeros(len(buildings), dtype=np.int32), ["given"]
    for row in structures.itertuples():
        fire_class = _choice(row, "fire_class", (*FIRE_CLASSES, "default"))
        match = (classes < 0) & (buildings["structure"] == _choice(row, "structure", _STRUCTURES)).to_numpy()
        match &= _large_enough(row, sizes)
        if roof := _choice(row, "roof", ("", "concrete", "tile", "slate", "other")):
            match &= (buildings["roof"] == roof).to_numpy()
        if _choice(row, "required", ("", "yes")):
            match &= required_by >= 0
            rules[match] = len(names) + required_by[match]
            names += [f"{row.rule}:{rule}" for rule in (*law["rule"], "fire-district")]
        else:
            rules[match] = len(names)
            names.append(row.rule)
        classes[match] = FIRE_CLASSES.index(unknown_class if fire_class == "default" else fire_class)
    if (classes < 0).any():
        left = ", ".join(buildings["structure"][classes < 0].unique())
        raise InputError(
            Text("No row of the structure table fits {n:,} buildings.", n=(classes < 0).sum()),
            Text("Add a row without conditions for: {left}.", left=left),
        )
    return pd.DataFrame(
        {
            "fire_class": pd.Categorical.from_codes(classes, FIRE_CLASSES),
            "fire_class_rule": pd.Categorical(names).take(rules),
        },
        index=buildings.index,
    )

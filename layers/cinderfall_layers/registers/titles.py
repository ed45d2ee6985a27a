"""The register's table of titles (표제부), streamed so that a national file can serve one city."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyproj import CRS

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import Finding
from cinderfall_layers.registers.attributes import read_attributes
from cinderfall_layers.registers.places import PARTS, PLACE
from cinderfall_layers.registers.products import HELPING, KOREAN_NAMES, Product
from cinderfall_layers.tables import values
from cinderfall_layers.tables.streams import TableStream, open_table
from cinderfall_layers.tables.table import name_key
from cinderfall_layers.vector.crs import WGS84, parse_crs, transform_xy

ATTRIBUTES = (
    "structure",
    "use",
    "roof",
    "floors",
    "height_m",
    "floor_area_m2",
    "approval_date",
    "building_area_m2",
    "permit_date",
    "seismic_design",
    "households",
    *PLACE,
)
NO_LOT = -1
_LOT_PARTS = {"district": 5, "locality": 5, "land_kind": 1, "main_number": 4, "sub_number": 4}  # digits
# Beside the plain names and the Korean ones: those of the open-data service.
_NAMES = {
    "register_id": "mgmBldrgstPk",
    "pnu": "",
    "district": "시군구코드|sigunguCd",
    "locality": "법정동코드|bjdongCd",
    "land_kind": "대지구분코드|platGbCd",
    "main_number": "번|본번|bun",
    "sub_number": "지|부번|ji",
    "structure": "strctCd",
    "structure_name": "구조코드명|strctCdNm",
    "use": "mainPurpsCd",
    "use_name": "주용도코드명|mainPurpsCdNm",
    "structure_detail": "etcStrct",
    "use_detail": "etcPurps|detailPrposCode",
    "roof": "roofCd",
    "roof_name": "지붕코드명|roofCdNm",
    "floors": "grndFlrCnt",
    "height_m": "heit",
    "floor_area_m2": "totArea",
    "approval_date": "useAprDay",
    "building_area_m2": "archArea",
    "permit_date": "pmsDay",
    "seismic_design": "rserthqkDsgnApplyYn",
    "households": "hhldCnt",
    "families": "fmlyCnt",
    "address": "newPlatPlc",
    "lot_address": "platPlc",
    "building_name": "bldNm",
    "block_name": "dongNm",
    "x": "좌표정보X|X좌표|lon|경도|longitude",
    "y": "좌표정보Y|Y좌표|lat|위도|latitude",
}
_KEYS = {
    field: [name_key(name) for name in f"{field}|{KOREAN_NAMES.get(field, '')}|{names}".split("|") if name]
    for field, names in _NAMES.items()
}
_BULK = {
    "register_id": 0, **dict(zip(_LOT_PARTS, range(8, 13), strict=True)), "building_area_m2": 26,
    "floor_area_m2": 28, "structure": 31, "structure_name": 32, "use": 34, "use_name": 35, "roof": 37,
    "roof_name": 38, "height_m": 42, "floors": 43, "approval_date": 60, "permit_date": 58,
    "seismic_design": 75, "lot_address": 5, "address": 6, "building_name": 7, "block_name": 22,
    "structure_detail": 33, "use_detail": 36, "households": 40, "families": 41,
}  # fmt: skip
_BULK_WIDTHS = range(70, 90)  # the other tables of the bulk download are narrower
_EPSG = r"\(?epsg:?(\d{4,5})\)?"
_RENUMBERED = {42: 51, 45: 52}  # Gangwon and Jeonbuk, on becoming self-governing provinces


class NotRegisterError(InputError):
    """The table has not the columns of a register."""


def lot_numbers(pnu: pd.Series) -> np.ndarray:
    """Lot numbers (PNU) as integers that can be compared; ``NO_LOT`` where there is none."""
    digits = pnu.where(pnu.str.fullmatch(r"[1-8][0-9]{18}"), str(NO_LOT))
    return _renumbered(pa.array(digits, pa.large_string()).cast(pa.int64()).to_numpy())


def _renumbered(lots: np.ndarray) -> np.ndarray:
    for old, new in _RENUMBERED.items():
        lots = np.where(lots // 10**17 == old, lots + (new - old) * 10**17, lots)
    return lots


def _lots(chunk: pd.DataFrame) -> np.ndarray:
    given = lot_numbers(chunk["pnu"]) if "pnu" in chunk else np.full(len(chunk), NO_LOT)
    if not all(part in chunk for part in _LOT_PARTS):
        return given
    parts = {part: values.as_number(chunk[part]) for part in _LOT_PARTS}
    parts["locality"] %= 100_000  # some exports write the district's five digits before it
    parts["land_kind"] += 1
    parts["sub_number"] = np.where(chunk["sub_number"].isna(), 0, parts["sub_number"])
    lots, known = np.zeros(len(chunk), np.int64), (parts["district"] >= 10_000) & (parts["district"] < 90_000)
    for part, digits in _LOT_PARTS.items():
        known &= (parts[part] >= 0) & (parts[part] < 10**digits)
        lots = lots * 10**digits + np.where(known, parts[part], 0).astype(np.int64)
    return np.where(known, _renumbered(lots), given)


def register_keys(text: pd.Series) -> pd.Series:
    """Missing where a spreadsheet has rounded the key to something like 1.02411E+13."""
    text = text.str.replace(r"\.0+$|,", "", regex=True)
    return text.mask(text.str.contains(r"\d[eE]\+?\d") | (text == "0"))


@dataclass(frozen=True)
class Titles:
    """The rows that were kept, with ``lot``, ``register_id``, ``x``, ``y`` and the ``ATTRIBUTES``."""

    rows: pd.DataFrame
    findings: list[Finding]
    n_rows: int
    n_malformed: int
    n_rounded_keys: int
    example_lot: int
    has_coordinates: bool
    unplaced: bool
    """Whether the table has coordinates that could not be used, for want of their true system."""


@dataclass(frozen=True)
class TitleTable:
    """``crs`` is that of the coordinates; None if there are none, or their system is not known."""

    stream: TableStream
    positions: dict[str, int]
    is_bulk: bool
    crs: CRS | None

    def read(
        self,
        wanted: Callable[[pd.DataFrame], np.ndarray],
        crs: CRS,
        own_codes: Mapping[str, Mapping[str, str]],
    ) -> Titles:
        """``wanted`` picks the rows to keep by their ``lot``, ``register_id``, and ``x`` and ``y`` in ``crs``."""
        kept, n_rows, n_rounded, example = [], 0, 0, NO_LOT
        n_placed = n_not_degrees = 0
        for chunk in self.stream.chunks(self.positions, headerless=self.is_bulk):
            text = chunk.get("register_id", pd.Series(index=chunk.index, dtype="str"))
            chunk["register_id"], chunk["lot"] = register_keys(text), _lots(chunk)
            if self.crs:
                x, y = (
                    values.as_number(chunk[axis], "°" if self.crs.is_geographic else "m") for axis in "xy"
                )
                n_placed += int(np.isfinite(x).sum())
                n_not_degrees += int((np.abs(x) > 360).sum()) if self.crs.is_geographic else 0
            chunk["x"], chunk["y"] = transform_xy(x, y, self.crs, crs) if self.crs else (np.nan, np.nan)
            n_rows, example = n_rows + len(chunk), int(np.max(chunk["lot"].to_numpy(), initial=example))
            n_rounded += int((text.notna() & chunk["register_id"].isna()).sum())
            kept.append(chunk[wanted(chunk)].drop(columns=[*_LOT_PARTS, "pnu"], errors="ignore"))
        if not n_rows:
            raise InputError(
                Text("The table has no readable row."), Text("Download it again."), self.stream.path
            )
        rows, findings = _parsed(pd.concat(kept, ignore_index=True), own_codes)
        unplaced = self.positions.keys() >= {*"xy"} and (self.crs is None or n_not_degrees > n_placed / 2)
        return Titles(
            rows, findings, n_rows, self.stream.malformed, n_rounded, example, n_placed > 0, unplaced
        )


def _parsed(
    text: pd.DataFrame, own_codes: Mapping[str, Mapping[str, str]]
) -> tuple[pd.DataFrame, list[Finding]]:
    columns = {name: name for name in (*ATTRIBUTES, *PARTS, *HELPING, "families") if name in text}
    product = Product("register", columns, own_codes=own_codes)
    fields, findings = read_attributes(pa.Table.from_pandas(text, preserve_index=False), len(text), product)
    return pd.concat([text[["lot", "register_id", "x", "y"]], fields[list(ATTRIBUTES)]], axis=1), findings


def _positions(names: list[str], overrides: Mapping[str, str], path: Path) -> dict[str, int]:
    keys = [re.sub(_EPSG, "", name_key(name)) for name in names]
    found = {
        field: keys.index(key)
        for field, spellings in _KEYS.items()
        if (key := next((key for key in spellings if key in keys), None))
    }
    for field, column in overrides.items():
        if field not in _KEYS or name_key(column) not in map(name_key, names):
            raise InputError(
                Text(
                    "register.columns.{field} = {column!r} does not pair a field with a column.",
                    field=field,
                    column=column,
                ),
                Text(
                    "The fields are {fields}; the columns are {columns}.",
                    fields=", ".join(_KEYS),
                    columns=", ".join(names),
                ),
                path,
            )
        found[field] = [name_key(name) for name in names].index(name_key(column))
    for name in ("structure", "use", "roof"):
        if f"{name}_name" in found:
            found.setdefault(name, found[f"{name}_name"])
    located = (
        found.keys() & {"register_id", "pnu"} or found.keys() >= {*_LOT_PARTS} or found.keys() >= {*"xy"}
    )
    if not located or not found.keys() & {"structure", "use", "roof", "floors", "approval_date"}:
        raise NotRegisterError(
            Text(
                "This is not a table of register titles (표제부): it lacks structure, use, roof, storeys and date."
            )
            if located
            else Text(
                "This is not a table of register titles (표제부): it lacks the key, the lot and coordinates."
            ),
            Text("Give the 표제부 table or mart_djy_03.txt, or name the columns in register.columns."),
            path,
        )
    return found


def _coordinate_system(names: list[str], positions: Mapping[str, int], given: str | int | None) -> CRS | None:
    if not positions.keys() >= {*"xy"}:
        return None
    name = name_key(names[positions["x"]])
    if stated := given or ((code := re.search(_EPSG, name)) and int(code[1])):
        return parse_crs(stated, "register.crs")
    return WGS84 if name in ("lon", "경도", "longitude") else None


@contextmanager
def open_titles(
    path: str | Path | pd.DataFrame,
    *,
    columns: Mapping[str, str] | None = None,
    crs: str | int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Iterator[TitleTable]:
    """CSV, xlsx, or the headerless pipe-separated bulk file; text may be zipped."""
    spelling = {key: "" for keys in _KEYS.values() for key in keys}
    spelling |= {name_key(column): "" for column in (columns or {}).values()}
    with open_table(path, spelling, sheet=sheet, encoding=encoding) as stream:
        names = stream.header.names
        if stream.delimiter == "|" and len(names) in _BULK_WIDTHS and re.fullmatch(r"\d{5}", names[8]):
            yield TitleTable(stream, {name: k for name, k in _BULK.items() if k < len(names)}, True, None)
        else:
            positions = _positions(names, columns or {}, stream.path)
            yield TitleTable(stream, positions, False, _coordinate_system(names, positions, crs))

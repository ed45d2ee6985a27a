"""OpenQuake's hazard curves and hazard maps as CSV: for each site, intensities and their return periods."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import detect_encoding, existing_file, first_bytes
from cinderfall_layers.hazards.columns import numbers_in
from cinderfall_layers.hazards.field import Request
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.table import read_table

_NUMBER = r"(\d*\.?\d+(?:e[+-]?\d+)?)"
_LEVEL = re.compile(rf"poe-{_NUMBER}", re.I)
_MAPPED = re.compile(rf"(PG[AV])[-~]{_NUMBER}|{_NUMBER}~(PG[AV])", re.I)
_EXPORT_AGAIN = Text(
    "Export the mean hazard curves or hazard map from OpenQuake as CSV, and leave the file as it is."
)


@dataclass(frozen=True)
class SiteCurves:
    """A row for each site, with rising ``levels`` in g or cm/s and their return ``periods`` in years.

    The return period is 0 where the level is certain to be passed, and infinite where it never is.
    """

    path: Path
    lon: np.ndarray
    lat: np.ndarray
    levels: np.ndarray
    periods: np.ndarray


def _head(path: str | Path) -> str:
    head = first_bytes(path, 16_384)
    return head.decode(detect_encoding(head), "ignore")


def has_site_curves(source: object) -> bool:
    """Whether this is the path of a table whose columns are named as in those exports."""
    if not isinstance(source, str | Path) or not os.path.isfile(os.path.expanduser(source)):
        return False
    cells = re.split(r"[\s,;|\"']+", _head(source).casefold())
    return "lon" in cells and any(_LEVEL.fullmatch(cell) or _MAPPED.fullmatch(cell) for cell in cells)


def _stated(head: str, key: str) -> str | None:
    found = re.search(rf"\b{key}\s*=\s*[\"']*([^\s,;\"']+)", head, re.I)
    return found[1] if found else None


def _years(head: str, path: Path) -> float:
    stated = _stated(head, "investigation_time") or ""
    if not re.fullmatch(rf"{_NUMBER}\.?", stated) or not float(stated):
        raise InputError(
            Text("The file does not say how many years its probabilities are for."),
            Text("Put the line # investigation_time=50 at its top, with the years of the calculation."),
            path,
        )
    return float(stated)


def _columns(table: pd.DataFrame, kind: str, head: str, path: Path) -> tuple[dict[str, float], bool]:
    """The number in the name of each column of this hazard, and whether they are curves rather than a map."""
    curves = {name: float(found[1]) for name in table if (found := _LEVEL.fullmatch(name))}
    maps = [(name, found) for name in table if (found := _MAPPED.fullmatch(name))]
    named = re.search(r"PG[AV]|SA\([\d.]+\)", path.name, re.I)
    holds = {(found[1] or found[4]).upper() for _, found in maps}
    if curves:
        holds = {(_stated(head, "imt") or (named[0] if named else kind)).upper()}
    if kind.upper() not in holds:
        raise InputError(
            Text("The file holds {found}, not {kind:term}.", found=", ".join(sorted(holds))[:40], kind=kind),
            Text("Give the export for PGA as the hazard pga, or that for PGV as pgv."),
            path,
        )
    mapped = {name: float(f[2] or f[3]) for name, f in maps if (f[1] or f[4]).lower() == kind}
    return curves or mapped, bool(curves)


def _refuse_rows(wrong: np.ndarray | np.bool_, table: pd.DataFrame, cause: Text, path: Path) -> None:
    if wrong.any():
        said = Text("Line {line}: {cause}", line=table.index[wrong.argmax()], cause=cause)
        raise InputError(said, _EXPORT_AGAIN, path)


def read_site_curves(source: str | Path, kind: str) -> SiteCurves:
    """λ = −ln(1 − P)/time, for a probability P in the file's investigation time."""
    path = existing_file(source)
    head, table = _head(path), read_table(path, ("lon", "lat"), numbered=True)
    numbers, are_curves = _columns(table, kind, head, path)
    if table.empty:
        raise InputError(Text("The file has no sites."), _EXPORT_AGAIN, path)
    names = sorted(numbers, key=numbers.__getitem__, reverse=not are_curves)
    read = np.column_stack(
        [numbers_in(Request(kind, path), table, name, "") for name in ("lon", "lat", *names)]
    )
    lon, lat, cells = read[:, 0], read[:, 1], read[:, 2:]
    in_names = np.broadcast_to([numbers[name] for name in names], cells.shape)
    levels, chances = (in_names, cells) if are_curves else (cells, in_names)

    _refuse_rows(np.isnan(read).any(axis=1), table, Text("a value is missing."), path)
    misplaced = (np.abs(lat) > 90) | (np.abs(lon) > 360)
    _refuse_rows(misplaced, table, Text("lon and lat are not in degrees."), path)
    impossible = ((chances < 0) | (chances > 1) | (levels < 0)).any(axis=1)
    _refuse_rows(impossible, table, Text("a probability is not from 0 to 1, or a level is negative."), path)
    falling = ((np.diff(chances) > 1e-4 * chances[:, 1:]) | (np.diff(levels) < 0)).any(axis=1)
    _refuse_rows(falling, table, Text("the hazard falls as the return period grows."), path)
    with np.errstate(divide="ignore"):
        periods = _years(head, path) / np.abs(np.log1p(-np.minimum.accumulate(chances, axis=1)))
    return SiteCurves(path, lon, lat, np.array(levels), periods)

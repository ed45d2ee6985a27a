"""Files of fragility curves: tables, and OpenQuake's NRML."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from cinderfall_layers.curves.nrml import read_nrml
from cinderfall_layers.curves.stored import StoredCurve, strength
from cinderfall_layers.curves.table import read_curve_table
from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import detect_encoding, existing_file, first_bytes
from cinderfall_layers.language.text import Text
from cinderfall_layers.tables.table import FRAME, name_key

__all__ = ["CurveFile", "StoredCurve", "read_curves"]


@dataclass(frozen=True)
class CurveFile:
    """One curve for each type and hazard."""

    path: Path
    curves: tuple[StoredCurve, ...]
    warnings: tuple[Text, ...]


def _failure_state(states: list[StoredCurve], wanted: str | None, path: Path) -> StoredCurve:
    """The wanted limit state, or else the last and most severe. A curve that names none is taken as it is."""
    names = [name_key(curve.limit_state) for curve in states]
    place = Text("The {hazard} curve for {name}", hazard=states[0].hazard, name=states[0].name)
    if len(set(names)) < len(names):
        raise InputError(Text("{place} is given twice.", place=place), Text("Keep one."), path)
    if wanted is None or names == [""]:
        return states[-1]
    if name_key(wanted) not in names:
        offered = ", ".join(curve.limit_state for curve in states)
        raise InputError(
            Text("{place} has no limit state {wanted!r}.", place=place, wanted=wanted),
            Text("Set curves.limit_state to one of {offered}.", offered=offered),
            path,
        )
    return states[names.index(name_key(wanted))]


def _is_xml(path: Path) -> bool:
    head = first_bytes(path, 512)
    return head.decode(detect_encoding(head), "ignore").lstrip("\ufeff \t\r\n").startswith("<")


def read_curves(
    source: str | Path | pd.DataFrame, *, unit: str | None = None, limit_state: str | None = None
) -> CurveFile:
    """``unit`` serves the curves that state none; ``limit_state`` picks among a curve's several."""
    path = FRAME if isinstance(source, pd.DataFrame) else existing_file(source)
    is_xml = path is not FRAME and _is_xml(path)
    found, skipped = (
        read_nrml(path, unit) if is_xml else (read_curve_table(source if path is FRAME else path, unit), [])
    )
    measures = ", ".join(sorted(set(skipped)))
    if not found:
        cause = (
            Text("The file's curves are all for {measures}.", measures=measures)
            if skipped
            else Text("The file holds no fragility curve.")
        )
        raise InputError(cause, Text("Give curves for PGA, ash, snow or wind."), path)
    states: dict[tuple[str, str], list[StoredCurve]] = {}
    for curve in found:
        states.setdefault((curve.name, curve.hazard), []).append(curve)
    for group in () if is_xml else states.values():  # a table's rows may be in any order
        group.sort(key=strength)
    curves = tuple(_failure_state(group, limit_state, path) for group in states.values())

    warnings = []
    if skipped:
        warnings.append(
            Text(
                "{n_skipped:,} curves in {file} are for {measures}, which a run does not have, and were left out.",
                n_skipped=len(skipped),
                file=path.name,
                measures=measures,
            )
        )
    if limit_state is None and (
        taken := ", ".join(sorted({g[-1].limit_state for g in states.values() if g[1:]}))
    ):
        warnings.append(
            Text(
                "Failure is the most severe limit state in {file}: {taken}. Set curves.limit_state to choose another.",
                file=path.name,
                taken=taken,
            )
        )
    return CurveFile(path, curves, tuple(warnings))

"""Files of fragility curves: tables, and OpenQuake's NRML."""

from dataclasses import dataclass
from pathlib import Path

from cinderfall_layers.curves.nrml import read_nrml
from cinderfall_layers.curves.stored import StoredCurve, strength
from cinderfall_layers.curves.table import read_curve_table
from cinderfall_layers.errors import LayerError
from cinderfall_layers.notes import Text
from cinderfall_layers.tables import name_key
from cinderfall_layers.text import detect_encoding, existing_file, first_bytes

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
    place = f"The {states[0].hazard} curve for {states[0].name}"
    if len(set(names)) < len(names):
        raise LayerError(f"{place} is given twice.", "Keep one.", path)
    if wanted is None or names == [""]:
        return states[-1]
    if name_key(wanted) not in names:
        offered = ", ".join(curve.limit_state for curve in states)
        raise LayerError(
            f"{place} has no limit state {wanted!r}.", f"Set curves.limit_state to one of {offered}.", path
        )
    return states[names.index(name_key(wanted))]


def read_curves(path: str | Path, *, unit: str | None = None, limit_state: str | None = None) -> CurveFile:
    """``unit`` serves the curves that state none; ``limit_state`` picks among a curve's several."""
    path = existing_file(path)
    head = first_bytes(path, 512)
    is_xml = head.decode(detect_encoding(head), "ignore").lstrip("\ufeff \t\r\n").startswith("<")
    found, skipped = read_nrml(path, unit) if is_xml else (read_curve_table(path, unit), [])
    measures = ", ".join(sorted(set(skipped)))
    if not found:
        cause = (
            f"The file's curves are all for {measures}." if skipped else "The file holds no fragility curve."
        )
        raise LayerError(cause, "Give curves for PGA, ash, snow or wind.", path)
    states: dict[tuple[str, str], list[StoredCurve]] = {}
    for curve in found:
        states.setdefault((curve.name, curve.hazard), []).append(curve)
    for group in states.values():
        group.sort(key=strength)
    curves = tuple(_failure_state(group, limit_state, path) for group in states.values())

    warnings = []
    if skipped:
        en = f"{len(skipped):,} curves in {path.name} are for {measures}, which a run does not have, and were left out."
        warnings.append(
            Text(
                en,
                f"{path.name}의 곡선 {len(skipped):,}개는 지원하지 않는 강도({measures})여서 제외했습니다.",
            )
        )
    if limit_state is None and (
        taken := ", ".join(sorted({g[-1].limit_state for g in states.values() if g[1:]}))
    ):
        en = f"Failure is the most severe limit state in {path.name}: {taken}. Set curves.limit_state to choose another."
        warnings.append(
            Text(
                en,
                f"{path.name}의 가장 심한 한계상태({taken})를 파괴로 보았습니다. curves.limit_state로 바꿀 수 있습니다.",
            )
        )
    return CurveFile(path, curves, tuple(warnings))

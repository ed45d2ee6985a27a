"""Opening the hazards, and reading them at each building and facility."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from cinderfall._errors import InputError
from cinderfall.fragility.ash import kpa_per_mm
from cinderfall.runner.context import Run
from cinderfall.runner.earthquake import earthquake_hazards, out_of_reach
from cinderfall.runner.stations import station_hazard
from cinderfall_layers.crs import describe_extent, transform_xy
from cinderfall_layers.hazards.base import Hazard
from cinderfall_layers.hazards.sources import open_hazard
from cinderfall_layers.notes import Problem, Text

COLUMNS = {"pga": "pga_g", "pgv": "pgv_cms", "ash": "ash_mm", "snow": "snow_mm", "wind": "wind_ms"}
_ACTS_ON = {"buildings": ("pga", "pgv", "ash"), "facilities": ("pga", "ash", "snow", "wind")}
_LARGEST_ON_RECORD = {"pga": 4.5, "pgv": 500.0, "ash": 100_000.0, "snow": 12_000.0, "wind": 100.0}


def _open(run: Run, kind: str) -> Hazard:
    given = getattr(run.scenario, kind)
    return station_hazard(run, kind) or open_hazard(
        kind,
        given.source,
        unit=given.unit,
        crs=given.crs,
        band=given.band,
        column=given.column,
        layer=given.layer,
        nodata=given.nodata,
        bilinear=given.interpolation == "bilinear",
    )


def open_hazards(run: Run) -> None:
    shaking = earthquake_hazards(run)
    for kind in COLUMNS:
        if hazard := shaking.get(kind) if getattr(run.scenario, kind).source is None else _open(run, kind):
            run.hazards[kind] = hazard
            run.log.read(kind, hazard.files, hazard.warnings)
            for note in hazard.assumptions:
                run.log.assume(note.en, note.ko)
    if not run.hazards:
        raise InputError("No hazard was given.", "Add one, such as --pga 0.3g or --ash 100mm.")


def _check_overlap(run: Run, hazard: Hazard, frames: Iterable[pd.DataFrame]) -> None:
    """Refuse a map that lies elsewhere. One that only has no data here gives NULLs and a warning."""
    if hazard.extent is None:
        return
    bounds, crs = hazard.extent
    x, y = (np.concatenate(axis) for axis in zip(*((f["x"], f["y"]) for f in frames), strict=True))
    east, north = transform_xy(x, y, run.ground_crs, crs)
    across = (east - bounds[0]) % 360 if crs.is_geographic else east - bounds[0]
    if not np.any(
        (across >= 0)
        & (across <= bounds[2] - bounds[0])
        & (north >= min(bounds[1::2]))
        & (north <= max(bounds[1::2]))
    ):
        ours = describe_extent((x.min(), y.min(), x.max(), y.max()), run.ground_crs)
        raise InputError(
            f"The hazard map does not overlap the data. It covers {describe_extent(bounds, crs)}; "
            f"the data lies in {ours}.",
            "Give a map of this area, or check the coordinate system (CRS) of both files.",
            hazard.name,
        )


def _sample(run: Run, kind: str, layer: str, frame: pd.DataFrame) -> None:
    hazard = run.hazards[kind]
    values = hazard.sample(frame["x"].to_numpy(), frame["y"].to_numpy(), run.ground_crs)
    if kind == "ash":
        weight = kpa_per_mm(density := run.scenario.ash.density)
        run.log.assume(f"Ash weighs {density:,g} kg/m³.", f"화산재 밀도는 {density:,g} kg/m³로 보았습니다.")
        frame["ash_kpa"] = values if hazard.unit == "kPa" else values * weight
        values = values / weight if hazard.unit == "kPa" else values
    if kind == "snow" and hazard.unit == "kPa":
        values = values / kpa_per_mm(run.scenario.snow.density)
    frame[COLUMNS[kind]] = known = pd.Series(values)
    missing = int(known.isna().sum())
    entry = run.summary.setdefault("hazards", {}).setdefault(
        kind, {"source": hazard.name, "column": COLUMNS[kind]}
    )
    entry[layer] = {"min": known.min(), "median": known.median(), "max": known.max(), "n_no_hazard": missing}
    issue = Text(f"no {kind} value here", f"{kind} 값이 없는 위치")
    run.log.count(layer, Problem(issue, Text("left NULL", "NULL로 둠")), missing)
    if missing:
        run.log.warn(
            f"{missing:,} of {len(frame):,} {layer} have no {kind} value in {hazard.name}; totals leave them out.",
            f"{hazard.name}에 {kind} 값이 없는 대상이 {len(frame):,}개 중 {missing:,}개이며 합계에서 빠졌습니다.",
        )
    if known.max() > _LARGEST_ON_RECORD[kind]:
        run.log.warn(
            f"{COLUMNS[kind]} reaches {known.max():g}, which is not plausible. Check --{kind}-unit and nodata.",
            f"{COLUMNS[kind]} 최댓값 {known.max():g}은(는) 비현실적입니다. --{kind}-unit과 결측값을 확인하십시오.",
        )


def _warn_unused(run: Run, kind: str) -> None:
    layer, korean = ("buildings", "건물") if kind in _ACTS_ON["buildings"] else ("facilities", "시설물")
    run.log.warn(
        f"{kind} acts only on {layer}, and this run has none, so it changes no result. Add --{layer}.",
        f"{kind}는 {korean}에만 적용되는데 이번 실행에는 {korean}이 없어 결과에 영향이 없습니다. --{layer}를 지정하십시오.",
    )


def sample_hazards(run: Run, exposure: Mapping[str, pd.DataFrame]) -> None:
    """Add each hazard's column to the frames that it acts on."""
    run.progress(Text("Sampling hazards", "재해 강도 추출"), 0, 1)
    for kind, hazard in run.hazards.items():
        given = getattr(run.scenario, kind).source is not None
        frames = {layer: frame for layer, frame in exposure.items() if kind in _ACTS_ON[layer]}
        for layer, frame in frames.items():
            _sample(run, kind, layer, frame)
        if frames and all(frame[COLUMNS[kind]].isna().all() for frame in frames.values()):
            if not given:
                raise out_of_reach(hazard)
            _check_overlap(run, hazard, frames.values())
        if given and not frames:
            _warn_unused(run, kind)

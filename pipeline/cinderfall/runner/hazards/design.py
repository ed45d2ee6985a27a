"""The sources ``kds:2400`` and ``mafra``: design values, which go by district."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pyproj import CRS

from cinderfall.risk import districts
from cinderfall.risk.design import RISK_FACTORS, design_class, kds_pga_g, mafra
from cinderfall.runner.context import Run
from cinderfall.runner.unused import warn_unused
from cinderfall.scenario.hazards import design_source
from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.base import Hazard
from cinderfall_layers.language.text import Text, listed
from cinderfall_layers.vector.crs import transform_xy

_MOST_NAMED = 6
_STANDARDS = {"pga": "kds", "snow": "mafra", "wind": "mafra"}


@dataclass(frozen=True, kw_only=True)
class DesignHazard(Hazard):
    """It has values only once ``place_by_district`` has found the districts.

    ``value`` gives the intensity for an entry of the districts' ``column``. ``chosen`` is one entry for everything.
    """

    column: str
    value: Callable[[str], float]
    chosen: str | None = None


class NoDistrict(InputError):
    """Neither the lot numbers nor ``region`` say where the data lies."""


def _unplaced(x: np.ndarray, *_: object) -> np.ndarray:
    return np.full(len(x), np.nan)


def _kds(run: Run, level: str | None) -> DesignHazard:
    digits, site = (level or "").replace(",", "").rstrip("년y"), run.scenario.pga.site_class
    if not digits.isdecimal() or (period := int(digits)) not in RISK_FACTORS:
        raise InputError(
            Text("The design earthquake has no return period {level!r}.", level=level)
            if level
            else Text("The design earthquake needs a return period."),
            Text(
                "Choose one of {periods} years, as in --pga kds:2400. The command “cinderfall annual” uses them all.",
                periods=", ".join(map(str, RISK_FACTORS)),
            ),
        )
    notes = (
        Text(
            "The shaking is the design earthquake of KDS 17 10 00:2024. It is the same for most of the country, and "
            "is not a study of the local hazard."
        ),
        Text(
            "The ground is rock (S1). Soil shakes up to 1.8 times as hard: set pga.site_class if it is known."
        )
        if site == "S1"
        else Text(
            "The ground is of class {site}: the shaking on rock was multiplied by the standard's Fa.",
            site=site,
        ),
    )
    name = Text("KDS 17 10 00:2024, {period:count} years, {site}", period=period, site=site)
    return DesignHazard(
        name,
        "g",
        _unplaced,
        assumptions=notes,
        column="zone",
        value=lambda zone: kds_pga_g(zone, period, site),
    )


def _mafra(kind: str, place: str | None) -> DesignHazard:
    if place is not None and place not in mafra().index:
        raise InputError(
            Text("The table of design snow and wind has no place {place!r}.", place=place[:60]),
            Text("Write only mafra, to go by district, or name a station, as in mafra:대관령."),
        )
    snow = kind == "snow"
    values = mafra()["snow_cm"] * 10.0 if snow else mafra()["gust_ms"] * 1.0
    note = (
        Text(
            "The snow is the 30-year depth for greenhouses in notice 2025-108 of the Ministry of Agriculture, from "
            "one transcription. The notice gives no place less than 20 cm."
        )
        if snow
        else Text(
            "The wind is the 30-year gust for greenhouses in notice 2025-108 of the Ministry of Agriculture, from "
            "one transcription."
        )
    )
    return DesignHazard(
        Text("MAFRA notice 2025-108, 30 years"),
        "mm" if snow else "m/s",
        _unplaced,
        assumptions=(note,),
        gust=not snow,
        column="mafra_place",
        value=values.__getitem__,
        chosen=place,
    )


def design_hazard(run: Run, kind: str) -> DesignHazard | None:
    """None unless the source names a standard."""
    if (named := design_source(getattr(run.scenario, kind).source)) is None:
        if kind == "pga":
            warn_unused(run, "pga", ["site_class"], Text("pga.source is not the design earthquake (kds)"))
        return None
    standard, detail = named
    if _STANDARDS.get(kind) != standard:
        raise InputError(
            Text("{standard} has no design value of {kind:term}.", standard=standard, kind=kind),
            Text("The design hazards are --pga kds:2400, --snow mafra and --wind mafra."),
        )
    if run.scenario.region is not None:
        districts.find_region(run.scenario.region)  # a wrong name is refused before the long stages
    return _kds(run, detail) if standard == "kds" else _mafra(kind, detail)


def _of_region(region: str, column: str) -> str:
    codes = districts.find_region(region)
    if len(entries := districts.districts().loc[codes, column].unique()) > 1:
        cause = Text("The design values differ among the districts of {region!r}.", region=region)
        raise districts.several_districts(cause, codes)
    return entries[0]


def _district_codes(buildings: pd.DataFrame | None) -> pd.Series:
    """The start of each lot number, as a category."""
    if buildings is None:
        return pd.Series([], dtype="str").astype("category")
    return buildings["pnu"].str.slice(0, 5).astype("category")


def _no_district(codes: pd.Series) -> InputError:
    cause = Text(
        "The design values go by district, and the data has no lot numbers to tell the district from."
    )
    if codes.notna().any():
        cause = Text(
            "The design values go by district, and the lot numbers start with {code!r}, which is no known district.",
            code=codes.mode().iloc[0],
        )
    return NoDistrict(cause, Text("Name the district, as in --region 포항시 or --region 47110."))


def _explain(run: Run, hazard: DesignHazard, entries: list[str], places: list[object]) -> None:
    where = listed([*places[:_MOST_NAMED], *["…"] * (len(places) > _MOST_NAMED)])
    if hazard.column == "zone":
        zones = ", ".join(sorted(entries))
        run.log.assume(Text("The seismic zone is {zones}, for {where}.", zones=zones, where=where))
        return
    rows = ", ".join(entries[:_MOST_NAMED])
    run.log.assume(
        Text("The design snow or wind is that listed under {rows}, for {where}.", rows=rows, where=where)
    )
    stations = mafra()[mafra()["within"].isin(entries)]
    for station, row in stations.to_dict("index").items():
        if hazard.value(station) > hazard.value(row["within"]):
            run.log.warn(
                Text(
                    "{station}, within {place}, has a higher design value: {value:g} {unit}. If the area lies near "
                    "it, write the source as mafra:{station}.",
                    station=station,
                    place=row["within"],
                    value=hazard.value(station),
                    unit=hazard.unit,
                )
            )


def _as_nearest(run: Run, buildings: pd.DataFrame, values: np.ndarray) -> Callable[..., np.ndarray]:
    """A field that has, at each point, the value of the nearest building that has one."""
    from scipy.spatial import KDTree

    known = ~np.isnan(values)
    xy = buildings[["x", "y"]].to_numpy()
    tree = KDTree(xy[known], balanced_tree=False)

    def sample(x: np.ndarray, y: np.ndarray, crs: CRS) -> np.ndarray:
        points = np.column_stack(transform_xy(x, y, crs, run.ground_crs))
        found = values.copy() if np.array_equal(points, xy) else np.full(len(x), np.nan)
        lacking = np.isnan(found)
        found[lacking] = values[known][tree.query(points[lacking])[1]]
        return found

    return sample


def place_by_district(run: Run, hazard: DesignHazard, exposure: Mapping[str, pd.DataFrame]) -> Hazard:
    """A building takes its lot's district, else ``region``. Whatever has neither takes the nearest building's."""

    def everywhere(entry: str) -> Hazard:
        return replace(hazard, sample=lambda x, y, crs: np.full(len(x), hazard.value(entry)))

    if hazard.chosen:
        run.log.assume(Text("The design snow or wind is that listed under {row}.", row=hazard.chosen))
        return everywhere(hazard.chosen)
    codes, region = _district_codes(exposure.get("buildings")), run.scenario.region
    entries = {code: design_class(code, hazard.column) for code in codes.cat.categories}
    places: list[object] = [
        districts.label(known) if (known := districts.listed_code(code)) else code
        for code, entry in entries.items()
        if entry
    ]
    slots = [*entries.values(), None]  # the last is for no lot number
    lacking = int(np.array([entry is None for entry in slots])[codes.cat.codes].sum())
    if region is not None and (lacking or not places):
        slots = [entry or _of_region(region, hazard.column) for entry in slots]
        named = districts.find_region(region)
        places.append(districts.label(named[0]) if len(named) == 1 else region)
    elif not places:
        raise _no_district(codes)
    elif region is not None:
        cities = {code[:4] for code in districts.find_region(region)}
        if not any((districts.listed_code(code) or code)[:4] in cities for code in entries):
            run.log.warn(
                Text(
                    "region is {region!r}, but the lot numbers lie elsewhere, and they decide.", region=region
                )
            )
    if newer := [code for code, entry in entries.items() if entry and not districts.listed_code(code)]:
        run.log.warn(
            Text(
                "The district codes {codes} are not in the list of August 2024. They were given the design value of "
                "their province, or else seismic zone I.",
                codes=", ".join(newer[:_MOST_NAMED]),
            )
        )
    used = list(dict.fromkeys(filter(None, slots)))
    _explain(run, hazard, used, list(dict.fromkeys(places)))
    if lacking and region is None:
        run.log.assume(
            Text(
                "{n:count} {n:building has|buildings have} no known district, and took that of the nearest building.",
                n=lacking,
            )
        )
    if len(set(map(hazard.value, used))) == 1:
        return everywhere(used[0])
    values = np.array([hazard.value(entry) if entry else np.nan for entry in slots])[codes.cat.codes]
    return replace(hazard, sample=_as_nearest(run, exposure["buildings"], values))

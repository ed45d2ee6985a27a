"""The tables that rank a layer's rows: clusters, districts, cells, facilities, retrofits and firebreaks."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from cinderfall_layers.output.layer import Column
from cinderfall_layers.output.report.labels import FIELDS, UNDER
from cinderfall_layers.output.report.study import FEW_DISTRICTS, NUMBERED, Study
from cinderfall_layers.output.report.table import Field, Kind, Line, Table

MOST_LISTED = 200
_MOST_DISTRICTS = 5_000
_MOST_FACILITIES_PRINTED = 5
_KINDS: dict[str, Kind] = {"probability": "chance", "share": "share", "currency": "money"}
_UNSTATED = ("", "probability", "share", "buildings", "fires", "facilities", "buildings/ha")
_SUMMED = ("n_", "expected_", "loss_", "floor_area_m2", "footprint_m2", "ignition_rate", "saved_m2")
_CLUSTER_COLUMNS = ("n_buildings", "p_burn", "expected_burnt_buildings", "expected_burnt_m2")
_MOST_AREA_COLUMNS = 7
# In order of their claim to the width of a page.
_AREA_COLUMNS = (
    "n_buildings expected_burnt_buildings expected_burnt_m2 fire_rank expected_collapse expected_roof_collapses "
    "n_facilities expected_failures_ash expected_failures_snow expected_failures_wind expected_failures_quake"
)


def _field(study: Study, column: Column, values: pd.Series, printed: bool) -> Field:
    label, unit = column.label.say(study.words.lang), column.unit
    if unit == "currency":
        unit = study.currency
    kind = _KINDS.get(column.unit, "amount")
    if not pd.api.types.is_numeric_dtype(values):
        kind = "text"
    elif pd.api.types.is_integer_dtype(values):
        kind = "count" if unit else "number"
    return Field(column.name, label if unit in _UNSTATED else f"{label} ({unit})", kind, printed)


def _fields(study: Study, name: str, printed: tuple[str, ...], others: tuple[str, ...] | None) -> list[Field]:
    """The layer's printed columns, then the others: all the rest, if none is named."""
    layer = study.layers[name]
    columns = {column.name: column for column in layer.columns}
    keys = dict.fromkeys((*printed, *(columns if others is None else others)))
    return [_field(study, columns[key], layer.values[key], key in printed) for key in keys if key in columns]


def _records(study: Study, rows: pd.DataFrame, fields: list[Field]) -> list[dict]:
    rows = rows[[field.key for field in fields]]
    for key, named in (("fire_class", study.words.term), ("facility_type", study.words.facility_type)):
        if key in rows:
            rows[key] = rows[key].astype(object).map(named, na_action="ignore")
    return rows.to_dict("records")


def _sums(values: pd.DataFrame, fields: list[Field]) -> dict[str, float]:
    return {
        f.key: values[f.key].sum(min_count=min(1, len(values))) for f in fields if f.key.startswith(_SUMMED)
    }


def _places(study: Study, title: str, rows: pd.DataFrame, fields: list[Field], ranked: bool = True) -> Table:
    """Rows that can be found on the ground: with their rank, district, latitude and longitude."""
    words, rows = study.words, study.located(rows)
    fields = [
        *[Field("rank", words(FIELDS["rank"]), "number")] * ranked,
        fields[0],
        *[Field("district", words(FIELDS["district"]), "text")] * ("district" in rows),
        *fields[1:],
        *(Field(key, words(FIELDS[key]), "degrees") for key in ("lat", "lon")),
    ]
    return Table(title, fields, _records(study, rows, fields), most_printed=NUMBERED)


def _clusters(study: Study) -> Iterator[tuple[str, Table]]:
    words, burning = study.words, len(study.worst_clusters) > 0
    if (
        rows := study.worst("clusters", "expected_burnt_m2" if burning else "n_buildings", MOST_LISTED)
    ).empty:
        return
    values = study.layers["clusters"].values
    printed = _CLUSTER_COLUMNS if burning else ("n_buildings", "floor_area_m2")
    fields = _fields(study, "clusters", ("cluster_id", *printed), ("floor_area_m2", "ignition_rate"))
    fields[0] = replace(fields[0], label=words(FIELDS["cluster_id"]))
    sums, buildings = _sums(values, fields), study.layers["buildings"].values
    alone = buildings["cluster_id"].isna().to_numpy()
    apart = {key: buildings[key][alone].sum() for key in sums if key in buildings} | {
        "n_buildings": alone.sum()
    }
    if study.fire:
        known = study.fire["expected_burnt_m2"] is not None
        apart |= {key: part if known else None for key, part in study.fire["outside_clusters"].items()}
        if not known:
            apart["ignition_rate"] = None
    table = _places(
        study,
        words("The worst clusters, by expected burnt floor area")
        if burning
        else words("The largest clusters"),
        rows,
        fields,
    )
    outside = Line(apart, words("Fire-resistive")) if alone.any() else None
    yield "clusters", replace(table, n_rows=len(values), sums=sums, apart=outside)


def _area_fields(study: Study, name: str, first: str, most: int) -> list[Field]:
    known = [key for key in _AREA_COLUMNS.split() if study.knows(name, key)]
    if len(known) > most and known[most - 1] == "n_facilities":  # a count without its failures says little
        most -= 1
    return _fields(study, name, (first, *known[:most]), None)


def _districts(study: Study) -> Iterator[tuple[str, Table]]:
    if (found := study.summary.get("districts")) is None:
        return
    words, values = study.words, study.layers["districts"].values
    fields = _area_fields(study, "districts", "district_name", _MOST_AREA_COLUMNS)
    counts = values.filter(items=["n_buildings", "n_facilities"]).sum(axis=1)
    rows = values[counts > 0]
    if found["ranked_by"]:
        rows = rows.sort_values(found["ranked_by"], ascending=False, kind="stable")
        if len(rows) > FEW_DISTRICTS:
            rows = rows.assign(rank=range(1, len(rows) + 1))
            fields.insert(0, Field("rank", words(FIELDS["rank"]), "number"))
    notes = [
        words(
            "{n:count} {n:district holds|districts hold} nothing that was assessed and {n:is|are} not listed.",
            n=len(values) - len(rows),
        )
    ] * (len(rows) < len(values))
    notes += [
        words(
            "Where the building data covers only part of a district, its totals are for that part and it has "
            "no fire rank."
        )
    ] * bool(found.get("n_partly_covered"))
    notes += [
        words(
            "Fire rank runs from 1 to 5 (the worst) by buildings burnt per hectare in six hours, and compares "
            "areas within this run only."
        )
    ] * study.knows("districts", "fire_rank")
    outside = found["outside"].get("n_buildings") or found["outside"].get("n_facilities")
    table = Table(
        words("Districts, the worst first"),
        fields,
        _records(study, rows[:_MOST_DISTRICTS], fields),
        " ".join(notes),
        FEW_DISTRICTS,
        len(rows),
        _sums(values, fields),
        Line(found["outside"], words("Outside every district")) if outside else None,
    )
    yield "districts", table


def _grid(study: Study) -> Iterator[tuple[str, Table]]:
    found = study.summary["grid"]
    if not (rows := study.worst("grid", found["ranked_by"] or "", MOST_LISTED)).empty:
        fields = _area_fields(study, "grid", "cell_id", _MOST_AREA_COLUMNS - 3)
        fields = [replace(f, printed=True) if f.key == found["ranked_by"] else f for f in fields]
        table = _places(
            study, study.words("The worst {cell_m:figure} m cells", cell_m=found["cell_m"]), rows, fields
        )
        label = study.words(FIELDS["district_at_centre"])
        fields = [replace(f, label=label) if f.key == "district" else f for f in table.fields]
        yield (
            "grid",
            replace(
                table, fields=fields, n_rows=found["n_cells"], sums=_sums(study.layers["grid"].values, fields)
            ),
        )


def _facilities(study: Study) -> Iterator[tuple[str, Table]]:
    intensities = {"ash": "ash_mm", "snow": "snow_mm", "wind": "wind_ms", "quake": "pga_g"}
    for hazard in study.failures:
        if not (rows := study.worst("facilities", f"p_fail_{hazard}", MOST_LISTED)).empty:
            printed = ("facility_id", "facility_type", intensities[hazard], f"p_fail_{hazard}")
            title = study.words("Most likely to fail {under}", under=UNDER[hazard])
            table = _places(study, title, rows, _fields(study, "facilities", printed, ()))
            yield f"facilities_{hazard}", replace(table, most_printed=_MOST_FACILITIES_PRINTED)


def _remedies(study: Study) -> Iterator[tuple[str, Table]]:
    words = study.words
    if study.knows("firebreaks", "saved_m2"):
        values = study.layers["firebreaks"].values
        printed = ("firebreak_id", "n_buildings", "floor_area_m2", "saved_m2", "remaining_burnt_m2")
        fields = _fields(study, "firebreaks", printed, None)
        table = _places(
            study, words("Firebreaks, in order of priority"), values[:MOST_LISTED], fields, ranked=False
        )
        yield "firebreaks", replace(table, n_rows=len(values), sums=_sums(values, fields))
    elif best := study.fire.get("best_retrofits"):
        gains = study.layers["buildings"].values["retrofit_gain_m2"]
        # Only the rows that can be among the best are sorted: the layer may have millions.
        rows = study.layers["buildings"].values.loc[
            gains[gains >= best[-1]["retrofit_gain_m2"]].nlargest(len(best)).index
        ]
        fields = _fields(
            study, "buildings", ("building_id", "fire_class", "retrofit_gain_m2"), ("floor_area_m2",)
        )
        yield (
            "retrofits",
            replace(
                _places(study, words("Single buildings whose fireproofing would save most"), rows, fields),
                note=words(
                    "The gain is the fall in expected burnt floor area if that building alone is fireproofed. Gains "
                    "do not add up: the command “cinderfall mitigate” chooses a set for a budget."
                ),
            ),
        )


def rankings(study: Study) -> dict[str, Table]:
    return dict(
        table for make in (_clusters, _remedies, _districts, _grid, _facilities) for table in make(study)
    )

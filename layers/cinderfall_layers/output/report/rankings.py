"""The tables that rank a layer's rows: clusters, buildings, districts, cells, facilities and firebreaks."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from cinderfall_layers.output.layer import Column
from cinderfall_layers.output.report.labels import FIELDS, UNDER
from cinderfall_layers.output.report.places import coordinates
from cinderfall_layers.output.report.study import FEW_DISTRICTS, NUMBERED, Study
from cinderfall_layers.output.report.table import Field, Kind, Line, Table
from cinderfall_layers.registers.places import PLACE

MOST_LISTED = 200
_MOST_PLANNED, _MOST_PLANNED_PRINTED = 100_000, 3_000
_MOST_DISTRICTS = 5_000
_MOST_FACILITIES_PRINTED = 5
_KINDS: dict[str, Kind] = {"probability": "chance", "share": "share", "currency": "money", "ratio": "ratio"}
_UNSTATED = (
    "",
    "probability",
    "share",
    "buildings",
    "fires",
    "facilities",
    "buildings/ha",
    "storeys",
    "per year",
    "people",
    "households",
    "ratio",
)
_SUMMED = (
    "n_",
    "expected_",
    "loss_",
    "floor_area_m2",
    "footprint_m2",
    "ignition_rate",
    "saved_",
    "residents",
    "cost",
)
_SMALL = ("_per_year", "_saved")
_CLUSTER_COLUMNS = ("n_buildings", "p_burn", "expected_burnt_buildings", "expected_burnt_m2")
_MOST_AREA_COLUMNS = 7
# In order of their claim to the width of a page.
_AREA_COLUMNS = (
    "n_buildings expected_lost_buildings expected_burnt_m2 expected_burnt_sim_m2 fire_rank expected_complete "
    "expected_roof_collapses "
    "n_facilities expected_failures_ash expected_failures_snow expected_failures_wind expected_failures_quake "
    "destroyed_per_year burnt_down_per_year loss_per_year roof_ash_per_year displaced_per_year fail_ash_per_year "
    "fail_snow_per_year fail_wind_per_year fail_quake_per_year expected_displaced"
)


def _field(study: Study, column: Column, values: pd.Series, printed: bool) -> Field:
    label, unit = column.label.say(study.words.lang), column.unit
    if unit == "currency":
        unit = study.currency
    kind = _KINDS.get(column.unit, "rate" if column.name.endswith(_SMALL) else "amount")
    if not pd.api.types.is_numeric_dtype(values):
        kind = "code" if column.name in ("building_id", "asset_id") else "text"
    elif pd.api.types.is_integer_dtype(values):
        kind = "count" if unit else "number"
    return Field(column.name, label if unit in _UNSTATED else f"{label} ({unit})", kind, printed)


def layer_fields(
    study: Study, name: str, printed: tuple[str, ...], others: tuple[str, ...] | None
) -> list[Field]:
    """The layer's printed columns, then the others: all the rest, if none is named."""
    layer = study.layers[name]
    columns = {column.name: column for column in layer.columns}
    keys = dict.fromkeys((*printed, *(columns if others is None else others)))
    return [_field(study, columns[key], layer.values[key], key in printed) for key in keys if key in columns]


def _records(study: Study, rows: pd.DataFrame, fields: list[Field]) -> list[dict]:
    rows = rows[[field.key for field in fields]]
    for key in ("fire_class", "fire_class_before", "model_structure", "facility_type"):
        named = study.words.facility_type if key == "facility_type" else study.words.term
        if key in rows:
            rows[key] = rows[key].astype(object).map(named, na_action="ignore")
    return rows.to_dict("records")


def _sums(values: pd.DataFrame, fields: list[Field]) -> dict[str, float]:
    return {
        f.key: values[f.key].sum(min_count=min(1, len(values)))
        for f in fields
        if f.key.startswith(_SUMMED) or f.key.endswith(_SMALL) or f.key == "benefit"
    }


def place_table(
    study: Study, title: str, rows: pd.DataFrame, fields: list[Field], ranked: bool = True
) -> Table:
    """Rows that can be found on the ground. They lead with their number, address and name.

    ``rows`` has ``x`` and ``y``, whose latitude and longitude stand in for a missing address. Unless the rows are
    ``ranked``, the first of ``fields`` is their number.
    """
    words, rows = study.words, study.located(rows)
    places = rows.reindex(columns=PLACE).astype(object)
    addressed, named = (places[key].notna() for key in PLACE)
    points = [coordinates(row) for row in rows[["lat", "lon"]].to_dict("records")]
    rows = rows.assign(
        address=places["address"].where(addressed, points), building_name=places["building_name"].fillna("")
    )
    number, *fields = [Field("rank", words(FIELDS["rank"]), "number")] * ranked + fields
    fields = [
        number,
        Field("address", words(FIELDS["address" if addressed.any() else "coordinates"]), "place"),
        *[Field("building_name", words(FIELDS["building_name"]), "text")] * bool(named.any()),
        *[Field("district", words(FIELDS["district"]), "text", not addressed.all())] * ("district" in rows),
        *(field for field in fields if field.key not in PLACE),
        *(Field(key, words(FIELDS[key]), "degrees", printed=False) for key in ("lat", "lon")),
    ]
    of_groups = addressed.any() and "n_buildings" in rows
    note = words("An address is that of the largest building in the group.") if of_groups else ""
    return Table(title, fields, _records(study, rows, fields), note, NUMBERED)


def _clusters(study: Study) -> Iterator[tuple[str, Table]]:
    words, burning = study.words, len(study.worst_clusters) > 0 and not study.annual
    if (
        rows := study.worst("clusters", "expected_burnt_buildings" if burning else "n_buildings", MOST_LISTED)
    ).empty:
        return
    values = study.layers["clusters"].values
    printed = _CLUSTER_COLUMNS if burning else ("n_buildings", "floor_area_m2")
    fields = layer_fields(study, "clusters", ("cluster_id", *printed), ("floor_area_m2", "ignition_rate"))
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
    table = place_table(
        study,
        words("The worst clusters, by expected burnt buildings")
        if burning
        else words("The largest clusters"),
        rows,
        fields,
    )
    outside = Line(apart, words("Fire-resistive buildings")) if alone.any() else None
    yield "clusters", replace(table, n_rows=len(values), sums=sums, apart=outside)


def _area_fields(study: Study, name: str, first: tuple[str, ...], most: int) -> list[Field]:
    known = [key for key in _AREA_COLUMNS.split() if study.knows(name, key)]
    if len(known) > most and known[most - 1] == "n_facilities":  # a count without its failures says little
        most -= 1
    return layer_fields(study, name, (*first, *known[:most]), None)


def _districts(study: Study) -> Iterator[tuple[str, Table]]:
    if (found := study.summary.get("districts")) is None:
        return
    words, values = study.words, study.layers["districts"].values
    fields = _area_fields(study, "districts", ("district_name",), _MOST_AREA_COLUMNS)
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
            "Fire rank runs from 1 to 5 (the worst) by buildings lost per hectare in six hours, and compares "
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
        fields = _area_fields(study, "grid", (), _MOST_AREA_COLUMNS - 2)
        fields = [replace(f, printed=True) if f.key == found["ranked_by"] else f for f in fields]
        table = place_table(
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
            table = place_table(study, title, rows, layer_fields(study, "facilities", printed, ()))
            yield f"facilities_{hazard}", replace(table, most_printed=_MOST_FACILITIES_PRINTED)


def identity(rows: pd.DataFrame) -> tuple[str, ...]:
    """A building's id is long, so it is printed only where an address is lacking."""
    return ("building_id",) * bool(rows["address"].isna().any())


def _collapses(study: Study) -> Iterator[tuple[str, Table]]:
    if (worst := study.worst("buildings", "p_collapse", MOST_LISTED)).empty:
        return
    words, values = study.words, study.layers["buildings"].values
    rivals = values[["p_collapse", "floor_area_m2"]][values["p_collapse"] >= worst["p_collapse"].min()]
    rows = values.loc[rivals.sort_values(list(rivals), ascending=False, kind="stable").index[:MOST_LISTED]]
    printed = (
        *identity(rows),
        "model_structure",
        "model_floors",
        "floor_area_m2",
        "p_complete",
        "p_collapse",
    )
    fields = layer_fields(study, "buildings", printed, ("building_id", "model_use"))
    notes = [
        words(
            "Buildings of one class get the same chance in the same shaking, so this is a list for inspection."
        )
    ]
    if (n_tied := int((rivals["p_collapse"] == rivals["p_collapse"].max()).sum())) > NUMBERED:
        notes.append(
            words("{n:count} buildings share the highest chance; the largest are listed first.", n=n_tied)
        )
    if (rows["model_structure"][:NUMBERED] == "unknown").any():
        notes.append(words("Where the structure is unknown, the chance rests on an assumed one."))
    table = place_table(study, words("Buildings most likely to collapse"), rows, fields)
    yield "collapses", replace(table, note=" ".join(notes))


def plan_buildings(study: Study) -> Table:
    values = study.layers["plan"].values
    printed = ("firebreak_id", *identity(values), "model_structure", "model_floors", "floor_area_m2")
    fields = layer_fields(study, "plan", printed, None)
    title = study.words("Every building to fireproof, firebreak by firebreak")
    table = place_table(study, title, values[:_MOST_PLANNED], fields, ranked=False)
    return replace(table, most_printed=_MOST_PLANNED_PRINTED, n_rows=len(values), sums=_sums(values, fields))


def _remedies(study: Study) -> Iterator[tuple[str, Table]]:
    words = study.words
    if study.knows("firebreaks", "saved_m2"):
        values = study.layers["firebreaks"].values
        saved = "saved_sim_m2" if "saved_sim_m2" in values else "saved_m2"
        printed: tuple[str, ...] = ("firebreak_id", "n_buildings", "floor_area_m2", saved)
        printed += ("cost", "benefit_cost_ratio") if "cost" in values else ()
        printed += ("p_jumped",) if "p_jumped" in values else ("remaining_burnt_m2",) * ("cost" not in values)
        fields = layer_fields(study, "firebreaks", printed, None)
        table = place_table(
            study, words("Firebreaks, in order of priority"), values[:MOST_LISTED], fields, ranked=False
        )
        yield "firebreaks", replace(table, n_rows=len(values), sums=_sums(values, fields))
        yield "plan_buildings", plan_buildings(study)
    elif best := study.fire.get("best_retrofits"):
        gains = study.layers["buildings"].values["retrofit_gain_m2"]
        # Only the rows that can be among the best are sorted: the layer may have millions.
        rows = study.layers["buildings"].values.loc[
            gains[gains >= best[-1]["retrofit_gain_m2"]].nlargest(len(best)).index
        ]
        fields = layer_fields(
            study,
            "buildings",
            (*identity(rows), "fire_class", "floor_area_m2", "retrofit_gain_m2"),
            ("building_id",),
        )
        yield (
            "retrofits",
            replace(
                place_table(
                    study, words("Single buildings whose fireproofing would save most"), rows, fields
                ),
                note=words(
                    "The gain is the fall in expected burnt floor area if that building alone is fireproofed. Gains "
                    "do not add up: the command “cinderfall mitigate” chooses a set for a budget."
                ),
            ),
        )


_MAKERS = {
    "clusters": _clusters,
    "remedies": _remedies,
    "collapses": _collapses,
    "districts": _districts,
    "grid": _grid,
    "facilities": _facilities,
}


def rankings(study: Study, *kinds: str) -> dict[str, Table]:
    """By name: all of them, or those of some of the ``_MAKERS``."""
    return dict(table for kind in kinds or _MAKERS for table in _MAKERS[kind](study))

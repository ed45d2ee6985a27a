"""The tables of what measures are worth."""

from collections.abc import Iterator
from dataclasses import replace

from cinderfall_layers.output.report.labels import MEASURES
from cinderfall_layers.output.report.rankings import layer_fields, place_table, plan_buildings
from cinderfall_layers.output.report.study import NUMBERED, Study
from cinderfall_layers.output.report.table import Field, Table

_MOST_LISTED = 5_000


def _totals(study: Study) -> Table:
    words, found = study.words, study.summary["measures"]
    rows = [
        {key: value for key, value in totals.items() if value is not None or key.startswith("benefit")}
        | {"measure": words(MEASURES[name]), "n_paying": totals["paying"]["n_assets"]}
        for name, totals in found["totals"].items()
    ]
    peopled = any("homes_saved" in row for row in rows)
    fields = [
        Field("measure", words("Countermeasure"), "text"),
        Field("n_buildings", words("Buildings or greenhouses"), "count"),
        Field("cost", words("Cost ({currency})", currency=study.currency), "money"),
        Field("benefit", words("Present benefit ({currency})", currency=study.currency), "money"),
        Field("benefit_cost_ratio", words("Benefit-cost ratio"), "ratio"),
        Field("best_ratio", words("Best single ratio"), "ratio"),
        Field("n_paying", words("Number with a ratio of 1 or more"), "count", printed=False),
        Field("buildings_saved", words("Buildings saved"), "rate"),
        *[
            Field("homes_saved", words("Homes saved"), "rate"),
            Field("lives_saved", words("Lives saved"), "rate"),
        ]
        * peopled,
    ]
    note = words(
        "Over {years} years, with money discounted at {rate:.1%} a year. A ratio under 1 means that the measure costs "
        "more than the property that it saves; homes, lives and ordinary fires are not in the ratio.",
        years=found["years"],
        rate=found["discount_rate"],
    )
    return Table(words("Each measure in total"), fields, rows, note)


def _best(study: Study, most: int) -> Table:
    """So many of each measure, in their order among all."""
    words, values = study.words, study.layers["measures"].values
    rows = values[values.groupby("measure", observed=True).cumcount() < most]
    rows = rows.assign(measure=rows["measure"].map({name: words(label) for name, label in MEASURES.items()}))
    lacking = rows["address"].isna().any() if "address" in rows else True
    printed = (
        "priority",
        "measure",
        *["asset_id"] * bool(lacking or "plan" in study.layers),
        "cost",
        "benefit",
        "benefit_cost_ratio",
    )
    fields = layer_fields(study, "measures", printed, None)
    table = place_table(study, words("Where the money does most"), rows, fields, ranked=False)
    note = words(
        "Each measure is valued alone. Two that protect the same buildings save less together than their sum."
    )
    return replace(table, most_printed=len(rows), note=note)


def best_measures(study: Study) -> Table | None:
    """For the report. The workbook has the long list."""
    if not study.knows("measures", "cost"):
        return None
    return _best(study, 2 * NUMBERED // len(study.summary["measures"]["totals"]))


def measure_tables(study: Study) -> Iterator[tuple[str, Table]]:
    if "measures" in study.summary:
        yield "measure_totals", _totals(study)
    if study.knows("measures", "cost"):
        yield "measures", _best(study, _MOST_LISTED)
        if study.knows("plan", "x"):
            yield "plan_buildings", plan_buildings(study)

"""The tables and charts of risk per year."""

from collections.abc import Iterator
from dataclasses import replace

from markupsafe import Markup

from cinderfall_layers.language.text import Text
from cinderfall_layers.output.report.answer.annual import (
    chance_within,
    strength,
    typical_level,
)
from cinderfall_layers.output.report.drawing.charts import Axis, Line, line_chart
from cinderfall_layers.output.report.drawing.maps import FULL, HALF
from cinderfall_layers.output.report.labels import EVENTS, FIELDS, UNDER
from cinderfall_layers.output.report.rankings import MOST_LISTED, identity, layer_fields, place_table
from cinderfall_layers.output.report.study import NUMBERED, Study
from cinderfall_layers.output.report.table import Field, Kind, Table
from cinderfall_layers.output.report.table import Line as Row
from cinderfall_layers.output.summary import AnnualHazard

Named = Iterator[tuple[str, Table]]
_FACILITIES_LOST = Text("Facilities that fail")
# Each outcome: its name, and the outcome that is its loss in money.
_OUTCOMES = {
    "complete": (Text("Buildings destroyed by shaking"), "loss_shaking"),
    "burnt_down": (Text("Buildings burnt down"), "loss_fire"),
    "roof_ash": (Text("Roofs that collapse"), "loss_roofs"),
    **{f"fail_{event}": (_FACILITIES_LOST, f"loss_facilities_{event}") for event in EVENTS},
}
_OF_A_LEVEL: dict[str, tuple[Text, Kind, bool]] = {
    "extensive": (Text("Extensively damaged or worse"), "amount", True),
    "complete": (Text("Buildings destroyed by shaking"), "amount", True),
    "collapse": (Text("Buildings that collapse"), "amount", False),
    "burnt_down": (Text("Buildings burnt down"), "amount", True),
    "burnt_m2": (FIELDS["burnt_m2"], "amount", False),
    "roof_ash": (Text("Roofs that collapse"), "amount", True),
    **{f"fail_{event}": (_FACILITIES_LOST, "amount", True) for event in EVENTS},
    "displaced": (Text("Displaced people"), "amount", True),
    "injured": (Text("Injured"), "amount", False),
    "deaths": (Text("Deaths"), "amount", False),
}
_STRENGTHS = {
    "quake": Text("Ground motion"),
    "ash": Text("Ash thickness"),
    "snow": Text("Snow depth"),
    "wind": Text("Mean wind speed"),
}
_COVER_ROWS = 3
_DECADES_DRAWN = 4


def _side_by_side(study: Study) -> Named:
    words, years, rows = study.words, study.annual["years"], []
    for event, found in study.annual["hazards"].items():
        for name, (label, loss) in _OUTCOMES.items():
            if (rate := found["per_year"].get(name)) is None:
                continue
            n = (
                study.layers["facilities" if name.startswith("fail") else "buildings"]
                .values[f"{name}_per_year"]
                .count()
            )
            rows.append(
                {
                    "hazard": words(EVENTS[event][0]),
                    "outcome": words(label),
                    "n": n,
                    "rate": rate,
                    "span": rate * years,
                }
                | {"chance": chance_within(study, rate / n), "tail": found["tail_share"][name] or 0}
                | {"trapezoid": found["by_trapezoid"][name]}
                | ({"loss": found["per_year"][loss]} if loss in found["per_year"] else {})
            )
    priced = any("loss" in row for row in rows)
    fields = [
        Field("hazard", words(FIELDS["hazard"]), "text"),
        Field("outcome", words("What is lost"), "text"),
        Field("n", words(FIELDS["n_assessed"]), "count"),
        Field("rate", words("Per year"), "rate"),
        Field("span", words("In {years} years", years=years), "rate"),
        Field("chance", words("Chance for each in {years} years", years=years), "chance"),
        *[Field("loss", words("Loss per year ({currency})", currency=study.currency), "money")] * priced,
        Field("tail", words("Share from the tail"), "share"),
        Field("trapezoid", words("Per year by OpenQuake's rule"), "rate", printed=False),
    ]
    note = words("The tail is all events rarer than the last return period.")
    if priced:
        note += " " + words("The loss of buildings includes their lesser damage.")
    if rows:
        yield "annual", Table(words("The hazards side by side"), fields, rows, note)


def level_table(study: Study, event: str) -> Table:
    words, found, years = study.words, study.annual["hazards"][event], study.annual["years"]
    rows = [
        {"period": level["return_period"], "chance": chance_within(study, 1 / level["return_period"])}
        | {"strength": words(strength(level)), **level["expected"]}
        for level in found["levels"]
    ]
    fields = [
        Field("period", words("Return period (years)"), "figure"),
        Field("chance", words("Chance in {years} years", years=years), "chance"),
        Field("strength", words(_STRENGTHS[event]), "text"),
        *(
            Field(name, words(label), kind, printed)
            for name, (label, kind, printed) in _OF_A_LEVEL.items()
            if found["per_year"].get(name) is not None
        ),
    ]
    if found["per_year"].get("loss") is not None:
        fields.append(Field("loss", words("Loss ({currency})", currency=study.currency), "money"))
    return Table(words("{event}: what each return period would bring", event=EVENTS[event][0]), fields, rows)


def cover_table(study: Study) -> Table | None:
    """For the first page of a study of one hazard and no measures: the typical level, and two shorter ones."""
    if len(hazards := study.annual.get("hazards", {})) != 1 or "measures" in study.summary:
        return None
    ((event, found),) = hazards.items()
    table, last = level_table(study, event), found["levels"].index(typical_level(found))
    rows = table.rows[last::-2][::-1] if last >= 2 * (_COVER_ROWS - 1) else table.rows[:_COVER_ROWS]
    return replace(table, rows=rows[-_COVER_ROWS:])


def _worst_clusters(study: Study) -> Named:
    if (rows := study.worst("clusters", "burnt_down_per_year", MOST_LISTED)).empty:
        return
    words, values, buildings = study.words, study.layers["clusters"].values, study.layers["buildings"].values
    summed = ("n_buildings", "burnt_down_per_year", "burnt_m2_per_year")
    printed = ("cluster_id", summed[0], f"p_burn_{study.annual['years']}y", *summed[1:])
    fields = layer_fields(study, "clusters", printed, None)
    fields[0] = replace(fields[0], label=words(FIELDS["cluster_id"]))
    alone = buildings["cluster_id"].isna().to_numpy()
    apart = {"n_buildings": alone.sum()} | {key: buildings[key][alone].sum() for key in summed[1:]}
    table = place_table(study, words("The worst clusters, by buildings burnt per year"), rows, fields)
    outside = Row(apart, words("Fire-resistive buildings")) if alone.any() else None
    yield (
        "clusters",
        replace(table, n_rows=len(values), sums={key: values[key].sum() for key in summed}, apart=outside),
    )


def _most_at_risk(study: Study) -> Named:
    words, years = study.words, study.annual["years"]
    if not (worst := study.worst("buildings", "destroyed_per_year", MOST_LISTED)).empty:
        values = study.layers["buildings"].values
        rivals = values[["destroyed_per_year", "floor_area_m2"]]
        rivals = rivals[rivals["destroyed_per_year"] >= worst["destroyed_per_year"].min()]
        rows = values.loc[
            rivals.sort_values(list(rivals), ascending=False, kind="stable").index[:MOST_LISTED]
        ]
        printed = (
            *identity(rows),
            "model_structure",
            "model_floors",
            "floor_area_m2",
            f"p_destroyed_{years}y",
        )
        fields = layer_fields(study, "buildings", printed, None)
        note = words(
            "Buildings of one class get the same chance in the same shaking, so this is a list for inspection."
        )
        yield (
            "collapses",
            replace(
                place_table(study, words("Buildings most at risk from earthquakes"), rows, fields), note=note
            ),
        )
    for event in study.annual["hazards"]:
        if not (rows := study.worst("facilities", rate := f"fail_{event}_per_year", MOST_LISTED)).empty:
            fields = layer_fields(
                study, "facilities", ("facility_id", "facility_type", rate, f"p_fail_{event}_{years}y"), ()
            )
            table = place_table(study, words("Most likely to fail {under}", under=UNDER[event]), rows, fields)
            yield f"facilities_{event}", replace(table, most_printed=NUMBERED // 2)


def annual_tables(study: Study) -> Named:
    if study.annual:
        yield from _side_by_side(study)
        yield from ((f"levels_{event}", level_table(study, event)) for event in study.annual["hazards"])
        yield from _worst_clusters(study)
        yield from _most_at_risk(study)


def _line(study: Study, event: str, found: AnnualHazard, priced: bool) -> Line:
    points = [
        (point["return_period"], (point["loss"] or 0) if priced else point["lost"])
        for point in found["curve"]
    ]
    return Line(study.words(EVENTS[event][0]), *zip(*points, strict=True))


def loss_charts(study: Study) -> Iterator[Markup]:
    """Every hazard on the same axes: in buildings and facilities, and in money where there are costs."""
    words, hazards = study.words, study.annual["hazards"]
    scales = [
        (words("What each return period destroys"), words("Buildings, roofs and facilities lost"), False),
        (words("What each return period costs"), words("Loss ({currency})", currency=study.currency), True),
    ]
    charts = []
    for title, label, priced in scales:
        lines = [_line(study, event, found, priced) for event, found in hazards.items()]
        if lines := [line for line in lines if max(line.y) > 0]:
            charts.append((title, label, lines, priced))
    for title, label, lines, priced in charts:
        x = Axis.decades(
            words("Return period (years)"),
            min(line.x[0] for line in lines),
            max(line.x[-1] for line in lines),
        )
        top, least = max(max(line.y) for line in lines), min(max(line.y) for line in lines)
        y = (
            Axis.up_to(label, top)
            if least > top / 20
            else Axis.decades(label, max(least / 10, top / 10**_DECADES_DRAWN), top)
        )
        y = replace(y, text=lambda value: words.format_field(value, "money")) if priced else y
        yield line_chart(title, x, y, lines, width=FULL if len(charts) == 1 else HALF)

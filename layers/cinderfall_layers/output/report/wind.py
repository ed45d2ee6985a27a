"""What the report says of the simulation of fire in wind: its sentences, its tables and its charts."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from markupsafe import Markup

from cinderfall_layers.language.text import Text
from cinderfall_layers.output.report.drawing.charts import Axis, Line, line_chart, percent_tick
from cinderfall_layers.output.report.labels import FIELDS, ROWS
from cinderfall_layers.output.report.places import place_of
from cinderfall_layers.output.report.rankings import place_table
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.report.table import Field, Kind, Table
from cinderfall_layers.output.summary import SimulationSummary

_STRONG_MS = 15.0
_RAREST = 1e-4
_PLANS: dict[Literal["before", "after", "with_cluster_plan"], Text] = {
    "before": ROWS["before"],
    "after": ROWS["after"],
    "with_cluster_plan": Text("After a plan made without wind"),
}


def _wind(found: SimulationSummary) -> Text:
    if found["wind_station"]:
        return Text("the winds recorded at {station}", station=found["wind_station"])
    return Text("a wind of {wind_ms:figure} m/s", wind_ms=found["wind_ms"])


def _loss(study: Study, found: SimulationSummary) -> Text:
    if origins := found.get("origins"):
        return Text(
            "In {wind}, {fires} would burn about {n:about} {n:building|buildings} on average within "
            "{hours:figure} h, and there is a 1 in 10 chance of {p90:about} or more.",
            wind=_wind(found),
            fires=Text("a fire that starts at {place}", place=place_of(study, origins[0]))
            if len(origins) == 1
            else Text("the {n:count} given fires", n=len(origins)),
            n=found["expected_burnt_buildings"],
            hours=found["hours"],
            p90=found["fire_size"]["p90"],
        )
    strong = found["by_wind"][-1]
    if found["wind_ms"] >= _STRONG_MS - 1:
        strong = found["by_wind"][0]
    return Text(
        "Simulated with firebrands, and with fires that stop after some hours, about {n:about} "
        "{n:building is|buildings are} lost in {wind}, and {other:about} at {other_ms:figure} m/s.",
        n=found["expected_lost_buildings"],
        wind=_wind(found),
        other=strong["expected_lost_buildings"],
        other_ms=strong["wind_ms"],
    )


def wind_sentences(study: Study) -> list[str]:
    """The loss and the worst crossing or, for an earthquake that was not simulated, that wind is left out."""
    if (found := study.summary.get("simulation")) is None:
        left_out = Text("Wind and firebrands are not in this figure; --simulate adds them.")
        return [study.words(left_out)] if study.fire.get("expected_burnt_m2") else []
    if not found["expected_burnt_buildings"]:
        return []
    crossings = [
        Text(
            "The costliest place where fire would cross a street or gap is at {place}, where it is {gap_m:about} m wide.",
            place=place_of(study, crossing),
            gap_m=crossing["gap_m"],
        )
        for crossing in found["worst_crossings"][:1]
    ]
    return [study.words(sentence) for sentence in (_loss(study, found), *crossings)]


def plan_in_wind(study: Study) -> tuple[Text, Text]:
    """What the plan saves in the simulated wind, and how the plan that ignores wind compares."""
    plan = study.summary["mitigation"]
    before, after, calm = (plan["in_wind"][case] for case in _PLANS)
    saves = Text(
        "In {wind}, fireproofing {n:count} {n:building|buildings} would cut the floor area expected to burn from about "
        "{before:about} m² to {after:about} m², and save about {saved:about} of the {lost:about} buildings expected to be "
        "lost.",
        wind=_wind(study.summary["simulation"]),
        n=plan["n_buildings"],
        before=before["expected_burnt_m2"],
        after=after["expected_burnt_m2"],
        saved=max(before["expected_lost_buildings"] - after["expected_lost_buildings"], 0),
        lost=before["expected_lost_buildings"],
    )
    if calm == after:
        return saves, Text("This is also the plan made without wind: no better one was found.")
    return saves, Text(
        "A plan made without wind would leave about {left:about} m² to burn in it.",
        left=calm["expected_burnt_m2"],
    )


def wind_chart(study: Study, width: int) -> Markup:
    """The loss against the wind's speed, on a scale of powers of ten where it grows steeply."""
    words, found = study.words, study.summary["simulation"]
    speeds = [row["wind_ms"] for row in found["by_wind"]]
    burnt = [row["expected_lost_buildings"] for row in found["by_wind"]]
    lines = [Line(words("simulated"), speeds, burnt)]
    if "origins" not in found and (cluster := study.fire.get("expected_lost_buildings")):
        lines.append(Line(words("cluster method"), (0, speeds[-1]), (cluster, cluster)))
    low, high = (pick(pick(line.y) for line in lines) for pick in (min, max))
    label = words(FIELDS["expected_lost_buildings"])
    return line_chart(
        words("What wind does to the loss"),
        Axis.up_to(words("Mean wind speed (m/s)"), speeds[-1]),
        Axis.decades(label, low, high) if high > 20 * low > 0 else Axis.up_to(label, high),
        lines,
        width=width,
    )


def size_charts(study: Study, width: int) -> Iterator[Markup]:
    words, found = study.words, study.summary["simulation"]
    points = [point for point in found["fire_size"]["exceedance"] if point["probability"] >= _RAREST]
    if len(points) > 1:
        x, p = [point["at_least"] for point in points], [point["probability"] for point in points]
        yield line_chart(
            words("How many buildings could burn")
            if "origins" in found
            else words("How large one fire grows"),
            Axis.decades(words("Burnt buildings"), x[0], x[-1]),
            Axis.decades(words("Chance of at least this loss"), min(p), 1, percent_tick),
            [Line("", x, p)],
            width=width,
        )


def _fields(study: Study, *fields: tuple[str, Text, Kind]) -> list[Field]:
    return [Field(key, study.words(label), kind) for key, label, kind in fields]


def wind_tables(study: Study) -> Iterator[tuple[str, Table]]:
    if (found := study.summary.get("simulation")) is None:
        return
    words = study.words
    fields = _fields(
        study,
        ("wind_ms", Text("Mean wind speed (m/s)"), "figure"),
        ("expected_lost_buildings", FIELDS["expected_lost_buildings"], "amount"),
        ("expected_burnt_buildings_se", Text("Sampling error (buildings)"), "amount"),
        ("expected_burnt_m2", Text("Expected burnt floor area (m²)"), "amount"),
    )
    note = words(
        "The wind blows from {wind_from_deg:figure}°. The sampling error is a standard error that comes from the "
        "number of runs; the model's own error is much larger.",
        wind_from_deg=found["wind_from_deg"],
    )
    yield "by_wind", Table(words("Simulated loss by wind speed"), fields, found["by_wind"], note)
    if (plan := study.summary.get("mitigation")) and "in_wind" in plan:
        rows = [{"case": words(label), **plan["in_wind"][case]} for case, label in _PLANS.items()]
        fields = [Field("case", words(FIELDS["case"]), "text"), *fields[1:]]
        yield "plan_in_wind", Table(words("Before and after the plan, in the simulated wind"), fields, rows)
    if "crossings" in study.layers:
        fields = _fields(
            study,
            ("gap_m", Text("Gap (m)"), "amount"),
            ("burnt_beyond", study.column("crossings", "burnt_beyond").label, "amount"),
        )
        note = words(
            "These are gaps that stop fire in the cluster method, but that flames cross in the simulation. One fire "
            "may take several in turn, so do not add them up. Firebrands can cross anywhere, and are not listed."
        )
        title = words("Where fire would cross streets")
        yield (
            "crossings",
            replace(place_table(study, title, study.layers["crossings"].values, fields), note=note),
        )

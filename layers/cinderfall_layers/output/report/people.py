"""The table of people displaced, injured and killed."""

from collections.abc import Iterator
from dataclasses import replace

from cinderfall_layers.language.text import Text
from cinderfall_layers.output.report.answer.annual import typical_level
from cinderfall_layers.output.report.answer.people import people_range
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.report.table import Field, Table

_TIMES = {
    "night": Text("At night (2:00)"),
    "day": Text("By day (14:00)"),
    "commute": Text("Going home (17:00)"),
}


def people_tables(study: Study) -> Iterator[tuple[str, Table]]:
    words, found = study.words, study.summary.get("people", {})
    if "displaced" not in found:
        return
    estimates = [(words("Displaced people"), words("At any hour"), "displaced", found["displaced"])]
    estimates += [
        (words("Injured"), words(_TIMES[t]), f"injured_{t}", case["injured"])
        for t, case in found["by_time"].items()
    ]
    estimates += [
        (words("Deaths"), words(_TIMES[t]), f"deaths_{t}", case["deaths"])
        for t, case in found["by_time"].items()
    ]
    rows = [
        {"harm": harm, "time": time, "range": words(people_range(estimate)), "key": key, **estimate}
        for harm, time, key, estimate in estimates
    ]
    fields = [
        Field("harm", words("People"), "text"),
        Field("time", words("If it strikes"), "text"),
        Field("range", words("Range"), "text"),
        Field("expected", words("Central estimate"), "amount"),
    ]
    table = Table(
        words("People harmed by the earthquake and its fires"),
        fields,
        rows,
        words("Most of the injured need only first aid."),
    )
    if quake := study.annual.get("hazards", {}).get("quake"):
        years, rates = study.annual["years"], quake["per_year"]
        rows = [row | {"span": rate and years * rate} for row in rows for rate in [rates[str(row["key"])]]]
        span = Field("span", words("All earthquakes: average in {years} years", years=years), "rate")
        title = words(
            "People harmed at the {period:figure}-year level", period=typical_level(quake)["return_period"]
        )
        table = replace(table, title=title, fields=[*fields, span], rows=rows)
    yield "people", table

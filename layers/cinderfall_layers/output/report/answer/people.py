"""The answer on people. Casualties are given as ranges of whole people."""

import math
from collections.abc import Iterator

from cinderfall_layers.language.rounding import figure
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.report.answer.annual import typical_level
from cinderfall_layers.output.report.answer.statement import Statement
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.summary import Estimate, PeopleSummary


def people_range(estimate: Estimate) -> Text:
    low, high = estimate["low"], estimate["high"]
    if low is None or high is None:
        return Text("unknown")
    if high < 0.5:
        return Text("fewer than 1")
    return Text("{low} to {high}", low=figure(math.floor(low), 2), high=figure(math.ceil(high), 2))


def _coverage(study: Study, found: PeopleSummary) -> tuple[str, ...]:
    if not found["n_unknown"]:
        return ()
    return (
        study.words(
            "The residents of {n:count} of the {total:count} buildings are not known, and are left out.",
            n=found["n_unknown"],
            total=study.summary["buildings"]["analysed"],
        ),
    )


def _harmed(found: PeopleSummary) -> Text:
    def widest(key: str) -> Text:
        cases: list[Estimate] = [
            case["injured" if key == "injured" else "deaths"] for case in found["by_time"].values()
        ]
        low, high = min(case["low"] or 0 for case in cases), max(case["high"] or 0 for case in cases)
        return people_range({"expected": None, "low": low, "high": high})

    return Text(
        "Of {residents:about} residents, about {displaced:about} would lose their home. Depending on the hour, the "
        "injured would number {injured}, and the dead {deaths}.",
        residents=found["residents"],
        displaced=found["displaced"]["expected"],
        injured=widest("injured"),
        deaths=widest("deaths"),
    )


def people(study: Study) -> Iterator[Statement]:
    words, found = study.words, study.summary.get("people")
    if not found or "displaced" not in found or found["displaced"]["expected"] is None:
        return
    if found["n_unknown"] > (study.layers["buildings"].values["residents"] > 0).sum():
        too_few = words(
            "The residents of most homes ({n:count} buildings) are not known, so there is no total for the area. "
            "The tables count only the {residents:about} people on record. Give the whole register, or set people.source.",
            n=found["n_unknown"],
            residents=found["residents"],
        )
        yield Statement(words("People"), too_few)
        return
    sentence = words(_harmed(found))
    if quake := study.annual.get("hazards", {}).get("quake"):
        years = study.annual["years"]
        sentence = words(
            "Suppose that the {period:figure}-year earthquake comes. {harmed} Averaged over all earthquakes, "
            "{displaced:rate} people lose their home in {years} years.",
            period=typical_level(quake)["return_period"],
            harmed=_harmed(found),
            displaced=years * (quake["per_year"]["displaced"] or 0),
            years=years,
        )
    yield Statement(words("People"), " ".join((sentence, *_coverage(study, found))))

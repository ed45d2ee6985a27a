"""The answer on fire after the earthquake, and how far to trust it."""

from collections.abc import Iterator

import numpy as np

from cinderfall_layers.language.text import Text
from cinderfall_layers.output.report.answer.statement import Statement
from cinderfall_layers.output.report.places import place_of
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.report.wind import wind_sentences
from cinderfall_layers.output.summary import ArrivalSummary

_WORTH_SAYING = 0.25
_MANY_BUILDINGS = 100


def _details(study: Study) -> Iterator[str]:
    words, found = study.words, study.fire
    if spread := found.get("uncertainty"):
        yield words(
            "These are averages: the chance that any fire starts is {p:chance} (expected ignitions: "
            "{ignitions:about}).",
            p=spread["p_any_fire"],
            ignitions=found["expected_ignitions"],
        )
        if (worst_case := spread["burnt_buildings"]["p99"]) > 1:
            yield words(
                "There is a 1 in 100 chance of fire in about {n:about} buildings or more.", n=worst_case
            )
    if len(worst := study.located(study.worst_clusters[:1])):
        row = worst.iloc[0].to_dict()
        yield words(
            "Fire jumps between buildings that stand close, so they burn as a cluster. The worst cluster is at "
            "{place}. It has {n_buildings:count} {n_buildings:building|buildings}, and its chance of burning is "
            "{p_burn:chance}.",
            place=place_of(study, row),
            n_buildings=row["n_buildings"],
            p_burn=row["p_burn"],
        )


def _headline(study: Study) -> str:
    words, found, total = study.words, study.fire, study.summary["buildings"]["analysed"]
    lost, contained = found["expected_lost_buildings"] or 0, found["expected_contained_fires"]
    if not lost:
        first = words("No building is expected to be lost to fire.")
    elif lost >= 1:
        first = words(
            "About {lost:about} of {total:count} buildings are expected to be lost to fire after the earthquake if "
            "no fire is fought.",
            lost=lost,
            total=total,
        )
    else:
        first = words(
            "Fewer than one building ({lost:about} of {total:count}) is expected to be lost to fire after the "
            "earthquake if no fire is fought.",
            lost=lost,
            total=total,
        )
    burnt_m2 = found["expected_burnt_m2"]
    if not contained:
        return first + " " + words("About {burnt_m2:about} m² of floor would burn.", burnt_m2=burnt_m2)
    return (
        first
        + " "
        + words(
            "About {contained:about} more fires would be contained in fire-resistive buildings. In all, about "
            "{burnt_m2:about} m² of floor would burn.",
            contained=contained,
            burnt_m2=burnt_m2,
        )
    )


def fire(study: Study) -> Iterator[Statement]:
    words, found = study.words, study.fire
    if not found:
        return
    topic = words("Fire, after the plan") if study.knows("plan", "x") else words("Fire")
    if found["expected_burnt_m2"] is None:
        yield Statement(
            topic, words("The loss to fire is unknown: the shaking map has no value at any building.")
        )
    elif not found["expected_burnt_m2"]:
        yield Statement(topic, words("The model expects no fire at this level of shaking."))
    else:
        yield Statement(topic, _headline(study), tuple(_details(study)))
    if arrival := found.get("arrival"):
        yield Statement(words("One fire"), words(_arrival(arrival)))


def wind(study: Study) -> Iterator[Statement]:
    if said := wind_sentences(study):
        planned = study.knows("firebreaks", "x")
        topic = study.words("In wind, after the plan") if planned else study.words("Fire in wind")
        yield Statement(topic, said[0], tuple(said[1:]))


def wind_cautions(study: Study) -> Iterator[str]:
    if "simulation" in study.summary:
        yield study.words("The simulation of wind was fitted to only three fires, none of them in Korea.")


def _arrival(arrival: ArrivalSummary) -> Text:
    origin, hours = arrival["origin"]["building_id"], arrival["last_arrival_min"] / 60
    if arrival["n_buildings"] == 1:
        return Text("A fire that starts in building {origin} does not spread.", origin=origin)
    if arrival["n_buildings"] == arrival["reach_6h"]:
        return Text(
            "A fire that starts in building {origin} reaches its whole cluster of {n_buildings:count} "
            "buildings in about {hours:about} h.",
            origin=origin,
            n_buildings=arrival["n_buildings"],
            hours=hours,
        )
    return Text(
        "A fire that starts in building {origin} reaches {reach_6h:count} {reach_6h:building|buildings} "
        "in six hours. Its whole cluster of {n_buildings:count} is alight after about {hours:about} h.",
        origin=origin,
        reach_6h=arrival["reach_6h"],
        n_buildings=arrival["n_buildings"],
        hours=hours,
    )


def fire_cautions(study: Study) -> Iterator[str]:
    words, found = study.words, study.fire.get("uncertainty")
    if not found or not (total_m2 := study.fire["expected_burnt_m2"]):
        return
    models = found["ignition_models"]
    yield words(
        "Published ignition models give from {low:about} to {high:about} m² of burnt floor.",
        low=models["comparable_low"]["expected_burnt_m2"],
        high=models["comparable_high"]["expected_burnt_m2"],
    )
    buildings = study.layers["buildings"].values
    if (classes := found.get("assumed_classes")) and classes["n_assumed"] >= _WORTH_SAYING * len(buildings):
        yield words(
            "The structure of {share:share} of the buildings is unknown: depending on it, from {low:about} to "
            "{high:about} m² would burn. Add the building register to narrow this.",
            share=classes["n_assumed"] / len(buildings),
            low=classes["best"]["expected_burnt_m2"],
            high=classes["worst"]["expected_burnt_m2"],
        )
    share = study.fire["outside_clusters"]["expected_burnt_m2"] / total_m2
    if share >= _WORTH_SAYING and not study.fire["compartments"]:
        yield words(
            "Fire-resistive buildings, each counted as lost only to a fire that starts inside it, make up "
            "{share:share} of the burnt floor area.",
            share=share,
        )
    burnt_m2 = buildings["p_burn"].to_numpy() * buildings["at_risk_m2"].to_numpy()
    largest = int(np.nan_to_num(burnt_m2, copy=False).argmax())
    share = burnt_m2[largest] / total_m2
    if share >= _WORTH_SAYING and len(buildings) >= _MANY_BUILDINGS:
        one = {key: buildings[key].iloc[largest] for key in ("building_id", "floor_area_m2")}
        yield words(
            "One building ({building_id}) makes up {share:share} of the burnt floor area: check its floor "
            "area of {floor_area_m2:about} m².",
            building_id=one["building_id"],
            share=share,
            floor_area_m2=one["floor_area_m2"],
        )

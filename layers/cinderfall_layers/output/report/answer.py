"""The answer in plain words. The report's first page, the workbook, the terminal and notebooks all give it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Final

import numpy as np

from cinderfall_layers.language.rounding import figure
from cinderfall_layers.language.text import Text, all_of, listed
from cinderfall_layers.output.report.labels import LOSSES, UNDER
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.report.wind import wind_sentences
from cinderfall_layers.output.summary import ArrivalSummary

HAZARD_UNITS = {"pga": "g", "pgv": "cm/s", "ash": "mm", "snow": "mm", "wind": "m/s"}
EXPOSURE = ("buildings", "facilities")
_WORTH_SAYING = 0.25
_MANY_BUILDINGS = 100
_BURNT: Final = "expected_burnt_buildings"
_HAZARD_SIZES: dict[str, Callable[[object], Text]] = {
    "pga": lambda size: Text("ground acceleration of {size}", size=size),
    "pgv": lambda size: Text("ground velocity of {size}", size=size),
    "ash": lambda size: Text("ash fall of {size}", size=size),
    "snow": lambda size: Text("snow of {size}", size=size),
    "wind": lambda size: Text("wind of {size}", size=size),
}


@dataclass(frozen=True)
class Statement:
    """One topic: the sentence that answers it, and those that explain the answer."""

    topic: str
    sentence: str
    details: tuple[str, ...] = ()


def hazard_range(study: Study, kind: str, layers: tuple[str, ...] = EXPOSURE) -> tuple[float, float] | None:
    """The least and greatest intensity that these layers meet, if any is known."""
    found = [part for layer, part in study.ranges(kind).items() if layer in layers]
    ends = [end for part in found for end in (part["min"], part["max"]) if end is not None]
    return (min(ends), max(ends)) if ends else None


def scope(study: Study) -> str:
    """What was assessed, and under what."""
    words, summary, hazards = study.words, study.summary, []
    for kind in summary.get("hazards", {}):
        low, high = [figure(end, 2) for end in hazard_range(study, kind) or ()] or ["", ""]
        size = listed(
            [low if low == high else Text("{low}–{high}", low=low, high=high), HAZARD_UNITS[kind]], " "
        )
        hazards.append(_HAZARD_SIZES[kind](size if low else Text("unknown size")))
    counts = []
    if "buildings" in summary:
        counts.append(Text("{n:count} {n:building|buildings}", n=summary["buildings"]["analysed"]))
    if "facilities" in summary:
        counts.append(Text("{n:count} {n:facility|facilities}", n=summary["facilities"]["analysed"]))
    if not hazards:
        return words("{exposure}.", exposure=all_of(counts))
    return words("{exposure} under {hazards}.", exposure=all_of(counts), hazards=listed(hazards))


def _plan(study: Study) -> Iterator[Statement]:
    words, plan = study.words, study.summary.get("mitigation")
    if plan and plan["n_buildings"]:
        details = (
            words(
                "The work covers {floor_area_m2:about} m² of floor and makes {n_firebreaks:count} "
                "{n_firebreaks:firebreak|firebreaks}, numbered on the map in order of priority.",
                floor_area_m2=plan["floor_area_m2"],
                n_firebreaks=plan["n_firebreaks"],
            ),
            words("The other figures in this report are for the area after the plan."),
        )
        before, after = plan["before"]["expected_burnt_m2"], plan["after"]["expected_burnt_m2"]
        yield Statement(
            words("Plan"),
            words(
                "Fireproofing {n_buildings:count} {n_buildings:building|buildings} would cut the floor area "
                "expected to burn by {saved_share:share}, from about {before:about} m² to {after:about} m².",
                n_buildings=plan["n_buildings"],
                saved_share=plan["saved_share"],
                before=before,
                after=after,
            ),
            details,
        )
    elif plan:
        yield Statement(
            words("Plan"),
            words("No fireproofing was found that fits the budget and reduces the expected loss."),
        )


def _fire_details(study: Study) -> Iterator[str]:
    words, fire = study.words, study.fire
    if spread := fire.get("uncertainty"):
        yield words(
            "That is an average: the chance that any fire starts is {p:chance} (expected ignitions: "
            "{ignitions:about}).",
            p=spread["p_any_fire"],
            ignitions=fire["expected_ignitions"],
        )
        if worst_case := spread["burnt_buildings"]["p99"]:
            yield words("There is a 1 in 100 chance of losing about {n:about} or more.", n=worst_case)
    if len(worst := study.located(study.worst_clusters[:1])):
        row = worst.iloc[0].to_dict()
        named = row.get("district", words("(none)")) != words("(none)")
        yield (
            words(
                "Fire jumps between buildings that stand close, so they burn as a cluster. The worst cluster, in "
                "{district}, has {n_buildings:count} {n_buildings:building|buildings}, and its chance of burning "
                "is {p_burn:chance}.",
                district=row["district"],
                n_buildings=row["n_buildings"],
                p_burn=row["p_burn"],
            )
            if named
            else words(
                "Fire jumps between buildings that stand close, so they burn as a cluster. The worst cluster has "
                "{n_buildings:count} {n_buildings:building|buildings}, and its chance of burning is "
                "{p_burn:chance}.",
                n_buildings=row["n_buildings"],
                p_burn=row["p_burn"],
            )
        )
    share = fire["outside_clusters"]["expected_burnt_m2"] / (fire["expected_burnt_m2"] or 1)
    if share >= _WORTH_SAYING:
        yield (
            words(
                "Fire-resistive buildings, each counted as lost only to a fire that starts inside it, make up "
                "{share:share} of the burnt floor area.",
                share=share,
            )
            if share < 1
            else words(
                "All of the loss is in fire-resistive buildings, each counted as lost only to a fire that starts "
                "inside it."
            )
        )


def _fire(study: Study) -> Iterator[Statement]:
    words, fire = study.words, study.fire
    if not fire:
        return
    topic, total = words("Fire"), study.summary["buildings"]["analysed"]
    if fire["expected_burnt_m2"] is None:
        yield Statement(
            topic, words("The loss to fire is unknown: the shaking map has no value at any building.")
        )
    elif not fire["expected_burnt_m2"]:
        yield Statement(topic, words("The model expects no fire at this level of shaking."))
    else:
        many = (fire["expected_burnt_buildings"] or 0) >= 1
        sentence = (
            words(
                "About {expected_burnt_buildings:about} of {total:count} buildings, with "
                "{expected_burnt_m2:about} m² of floor, are expected to burn after the earthquake if no fire is "
                "fought.",
                expected_burnt_buildings=fire["expected_burnt_buildings"],
                total=total,
                expected_burnt_m2=fire["expected_burnt_m2"],
            )
            if many
            else words(
                "Fewer than one building ({expected_burnt_buildings:about} of {total:count}, with "
                "{expected_burnt_m2:about} m² of floor) is expected to burn after the earthquake if no fire is "
                "fought.",
                expected_burnt_buildings=fire["expected_burnt_buildings"],
                total=total,
                expected_burnt_m2=fire["expected_burnt_m2"],
            )
        )
        yield Statement(topic, sentence, tuple(_fire_details(study)))
    if arrival := fire.get("arrival"):
        yield Statement(words("One fire"), words(_arrival(arrival)))


def _wind(study: Study) -> Iterator[Statement]:
    if said := wind_sentences(study):
        yield Statement(study.words("Fire in wind"), said[0], tuple(said[1:]))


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


def _damage(study: Study) -> Iterator[Statement]:
    words = study.words
    if damage := study.summary.get("damage"):
        if damage["expected_collapse"] is None:
            sentence = words("Damage is unknown: the shaking map has no value at any building.")
        elif damage["expected_collapse"] >= 1:
            sentence = words(
                "About {expected_extensive:about} buildings are expected to be extensively damaged or worse, and "
                "{expected_collapse:about} of them to collapse.",
                expected_extensive=damage["expected_extensive"],
                expected_collapse=damage["expected_collapse"],
            )
        else:
            sentence = words(
                "Fewer than one building is expected to collapse. The expected number with extensive damage or "
                "worse is {expected_extensive:about}.",
                expected_extensive=damage["expected_extensive"],
            )
        yield Statement(words("Shaking"), sentence)
    if roofs := study.summary.get("roofs"):
        if roofs["expected_collapses"] is None:
            sentence = words("Roof collapses are unknown: the ash map has no value at any building.")
        elif roofs["expected_collapses"] >= 1:
            sentence = words(
                "About {expected_collapses:about} roofs are expected to collapse under the ash.",
                expected_collapses=roofs["expected_collapses"],
            )
        else:
            sentence = words(
                "Fewer than one roof ({expected_collapses:about} on average) is expected to collapse under the ash.",
                expected_collapses=roofs["expected_collapses"],
            )
        yield Statement(words("Ash"), sentence)


def _facilities(study: Study) -> Iterator[Statement]:
    words, parts = study.words, []
    for hazard, found in study.failures.items():
        if found["n_assessed"]:
            parts.append(
                words(
                    "{expected:about} of {n_assessed:count} {under}",
                    expected=found["expected"],
                    n_assessed=found["n_assessed"],
                    under=UNDER[hazard],
                )
            )
        else:
            parts.append(words("unknown {under}, as none could be assessed", under=UNDER[hazard]))
    if parts:
        yield Statement(
            words("Facilities"),
            words("Greenhouses, sheds and tanks expected to fail: {parts}.", parts="; ".join(parts)),
        )


def _costs(study: Study) -> Iterator[Statement]:
    words = study.words
    parts = [
        words("{loss:money} {currency} {cause}", loss=loss, currency=study.currency, cause=LOSSES[name])
        for name, loss in study.losses.items()
        if loss is not None
    ]
    if parts:
        sentence = words("Expected loss: {parts}.", parts="; ".join(parts))
        yield Statement(words("Money"), sentence, (words("Do not add these up."),) * (len(parts) > 1))


def _what_if(study: Study) -> Iterator[Statement]:
    if changes := study.summary.get("what_if"):
        yield Statement(
            study.words("What if"),
            study.words(
                "These results assume changes to the buildings: {n_demolished:count} demolished and "
                "{n_reclassed:count} given another fire-resistance class.",
                n_demolished=changes["n_demolished"],
                n_reclassed=changes["n_reclassed"],
            ),
        )


def statements(study: Study) -> list[Statement]:
    """The most important first. There is always one."""
    topics = (_plan, _fire, _wind, _damage, _facilities, _costs, _what_if)
    found = [statement for topic in topics for statement in topic(study)]
    return found or [
        Statement(
            study.words("Result"),
            study.words("No loss was estimated: none of the hazards given acts on what was assessed."),
        )
    ]


def _fire_cautions(study: Study) -> Iterator[str]:
    words, found = study.words, study.fire.get("uncertainty")
    if not found or not study.fire["expected_burnt_m2"]:
        return
    models = found["ignition_models"]
    low, high = models["comparable_low"][_BURNT], models["comparable_high"][_BURNT]
    yield words(
        "Published ignition models give from {low:about} to {high:about} burnt buildings.", low=low, high=high
    )
    buildings = study.layers["buildings"].values
    if (classes := found.get("assumed_classes")) and classes["n_assumed"] >= _WORTH_SAYING * len(buildings):
        low, high = classes["best"][_BURNT], classes["worst"][_BURNT]
        yield words(
            "The structure of {share:share} of the buildings is unknown: depending on it, from {low:about} to "
            "{high:about} would burn.",
            share=classes["n_assumed"] / len(buildings),
            low=low,
            high=high,
        )
    burnt_m2 = buildings["expected_burnt_share"].to_numpy() * buildings["floor_area_m2"].to_numpy()
    largest = int(np.nan_to_num(burnt_m2, copy=False).argmax())
    share = burnt_m2[largest] / study.fire["expected_burnt_m2"]
    if share >= _WORTH_SAYING and len(buildings) >= _MANY_BUILDINGS:
        one = {key: buildings[key].iloc[largest] for key in ("building_id", "floor_area_m2")}
        yield words(
            "One building ({building_id}) makes up {share:share} of the burnt floor area: check its floor "
            "area of {floor_area_m2:about} m².",
            building_id=one["building_id"],
            share=share,
            floor_area_m2=one["floor_area_m2"],
        )


def cautions(study: Study) -> list[str]:
    """What a reader of the first page alone must know."""
    words, summary = study.words, study.summary
    said = [
        words(
            "These are screening estimates for one scenario. Use them to choose where to look first, not to "
            "judge a single building or to forecast a loss."
        ),
        *_fire_cautions(study),
    ]
    if "damage" in summary and summary["damage"]["expected_collapse"]:
        said.append(words("Shaking damage uses US curves, which probably overstate it in Korea."))
    ranges = [study.ranges(kind) for kind in summary.get("hazards", {})]
    for name in study.rows:
        if n := max((found[name]["n_no_hazard"] for found in ranges if name in found), default=0):
            said.append(
                words(
                    "A hazard map has no value at {n:count} {n:building|buildings}, so the true totals may be higher.",
                    n=n,
                )
                if name == "buildings"
                else words(
                    "A hazard map has no value at {n:count} {n:facility|facilities}, so the true totals may be higher.",
                    n=n,
                )
            )
    if study.bundle.warnings:
        said.append(
            words(
                "See {n:the warning|the warnings} under “What was assumed or left out”.",
                n=len(study.bundle.warnings),
            )
        )
    return said

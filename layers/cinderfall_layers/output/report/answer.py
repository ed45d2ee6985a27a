"""The answer in plain words. The report's first page, the workbook, the terminal and notebooks all give it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cinderfall_layers.output.report.rounding import figure
from cinderfall_layers.output.report.study import Study

HAZARD_UNITS = {"pga": "g", "pgv": "cm/s", "ash": "mm", "snow": "mm", "wind": "m/s"}
EXPOSURE = ("buildings", "facilities")
_WORTH_SAYING = 0.25
_MANY_BUILDINGS = 100
_BURNT = "expected_burnt_buildings"


@dataclass(frozen=True)
class Statement:
    """One topic: the sentence that answers it, and those that explain the answer."""

    topic: str
    sentence: str
    details: tuple[str, ...] = ()


def hazard_range(study: Study, kind: str, layers: tuple[str, ...] = EXPOSURE) -> tuple[float, float] | None:
    """The least and greatest intensity that these layers meet, if any is known."""
    entry = study.summary.get("hazards", {}).get(kind, {})
    known = [entry[layer] for layer in layers if layer in entry and entry[layer]["min"] is not None]
    return (min(part["min"] for part in known), max(part["max"] for part in known)) if known else None


def scope(study: Study) -> str:
    """What was assessed, and under what."""
    words, hazards = study.words, []
    for kind in study.summary.get("hazards", {}):
        ends = [figure(end, 2) for end in hazard_range(study, kind) or ()]
        size = f"{words('common.to').join(dict.fromkeys(ends))} {HAZARD_UNITS[kind]}"
        hazards.append(words(f"scope.{kind}", size=size if ends else words("scope.no_value")))
    counts = [
        words(f"scope.{name}", n=study.summary[name]["analysed"]) for name in EXPOSURE if name in study.layers
    ]
    values = {"exposure": words("common.and").join(counts), "hazards": ", ".join(hazards)}
    return words("scope.sentence" if hazards else "scope.no_hazard", **values)


def _plan(study: Study) -> Iterator[Statement]:
    words, plan = study.words, study.summary.get("mitigation")
    if plan and plan["n_buildings"]:
        details = words("answer.plan_size", **plan), words("answer.plan_after")
        yield Statement(words("topic.plan"), words("answer.plan", **plan), details)
    elif plan:
        yield Statement(words("topic.plan"), words("answer.plan_empty"))


def _fire_details(study: Study) -> Iterator[str]:
    words, fire = study.words, study.fire
    if spread := fire.get("uncertainty"):
        yield words("answer.chance", p=spread["p_any_fire"], ignitions=fire["expected_ignitions"])
        if worst_case := spread["burnt_buildings"]["p99"]:
            yield words("answer.worst_case", n=worst_case)
    if len(worst := study.located(study.worst_clusters[:1])):
        row = worst.iloc[0].to_dict()
        named = row.get("district", words("table.no_district")) != words("table.no_district")
        yield words("answer.worst_cluster_in" if named else "answer.worst_cluster", **row)
    share = fire["outside_clusters"]["expected_burnt_m2"] / fire["expected_burnt_m2"]
    if share >= _WORTH_SAYING:
        yield words("answer.resistive" if share < 1 else "answer.all_resistive", share=share)


def _fire(study: Study) -> Iterator[Statement]:
    words, fire = study.words, study.fire
    if not fire:
        return
    topic, total = words("topic.fire"), study.summary["buildings"]["analysed"]
    if fire["expected_burnt_m2"] is None:
        yield Statement(topic, words("answer.fire_unknown"))
    elif not fire["expected_burnt_m2"]:
        yield Statement(topic, words("answer.fire_none"))
    else:
        key = "answer.fire" if fire["expected_burnt_buildings"] >= 1 else "answer.fire_few"
        yield Statement(topic, words(key, total=total, **fire), tuple(_fire_details(study)))
    if arrival := fire.get("arrival"):
        reached = arrival["n_buildings"]
        key = "answer.arrival" + (
            "_alone" if reached == 1 else "_soon" if reached == arrival["reach_6h"] else ""
        )
        yield Statement(words("topic.arrival"), words(key, hours=arrival["last_arrival_min"] / 60, **arrival))


def _damage(study: Study) -> Iterator[Statement]:
    words = study.words
    for name, key in (("damage", "expected_collapse"), ("roofs", "expected_collapses")):
        if found := study.summary.get(name):
            ending = "_unknown" if found[key] is None else "" if found[key] >= 1 else "_few"
            yield Statement(words(f"topic.{name}"), words(f"answer.{name}{ending}", **found))


def _facilities(study: Study) -> Iterator[Statement]:
    words, parts = study.words, []
    for hazard, found in study.failures.items():
        key = "answer.failures" if found["n_assessed"] else "answer.failures_unknown"
        parts.append(words(key, under=words(f"under.{hazard}"), **found))
    if parts:
        yield Statement(
            words("topic.facilities"), words("answer.facilities", parts=words("common.list").join(parts))
        )


def _costs(study: Study) -> Iterator[Statement]:
    words, costs = study.words, dict(study.summary.get("costs", {}))
    currency = words.term(costs.pop("currency", ""))
    parts = [
        words("answer.loss", cause=words(f"loss.{name}"), loss=loss, currency=currency)
        for name, loss in costs.items()
        if loss is not None
    ]
    if parts:
        sentence = words("answer.costs", parts=words("common.list").join(parts))
        yield Statement(words("topic.costs"), sentence, (words("answer.costs_apart"),) * (len(parts) > 1))


def _what_if(study: Study) -> Iterator[Statement]:
    if changes := study.summary.get("what_if"):
        yield Statement(study.words("topic.what_if"), study.words("answer.what_if", **changes))


def statements(study: Study) -> list[Statement]:
    """The most important first. There is always one."""
    topics = (_plan, _fire, _damage, _facilities, _costs, _what_if)
    found = [statement for topic in topics for statement in topic(study)]
    return found or [Statement(study.words("topic.nothing"), study.words("answer.nothing"))]


def _fire_cautions(study: Study) -> Iterator[str]:
    words, found = study.words, study.fire.get("uncertainty")
    if not found or not study.fire["expected_burnt_m2"]:
        return
    low, high = (found["ignition_models"][f"comparable_{end}"][_BURNT] for end in ("low", "high"))
    yield words("caution.models", low=low, high=high)
    buildings = study.layers["buildings"].values
    if (classes := found.get("assumed_classes")) and classes["n_assumed"] >= _WORTH_SAYING * len(buildings):
        low, high = (classes[case][_BURNT] for case in ("best", "worst"))
        yield words("caution.classes", share=classes["n_assumed"] / len(buildings), low=low, high=high)
    burnt_m2 = buildings["p_burn"].to_numpy() * buildings["floor_area_m2"].to_numpy()
    largest = int(np.nan_to_num(burnt_m2, copy=False).argmax())
    share = burnt_m2[largest] / study.fire["expected_burnt_m2"]
    if share >= _WORTH_SAYING and len(buildings) >= _MANY_BUILDINGS:
        one = {key: buildings[key].iloc[largest] for key in ("building_id", "floor_area_m2")}
        yield words("caution.one_building", share=share, **one)


def cautions(study: Study) -> list[str]:
    """What a reader of the first page alone must know."""
    words, summary = study.words, study.summary
    said = [words("caution.screening"), *_fire_cautions(study)]
    if summary.get("damage", {}).get("expected_collapse"):
        said.append(words("caution.damage"))
    for name in (name for name in EXPOSURE if name in study.layers):
        gaps = [entry[name]["n_no_hazard"] for entry in summary.get("hazards", {}).values() if name in entry]
        if any(gaps):
            said.append(words(f"caution.unknown_{name}", n=max(gaps)))
    if study.bundle.warnings:
        said.append(words("caution.warnings", n=len(study.bundle.warnings)))
    return said

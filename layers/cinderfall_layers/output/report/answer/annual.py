"""The answer on risk per year, and how far to trust it."""

import math
from collections.abc import Iterator

from cinderfall_layers.language.rounding import figure
from cinderfall_layers.language.text import Text, listed
from cinderfall_layers.output.report.answer.statement import Statement
from cinderfall_layers.output.report.labels import EVENTS, HAZARD_UNITS, UNDER
from cinderfall_layers.output.report.places import place_of
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.summary import AnnualHazard, AnnualLevel, HazardRange

_WORTH_SAYING = 0.25
_PRICED = {
    "destroyed": "loss_shaking",
    "roof_ash": "loss_roofs",
    **{f"fail_{event}": f"loss_facilities_{event}" for event in EVENTS},
}
_LEADING = ("loss", "destroyed", "roof_ash", "fail_quake", "fail_ash", "fail_snow", "fail_wind")


def chance_within(study: Study, rate: float) -> float:
    return -math.expm1(-study.annual["years"] * rate)


def typical_level(found: AnnualHazard) -> AnnualLevel:
    return next(level for level in found["levels"] if level["return_period"] == found["typical_period"])


def leading_outcome(found: AnnualHazard) -> str | None:
    return next((name for name in _LEADING if found["per_year"].get(name)), None)


def _ranges(level: AnnualLevel, kind: str) -> list[HazardRange]:
    entry = level["hazards"][kind]
    return [part for part in (entry.get("buildings"), entry.get("facilities")) if part]


def strength(level: AnnualLevel) -> Text:
    """Such as 0.22 g, or 40–55 mm."""
    sizes: list[object] = []
    for kind in level["hazards"]:
        if ends := [
            end for part in _ranges(level, kind) for end in (part["min"], part["max"]) if end is not None
        ]:
            low, high = figure(min(ends), 2), figure(max(ends), 2)
            size = low if low == high else Text("{low}–{high}", low=low, high=high)
            sizes.append(listed([size, HAZARD_UNITS[kind]], " "))
    return listed(sizes) if sizes else Text("unknown size")


def annual_scope(study: Study) -> list[Text]:
    return [
        Text(
            "{event} with return periods of {first:figure} to {last:figure} years{source}",
            event=EVENTS[event][1],
            first=found["levels"][0]["return_period"],
            last=found["levels"][-1]["return_period"],
            source="" if found["source"].startswith("annual.") else f" ({found['source']})",
        )
        for event, found in study.annual.get("hazards", {}).items()
    ]


def _if_it_comes(study: Study, level: AnnualLevel, outcome: Text) -> str:
    return study.words(
        "The {period:figure}-year level ({strength}) has a {chance:chance} chance of being reached within {years} "
        "years. {outcome}",
        period=level["return_period"],
        strength=strength(level),
        chance=chance_within(study, 1 / level["return_period"]),
        years=study.annual["years"],
        outcome=outcome,
    )


def _weakest(study: Study) -> Iterator[str]:
    """The structure that bears most of the risk, if that is out of proportion to its number."""
    buildings = study.layers["buildings"].values
    by_structure = buildings.groupby("model_structure", observed=True)["destroyed_per_year"].agg(
        ["sum", "count"]
    )
    structure = by_structure["sum"].idxmax()
    risk, n = by_structure.loc[structure]
    if (
        structure != "unknown"
        and risk
        and (share := risk / by_structure["sum"].sum()) > 1.5 * n / len(buildings)
    ):
        yield study.words(
            "The {n:count} {structure:term} {n:building bears|buildings bear} {share:share} of the risk.",
            n=n,
            structure=structure,
            share=share,
        )


def _shaking(study: Study, found: AnnualHazard) -> Statement:
    words, years, rates = study.words, study.annual["years"], found["per_year"]
    if rates["destroyed"] is None:
        return Statement(
            words("Earthquakes"), words("Damage is unknown: the shaking map has no value at any building.")
        )
    sentence = words(
        "In {years} years, earthquakes are expected to destroy or burn down about {lost:rate} of the {total:count} "
        "buildings, or {rate:rate} a year.",
        years=years,
        lost=years * rates["destroyed"],
        total=study.summary["buildings"]["analysed"],
        rate=rates["destroyed"],
    )
    level = typical_level(found)
    outcome = Text(
        "It would destroy or burn down about {destroyed:about} buildings, and leave {extensive:about} extensively "
        "damaged or worse.",
        destroyed=level["expected"]["destroyed"],
        extensive=level["expected"]["extensive"],
    )
    details = [
        words("That averages many quiet years with a rare disaster."),
        _if_it_comes(study, level, outcome),
    ]
    details += _weakest(study)
    return Statement(words("Earthquakes"), sentence, tuple(details))


def _fire(study: Study, found: AnnualHazard) -> Iterator[Statement]:
    words, years, rates = study.words, study.annual["years"], found["per_year"]
    if not rates["any_fire"]:
        return
    sentence = words(
        "The chance that an earthquake starts a fire here within {years} years is {chance:chance}. Fire is expected "
        "to burn down {lost:rate} buildings in that time, if it is not fought.",
        years=years,
        chance=chance_within(study, rates["any_fire"]),
        lost=years * (rates["burnt_down"] or 0),
    )
    details = [
        words(
            "The worst cluster is at {place}, with {n:count} {n:building|buildings} that would burn together.",
            place=place_of(study, row),
            n=row["n_buildings"],
        )
        for row in study.located(study.worst_clusters[:1]).to_dict("records")
    ]
    yield Statement(words("Fire"), sentence, tuple(details))


def _at_the_typical_level(study: Study, name: str) -> tuple[str, ...]:
    """Only a study of one hazard has room for it."""
    found, *others = study.annual["hazards"].values()
    if others:
        return ()
    level = typical_level(found)
    return (
        _if_it_comes(study, level, Text("About {n:about} would then be lost.", n=level["expected"][name])),
    )


def _roofs(study: Study) -> Iterator[Statement]:
    if (rate := study.annual["per_year"].get("roof_ash")) is not None:
        sentence = study.words(
            "In {years} years, about {lost:rate} roofs are expected to collapse under ash, or {rate:rate} a year.",
            years=study.annual["years"],
            lost=study.annual["years"] * rate,
            rate=rate,
        )
        yield Statement(study.words("Ash"), sentence, _at_the_typical_level(study, "roof_ash"))


def _facilities(study: Study) -> Iterator[Statement]:
    """The worst hazard first."""
    rates = {
        event: rate for event in EVENTS if (rate := study.annual["per_year"].get(f"fail_{event}")) is not None
    }
    parts = [
        Text(
            "{lost:rate} {under}, among {n:count}",
            lost=study.annual["years"] * rates[event],
            under=UNDER[event],
            n=study.layers["facilities"].values[f"fail_{event}_per_year"].count(),
        )
        for event in sorted(rates, key=rates.__getitem__, reverse=True)
    ]
    if parts:
        sentence = study.words(
            "Failures of greenhouses, sheds and tanks expected in {years} years: {parts}.",
            years=study.annual["years"],
            parts=listed(parts, "; "),
        )
        yield Statement(
            study.words("Facilities"), sentence, _at_the_typical_level(study, f"fail_{next(iter(rates))}")
        )


def risk(study: Study) -> Iterator[Statement]:
    if not study.annual:
        return
    if "destroyed" in study.annual["per_year"]:
        yield _shaking(study, study.annual["hazards"]["quake"])
        yield from _fire(study, study.annual["hazards"]["quake"])
    yield from _roofs(study)
    yield from _facilities(study)


def money(study: Study) -> Iterator[Statement]:
    if (loss := study.annual.get("per_year", {}).get("loss")) is None:
        return
    words, years = study.words, study.annual["years"]
    losses = {
        event: part
        for event, found in study.annual["hazards"].items()
        if (part := found["per_year"].get("loss"))
    }
    sentence = words(
        "The average loss is {loss:money} {currency} a year, or {total:money} {currency} in {years} years.",
        loss=loss,
        total=loss * years,
        currency=study.currency,
        years=years,
    )
    shares = listed(
        Text("{event} {share:share}", event=EVENTS[event][1], share=losses[event] / loss)
        for event in sorted(losses, key=losses.__getitem__, reverse=True)
    )
    notes = [words("By hazard: {shares}.", shares=shares)] * (len(losses) > 1)
    rates = study.annual["per_year"]
    if any(rates.get(name) and rates.get(key) is None for name, key in _PRICED.items()):
        notes.append(words("What has no cost in the settings is left out."))
    yield Statement(words("Money"), " ".join([sentence, *notes]))


def _of_design_values(study: Study) -> Iterator[str]:
    if (quake := study.annual["hazards"].get("quake")) and quake["source"].startswith("KDS"):
        yield study.words("The earthquakes are the national design values, not a study of the local hazard.")
        if study.run_info.get("settings.pga.site_class") == "S1":
            yield study.words("They are for rock: on soil the risk is several times higher.")


def _of_the_data(study: Study) -> Iterator[str]:
    if study.knows("buildings", "destroyed_per_year"):
        read = study.summary["buildings"]
        if (share := read["assumed"].get("structure", 0) / read["analysed"]) >= _WORTH_SAYING:
            yield study.words(
                "The structure of {share:share} of the buildings is only assumed, and the risk depends on it. Add the "
                "building register.",
                share=share,
            )


def _of_the_damage_model(study: Study) -> Iterator[str]:
    quake, years = study.annual["hazards"].get("quake"), study.annual["years"]
    if quake and "destroyed_range" in quake:
        low, high = (years * (end or 0) for end in quake["destroyed_range"])
        yield study.words(
            "The buildings lost in {years} years could be from {low:rate} to {high:rate}.",
            years=years,
            low=low,
            high=high,
        )
        if "assumed_magnitude" in quake:
            yield study.words(
                "The estimate assumes magnitude {magnitude:g}; the low end is for 5.5, as at Pohang.",
                magnitude=quake["assumed_magnitude"],
            )
        if quake["per_year"].get("loss"):
            yield study.words("The money is as uncertain.")
    if quake and study.run_info.get("settings.damage.model") == "hazus":
        yield study.words("This rests on US curves (Hazus), which overstate damage in Korea many times over.")


def annual_cautions(study: Study) -> Iterator[str]:
    if not study.annual:
        return
    words, tails, frequent = study.words, [], []
    yield from _of_the_data(study)
    yield from _of_the_damage_model(study)
    yield from _of_design_values(study)
    for event, found in study.annual["hazards"].items():
        if (name := leading_outcome(found)) is None:
            continue
        first, last, label = found["levels"][0], found["levels"][-1], EVENTS[event][1]
        if (share := found["tail_share"][name] or 0) >= _WORTH_SAYING or len(study.annual["hazards"]) == 1:
            tails.append(
                Text(
                    "{share:share} for {event} ({period:figure} years)",
                    share=share,
                    event=label,
                    period=last["return_period"],
                )
            )
        if (first["expected"][name] or 0) / first["return_period"] >= _WORTH_SAYING * (
            found["per_year"][name] or 0
        ):
            frequent.append(
                Text("{event} ({period:figure} years)", event=label, period=first["return_period"])
            )
        unknown = (
            part["n_no_hazard"]
            for level in found["levels"]
            for k in level["hazards"]
            for part in _ranges(level, k)
        )
        if n := max(unknown, default=0):
            yield words(
                "For {event} there is no value at {n:count} {n:place|places}, so the true totals may be higher.",
                event=label,
                n=n,
            )
    if tails:
        yield words(
            "Events rarer than the last return period are taken to be no worse than it. Their share of the risk is {tails}.",
            tails=listed(tails),
        )
    if frequent:
        yield words(
            "Events more frequent than the first return period are not counted, which understates the loss from {events}.",
            events=listed(frequent),
        )

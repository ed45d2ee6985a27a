"""The answer on damage from shaking and from ash, and how far to trust it."""

from collections.abc import Iterator

from cinderfall_layers.language.text import Text
from cinderfall_layers.output.report.answer.statement import Statement
from cinderfall_layers.output.report.study import Study
from cinderfall_layers.output.summary import DamageSummary

_WORTH_SAYING = 0.25


def _estimate(found: DamageSummary) -> Text:
    if "low" not in found:
        return Text(
            "About {complete:about} buildings are expected to be destroyed, and {extensive:about} to be extensively "
            "damaged or worse.",
            complete=found["expected_complete"],
            extensive=found["expected_extensive"],
        )
    low, high = found["low"], found["high"]
    if high["expected_extensive"] < 1:
        return Text(
            "Fewer than one building is expected to be extensively damaged or destroyed, and from {low:about} to "
            "{high:about} to have slight damage or worse.",
            low=low["expected_slight"],
            high=high["expected_slight"],
        )
    return Text(
        "From {low:about} to {high:about} buildings are expected to be destroyed (central estimate: "
        "{central:about}), and from {low_extensive:about} to {high_extensive:about} to be extensively damaged or "
        "worse.",
        low=low["expected_complete"],
        high=high["expected_complete"],
        central=found["expected_complete"],
        low_extensive=low["expected_extensive"],
        high_extensive=high["expected_extensive"],
    )


def damage_basis(found: DamageSummary) -> Text:
    """What the estimate and its range rest on."""
    if found["model"] == "hazus":
        return Text("This rests on US curves (Hazus), which overstate damage in Korea many times over.")
    if found.get("magnitude_source") == "assumed":
        return Text(
            "This rests on an assumed magnitude of {magnitude:g}; the range takes in magnitudes 5.5 to 7.5 and the "
            "model's usual error.",
            magnitude=found["magnitude"],
        )
    if "magnitude" in found:
        return Text(
            "This rests on the ground acceleration and a magnitude of {magnitude:g}; the range is the model's usual "
            "error, a factor of 3.",
            magnitude=found["magnitude"],
        )
    return Text("This rests on the ground velocity; the range is the model's usual error, a factor of 3.")


def shaking(study: Study) -> Iterator[Statement]:
    words = study.words
    if found := study.summary.get("damage"):
        if found["expected_collapse"] is None:
            sentence = words("Damage is unknown: the shaking map has no value at any building.")
        elif not found["expected_slight"]:
            sentence = words("The model expects no damage at this level of shaking.")
        else:
            sentence = f"{words(_estimate(found))} {words(damage_basis(found))}"
        yield Statement(words("Shaking"), sentence)


def shaking_cautions(study: Study) -> Iterator[str]:
    if (found := study.summary.get("damage")) and found["expected_slight"] and "low" in found:
        yield study.words(
            "The damage model was chosen because it comes within a factor of 3 of the Pohang and Kobe earthquakes. "
            "It misses some others by far more."
        )
        read = study.summary["buildings"]
        if (share := read.get("assumed", {}).get("structure", 0) / read["analysed"]) >= _WORTH_SAYING:
            yield study.words(
                "Its range does not cover the structure, which is assumed for {share:share} of the buildings.",
                share=share,
            )


def ash(study: Study) -> Iterator[Statement]:
    words = study.words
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

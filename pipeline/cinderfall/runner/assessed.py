"""A run that gives no row any probability has no answer, and says why instead."""

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text, sentences
from cinderfall_layers.output.layer import Bundle
from cinderfall_layers.output.summary import Summary

_MOST_REASONS = 3


def check_assessed(found: Bundle[Summary]) -> None:
    """For the command line. In Python the result is returned, since its classes and intensities may be wanted."""
    frames = (found.layers[name].values for name in ("buildings", "facilities") if name in found.layers)
    if any(frame[name].notna().any() for frame in frames for name in frame if name.startswith("p_")):
        return
    if "arrival" in found.layers or "simulation" in found.summary:
        return
    caveats = [text.parts for text in found.caveats][:_MOST_REASONS]
    reasons = [text for text, _, _ in caveats] or found.warnings[:_MOST_REASONS]
    remedies = [remedy for _, remedy, _ in caveats] or [
        Text("Give a hazard that acts on this data, and covers it.")
    ]
    raise InputError(
        sentences(Text("Nothing could be assessed."), *reasons), sentences(*dict.fromkeys(remedies))
    )

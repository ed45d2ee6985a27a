"""What was assessed, and under what."""

from collections.abc import Callable

from cinderfall_layers.language.rounding import figure
from cinderfall_layers.language.text import Text, all_of, listed
from cinderfall_layers.output.report.answer.annual import annual_scope
from cinderfall_layers.output.report.labels import HAZARD_UNITS
from cinderfall_layers.output.report.study import Study

EXPOSURE = ("buildings", "facilities")
_HAZARD_SIZES: dict[str, Callable[[object], Text]] = {
    "pga": lambda size: Text("ground acceleration of {size}", size=size),
    "pgv": lambda size: Text("ground velocity of {size}", size=size),
    "ash": lambda size: Text("ash fall of {size}", size=size),
    "snow": lambda size: Text("snow of {size}", size=size),
    "wind": lambda size: Text("mean wind of {size}", size=size),
}


def hazard_range(study: Study, kind: str, layers: tuple[str, ...] = EXPOSURE) -> tuple[float, float] | None:
    """The least and greatest intensity that these layers meet, if any is known."""
    found = [part for layer, part in study.ranges(kind).items() if layer in layers]
    ends = [end for part in found for end in (part["min"], part["max"]) if end is not None]
    return (min(ends), max(ends)) if ends else None


def scope(study: Study) -> str:
    """What was assessed, and under what."""
    words, summary, hazards = study.words, study.summary, annual_scope(study)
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

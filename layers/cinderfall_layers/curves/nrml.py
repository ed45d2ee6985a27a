"""OpenQuake fragility models: NRML 0.5 and 0.4, continuous and discrete."""

import math
from pathlib import Path
from xml.etree.ElementTree import Element

from cinderfall_layers.curves.stored import StoredCurve, checked, hazard_named, unit_of
from cinderfall_layers.errors import InputError
from cinderfall_layers.hazards.formats.markup import read_xml
from cinderfall_layers.language.text import Text


def _number(text: str | None) -> float:
    try:
        return float(text or "")
    except ValueError:
        return math.nan


def _numbers(element: Element | None) -> tuple[float, ...]:
    return tuple(map(_number, ((element is not None and element.text) or "").replace(",", " ").split()))


def _lognormal(params: Element) -> tuple[float, float]:
    """The median and dispersion. NRML gives the mean and standard deviation of the intensity itself."""
    mean, deviation = _number(params.get("mean")), _number(params.get("stddev"))
    if not (mean > 0 and deviation > 0):
        return mean, deviation
    ratio = math.hypot(1, deviation / mean)
    return mean / ratio, math.sqrt(2 * math.log(ratio))


def _curves(
    function: Element, levels: Element, hazard: str, unit: str | None, path: Path
) -> list[StoredCurve]:
    name = (function.get("id") or function.findtext("{*}taxonomy") or "").strip()
    place, given = Text("The function {name!r}", name=name), function.attrib | levels.attrib
    scale = unit_of(hazard, given.get("imlUnit") or ("g" if hazard == "pga" else unit), place, path)
    low, high, floor = (_number(given.get(key) or "0") for key in ("minIML", "maxIML", "noDamageLimit"))
    high = high or math.inf
    states = [state for state in function if state.get("ls")]
    known_shape = given.get("shape", given.get("type", "logncdf")) in ("logncdf", "lognormal")
    if not (name and states and known_shape and 0 <= low < high and floor >= 0):
        raise InputError(
            Text(
                "{place} has no id or no limit state, is not lognormal, or has limits that are not valid.",
                place=place,
            ),
            Text("Mend it."),
            path,
        )
    curves = []
    for state in states:
        body = state[0] if len(state) else state  # 0.4 wraps each in ffc or ffd
        if body.tag.endswith("params"):
            model, parameters = "lognormal", tuple[object, ...](_lognormal(body))
        else:
            x, p = _numbers(levels), _numbers(body)
            model, parameters = "table", ((floor, *x), (0.0, *p)) if x and 0 < floor < x[0] else (x, p)
        curve = StoredCurve(
            name, hazard, state.attrib["ls"].strip(), model, parameters, *scale, (low, high), floor
        )
        curves.append(checked(curve, place, path))
    return curves


def read_nrml(path: Path, unit: str | None) -> tuple[list[StoredCurve], list[str]]:
    """The curves, in the file's order of severity, and the intensity measure of each function passed over."""
    root = read_xml(path)
    listed = (root.findtext(".//limitStates") or "").replace(",", " ").split()
    curves, skipped = [], []
    for function in (*root.iterfind(".//{*}fragilityFunction"), *root.iterfind(".//{*}ffs")):
        levels = next((child for child in function if child.tag.endswith(("imls", "IML"))), Element("imls"))
        measure = levels.get("imt") or levels.get("IMT") or "none"
        if hazard := hazard_named(measure):
            states = _curves(function, levels, hazard, unit, path)
            if all(state.limit_state in listed for state in states):
                states.sort(key=lambda state: listed.index(state.limit_state))
            curves += states
        else:
            skipped.append(measure)
    return curves, skipped

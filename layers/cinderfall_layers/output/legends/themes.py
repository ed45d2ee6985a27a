"""What each layer is coloured by, and in which colours. The QGIS styles and the report's maps share it.

The ramps are colour-blind-safe schemes from ColorBrewer (Cynthia Brewer, colorbrewer2.org), except the
hazard's blue-greys, which are pale so that they stay in the background.
"""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from cinderfall_layers.language.text import Text, verbatim
from cinderfall_layers.output.layer import Column, Layer
from cinderfall_layers.output.legends.breaks import (
    MAX_BREAKS,
    amount_breaks,
    burnt_share_breaks,
    probability_breaks,
)
from cinderfall_layers.output.legends.legend import (
    NO_DATA,
    UNKNOWN_COLOUR,
    Shade,
    Theme,
    categories,
    diverging,
    graded,
    plain,
)

FIRE = ("#ffffb2", "#fed976", "#feb24c", "#fd8d3c", "#f03b20", "#bd0026")
DAMAGE = ("#fff7bc", "#fee391", "#fec44f", "#fe9929", "#cc4c02", "#662506")
LOAD = ("#fde0dd", "#fcc5c0", "#fa9fb5", "#f768a1", "#c51b8a", "#7a0177")
GAIN = ("#f7fcb9", "#d9f0a3", "#addd8e", "#78c679", "#31a354", "#006837")
AMOUNT = ("#edf8b1", "#c7e9b4", "#7fcdbb", "#41b6c4", "#2c7fb8", "#253494")
MEASURE = ("#9ecae1", "#6baed6", "#4292c6", "#2171b5", "#08519c", "#08306b")
HAZARD = ("#f1f5f9", "#e3ebf3", "#d3dfec", "#c2d2e4", "#b0c4db", "#9db5d1")
FALL, RISE = ("#d1e5f0", "#92c5de", "#4393c3", "#2166ac"), ("#fddbc7", "#f4a582", "#d6604d", "#b2182b")
_DISTINCT = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#f0e442", "#000000")


def _within_years(*names: str) -> str:
    return " ".join(f"p_{name}_{years}y" for name in names for years in (30, 50))


_AREA_MAPS = (
    "loss_per_year destroyed_per_year burnt_down_per_year roof_ash_per_year fail_ash_per_year fail_snow_per_year "
    "fail_wind_per_year fail_quake_per_year displaced_per_year "
    "expected_lost_buildings expected_burnt_buildings expected_burnt_m2 expected_burnt_sim "
    "expected_roof_collapses expected_failures_ash expected_failures_snow "
    "expected_failures_wind expected_failures_quake expected_complete expected_collapse burnt_per_ha_6h fire_rank "
    "noncombustible_ratio timber_coverage loss_fire expected_displaced residents"
)
# The columns that get a map, the default first. A layer that is not listed gets one for each risk measure.
_MAPS = {
    "buildings": "fire_outcome "
    + _within_years("destroyed", "burn", "collapse", "roof_ash")
    + " loss_per_year displaced_per_year "
    "expected_burnt_share expected_burnt_share_before p_burn p_burn_before p_burn_sim p_roof_ash "
    "p_burn_6h retrofit_gain_m2 p_collapse p_extensive expected_displaced fire_class roof_class",
    "clusters": f"burnt_down_per_year {_within_years('burn')} "
    "expected_burnt_buildings expected_burnt_m2 p_burn expected_burnt_6h n_buildings burn_ratio",
    "facilities": _within_years("fail_ash", "fail_snow", "fail_wind", "fail_quake") + " loss_per_year "
    "p_fail_ash p_fail_snow p_fail_wind p_fail_quake",
    "grid": _AREA_MAPS,
    "districts": _AREA_MAPS,
    "arrival": "arrival_min",
    "crossings": "burnt_beyond",
    "plan": "firebreak_id",
    "firebreaks": "saved_sim_m2 saved_m2 benefit_cost_ratio p_jumped",
    "measures": "benefit_cost_ratio buildings_saved measure",
    "links": "",
    "data_issues": "",
}
# The first word that occurs in a column's name gives its ramp.
_RAMPS = {
    "gain": GAIN,
    "saved": MEASURE,
    "firebreak": MEASURE[::-1],
    "roof": LOAD,
    "fail": LOAD,
    "burn": FIRE,
    "lost": FIRE,
    "ignition": FIRE,
    "timber": FIRE,
    "loss": FIRE,
    "p_": DAMAGE,
    "expected": DAMAGE,
    "per_year": DAMAGE,
}
# Indices that have thresholds of their own, and for which 0 is an ordinary value.
_FIXED = {
    "noncombustible_ratio": ((0.3, 0.4, 0.5, 0.6, 0.7), FIRE[::-1]),
    "timber_coverage": ((0.1, 0.2, 0.3, 0.4), FIRE),
    "burn_ratio": ((0.05, 0.1, 0.2, 0.4, 0.6), FIRE),
    "benefit_cost_ratio": ((0.01, 0.1, 0.5, 1, 2), GAIN),
    "cvf": ((0.0, 0.2, 0.4, 0.6, 0.8), FIRE[::-1]),
}
_MINUTES = (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880)
_CATEGORIES: dict[str, dict[str | int, tuple[Text, str]]] = {
    "fire_class": {
        "timber": (Text("timber"), "#d7191c"),
        "fire_protected": (Text("fire-protected"), "#fdae61"),
        "quasi_resistive": (Text("quasi-resistive"), "#abd9e9"),
        "fire_resistive": (Text("fire-resistive"), "#2c7bb6"),
    },
    "roof_class": {
        "weak": (Text("weak"), LOAD[5]),
        "medium_weak": (Text("medium weak"), LOAD[3]),
        "medium_strong": (Text("medium strong"), LOAD[2]),
        "strong": (Text("strong"), LOAD[0]),
    },
    "measure": {
        "fireproofing": (Text("Fireproofing"), _DISTINCT[0]),
        "breaker": (Text("Seismic breakers"), _DISTINCT[1]),
        "retrofit": (Text("Seismic retrofit"), _DISTINCT[3]),
        "greenhouse": (Text("Stronger greenhouses"), _DISTINCT[2]),
    },
    "presence": {
        "both": (Text("in both runs"), "#c6dbef"),
        "only_a": (Text("only in A"), "#252525"),
        "only_b": (Text("only in B"), "#f0e442"),
    },
    "fire_outcome": {
        "hit": (Text("burnt, as predicted"), "#d55e00"),
        "missed": (Text("burnt, but not predicted"), "#000000"),
        "false_alarm": (Text("predicted, but did not burn"), "#f0e442"),
        "spared": (Text("did not burn, as predicted"), "#56b4e9"),
        "origin": (Text("where it started"), "#009e73"),
    },
    "fire_rank": {
        1: (Text("1 (lowest)"), FIRE[0]),
        2: (Text("2"), FIRE[1]),
        3: (Text("3"), FIRE[3]),
        4: (Text("4"), FIRE[4]),
        5: (Text("5 (highest)"), FIRE[5]),
    },
}
_ONE_RUN_ONLY = tuple(
    Shade("match", *_CATEGORIES["presence"][side], value=side, column="presence")
    for side in ("only_a", "only_b")
)
# Tanks have no curve for snow, nor greenhouses for shaking. Empty areas are large, so their grey is pale.
_UNKNOWN = {
    "facilities": Shade("unknown", Text("no data, or not applicable"), UNKNOWN_COLOUR),
    **dict.fromkeys(("grid", "districts"), Shade("unknown", NO_DATA, "#e0e0e0")),
}
_TITLES = {
    "buildings": Text("Buildings"),
    "clusters": Text("Fire clusters"),
    "facilities": Text("Facilities"),
    "grid": Text("Grid"),
    "districts": Text("Districts"),
    "arrival": Text("Fire spread"),
    "links": Text("Fire links"),
    "crossings": Text("Street crossings"),
    "plan": Text("Fireproofing plan"),
    "firebreaks": Text("Firebreaks"),
    "measures": Text("Measures, ranked"),
    "data_issues": Text("Data issues"),
    "run_info": Text("Run record"),
    "totals": Text("Totals"),
    "differences": Text("Settings and inputs that differ"),
}
_HAZARDS = {
    "pga": Text("Peak ground acceleration"),
    "pgv": Text("Peak ground velocity"),
    "ash": Text("Ash fall"),
    "snow": Text("Snow"),
    "wind": Text("Wind speed"),
}


def subject(layer_name: str) -> str:
    """What the layer's rows are: ``buildings`` for a comparison's ``buildings_change`` too."""
    return layer_name.removesuffix("_change")


def layer_title(layer_name: str) -> Text:
    return _TITLES.get(subject(layer_name), verbatim(layer_name))


def hazard_title(kind: str) -> Text:
    return _HAZARDS.get(kind, verbatim(kind))


def hazard_theme(kind: str, unit: str, values: np.ndarray) -> Theme:
    column = Column(kind, hazard_title(kind), unit, "")
    return graded(column, amount_breaks(values), HAZARD, zero=bool((values == 0).any()))


def column_theme(column: Column, values: pd.Series, trim: bool = True) -> Theme:
    """The legend for one column, with breaks that suit these values."""
    if column.name in _CATEGORIES or not pd.api.types.is_numeric_dtype(values):
        looks = dict(_CATEGORIES.get(column.name, {}))
        others = sorted(value for value in values.dropna().unique().tolist() if value not in looks)
        for value, colour in zip(others, itertools.cycle(_DISTINCT)):
            looks[value] = verbatim(value), colour
        return categories(column, looks)
    numbers = values.to_numpy(float, na_value=np.nan)
    if column.name.endswith("_change"):
        theme = diverging(column, amount_breaks(numbers, most=len(RISE) - 1), FALL, RISE)
        return replace(theme, shades=theme.shades + _ONE_RUN_ONLY)
    if column.name in _FIXED:
        return graded(column, *_FIXED[column.name], zero=False)
    if column.name == "arrival_min":
        passed = [minute for minute in _MINUTES if (numbers > minute).any()]
        return graded(column, passed[-MAX_BREAKS:], FIRE[::-1], zero=False)
    ramp = next((ramp for word, ramp in _RAMPS.items() if word in column.name), AMOUNT)
    if column.name.startswith("expected_burnt_share"):
        return graded(column, burnt_share_breaks(numbers), ramp)
    if column.unit == "probability":
        return graded(column, probability_breaks(numbers), ramp)
    whole = pd.api.types.is_integer_dtype(values)
    breaks = amount_breaks(numbers, whole=whole, trim=trim)
    return graded(column, breaks, ramp, zero=not whole or 0 in numbers, whole=whole)


def _mapped_columns(layer: Layer) -> list[Column]:
    compared = layer.name != subject(layer.name)
    suffix = "_change" if compared else ""
    columns = {c.name.removesuffix(suffix): c for c in layer.columns if c.name.endswith(suffix)}
    if subject(layer.name) in _MAPS:
        chosen = [columns[name] for name in _MAPS[subject(layer.name)].split() if name in columns]
        chosen += [column for column in layer.columns if compared and column.name == "presence"]
    else:
        risks = [c for name, c in columns.items() if any(word in name for word in _RAMPS) and c.unit]
        chosen = risks or [column for column in columns.values() if column.unit][:1]

    def says_nothing(column: Column) -> bool:
        values = layer.values[column.name]
        if column.name == "presence":
            return bool((values == "both").all())
        return bool(values.isna().all() or (compared and not values.fillna(0).any()))

    return sorted(chosen, key=says_nothing)


def layer_themes(layer: Layer) -> list[Theme]:
    """The layer's maps, the default first; none for a table."""
    if layer.geometry_type is None:
        return []
    trim = layer.name != "clusters"  # there the few largest are what the reader is looking for
    # Before and after a plan share their breaks, so that the two maps can be compared.
    fitted = {name.removesuffix("_before"): name for name in layer.values if name.endswith("_before")}
    themes = [column_theme(c, layer.values[fitted.get(c.name, c.name)], trim) for c in _mapped_columns(layer)]
    if unknown := _UNKNOWN.get(subject(layer.name)):
        themes = [
            replace(
                theme, shades=tuple(unknown if shade.kind == "unknown" else shade for shade in theme.shades)
            )
            for theme in themes
        ]
    return themes or [plain(layer_title(layer.name), _DISTINCT[0])]

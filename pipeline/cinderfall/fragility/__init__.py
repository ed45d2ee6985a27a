"""Fragility curves: failure probabilities of roofs, greenhouses, sheds and tanks.

``list_curves`` names the built-in curves, and ``curve`` gives one to evaluate, tabulate or fit. The snow and
wind models behind them can also be called directly.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cinderfall.fragility.curves import Curve, curve, facility_types, list_curves
    from cinderfall.fragility.houses import house_failure
    from cinderfall.fragility.shapes import Gev, LognormalCurve, fit_gev, fit_lognormal
    from cinderfall.fragility.snow import rafter_mechanisms
    from cinderfall.fragility.wind import convert_wind, turbulence_intensity

__all__ = [
    "Curve", "Gev", "LognormalCurve", "convert_wind", "curve", "facility_types", "fit_gev", "fit_lognormal",
    "house_failure", "list_curves", "rafter_mechanisms", "turbulence_intensity",
]  # fmt: skip

# Imported on first use, so that a run without snow or wind need not load the reliability engine.
_HOMES = {
    "curves": ("Curve", "curve", "facility_types", "list_curves"),
    "houses": ("house_failure",),
    "shapes": ("Gev", "LognormalCurve", "fit_gev", "fit_lognormal"),
    "snow": ("rafter_mechanisms",),
    "wind": ("convert_wind", "turbulence_intensity"),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

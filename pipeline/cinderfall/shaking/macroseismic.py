"""Damage to buildings by the RISK-UE macroseismic method (Milutinovic and Trendafiloski 2003), driven by PGV.

The classes, the fading below intensity 5 and the floor for timber are this project's. The chances are tabulated for
each class over ln PGV, so that a building costs one interpolation.
"""

import itertools
from functools import cache, lru_cache

import numpy as np
import pandas as pd
from scipy.special import betainc, ndtr

from cinderfall._compiled import blocks
from cinderfall.shaking.damage import CODE_LEVELS, STATES
from cinderfall.shaking.intensity import mmi_from_pgv

GRADES = (*STATES, "collapse")
MAGNITUDES = (5.5, 6.0, 6.5, 7.0, 7.5)
_PGV_PER_G = (37, 69, 96, 112, 130)  # Boore et al. (2014) at 10 km, on Vs30 400 m/s

_MATERIALS = ("masonry", "concrete", "steel", "timber")
_MATERIAL_OF = {"steel_concrete": "concrete", "heavy_steel": "steel", "light": "steel"}
_STOREYS = ("1to2", "3to5", "6up")
_LEVELS = CODE_LEVELS[:3]
_PARTS = tuple(itertools.product(_MATERIALS, _STOREYS, _LEVELS))
CLASSES = tuple("-".join(parts) for parts in _PARTS)

_MASONRY, _TIMBER = (0.72, 0.76, 0.80), 0.42
_FRAMES = {"pre": (0.562, 0.602, 0.682), "low": (0.562, 0.602, 0.682), "moderate": (0.402, 0.442, 0.502)}
# Murao and Yamazaki (2000): λ and ζ of ln PGV at which timber houses in Kobe were destroyed.
_TIMBER_DESTROYED = {"pre": (4.45, 0.342), "low": (4.73, 0.378), "moderate": (5.12, 0.496)}

_STEP = 0.01
_LN_PGV = np.arange(-600, 801) * _STEP  # from 0.002 to 3,000 cm/s
_MEAN_GRADES = 5 * np.linspace(0, 1, 1501) ** 2
_NODES = 7
_BLOCK = 8192  # rows whose working arrays fit the processor's cache


def pgv_per_g(magnitude: float | np.ndarray) -> np.ndarray:
    """The PGV in cm/s that goes with a PGA of 1 g. Larger earthquakes shake more slowly, and so do more damage."""
    return np.exp(np.interp(magnitude, MAGNITUDES, np.log(_PGV_PER_G)))


def vulnerability_class(
    structure: pd.Series, floors: np.ndarray, level: np.ndarray, unknown_structure: str = "masonry"
) -> pd.Categorical:
    """Such as ``masonry-1to2-pre``: material, storeys and code level, which is given by its place in ``CODE_LEVELS``.

    An unknown structure is concrete from four storeys, and ``unknown_structure`` below.
    """
    named = pd.Categorical(structure)
    names = [unknown_structure if name == "unknown" else name for name in named.categories]
    material = np.array([_MATERIALS.index(_MATERIAL_OF.get(name, name)) for name in names])[named.codes]
    material[(named == "unknown") & (floors >= 4)] = _MATERIALS.index("concrete")
    storeys = np.searchsorted((3, 6), floors, side="right")
    return pd.Categorical.from_codes((material * len(_STOREYS) + storeys) * len(_LEVELS) + level, CLASSES)


def _vulnerability(material: str, storeys: str, level: str) -> float:
    if material == "timber":
        return _TIMBER
    return (_MASONRY if material == "masonry" else _FRAMES[level])[_STOREYS.index(storeys)]


@cache
def _by_mean_grade() -> np.ndarray:
    """The chance of each grade or worse at ``_MEAN_GRADES``, from the method's beta distribution."""
    mean = _MEAN_GRADES[1:-1]
    r = 8 * (0.007 * mean**3 - 0.0525 * mean**2 + 0.2875 * mean)
    chances = betainc(8 - r, r, 1 - np.arange(1, 6)[:, None] / 6)
    return np.pad(chances, ((0, 0), (1, 1)), constant_values=((0, 0), (0, 1)))


@cache
def _without_scatter() -> np.ndarray:
    """By grade, class and ``_LN_PGV``."""
    intensity, chances = mmi_from_pgv(np.exp(_LN_PGV)), _by_mean_grade()
    means = []
    for material, storeys, level in _PARTS:
        mean = 2.5 * (1 + np.tanh((intensity + 6.25 * _vulnerability(material, storeys, level) - 13.1) / 2.3))
        mean *= np.clip(intensity - 4, 0, 1)
        if material == "timber":
            median, spread = _TIMBER_DESTROYED[level]
            destroyed = ndtr((_LN_PGV - median) / spread)
            least = np.interp(destroyed, chances[GRADES.index("complete")], _MEAN_GRADES)
            mean = np.maximum(mean, least * (intensity > 4))
        means.append(mean)
    return np.array([np.interp(means, _MEAN_GRADES, grade) for grade in chances])


@lru_cache(maxsize=4)
def _table(scatter: float) -> np.ndarray:
    """``_without_scatter``, averaged over a lognormal scatter of PGV by Gauss–Hermite quadrature."""
    exact, places = _without_scatter(), np.arange(len(_LN_PGV))
    table = np.zeros_like(exact)
    nodes, weights = np.polynomial.hermite_e.hermegauss(_NODES)
    for shift, weight in zip(nodes * scatter / _STEP, weights / weights.sum(), strict=True):
        whole, part = divmod(shift, 1)
        for step, share in ((int(whole), 1 - part), (int(whole) + 1, part)):
            table += weight * share * exact.take(places + step, axis=2, mode="clip")
    return np.minimum(table, 1).reshape(len(GRADES), -1)


def _look_up(pgv_cms: np.ndarray, classes: np.ndarray, scatter: float) -> np.ndarray:
    table, chances = _table(scatter), np.empty((len(GRADES), len(pgv_cms)))
    for rows in blocks(len(pgv_cms), _BLOCK):
        with np.errstate(divide="ignore"):
            place = np.clip((np.log(pgv_cms[rows]) - _LN_PGV[0]) / _STEP, 0, len(_LN_PGV) - 2)
        below = np.fmax(place, 0).astype(np.intp)
        part = place - below  # NaN where the shaking is unknown
        below += classes[rows].astype(np.intp) * len(_LN_PGV)
        low = table.take(below, axis=1)
        chances[:, rows] = low + (table.take(below + 1, axis=1) - low) * part
    return chances


def grade_probabilities(
    pgv_cms: np.ndarray, classes: pd.Categorical, scatter: float | np.ndarray = 0.55
) -> dict[str, np.ndarray]:
    """``p_slight`` to ``p_collapse``, the chance of that grade or worse, for ``classes`` of ``vulnerability_class``.

    ``scatter`` is the standard deviation of ln PGV. One for each building is taken to the nearest 0.01.
    """
    if isinstance(scatter, np.ndarray):
        chances, hundredths = np.empty((len(GRADES), len(pgv_cms))), np.rint(scatter * 100)
        for value in np.unique(hundredths):
            rows = np.flatnonzero(hundredths == value)
            chances[:, rows] = _look_up(pgv_cms[rows], classes.codes[rows], value / 100)
    else:
        chances = _look_up(pgv_cms, classes.codes, scatter)
    return {f"p_{grade}": chance for grade, chance in zip(GRADES, chances, strict=True)}

"""Conversions between measures of shaking, after Worden et al. (2012) and Fujimoto and Midorikawa."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

JMA_CLASSES = ("4", "5-", "5+", "6-", "6+", "7")
_JMA_STARTS = (3.5, 4.5, 5.0, 5.5, 6.0, 6.5)
_GAL_PER_G = 980.665
# Worden et al. 2012: MMI is the greater of two lines in log10 of cm/s² or cm/s. Joining them where they
# cross, and not at the rounded break that is printed, keeps the relation rising and so reversible.
_PGA_LINES = ((1.78, 1.55), (-1.60, 3.70))
_PGV_LINES = ((3.78, 1.47), (2.89, 3.16))
Lines = tuple[tuple[float, float], ...]


def _mmi(motion: np.ndarray, lines: Lines) -> np.ndarray:
    with np.errstate(divide="ignore"):
        x = np.log10(motion)
    return np.maximum(*(intercept + slope * x for intercept, slope in lines))


def _motion(mmi: np.ndarray, lines: Lines) -> np.ndarray:
    return 10 ** np.minimum(*((mmi - intercept) / slope for intercept, slope in lines))


def mmi_from_pga(pga_g: np.ndarray) -> np.ndarray:
    """Modified Mercalli intensity (Worden et al. 2012), within the scale's 1 to 12."""
    return np.clip(_mmi(pga_g * _GAL_PER_G, _PGA_LINES), 1, 12)


def mmi_from_pgv(pgv_cms: np.ndarray) -> np.ndarray:
    """Modified Mercalli intensity (Worden et al. 2012), not held to the scale's ends."""
    return _mmi(pgv_cms, _PGV_LINES)


def pga_from_pgv(pgv_cms: np.ndarray) -> np.ndarray:
    """The PGA in g that has the same intensity as this PGV."""
    return _motion(_mmi(pgv_cms, _PGV_LINES), _PGA_LINES) / _GAL_PER_G


def pgv_from_pga(pga_g: np.ndarray) -> np.ndarray:
    """The PGV in cm/s that has the same intensity as this PGA."""
    return _motion(_mmi(pga_g * _GAL_PER_G, _PGA_LINES), _PGV_LINES)


def jma_intensity(pgv_cms: np.ndarray) -> np.ndarray:
    """Fujimoto and Midorikawa: 2.002 + 2.603x − 0.213x² from 7 cm/s, else 2.165 + 2.262x; x = log10 PGV."""
    with np.errstate(divide="ignore"):
        x = np.log10(pgv_cms)
    return np.where(pgv_cms >= 7, 2.002 + 2.603 * x - 0.213 * x**2, 2.165 + 2.262 * x)


def jma_class(intensity: np.ndarray) -> np.ndarray:
    """Positions in ``JMA_CLASSES``; -1 for anything weaker."""
    return np.searchsorted(_JMA_STARTS, intensity, side="right") - 1


@dataclass(frozen=True)
class Shaking:
    """Every measure of the shaking at some places, from the one or two that were given."""

    given_pga_g: np.ndarray | None = None
    given_pgv_cms: np.ndarray | None = None
    p_collapse: np.ndarray | None = None

    @cached_property
    def pga_g(self) -> np.ndarray:
        if self.given_pga_g is not None:
            return self.given_pga_g
        assert self.given_pgv_cms is not None, "PGA or PGV is needed"
        return pga_from_pgv(self.given_pgv_cms)

    @cached_property
    def pgv_cms(self) -> np.ndarray:
        return pgv_from_pga(self.pga_g) if self.given_pgv_cms is None else self.given_pgv_cms

    @property
    def mmi(self) -> np.ndarray:
        return mmi_from_pga(self.pga_g)

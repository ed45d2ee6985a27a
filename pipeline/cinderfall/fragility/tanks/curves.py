"""A tank's fragility curves, as they come from its reliability indices."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from cinderfall.fragility.tanks.motions import CLASSES
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text


@dataclass(frozen=True, eq=False)
class TankCurves:
    """``beta`` is FORM's reliability index for each record (a row) at the PGAs in the same row of ``pga_g``.

    Each row runs from rest to beyond certain failure. ``av_classes`` gives each record's class.
    """

    av_classes: tuple[str, ...]
    pga_g: np.ndarray = field(repr=False)
    beta: np.ndarray = field(repr=False)

    @property
    def classes(self) -> tuple[str, ...]:
        """The classes that have a record."""
        return tuple(name for name in CLASSES if name in self.av_classes)

    def p_fail_by_record(self, pga_g: ArrayLike) -> np.ndarray:
        """A row for each record: the chance of failure, given that the tank stands when at rest.

        β is close to linear in PGA, so it is β that is interpolated. An unknown PGA gives NaN.
        """
        at, rows = np.asarray(pga_g, dtype=float), []
        for levels, beta in zip(self.pga_g, self.beta, strict=True):
            beyond = np.maximum(at / levels[-1] - 1, 0) * (beta[-1] - beta[0])
            rows.append(np.abs(np.expm1(log_ndtr(np.interp(at, levels, beta) + beyond) - log_ndtr(beta[0]))))
        return np.array(rows)

    def p_fail(self, pga_g: ArrayLike, record_class: str = "mean") -> np.ndarray:
        """The mean over one class's records or, by default, the mean of the classes' curves."""
        if record_class not in ("mean", *self.classes):
            raise InputError(
                Text("No record is in the class {record_class!r}.", record_class=record_class),
                Text("Choose from mean, {classes}.", classes=", ".join(self.classes)),
            )
        each, classes = self.p_fail_by_record(pga_g), np.array(self.av_classes)
        wanted = self.classes if record_class == "mean" else (record_class,)
        # Row by row: NumPy's own sums round differently as the number of PGAs changes.
        means = [sum(each[classes == name]) / np.sum(classes == name) for name in wanted]
        return np.divide(sum(means), len(means))

    def lognormal(self, record_class: str = "mean") -> tuple[float, float]:
        """The median in g and the dispersion: the curve's own mean and standard deviation of ln PGA."""
        logs = np.linspace(np.log(self.pga_g[:, 1].min() / 100), np.log(2 * self.pga_g.max()), 1000)
        shares = np.diff(self.p_fail(np.exp(logs), record_class))
        middles = (logs[1:] + logs[:-1]) / 2
        mean = np.average(middles, weights=shares)
        return float(np.exp(mean)), float(np.sqrt(np.average((middles - mean) ** 2, weights=shares)))

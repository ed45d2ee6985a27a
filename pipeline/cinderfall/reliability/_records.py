"""How far a measured record is from the stationary Gaussian process that first passage assumes."""

from dataclasses import dataclass
from math import comb

import numpy as np
from numpy.typing import ArrayLike

from cinderfall.reliability._errors import ReliabilityError
from cinderfall_layers.language.text import Text

FEWEST_VALUES = 20
_SEGMENTS = 20


@dataclass(frozen=True)
class RecordCheck:
    """A small p-value is evidence against the property. ``drift`` is the share of the variance that lies
    between the means of the record's quarters; a Gaussian record has no skewness and no excess kurtosis."""

    n_values: int
    drift: float
    p_stationary: float
    skewness: float
    excess_kurtosis: float
    p_gaussian: float


def _few_runs(values: np.ndarray) -> float:
    """The exact chance that values in random order stay on one side of their median in so few runs."""
    sides = (values > np.median(values))[values != np.median(values)]
    above, below = int(sides.sum()), int((~sides).sum())
    if not above or not below:
        return 1.0
    runs = 1 + np.count_nonzero(np.diff(sides))
    ways = sum(
        comb(above - 1, (r - 1) // 2) * comb(below - 1, (r - 2) // 2)
        + comb(above - 1, (r - 2) // 2) * comb(below - 1, (r - 1) // 2)
        for r in range(2, runs + 1)
    )
    return ways / comb(above + below, above)


def check_record(values: ArrayLike) -> RecordCheck:
    """Test evenly spaced values, at least 20, for stationarity and normality. NaN is skipped.

    Stationarity is the runs test on the means of 20 segments and, if each has five values, on their
    deviations too: it sees a storm's rise and fall as well as a trend. Normality is the skewness and kurtosis
    test, with the variances that those have in a serially correlated record.
    """
    x = np.asarray(values, dtype=float).ravel()
    x = x[np.isfinite(x)]
    if len(x) < FEWEST_VALUES or np.ptp(x) == 0:
        raise ReliabilityError(
            Text("The record is too short or constant."),
            Text("Give {fewest_values} or more values that vary.", fewest_values=FEWEST_VALUES),
        )
    n, z = len(x), (x - x.mean()) / x.std()
    segments = np.array_split(x, _SEGMENTS)
    statistics = (np.mean, np.std) if n >= 5 * _SEGMENTS else (np.mean,)
    chances = [_few_runs(np.array([statistic(part) for part in segments])) for statistic in statistics]
    lagged = np.fft.irfft(np.abs(np.fft.rfft(z, 2 * n)) ** 2)[1:n] / n
    skewness, kurtosis = float(np.mean(z**3)), float(np.mean(z**4) - 3)
    score = n * (skewness**2 / (6 + 12 * np.sum(lagged**3)) + kurtosis**2 / (24 + 48 * np.sum(lagged**4)))
    return RecordCheck(
        n_values=n,
        drift=float(sum(len(part) * part.mean() ** 2 for part in np.array_split(z, 4)) / n),
        p_stationary=min(1.0, len(chances) * min(chances)),
        skewness=skewness,
        excess_kurtosis=kurtosis,
        p_gaussian=float(np.exp(-score / 2)),
    )

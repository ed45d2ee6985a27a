"""First passage of a Gaussian process over a barrier (Oh and Heo 2013, after Rice and Vanmarcke)."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from cinderfall.reliability._errors import ReliabilityError
from cinderfall.reliability._marginals import plain
from cinderfall_layers.language.text import Text

Model = Literal["markov", "poisson"]


def crossing_rate(std: ArrayLike, std_of_rate: ArrayLike, barrier: ArrayLike = 0.0) -> Any:
    """Rice's rate of up-crossings, σ̇/(2πσ)·exp(−η²/2), of a level η = ``barrier`` deviations above the mean.

    ``std_of_rate`` is σ̇, the standard deviation of the process's time derivative; it sets the unit of time.
    """
    if np.any(np.less_equal(std, 0)) or np.any(np.less(std_of_rate, 0)):
        raise ReliabilityError(Text("A standard deviation is not positive."), Text("Give values above zero."))
    return plain(np.divide(std_of_rate, std) / (2 * np.pi) * np.exp(-np.square(barrier) / 2))


def first_passage(
    barrier: ArrayLike,
    rate: ArrayLike,
    duration: ArrayLike,
    *,
    model: Model = "markov",
    bandwidth: ArrayLike = 1.0,
    axis: int | None = None,
) -> Any:
    """The probability of passing a level η = ``barrier`` standard deviations above the mean within ``duration``.

    ``rate`` is ν0, the rate of up-crossings of the mean, in the reciprocal unit of ``duration``.

    - ``poisson``: 1 − exp(−ν0·e^(−η²/2)·t).
    - ``markov``: 1 − (1 − e^(−η²/2))·exp(−νt), ν = ν0·(1 − e^(−kη))/(e^(η²/2) − 1), k = √(2π)·``bandwidth``.
      It allows for starting above the barrier, and for crossings that come in clumps (bandwidth below 1).

    It is 1 where η ≤ 0, and NaN where an argument is. For a mean or deviation that varies slowly, lay
    consecutive intervals along ``axis``, with the ``duration`` of each: their rates add up.
    """
    if model not in ("markov", "poisson"):
        raise ReliabilityError(
            Text("There is no model {model!r}.", model=model), Text("Choose markov or poisson.")
        )
    q = np.asarray(bandwidth, dtype=float)
    if np.any(np.less(rate, 0)) or np.any(np.less(duration, 0)) or np.any((q <= 0) | (q > 1)):
        raise ReliabilityError(
            Text("The rate, duration or bandwidth is out of range."),
            Text("Give no negative value, and a bandwidth in (0, 1]."),
        )
    eta, cycles, q = np.broadcast_arrays(np.asarray(barrier, dtype=float), np.multiply(rate, duration), q)
    with np.errstate(all="ignore"):
        above = np.exp(-(eta**2) / 2)
        exponent, at_start = cycles * above, np.zeros(eta.shape)
        if model == "markov":
            exponent = exponent * np.expm1(-np.sqrt(2 * np.pi) * q * eta) / np.expm1(-(eta**2) / 2)
            at_start = -np.log1p(-above)
    certain = (eta <= 0) | np.isinf(at_start)
    exponent, at_start = np.where(certain, np.inf, exponent), np.where(certain, np.inf, at_start)
    if axis is not None:
        exponent, at_start = exponent.sum(axis=axis), np.moveaxis(at_start, axis, 0)[0]
    return plain(-np.expm1(-exponent - at_start))

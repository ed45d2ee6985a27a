"""Marginal distributions, each as a map between its values and a standard normal variable."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, log_ndtr, ndtr, ndtri, ndtri_exp

from cinderfall.reliability._errors import ReliabilityError
from cinderfall_layers.language.text import Text


def _require(holds: ArrayLike, rule: str) -> None:
    if not np.all(holds):
        raise ReliabilityError(
            Text("A distribution is not valid: {rule}.", rule=rule), Text("Correct its parameters.")
        )


def plain(values: ArrayLike) -> Any:
    """An array, or a Python number where it has no dimension."""
    array = np.asarray(values)
    return array.item() if array.ndim == 0 else array


class Marginal(ABC):
    """``mean`` and ``std`` are numbers or, for a batch of cases, arrays."""

    mean: Any
    std: Any

    @abstractmethod
    def _parameters(self) -> tuple[Any, ...]:
        """What the two maps take after their first argument; each is broadcast over the cases."""

    @abstractmethod
    def _physical(self, z: np.ndarray, *parameters: Any) -> np.ndarray: ...

    @abstractmethod
    def _standard(self, x: np.ndarray, *parameters: Any) -> np.ndarray: ...


@dataclass(frozen=True, init=False, eq=False)
class _ByMoments(Marginal):
    mean: Any
    std: Any

    def __init__(
        self, mean: ArrayLike, std: ArrayLike | None = None, *, cov: ArrayLike | None = None
    ) -> None:
        _require((std is None) != (cov is None), Text("give either std or cov, the coefficient of variation"))
        centre = np.array(mean, dtype=float)
        spread = np.array(std, dtype=float) if cov is None else np.abs(centre) * np.asarray(cov, dtype=float)
        _require(np.isfinite(centre), Text("the mean must be finite"))
        _require(np.isfinite(spread) & (spread > 0), Text("the standard deviation must be above zero"))
        object.__setattr__(self, "mean", plain(centre))
        object.__setattr__(self, "std", plain(spread))
        self._parameters()


class Normal(_ByMoments):
    """``Normal(200, 20)`` or ``Normal(200, cov=0.1)``."""

    def _parameters(self) -> tuple[Any, ...]:
        return self.mean, self.std

    def _physical(self, z: np.ndarray, *p: Any) -> np.ndarray:
        return p[0] + p[1] * z

    def _standard(self, x: np.ndarray, *p: Any) -> np.ndarray:
        return (x - p[0]) / p[1]


class Lognormal(_ByMoments):
    """Given by the mean and the ``std`` or ``cov`` of the variable itself, not of its logarithm."""

    def _parameters(self) -> tuple[Any, ...]:
        _require(self.mean > 0, Text("a lognormal mean must be above zero"))
        variance = np.log1p((self.std / self.mean) ** 2)
        return np.log(self.mean) - variance / 2, np.sqrt(variance)

    def _physical(self, z: np.ndarray, *p: Any) -> np.ndarray:
        return np.exp(p[0] + p[1] * z)

    def _standard(self, x: np.ndarray, *p: Any) -> np.ndarray:
        return (np.log(x) - p[0]) / p[1]


class Gumbel(_ByMoments):
    """The extreme-value distribution of maxima, given by its mean and ``std`` or ``cov``."""

    def _parameters(self) -> tuple[Any, ...]:
        scale = self.std * np.sqrt(6) / np.pi
        return self.mean - np.euler_gamma * scale, scale

    def _physical(self, z: np.ndarray, *p: Any) -> np.ndarray:
        return p[0] - p[1] * np.where(z > 8, log_ndtr(-z), np.log(-log_ndtr(np.minimum(z, 8))))

    def _standard(self, x: np.ndarray, *p: Any) -> np.ndarray:
        return ndtri_exp(-np.exp((p[0] - x) / p[1]))


class Weibull(_ByMoments):
    """The two-parameter Weibull distribution, bounded below by 0, given by its mean and ``std`` or ``cov``."""

    def _parameters(self) -> tuple[Any, ...]:
        _require(self.mean > 0, Text("a Weibull mean must be above zero"))
        target = np.log1p((self.std / self.mean) ** 2)
        low, high = np.zeros_like(target), np.full_like(target, 50.0)
        for _ in range(64):  # bisect for 1/shape
            middle = (low + high) / 2
            over = gammaln(1 + 2 * middle) - 2 * gammaln(1 + middle) > target
            low, high = np.where(over, low, middle), np.where(over, middle, high)
        return self.mean / np.exp(gammaln(1 + high)), high

    def _physical(self, z: np.ndarray, *p: Any) -> np.ndarray:
        return p[0] * (-log_ndtr(-z)) ** p[1]

    def _standard(self, x: np.ndarray, *p: Any) -> np.ndarray:
        return -ndtri_exp(-((x / p[0]) ** (1 / p[1])))


@dataclass(frozen=True, eq=False)
class Uniform(Marginal):
    """Equally likely between ``lower`` and ``upper``."""

    lower: ArrayLike
    upper: ArrayLike

    def __post_init__(self) -> None:
        lower, width = self._parameters()
        _require(np.isfinite(width) & (width > 0), Text("the upper bound must be above the lower"))
        object.__setattr__(self, "mean", plain(lower + width / 2))
        object.__setattr__(self, "std", plain(width / np.sqrt(12)))

    def _parameters(self) -> tuple[Any, ...]:
        return np.asarray(self.lower, dtype=float), np.subtract(self.upper, self.lower, dtype=float)

    def _physical(self, z: np.ndarray, *p: Any) -> np.ndarray:
        return p[0] + p[1] * ndtr(z)

    def _standard(self, x: np.ndarray, *p: Any) -> np.ndarray:
        return ndtri((x - p[0]) / p[1])


class _Scipy(Marginal):
    """A frozen SciPy distribution, or one of SciPy's newer distribution objects."""

    def __init__(self, given: Any) -> None:
        self.given, self.classic = given, hasattr(given, "dist")
        self.mean = plain(given.mean())
        self.std = plain(given.std() if self.classic else given.standard_deviation())
        _require(np.isfinite(given.median()), Text("SciPy rejects its parameters"))
        _require(
            self.classic or np.ndim(self.mean) == 0,
            Text("a batch needs a frozen distribution, as stats.gamma([2, 3])"),
        )

    def __repr__(self) -> str:
        return f"scipy.stats.{self.given.dist.name}" if self.classic else str(self.given)

    def _parameters(self) -> tuple[Any, ...]:
        return (*self.given.args, *self.given.kwds.values()) if self.classic else ()

    def _call(self, classic: str, newer: str, at: np.ndarray, p: tuple[Any, ...]) -> np.ndarray:
        if not self.classic:
            return getattr(self.given, newer)(at)
        n = len(self.given.args)
        return getattr(self.given.dist, classic)(at, *p[:n], **dict(zip(self.given.kwds, p[n:], strict=True)))

    def _physical(self, z: np.ndarray, *p: Any) -> np.ndarray:
        tail = ndtr(-np.abs(z))  # each tail from its own side, where it does not round to 1
        return np.where(z < 0, self._call("ppf", "icdf", tail, p), self._call("isf", "iccdf", tail, p))

    def _standard(self, x: np.ndarray, *p: Any) -> np.ndarray:
        below = self._call("cdf", "cdf", x, p)
        return np.where(below < 0.5, ndtri(below), -ndtri(self._call("sf", "ccdf", x, p)))


def as_marginal(name: str, given: Any) -> Marginal:
    if isinstance(given, Marginal):
        return given
    classic = hasattr(getattr(given, "dist", None), "pdf")
    if classic or (hasattr(given, "iccdf") and not isinstance(given, type)):
        return _Scipy(given)
    raise ReliabilityError(
        Text("The variable {name} is not a continuous distribution.", name=name),
        Text("Give one such as Normal(200, cov=0.1) or scipy.stats.gamma(2). Constants go in parameters."),
    )

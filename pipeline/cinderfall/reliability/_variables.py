"""A joint distribution from marginals and correlations: the Nataf model (Liu and Der Kiureghian 1986)."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial.hermite_e import hermegauss, hermevander
from numpy.typing import ArrayLike
from scipy.special import factorial

from cinderfall.reliability._errors import ReliabilityError
from cinderfall.reliability._marginals import Marginal, as_marginal
from cinderfall_layers.language.text import Text

_NODES, _TERMS = 40, 24


def correlation_matrix(given: ArrayLike, n: int) -> np.ndarray:
    """A checked n × n matrix from a matrix, or from one number for every pair."""
    matrix = np.array(given, dtype=float)
    if matrix.ndim == 0:
        matrix = np.where(np.eye(n, dtype=bool), 1.0, matrix)
    if not (
        matrix.shape == (n, n)
        and np.allclose(matrix, matrix.T)
        and np.allclose(np.diag(matrix), 1)
        and np.all(np.abs(matrix) <= 1 + 1e-9)
    ):
        raise ReliabilityError(
            Text("The correlation matrix is not valid."),
            Text("Give a symmetric {n} × {n} matrix with 1 on its diagonal and entries from -1 to 1.", n=n),
        )
    return matrix


def _from_pairs(pairs: Mapping[tuple[str, str], float], names: tuple[str, ...]) -> np.ndarray:
    matrix = np.eye(len(names))
    for pair, value in pairs.items():
        if not (isinstance(pair, tuple) and len(set(pair) & set(names)) == len(pair) == 2):
            raise ReliabilityError(
                Text("{pair!r} is not a pair of variables.", pair=pair),
                Text("Pair two of {names}.", names=", ".join(names)),
            )
        i, j = map(names.index, pair)
        matrix[i, j], matrix[j, i] = value, pairs.get((pair[1], pair[0]), value)
    return matrix


def _hermite_terms(name: str, marginal: Marginal) -> np.ndarray:
    """The standardised variable in orthonormal Hermite polynomials of its normal image: (..., terms)."""
    if not np.all(np.isfinite(marginal.std)):
        raise ReliabilityError(
            Text("{name} has no finite variance, so no correlation.", name=name),
            Text("Leave it uncorrelated."),
        )
    z, weights = hermegauss(_NODES)
    basis = (hermevander(z, _TERMS) / np.sqrt(factorial(np.arange(_TERMS + 1))))[:, 1:]
    x = marginal._physical(np.clip(z, -8, 8), *(np.asarray(p)[..., None] for p in marginal._parameters()))
    terms = x @ (weights[:, None] * basis)
    terms /= np.linalg.norm(terms, axis=-1, keepdims=True)
    first = terms.reshape(-1, _TERMS)[0]
    return (
        first if np.allclose(terms, first, rtol=0, atol=1e-11) else terms
    )  # cases often differ only in scale


def _normal_correlation(products: np.ndarray, wanted: float, pair: str) -> np.ndarray:
    """The r at which Mehler's series Σ a_k·b_k·r^k, which rises with r, equals the wanted correlation."""
    powers = np.arange(1, _TERMS + 1)
    least, most = np.max(products @ (-1.0) ** powers), np.min(products.sum(axis=-1))
    if not least - 1e-9 <= wanted <= most + 1e-9:
        raise ReliabilityError(
            Text(
                "{pair} cannot have a correlation of {wanted:g} with these marginals.",
                pair=pair,
                wanted=wanted,
            ),
            Text("Give one from {least:.3f} to {most:.3f}.", least=least, most=most),
        )
    r = np.zeros(products.shape[:-1])
    for halving in range(1, 42):
        r = r + np.where((products * r[..., None] ** powers).sum(axis=-1) < wanted, 1, -1) * 0.5**halving
    return r


def _cholesky(matrix: np.ndarray, what: str) -> np.ndarray:
    if (smallest := np.linalg.eigvalsh(matrix).min()) < 1e-10:
        raise ReliabilityError(
            Text(
                "{what} is not positive definite: its smallest eigenvalue is {smallest:.3g}.",
                what=what,
                smallest=smallest,
            ),
            Text(
                "Weaken the correlations that contradict each other, and merge variables that are fully correlated."
            ),
        )
    return np.linalg.cholesky(matrix)


class Variables:
    """Named random variables, joined by the Nataf model.

    ``marginals`` maps each name to a distribution of this package or of SciPy. ``correlation`` is Pearson's,
    of the variables themselves: one number for every pair, a matrix, or ``{("a", "b"): 0.3}``. Marginals
    with array parameters make a batch of cases, whose ``shape`` every result takes.

    >>> Variables({"R": Lognormal(200, cov=0.1), "S": Normal([80, 100, 120], 20)}).shape
    (3,)
    """

    def __init__(
        self, marginals: Mapping[str, Any], correlation: ArrayLike | Mapping[tuple[str, str], float] = 0.0
    ) -> None:
        if not marginals:
            raise ReliabilityError(Text("There are no variables."), Text("Give at least one."))
        self.names = tuple(marginals)
        self.marginals = {name: as_marginal(name, m) for name, m in marginals.items()}
        self.shape = joint_shape(p for m in self.marginals.values() for p in m._parameters())
        if isinstance(correlation, Mapping):
            correlation = _from_pairs(correlation, self.names)
        elif isinstance(correlation, pd.DataFrame) and set(correlation.columns) == set(self.names):
            correlation = correlation.set_axis(correlation.columns).loc[list(self.names), list(self.names)]
        self.correlation = correlation_matrix(correlation, len(self.names))  # type: ignore[arg-type]
        self.correlation.flags.writeable = False
        _cholesky(self.correlation, Text("The correlation matrix"))
        self._factor = _cholesky(
            self._nataf(), Text("The correlation matrix of the underlying normal variables")
        )

    def _nataf(self) -> np.ndarray:
        n = len(self.names)
        pairs = [(i, j) for i, j in itertools.combinations(range(n), 2) if self.correlation[i, j]]
        terms = {i: _hermite_terms(self.names[i], self.marginals[self.names[i]]) for i in set().union(*pairs)}
        matrix = np.tile(np.eye(n), (*joint_shape(t[..., 0] for t in terms.values()), 1, 1))
        solved: dict[tuple[bytes, tuple[int, ...], float], np.ndarray] = {}
        for i, j in pairs:
            products, wanted = terms[i] * terms[j], self.correlation[i, j]
            if (key := (products.tobytes(), products.shape, wanted)) not in solved:
                solved[key] = _normal_correlation(
                    products, wanted, Text("{a} and {b}", a=self.names[i], b=self.names[j])
                )
            matrix[..., i, j] = matrix[..., j, i] = solved[key]
        return matrix

    def sample(self, n_samples: int, seed: int = 0) -> dict[str, np.ndarray]:
        """Random values of each variable, of shape ``(n_samples, *shape)``."""
        u = np.random.default_rng(seed).standard_normal((n_samples, *self.shape, len(self.names)))
        z = np.einsum("...ij,...j->...i", self._factor, u)
        return {
            name: m._physical(z[..., i], *m._parameters())
            for i, (name, m) in enumerate(self.marginals.items())
        }

    def __repr__(self) -> str:
        correlated = ", correlated" if np.any(np.triu(self.correlation, 1)) else ""
        return f"Variables({dict(self.marginals)}{correlated})"


def joint_shape(arrays: Any) -> tuple[int, ...]:
    shapes = [np.shape(array) for array in arrays]
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        raise ReliabilityError(
            Text(
                "Arrays of shapes {shapes} do not make one batch of cases.", shapes=sorted(set(shapes) - {()})
            ),
            Text("Give them the same length, or shapes that broadcast."),
        ) from None

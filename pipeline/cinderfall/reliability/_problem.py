"""A limit state with its variables and parameters, laid out as a flat list of cases."""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cinderfall.reliability._errors import ReliabilityError
from cinderfall.reliability._variables import Variables, joint_shape
from cinderfall_layers.language.text import Text

LimitState = Callable[..., ArrayLike]
Parameters = Mapping[str, ArrayLike] | None
NOT_A_NUMBER = Text("the limit state returned NaN or infinity")


def _wanted(limit_state: LimitState, offered: list[str]) -> list[str]:
    """The names that the function takes: all of them if it has ``**keywords``."""
    arguments = inspect.signature(limit_state).parameters.values()
    named = [a for a in arguments if a.kind not in (a.VAR_KEYWORD, a.VAR_POSITIONAL)]
    if unknown := [a.name for a in named if a.default is a.empty and a.name not in offered]:
        raise ReliabilityError(
            Text(
                "The limit state takes {unknown}, which is neither a variable nor a parameter.",
                unknown=", ".join(unknown),
            ),
            Text("Name its arguments after these: {offered}.", offered=", ".join(offered)),
        )
    if any(a.kind is a.VAR_KEYWORD for a in arguments):
        return offered
    return [name for name in offered if name in {a.name for a in named}]


class Problem:
    """Points are rows. ``u`` is independent standard normal, ``z`` its correlated image; ``cases`` says
    which case each row belongs to. ``used`` lists the variables that the limit state takes."""

    def __init__(self, limit_state: LimitState, variables: Variables, parameters: Parameters) -> None:
        given = dict(parameters or {})
        if both := set(given) & set(variables.names):
            raise ReliabilityError(
                Text("{both} is both a variable and a parameter.", both=", ".join(both)), Text("Rename one.")
            )
        self.limit_state, self.names = limit_state, variables.names
        self.marginals = list(variables.marginals.values())
        self.shape = joint_shape([np.broadcast_to(0, variables.shape), *given.values()])
        self.n_cases, self.n = math.prod(self.shape), len(self.names)
        wanted = _wanted(limit_state, [*self.names, *given])
        self.used = [i for i, name in enumerate(self.names) if name in wanted]
        if not self.used:
            raise ReliabilityError(
                Text("The limit state takes no variable."),
                Text("Let it take {names}.", names=", ".join(self.names)),
            )
        self.parameters = {name: self.flat(value) for name, value in given.items() if name in wanted}
        self._laws = [[self.flat(p) if np.ndim(p) else p for p in m._parameters()] for m in self.marginals]
        self.factor = variables._factor
        if self.factor.ndim > 2:
            self.factor = np.broadcast_to(self.factor, (*self.shape, self.n, self.n)).reshape(
                -1, self.n, self.n
            )
        self.n_evaluations = 0

    def flat(self, values: ArrayLike) -> np.ndarray:
        return np.broadcast_to(values, self.shape).reshape(-1)

    def shaped(self, values: np.ndarray) -> Any:
        """Rows of cases in the batch's own shape, read-only; a plain number for a single case."""
        values = values.reshape(self.shape + values.shape[1:])
        values.flags.writeable = False
        return values.item() if values.ndim == 0 else values

    def _law(self, i: int, cases: np.ndarray) -> list[Any]:
        return [p[cases] if np.ndim(p) else p for p in self._laws[i]]

    def correlated(self, u: np.ndarray, cases: np.ndarray) -> np.ndarray:
        return u @ self.factor.T if self.factor.ndim == 2 else np.einsum("cij,cj->ci", self.factor[cases], u)

    def physical(self, i: int, z: np.ndarray, cases: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return self.marginals[i]._physical(z, *self._law(i, cases))

    def standard(self, point: Mapping[str, ArrayLike]) -> np.ndarray:
        """``u`` of each case at these values; the other variables stay at their medians."""
        z, cases = np.zeros((self.n_cases, self.n)), np.arange(self.n_cases)
        for name, value in point.items():
            if name not in self.names:
                raise ReliabilityError(
                    Text("There is no variable {name}.", name=name),
                    Text("Choose from {choices}.", choices=", ".join(self.names)),
                )
            i = self.names.index(name)
            with np.errstate(all="ignore"):
                z[:, i] = self.marginals[i]._standard(self.flat(value).astype(float), *self._law(i, cases))
            if not np.isfinite(z[:, i]).all():
                raise ReliabilityError(
                    Text("{name} cannot take the starting value.", name=name), Text("Start inside its range.")
                )
        return np.linalg.solve(self.factor, z[..., None])[..., 0]

    def call(self, x: Mapping[int, np.ndarray], cases: np.ndarray) -> np.ndarray:
        """The limit state at physical values, given by variable number."""
        if not len(cases):
            return np.empty(0)
        arguments = {self.names[i]: values for i, values in x.items()}
        arguments |= {name: values[cases] for name, values in self.parameters.items()}
        g = np.asarray(self.limit_state(**arguments), dtype=float)
        self.n_evaluations += len(cases)
        if g.size != len(cases):
            raise ReliabilityError(
                Text(
                    "The limit state returned {size} values for {n_cases} points.",
                    size=g.size,
                    n_cases=len(cases),
                ),
                Text(
                    "Its arguments are arrays: return one value for each element, as np.minimum does and np.min does not."
                ),
            )
        return g.reshape(-1)

    def at(self, u: np.ndarray, cases: np.ndarray) -> np.ndarray:
        z = self.correlated(u, cases)
        return self.call({i: self.physical(i, z[:, i], cases) for i in self.used}, cases)

    def gradient(self, u: np.ndarray, g: np.ndarray, cases: np.ndarray, step: float) -> np.ndarray:
        """Forward differences in one call. A step in z moves one variable only, so the others are copied."""
        z, k = self.correlated(u, cases), len(self.used)
        x = {}
        for row, i in enumerate(self.used):
            values = np.tile(self.physical(i, z[:, i], cases), (k, 1))
            values[row] = self.physical(i, z[:, i] + step, cases)
            x[i] = values.reshape(-1)
        by_z = np.zeros_like(u)
        by_z[:, self.used] = (self.call(x, np.tile(cases, k)).reshape(k, -1) - g).T / step
        with np.errstate(invalid="ignore"):
            return (
                by_z @ self.factor
                if self.factor.ndim == 2
                else np.einsum("cij,ci->cj", self.factor[cases], by_z)
            )

    def require_numbers(self, g: np.ndarray, method: str) -> np.ndarray:
        if bad := np.count_nonzero(~np.isfinite(g)):
            raise ReliabilityError(
                Text(
                    "{method} has no answer: {not_a_number} at {bad:,} of {size:,} points.",
                    method=method,
                    not_a_number=NOT_A_NUMBER,
                    bad=bad,
                    size=g.size,
                ),
                Text("Define the limit state wherever the variables can lie, or bound the variables."),
            )
        return g

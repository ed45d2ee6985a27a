"""FORM around the finite-element model, for each record and PGA (Lee and Lee 2017).

The limit state is g = strength − peak demand(E, PGA). Young's modulus E acts through the frequencies, and a
record's spectrum is jagged, so the demand rises and falls with E and g has several local design points.
Time histories are therefore run on a grid of E that is finer than a resonance peak. FORM works on a smooth
curve through them, starting from the best point of a search along the whole grid.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri

from cinderfall._compiled import in_threads
from cinderfall.fragility.tanks.buckling import compression_ratio
from cinderfall.fragility.tanks.curves import TankCurves
from cinderfall.fragility.tanks.model import TankModel
from cinderfall.fragility.tanks.motions import Record, synthetic_records
from cinderfall.fragility.tanks.response import Stresses
from cinderfall.fragility.tanks.tank import Analysis, Tank
from cinderfall.reliability import FormResult, Normal, ReliabilityError, Variables, form, series
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

MODEL_VERSION = 1
"""Part of the key of cached curves. Raise it with any change that moves a curve."""
_REACH = 5.0  # standard deviations of E on each side; the demand is taken as constant beyond
_SCOUTS_G = np.append(0, np.geomspace(1e-3, 1e4, 29))


@dataclass(frozen=True)
class _LimitState:
    """Failure when the peak of ``demand`` reaches a normal ``strength``."""

    name: str
    demand: Stresses
    strength: Normal

    @property
    def surely_fails(self) -> float:
        return self.strength.mean + max(8 * self.strength.std, self.strength.mean / 2)


def _limit_states(model: TankModel) -> list[_LimitState]:
    given = model.analysis
    states = [_LimitState(Text("yield"), model._stresses, Normal(given.yield_mpa, cov=given.yield_cov))]
    if given.buckling:
        factor = Normal(given.buckling_factor, cov=given.buckling_cov)
        states.append(_LimitState(Text("buckle"), compression_ratio(model), factor))
    for state in states:
        if (ratio := state.demand.at_rest.max() / state.strength.mean) >= 1:
            raise InputError(
                Text(
                    "The wall would {state} at rest: its stress is {ratio:.2f} times its strength.",
                    state=state.name,
                    ratio=ratio,
                ),
                Text("Check the thickness and the liquid, or set tanks.yield_mpa for a stronger steel."),
            )
    return states


def _modulus_grid(given: Analysis) -> np.ndarray:
    """In standard deviations. One step moves the frequencies by at most 0.4 of the damping ratio."""
    step = np.clip(0.8 * given.shell_damping / given.modulus_cov, 0.05, 1)
    return np.linspace(-_REACH, _REACH, 2 * int(np.ceil(_REACH / step)) + 1)


def _demands(model: TankModel, states: list[_LimitState], record: Record) -> tuple[np.ndarray, np.ndarray]:
    """This record's PGA levels, and the demand by limit state, level and modulus."""
    given, shaking = model.analysis, model._shaking(record)
    top = min(np.interp(s.surely_fails, shaking.peaks(s.demand, _SCOUTS_G), _SCOUTS_G) for s in states)
    levels, ratios = np.linspace(0, top, given.pga_levels + 1), 1 + given.modulus_cov * _modulus_grid(given)
    return levels, np.array([shaking.peaks(state.demand, levels, ratios).T for state in states])


class _Demand:
    """Catmull and Rom's cubic, whose slope is continuous, through each row of a table over the modulus."""

    def __init__(self, table: np.ndarray) -> None:
        self.cases, self._n = np.arange(len(table)), table.shape[1]
        self.n_fine = 10 * self._n + 1
        self._padded = np.pad(table, ((0, 0), (2, 4)), mode="edge")

    def __call__(self, deviations: np.ndarray, case: np.ndarray) -> np.ndarray:
        knot, x = np.divmod(np.clip((deviations / _REACH + 1) * (self._n - 1) / 2 + 1, 0, self._n + 1), 1)
        a, b, c, d = (self._padded[case, knot.astype(int) + k] for k in range(4))
        return b + x * (c - a + x * (2 * a - 5 * b + 4 * c - d + x * (3 * (b - c) + d - a))) / 2

    def reserve(self, strength: Normal, deviations: np.ndarray) -> np.ndarray:
        """By case: how many standard deviations the mean strength lies above the demand at these moduli."""
        return (strength.mean - self(deviations, self.cases[:, None])) / strength.std


def _design_points(given: Analysis, strength: Normal, demand: _Demand) -> FormResult:
    modulus, cases = Normal(given.modulus_mpa, cov=given.modulus_cov), demand.cases

    def margin(modulus_mpa: np.ndarray, strength: np.ndarray, case: np.ndarray) -> np.ndarray:
        return strength - demand((modulus_mpa - modulus.mean) / modulus.std, case)

    nearest, span = np.zeros(len(cases)), _REACH + 1
    for n_points in (
        demand.n_fine,
        11,
        11,
        11,
        11,
        11,
        11,
    ):  # the whole grid, then ever closer round the best
        tried = nearest[:, None] + np.linspace(-span, span, n_points)
        nearest = tried[cases, np.argmin(tried**2 + demand.reserve(strength, tried) ** 2, axis=1)]
        span *= 2 / (n_points - 1)
    start = {"modulus_mpa": modulus.mean + modulus.std * nearest, "strength": demand(nearest, cases)}
    variables = Variables({"modulus_mpa": modulus, "strength": strength})
    try:
        return form(margin, variables, {"case": cases}, start=start, tolerance=1e-3)
    except ReliabilityError as error:  # seen only where the modulus scatters far more than the strength
        raise ReliabilityError(error.cause, Text("Set tanks.method to integration.")) from error


def _either(yielding: FormResult, buckling: FormResult) -> np.ndarray:
    """β of the two in series. They share the modulus, the first variable, and have a strength each."""
    beta = np.minimum(yielding.beta, buckling.beta)
    shared = yielding.alpha[:, 0] * buckling.alpha[:, 0]
    for case in np.flatnonzero(np.abs(beta) < 6):  # beyond, the weaker alone decides all that can be seen
        system = series([yielding.beta[case], buckling.beta[case]], shared[case], tolerance=0.01)
        beta[case] = np.clip(system.beta, -7, beta[case])
    return beta


def _integrated(pairs: list[tuple[Normal, _Demand]]) -> np.ndarray:
    """β with no linearising: the chance that every strength holds, averaged over the modulus."""
    deviations = np.linspace(-_REACH, _REACH, pairs[0][1].n_fine)
    weights = np.exp(-(deviations**2) / 2)
    weights /= weights.sum()
    log_holds = sum(log_ndtr(demand.reserve(strength, deviations)) for strength, demand in pairs)
    p_fail, p_hold = (
        np.maximum((weights * p).sum(axis=1), 1e-300) for p in (-np.expm1(log_holds), np.exp(log_holds))
    )
    return np.sign(p_hold - p_fail) * -ndtri(np.minimum(p_fail, p_hold))


def tank_curves(
    tank: Tank, records: Sequence[Record] | None = None, analysis: Analysis | None = None
) -> TankCurves:
    """The fragility of ``tank`` under ``records``, by default the synthetic ones.

    Raises ``InputError`` for a tank that could not stand at rest.
    """
    motions = synthetic_records() if records is None else tuple(records)
    if not motions:
        raise InputError(
            Text("There is no record."), Text("Give at least one, or None for the synthetic ones.")
        )
    model = TankModel(tank, analysis)
    states = _limit_states(model)
    levels, tables = map(
        np.array, zip(*in_threads(lambda r: _demands(model, states, r), motions), strict=True)
    )
    pairs = [
        (state.strength, _Demand(tables[:, k].reshape(levels.size, -1))) for k, state in enumerate(states)
    ]
    if model.analysis.method == "integration":
        beta = _integrated(pairs)
    else:
        found = [_design_points(model.analysis, *pair) for pair in pairs]
        beta = found[0].beta if len(found) == 1 else _either(*found)
    beta = np.minimum.accumulate(beta.reshape(levels.shape), axis=1)  # rounding must not make a curve fall
    return TankCurves(tuple(record.av_class for record in motions), levels, beta)

"""Modal time histories, and the search for the peak stress over height, angle and time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from cinderfall._compiled import kernel
from cinderfall.fragility.tanks.motions import Record
from cinderfall.fragility.tanks.tank import Analysis

_STEPS_PER_PERIOD = 24  # a sine's crest is then missed by under 1 %
_SHORTEST_STEP_S = 0.002


@kernel
def _integrate(ground: np.ndarray, rule: np.ndarray, histories: np.ndarray) -> None:
    """Step each oscillator's complex state, and put its imaginary part in the first columns of ``histories``."""
    n_modes = rule.shape[1]
    real, imag = np.zeros(n_modes), np.zeros(n_modes)
    for t in range(1, len(ground)):
        before, now = ground[t - 1], ground[t]
        for m in range(n_modes):
            x, y = real[m], imag[m]
            real[m] = rule[0, m] * x - rule[1, m] * y + rule[2, m] * before + rule[4, m] * now
            imag[m] = rule[1, m] * x + rule[0, m] * y + rule[3, m] * before + rule[5, m] * now
            histories[t, m] = imag[m]


def _rules(frequencies_hz: np.ndarray, damping: float, dt_s: float) -> np.ndarray:
    """The six factors of a step, on the axis before the modes. Exact for motion that is linear between samples."""
    omega, damped = 2 * np.pi * frequencies_hz, np.sqrt(1 - damping**2)
    step = omega * (-damping + 1j * damped) * dt_s
    gain, mean = omega / damped * dt_s, np.expm1(step) / step
    now = (mean - 1) / step
    terms = (np.exp(step), gain * (mean - now), gain * now)
    return np.stack([part for term in terms for part in (term.real, term.imag)], axis=-2)


def oscillate(ground: np.ndarray, dt_s: float, frequencies_hz: np.ndarray, damping: float) -> np.ndarray:
    """A column of ω²x for each frequency, where x'' + 2ζωx' + ω²x = ground, from rest."""
    histories = np.zeros((len(ground), len(frequencies_hz)))
    _integrate(ground, _rules(frequencies_hz, damping, dt_s), histories)
    return histories


@kernel
def _search(
    histories: np.ndarray,
    moving: np.ndarray,
    sizes: np.ndarray,
    static: np.ndarray,
    at_rest: np.ndarray,
    levels: np.ndarray,
    peaks: np.ndarray,
) -> None:
    """Raise ``peaks`` to the greatest von Mises stress at each of ``levels``.

    Von Mises stress is a norm, so at a height it is at most that at rest plus the sum of each mode's size
    times its response. ``room`` is how far each height is from setting a new peak; most instants cannot use
    it up and are passed over. The first instant looked at is the likeliest, and the result is exact.
    """
    n_steps, n_modes = histories.shape
    n_heights = len(at_rest)
    weights, room, stress = np.zeros(n_modes), np.zeros(n_heights), np.zeros((3, n_heights))
    for m in range(n_modes):
        for z in range(n_heights):
            weights[m] = max(weights[m], sizes[m, z])
    likeliest, most = 0, 0.0
    for t in range(n_steps):
        bound = 0.0
        for m in range(n_modes):
            bound += weights[m] * abs(histories[t, m])
        if bound > most:
            likeliest, most = t, bound

    for turn in range(-1, n_steps):
        t = likeliest if turn < 0 else turn
        bound = 0.0
        for m in range(n_modes):
            bound += weights[m] * abs(histories[t, m])
        if turn >= 0 and bound <= 1:
            continue
        for i in range(3):
            for z in range(n_heights):
                stress[i, z] = 0.0
            for m in range(n_modes):
                response = histories[t, m]
                for z in range(n_heights):
                    stress[i, z] += moving[i, m, z] * response
        raised = turn < 0
        for z in range(n_heights):
            axial, hoop = stress[0, z], stress[1, z]
            normal, shear = axial * axial - axial * hoop + hoop * hoop, 3 * stress[2, z] * stress[2, z]
            if max(normal, shear) <= room[z] * room[z]:
                continue
            cross = abs(static[0, z] * (axial - hoop / 2) + static[1, z] * (hoop - axial / 2))
            for k in range(len(levels)):
                # The square of the stress is a parabola in cos θ: take its vertex, or else θ = 0 or π.
                s = levels[k]
                if s * (shear - normal) > cross:
                    square = s * s * shear + cross * cross / (shear - normal)
                else:
                    square = s * (2 * cross + s * normal)
                square += at_rest[z] * at_rest[z]
                if square > peaks[k] * peaks[k]:
                    peaks[k], raised = np.sqrt(square), True
        if raised:
            for z in range(n_heights):
                room[z] = np.inf
                for k in range(len(levels)):
                    if levels[k] > 0:
                        room[z] = min(room[z], max((peaks[k] - at_rest[z]) / levels[k], 1e-100))
            for m in range(n_modes):
                weights[m] = 0.0
                for z in range(n_heights):
                    weights[m] = max(weights[m], sizes[m, z] / room[z])


@kernel
def _sweep(
    ground: np.ndarray,
    rules: np.ndarray,
    histories: np.ndarray,
    arrays: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    levels: np.ndarray,
    peaks: np.ndarray,
) -> None:
    """A time history and its search for each of ``rules``, all without the GIL."""
    for k in range(len(rules)):
        _integrate(ground, rules[k], histories)
        _search(histories, arrays[0], arrays[1], arrays[2], arrays[3], levels, peaks[k])


def _von_mises(axial: np.ndarray, hoop: np.ndarray) -> np.ndarray:
    return np.sqrt(axial**2 - axial * hoop + hoop**2)


@dataclass(frozen=True, eq=False)
class Stresses:
    """``static`` is axial and hoop stress by height. ``moving`` adds shear, and is by mode and height, for 1 g.

    Moving axial and hoop stress vary as cos θ, and shear as sin θ.
    """

    static: np.ndarray
    moving: np.ndarray

    @cached_property
    def at_rest(self) -> np.ndarray:
        return _von_mises(*self.static)

    @cached_property
    def arrays(self) -> tuple[np.ndarray, ...]:
        """As the search takes them."""
        sizes = np.maximum(_von_mises(*self.moving[:2]), np.sqrt(3) * np.abs(self.moving[2]))
        return tuple(np.array(part, order="C") for part in (self.moving, sizes, self.static, self.at_rest))

    def at(self, height: int) -> "Stresses":
        return Stresses(self.static[:, [height]], self.moving[:, :, [height]])


class Shaking:
    """One record, scaled to a PGA of 1, at a step short enough for the first shell mode."""

    def __init__(
        self, record: Record, shell_hz: np.ndarray, sloshing_hz: np.ndarray, analysis: Analysis
    ) -> None:
        wanted_s = max(1 / (_STEPS_PER_PERIOD * shell_hz[0]), _SHORTEST_STEP_S)
        parts, samples = int(np.ceil(record.dt_s / wanted_s)), np.arange(len(record.acceleration_g))
        at = np.arange(samples[-1] * parts + 1) / parts
        self._ground = np.interp(at, samples, record.acceleration_g / record.pga_g)
        self._dt_s, self._shell_hz, self._damping = record.dt_s / parts, shell_hz, analysis.shell_damping
        # A column for each shell mode, each sloshing mode and the ground. Only the first kind depends on E.
        self._histories = np.zeros((len(at), len(shell_hz) + len(sloshing_hz) + 1))
        sloshing = oscillate(self._ground, self._dt_s, sloshing_hz, analysis.sloshing_damping)
        self._histories[:, len(shell_hz) : -1], self._histories[:, -1] = sloshing, self._ground

    def peaks(self, stresses: Stresses, pga_g: ArrayLike, modulus_ratios: ArrayLike = 1.0) -> np.ndarray:
        """The greatest von Mises stress, by Young's modulus over its mean and then by PGA."""
        levels, ratios = np.abs(np.asarray(pga_g, dtype=float)), np.asarray(modulus_ratios, dtype=float)
        rules = _rules(np.outer(np.sqrt(ratios), self._shell_hz), self._damping, self._dt_s)
        peaks = np.full((ratios.size, levels.size), stresses.at_rest.max())
        _sweep(self._ground, rules, self._histories, stresses.arrays, levels.ravel(), peaks)
        return np.where(np.isnan(levels), np.nan, peaks.reshape(ratios.shape + levels.shape))

"""Modal time histories, and the search for the peak stress over height, angle and time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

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


def oscillate(
    ground: np.ndarray, dt_s: float, frequencies_hz: np.ndarray, damping: float, histories: np.ndarray
) -> None:
    """Fill the first columns of ``histories`` with ω²x, where x'' + 2ζωx' + ω²x = ground, from rest.

    Exact for a ground motion that is linear between samples, whatever the step.
    """
    omega, damped = 2 * np.pi * frequencies_hz, np.sqrt(1 - damping**2)
    step = omega * (-damping + 1j * damped) * dt_s
    gain, mean = omega / damped * dt_s, np.expm1(step) / step
    now = (mean - 1) / step
    terms = (np.exp(step), gain * (mean - now), gain * now)
    histories[0, : len(omega)] = 0
    _integrate(ground, np.array([part for term in terms for part in (term.real, term.imag)]), histories)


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
        sloshing = np.empty((len(at), len(sloshing_hz)))
        oscillate(self._ground, self._dt_s, sloshing_hz, analysis.sloshing_damping, sloshing)
        self._histories = np.column_stack([np.empty((len(at), len(shell_hz))), sloshing, self._ground])

    def histories(self, modulus_ratio: float) -> np.ndarray:
        """A column for each shell mode, each sloshing mode and the ground. The next call overwrites them."""
        frequencies_hz = self._shell_hz * np.sqrt(modulus_ratio)
        oscillate(self._ground, self._dt_s, frequencies_hz, self._damping, self._histories)
        return self._histories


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
    def _arrays(self) -> list[np.ndarray]:
        sizes = np.maximum(_von_mises(*self.moving[:2]), np.sqrt(3) * np.abs(self.moving[2]))
        return [np.array(part, order="C") for part in (self.moving, sizes, self.static, self.at_rest)]

    def at(self, height: int) -> "Stresses":
        return Stresses(self.static[:, [height]], self.moving[:, :, [height]])

    def peaks(self, histories: np.ndarray, levels: np.ndarray) -> np.ndarray:
        """The greatest von Mises stress when ``histories`` are scaled by each of ``levels``."""
        peaks = np.full(len(levels), self.at_rest.max())
        _search(histories, *self._arrays, np.abs(levels), peaks)
        return np.where(np.isnan(levels), np.nan, peaks)

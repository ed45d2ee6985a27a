"""Ground motions: their classes, and the synthetic set that is used when the user has none."""

from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from cinderfall._data import packaged_table
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

CLASSES = ("low", "intermediate", "high")
_STANDARD_GRAVITY = 9.80665
_SYNTHETIC_DT_S = 0.005


@dataclass(frozen=True, eq=False)
class Record:
    """One horizontal accelerogram. It is scaled to each PGA, so its own amplitude does not matter."""

    name: str
    acceleration_g: np.ndarray = field(repr=False)
    dt_s: float
    synthetic: bool = False

    def __post_init__(self) -> None:
        samples = np.array(self.acceleration_g, dtype=float)
        samples.flags.writeable = False
        object.__setattr__(self, "acceleration_g", samples)
        if samples.ndim != 1 or len(samples) < 2 or not np.isfinite(samples).all() or not samples.any():
            raise InputError(
                Text("The record holds no motion."), Text("Give one series of finite numbers."), self.name
            )
        if not 0 < self.dt_s <= 0.1:
            raise InputError(
                Text("The time step cannot be {dt_s:g} s.", dt_s=self.dt_s),
                Text("Give it in seconds, at most 0.1."),
                self.name,
            )

    @cached_property
    def pga_g(self) -> float:
        return float(np.abs(self.acceleration_g).max())

    @property
    def velocity_ms(self) -> np.ndarray:
        """By the trapezoidal rule from rest, with no filter."""
        steps = (self.acceleration_g[1:] + self.acceleration_g[:-1]) / 2
        return np.append(0, np.cumsum(steps)) * self.dt_s * _STANDARD_GRAVITY

    @cached_property
    def av_ratio(self) -> float:
        """PGA in g over PGV in m/s."""
        return self.pga_g / max(float(np.abs(self.velocity_ms).max()), 1e-12 * self.pga_g)

    @property
    def av_class(self) -> str:
        """``low`` under 0.8, ``high`` over 1.2, else ``intermediate`` (Lee and Lee 2017, eq. 6)."""
        return CLASSES[(self.av_ratio >= 0.8) + (self.av_ratio > 1.2)]


def _synthesise(seed: int, ground_hz: float, corner_hz: float, strong_s: float) -> np.ndarray:
    """White noise under an envelope, through a soil filter, a high-pass filter and a decay at high frequency.

    The envelope rises as a parabola for 2 s, holds for ``strong_s`` and dies away. The soil is the
    Kanai–Tajimi filter with 60 % damping. Filtering last brings the velocity back to zero.
    """
    t = np.arange(round((strong_s + 16) / _SYNTHETIC_DT_S)) * _SYNTHETIC_DT_S
    envelope = np.minimum(np.minimum((t / 2) ** 2, 1), np.exp(-0.4 * (t - 2 - strong_s)))
    noise = np.random.RandomState(seed).standard_normal(len(t))  # the one stream that NumPy never changes
    s = 1j * np.fft.rfftfreq(2 * len(t), _SYNTHETIC_DT_S)
    soil, corner = s / ground_hz, s / corner_hz
    response = (
        (1 + 1.2 * soil) / (1 + 1.2 * soil + soil**2) * corner**2 / (1 + np.sqrt(2) * corner + corner**2)
    )
    motion = np.fft.irfft(np.fft.rfft(envelope * noise, 2 * len(t)) * response / (1 + s / 15) ** 2)[: len(t)]
    return np.round(motion / np.abs(motion).max(), 6)


@cache
def synthetic_records() -> tuple[Record, ...]:
    """Fifteen made-up records with a PGA of 1 g, five in each class. They stand for no site or earthquake."""
    table = packaged_table("fragility.tanks", "synthetic_records.csv")
    return tuple(
        Record(name, _synthesise(*recipe), _SYNTHETIC_DT_S, synthetic=True)
        for name, *recipe in table.itertuples(index=False)
    )

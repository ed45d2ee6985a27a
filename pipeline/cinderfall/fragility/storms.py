"""From a station's wind record to the storm that a run applies (this project's own method)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from cinderfall.fragility.wind import Storm, convert_wind, turbulence_intensity
from cinderfall.reliability import first_passage
from cinderfall.scenario.loads import Wind
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

_FEWEST_IN_MEAN = 5
_FEWEST_FOR_TURBULENCE = 10
_LONGEST_STORM_STEP_S = 6 * 3600.0


@dataclass(frozen=True, eq=False)
class RecordedStorm:
    """``speeds`` is the window as measured, and ``mean`` its mean at each of those times. ``wind_ms`` is the
    highest mean at 10 m over terrain C. ``from_record`` says whether the turbulence is the record's own."""

    storm: Storm
    wind_ms: float
    speeds: pd.Series
    mean: pd.Series
    step_s: float
    from_record: bool


def steady_storm(settings: Wind) -> Storm:
    """The storm of a wind that is given as a number or a map."""
    return Storm(np.ones(1), settings.duration_s, settings.crossing_rate_hz)


def gust_factor(settings: Wind, height_m: float = 10.0, terrain: str = "C") -> float:
    """A steady storm's highest gust over its mean: the level that the speed passes in half of such storms.

    It comes from the model that decides failure, so a gust of exactly the failure speed fails one facility in two.
    """

    def excess(barrier: float) -> float:
        rate, duration = settings.crossing_rate_hz, settings.duration_s
        return (
            first_passage(barrier, rate, duration, model=settings.model, bandwidth=settings.bandwidth) - 0.5
        )

    return float(1 + brentq(excess, 0, 40) * turbulence_intensity(height_m, terrain))


def _window(speeds: pd.Series, hours: float) -> pd.Series:
    """So many hours about the highest speed, moved inwards at either end of the record."""
    span = pd.Timedelta(hours=hours)
    start = max(min(speeds.idxmax() - span / 2, speeds.index[-1] - span), speeds.index[0])
    return speeds[start : start + span]


def _turbulence(speeds: pd.Series, mean: pd.Series, step_s: float) -> tuple[float, float]:
    """The intensity σ/V about the mean, and the rate at which the record rises through it in Hz.

    A sampled Gaussian process does so arcsin(σΔ/2σ)/π times a step, with Δ the change over one step;
    for short steps that is Rice's σ̇/(2πσ).
    """
    gusts = (speeds - mean).to_numpy()
    changes = np.diff(gusts)[np.diff(speeds.index) / np.timedelta64(1, "s") == step_s]
    if len(changes) < _FEWEST_FOR_TURBULENCE or (sigma := np.sqrt(np.mean(gusts**2))) < 1e-9:
        raise InputError(
            Text(
                "The storm's {n_speeds:,} speeds are too few, or too steady, to give its turbulence.",
                n_speeds=len(speeds),
            ),
            Text("Set wind.turbulence=profile, or widen wind.window_hours."),
        )
    turn = np.arcsin(min(1, np.sqrt(np.mean(changes**2)) / (2 * sigma)))
    return float(sigma / np.sqrt(np.mean(mean**2))), float(turn / (np.pi * step_s))


def recorded_storm(speeds: pd.Series, settings: Wind) -> RecordedStorm:
    """The storm about the highest of ``speeds``, which are in m/s and indexed by rising time, with no NaN."""
    steps = pd.Series(np.diff(speeds.index) / np.timedelta64(1, "s"))
    step_s = float(steps.mode().iloc[0]) if len(steps) else np.inf
    from_record = settings.turbulence == "record"
    # A daily value is the day's highest mean, which says nothing of how long that wind blew.
    peak_only = step_s > _LONGEST_STORM_STEP_S and not from_record
    speeds = speeds[[speeds.idxmax()]] if peak_only else _window(speeds, settings.window_hours)
    if settings.mean == "constant" or len(speeds) == 1:
        mean = pd.Series(speeds.mean(), speeds.index)
    else:
        span_s = max(60 * settings.mean_minutes, (_FEWEST_IN_MEAN if from_record else 1) * step_s)
        mean = speeds.rolling(pd.Timedelta(seconds=span_s), center=True).mean().clip(lower=0)

    height, terrain = settings.station_height_m, settings.station_terrain
    turbulence, rate_hz = 1.0, settings.crossing_rate_hz
    if from_record:
        intensity, rate_hz = _turbulence(speeds, mean, step_s)
        turbulence = intensity / turbulence_intensity(height, terrain)
    course = mean.to_numpy() / mean.max() if mean.max() > 0 else np.ones(len(mean))
    storm = Storm(course, settings.duration_s if peak_only else step_s, rate_hz, turbulence)
    wind_ms = float(convert_wind(mean.max(), from_height_m=height, from_terrain=terrain))
    return RecordedStorm(storm, wind_ms, speeds, mean, step_s, from_record)

"""Each published value, computed by the functions that runs use."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from cinderfall._data import packaged_table
from cinderfall.fragility import convert_wind, curve, house_failure, rafter_mechanisms
from cinderfall.reliability import FormResult, crossing_rate, first_passage, series
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

# Half of the last printed digit, and 0.00001 more for where the authors' optimiser stopped: one converged
# scale is 26.548504 against a printed 26.548.
_GEV_TOLERANCE = 0.00051
_ROUNDING_NOISE = 1e-15
_PAPER_FRAMES = 6


class _Value(NamedTuple):
    table: str
    case: str
    published: float
    computed: float
    tolerance: float


def _printed(name: str) -> pd.DataFrame:
    return packaged_table("validation", f"{name}.csv")


def _ash() -> Iterator[_Value]:
    for row in _printed("ash_gev").itertuples():
        fit = curve("ash", row.facility_type).fit_gev()
        for name, value in (("shape", row.shape), ("scale", row.scale_mm), ("location", row.location_mm)):
            yield _Value(
                Text("GEV parameters"),
                f"{row.facility_type} {name}",
                value,
                getattr(fit, name),
                _GEV_TOLERANCE,
            )
    for row in _printed("ash_quoted").itertuples():
        computed = float(curve("ash", row.facility_type).fit_gev()(row.thickness_mm))
        yield _Value(
            Text("quoted probabilities"),
            f"{row.facility_type} at {row.thickness_mm} mm",
            row.p_fail,
            computed,
            0.005,
        )


def _paper_frame(snow_mm: np.ndarray | float, cov: np.ndarray | float) -> list[FormResult]:
    """The paper says that the snow is uncorrelated, but its results need 0.3 between all twelve variables."""
    return rafter_mechanisms(snow_mm, load_cov=cov, load_correlation=0.3)


def _rafter() -> Iterator[_Value]:
    modes = _printed("rafter_modes").set_index("mechanism")
    for (number, row), mode in zip(modes.iterrows(), _paper_frame(200.0, 0.1), strict=True):
        yield _Value("beta", f"mechanism {number}", row["beta"], mode.beta, 0.002)
        for name, alpha in zip(mode.design_point, mode.alpha, strict=True):
            if pd.notna(row[name]):
                yield _Value("alpha", f"mechanism {number}, {name}", row[name], alpha, 0.002)
    cells = _printed("rafter_failure").query("p_fail > @_ROUNDING_NOISE")
    frames = series(_paper_frame(cells["mean_snow_mm"].to_numpy(), cells["snow_cov"].to_numpy()))
    for row, computed in zip(cells.itertuples(), frames.p_fail, strict=True):
        case = f"{row.mean_snow_mm} mm, c.o.v. {row.snow_cov}"
        yield _Value(Text("frame probabilities"), case, row.p_fail, computed, 0.01 * row.p_fail)


def _house() -> Iterator[_Value]:
    beta = series(_paper_frame(200.0, 0.1)).beta
    for name, printed in _printed("house_failure").to_numpy():
        computed = house_failure(beta, _PAPER_FRAMES, name if name.isalpha() else float(name))
        yield _Value(Text("house probabilities"), f"connection {name}", printed, computed, 0.0003)


def _wind() -> Iterator[_Value]:
    for row in _printed("wind_first_passage").itertuples():
        # The tables use σ̇/(2σ), which is π times Rice's rate. Runs use Rice's.
        rate = np.pi * crossing_rate(row.sigma_ms, row.sigma_rate_ms_per_min)
        for minutes, printed in ((5, row.p_5min), (10, row.p_10min)):
            computed = first_passage(2, rate, minutes, bandwidth=row.k_used / np.sqrt(2 * np.pi))
            yield _Value(
                Text("first passage"),
                f"{row.record}, {row.height_m} m, {minutes} min",
                printed,
                computed,
                1e-6,
            )
    for row in _printed("wind_profile").itertuples():
        computed = convert_wind(
            row.mean_10m_ms, from_terrain=row.terrain, to_terrain=row.terrain, to_height_m=320
        )
        yield _Value(Text("mean speed at 320 m"), row.record, row.mean_320m_ms, computed, 0.05)


_TOPICS: dict[str, tuple[str, Callable[[], Iterator[_Value]]]] = {
    "ash": ("Ham et al. 2014", _ash),
    "rafter": ("Lee et al. 2022", _rafter),
    "house": ("Lee et al. 2022", _house),
    "wind": ("Oh and Heo 2013", _wind),
}


def published_values(topics: str | Iterable[str] | None = None) -> pd.DataFrame:
    """One row for each published value of these topics: ash, rafter, house and wind (all by default).

    The columns are ``topic``, ``paper``, ``table``, ``case``, ``published``, ``computed``, ``difference``,
    ``tolerance`` (absolute) and ``passed``.
    """
    chosen = list(dict.fromkeys([topics] if isinstance(topics, str) else topics or _TOPICS))
    if unknown := [topic for topic in chosen if topic not in _TOPICS]:
        raise InputError(
            Text("There is no topic {unknown!r}.", unknown=unknown[0]),
            Text("Choose from {choices}.", choices=", ".join(_TOPICS)),
        )
    rows = [(topic, _TOPICS[topic][0], *value) for topic in chosen for value in _TOPICS[topic][1]()]
    table = pd.DataFrame(rows, columns=["topic", "paper", *_Value._fields])
    table = table.astype({"published": float, "computed": float})
    table.insert(6, "difference", table["computed"] - table["published"])
    return table.assign(passed=table["difference"].abs() <= table["tolerance"])

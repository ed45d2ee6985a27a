"""Who is in each building, and how many are made homeless, injured or killed."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from cinderfall._data import packaged_table

TIMES = {"night": 12, "day": 8, "commute": 4}
"""The hours of a day that each stands for. This division is the project's own."""
RANGE_FACTOR = 5.0
"""Casualties are given from the estimate divided by this to the estimate times it: about the miss at Pohang."""
# Hazus 6.1: the share of a building's fullest occupancy at night, by day and in the commuting hours.
_AT_HOME = (1.0, 0.53, 0.35)
_COMMERCIAL = (0.01, 1.0, 0.75)
_OCCUPANCY = {"10": (0.0, 1.0, 0.5), "15": (1.0, 0.19, 0.3), "17": (0.14, 1.0, 0.63)}  # by the register's use
_UNPEOPLED = ("18", "19", "20", "21", "22", "26")  # stores, garages, barns and the like
_HOUSES, _FLATS, _DIVIDED_HOUSES = "01", "02", ("01002", "01003")
_FLATS_FROM_STOREYS = 3
_FLATS_LEFT_WHEN_EXTENSIVE = 0.9
# Tokyo's damage estimate of 2022, at average occupancy.
_DEATHS_PER_FIRE, _INJURED_PER_FIRE, DEATHS_PER_BUILDING_REACHED = 0.042, 0.238 + 0.596, 0.0218
_STATES = ("p_slight", "p_moderate", "p_extensive", "p_complete", "p_collapse")
_HAZUS_TYPES = {"timber": "W1", "masonry": "URML", "light": "S3", "heavy_steel": "S1L"}


def _of_use(use: pd.Series, *starts: str) -> np.ndarray:
    return use.isin([code for code in use.cat.categories if code.startswith(starts)]).to_numpy()


def is_dwelling(use: pd.Series) -> np.ndarray:
    return _of_use(use, _HOUSES, _FLATS)


def is_house(use: pd.Series) -> np.ndarray:
    """A house for one household."""
    return _of_use(use, _HOUSES) & ~_of_use(use, *_DIVIDED_HOUSES)


def may_be_lived_in(use: pd.Series) -> np.ndarray:
    return ~_of_use(use, *_UNPEOPLED)


def is_flats(buildings: pd.DataFrame) -> np.ndarray:
    """Anything but a house for one household; where the use is unknown, a building of three storeys or more."""
    low = buildings["use"].isna().to_numpy() & (buildings["floors"].to_numpy() < _FLATS_FROM_STOREYS)
    several = buildings["households"].to_numpy() > 1
    return ~(is_house(buildings["use"]) | low) | several


def occupants(residents: np.ndarray, use: pd.Series, floor_area_m2: np.ndarray, time: str) -> np.ndarray:
    """The people indoors. Residents who are out are in the area's workplaces, shops and schools, by floor area.

    Nobody enters or leaves the area; that is this project's assumption. Where the use is unknown, any building
    may be a workplace.
    """
    k = list(TIMES).index(time)
    room = floor_area_m2 * (may_be_lived_in(use) & ~is_dwelling(use) & ~np.isnan(residents))
    present = np.select(
        [_of_use(use, code) for code in _OCCUPANCY], [s[k] for s in _OCCUPANCY.values()], _COMMERCIAL[k]
    )
    visitors = np.nansum(residents) * (1 - _AT_HOME[k]) * room * present / (room.sum() or 1)
    return residents * _AT_HOME[k] + visitors


@cache
def _steps() -> dict[str, np.ndarray]:
    """For each type, how much the chances of injury and of death rise with each damage state."""
    table = packaged_table("risk", "casualty_rates.csv")
    table["injured"] = table[["severity1_pct", "severity2_pct", "severity3_pct"]].sum(axis=1)
    return {
        str(name): np.diff(rows[["injured", "severity4_pct"]].to_numpy() / 100, axis=0, prepend=0)
        for name, rows in table.groupby("building_type")
    }


@dataclass(frozen=True)
class Casualties:
    """Hazus's indoor casualty rates, for buildings of these structures."""

    steps: np.ndarray
    kind: np.ndarray

    @classmethod
    def of(cls, structure: pd.Series, floors: np.ndarray, unknown_structure: str = "masonry") -> "Casualties":
        """An unknown structure is concrete from four storeys."""
        names = [*structure.cat.categories, unknown_structure]
        kind = np.where((structure == "unknown") & (floors < 4), len(names) - 1, structure.cat.codes)
        return cls(np.array([_steps()[_HAZUS_TYPES.get(name, "C1L")] for name in names]), kind)

    def per_occupant(self, damage: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """The chances of injury and of death, from those of each damage state or worse."""
        injured, dead = np.zeros((2, len(damage)))
        for k, state in enumerate(_STATES):
            chance = damage[state].to_numpy()
            injured += chance * self.steps[:, k, 0][self.kind]
            dead += chance * self.steps[:, k, 1][self.kind]
        return injured, dead


def fire_casualties(ignition_rate: np.ndarray, p_burn: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The injured and the dead of the fires that start in each building, and of those that spread to it."""
    fires = np.nan_to_num(ignition_rate)
    reached = np.maximum(p_burn + np.expm1(-fires), 0)
    return _INJURED_PER_FIRE * fires, _DEATHS_PER_FIRE * fires + DEATHS_PER_BUILDING_REACHED * reached


def home_lost_to_shaking(damage: pd.DataFrame, flats: np.ndarray) -> np.ndarray:
    """Hazus: complete damage, and for flats nine tenths of extensive damage too."""
    complete = damage["p_complete"].to_numpy()
    return complete + _FLATS_LEFT_WHEN_EXTENSIVE * flats * (damage["p_extensive"].to_numpy() - complete)


def either(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The share lost to one of two independent causes."""
    return first + second - first * second

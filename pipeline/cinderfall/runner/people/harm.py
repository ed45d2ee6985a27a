"""The people whom an earthquake and its fires displace, injure and kill."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cinderfall.risk import people
from cinderfall.runner.context import Run
from cinderfall.runner.outcome import Outcome
from cinderfall_layers.language.text import Text
from cinderfall_layers.output.summary import Amount, Casualties, Estimate, PeopleSummary


@dataclass(frozen=True)
class Harm:
    """For each building: the chances of one occupant under the shaking, and the casualties of fire."""

    p_injured: np.ndarray
    p_dead: np.ndarray
    injured_by_fire: np.ndarray
    killed_by_fire: np.ndarray
    homeless_share: np.ndarray

    def injured(self, occupants: np.ndarray) -> np.ndarray:
        return occupants * self.p_injured + self.injured_by_fire

    def deaths(self, occupants: np.ndarray) -> np.ndarray:
        return occupants * self.p_dead + self.killed_by_fire


@dataclass(frozen=True)
class Inhabitants:
    """Who is where, whatever the hazard. ``indoors`` is by time of day."""

    residents: np.ndarray
    indoors: Mapping[str, np.ndarray]
    flats: np.ndarray
    casualties: people.Casualties

    @classmethod
    def of(cls, run: Run, buildings: pd.DataFrame) -> "Inhabitants":
        residents, area = buildings["residents"].to_numpy(), buildings["floor_area_m2"].to_numpy()
        indoors = {time: people.occupants(residents, buildings["use"], area, time) for time in people.TIMES}
        casualties = people.Casualties.of(
            buildings["structure"], buildings["floors"].to_numpy(), run.scenario.damage.unknown_structure
        )
        for note in (
            Text(
                "Casualties from shaking follow the indoor rates of Hazus, and those from fire Tokyo's estimate of "
                "2022. The ranges run from a fifth of the estimate to five times it."
            ),
            Text(
                "Residents who are not at home are in the area's other buildings. Nobody comes in to work or goes "
                "out, so casualties by day are too low in a business district."
            ),
            Text(
                "People are displaced if their home burns or is destroyed; in flats, nine in ten also leave after "
                "extensive damage. Those who leave from fear or for lack of water and power are not counted."
            ),
        ):
            run.log.assume(note)
        return cls(residents, indoors, people.is_flats(buildings), casualties)

    @cached_property
    def on_average(self) -> np.ndarray:
        """The people indoors at an hour chosen at random."""
        return np.sum([hours / 24 * self.indoors[time] for time, hours in people.TIMES.items()], axis=0)

    def harm(self, damage: pd.DataFrame, burn: pd.DataFrame) -> Harm:
        fire = people.fire_casualties(burn["ignition_rate"].to_numpy(), burn["p_burn"].to_numpy())
        shaken = people.home_lost_to_shaking(damage, self.flats)
        homeless = people.either(shaken, burn["expected_burnt_share"].to_numpy())
        return Harm(*self.casualties.per_occupant(damage), *fire, homeless)


def _with_range(expected: Amount, most: float) -> Estimate:
    central = np.nan if expected is None else expected
    high = np.minimum(central * people.RANGE_FACTOR, most)
    return {"expected": central, "low": central / people.RANGE_FACTOR, "high": high}


def in_ranges(
    housed: PeopleSummary, displaced: Amount, by_time: Mapping[str, tuple[Amount, Amount]]
) -> PeopleSummary:
    """The summary with these totals: the displaced, and the injured and the dead at each time of day."""
    most = housed["residents"]
    casualties: dict[str, Casualties] = {
        time: {"injured": _with_range(injured, most), "deaths": _with_range(deaths, most)}
        for time, (injured, deaths) in by_time.items()
    }
    return {**housed, "displaced": _with_range(displaced, most), "by_time": casualties}


def harm_people(
    run: Run, buildings: pd.DataFrame, damage: pd.DataFrame, burn: pd.DataFrame, housed: PeopleSummary
) -> Outcome[PeopleSummary]:
    """``expected_displaced``, and ``expected_injured`` and ``expected_deaths`` at the scenario's time of day."""
    who, time = Inhabitants.of(run, buildings), run.scenario.people.time
    harm = who.harm(damage, burn)
    found = pd.DataFrame(
        {
            "expected_displaced": who.residents * harm.homeless_share,
            "expected_injured": harm.injured(who.indoors[time]),
            "expected_deaths": harm.deaths(who.indoors[time]),
        }
    )

    def total(values: np.ndarray) -> float:
        return pd.Series(values).sum(min_count=1)

    by_time = {
        name: (total(harm.injured(held)), total(harm.deaths(held))) for name, held in who.indoors.items()
    }
    return Outcome(
        found, in_ranges({**housed, "time": time}, found["expected_displaced"].sum(min_count=1), by_time)
    )

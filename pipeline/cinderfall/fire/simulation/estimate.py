"""From many runs to each building's chance of burning, with its sampling error."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from cinderfall.fire.simulation.ground import TICKS_PER_MINUTE, Field, Ground
from cinderfall.fire.simulation.model import Coefficients, Wind
from cinderfall.fire.simulation.tally import HITS, TICKS, draw_fires, draw_origins, tally

Winds = Sequence[tuple[float, Wind]]
"""Winds with their shares of the time. All the fires of one earthquake meet the same one."""
MOST_RUNS = 10_000_000
_FIRST_ROUND, _LARGEST_ROUND, _FEWEST_RUNS = 500, 500_000, 10
_BURNT_PER_ROUND = 10_000_000
_RUNS_PER_IGNITION = 20  # with fewer, 1 − exp(−x) of a noisy x would come out too low
_LOSS_GROWTH = 0.2  # roughly that of the loss's logarithm per m/s; it only shares the runs among winds


@dataclass(frozen=True)
class Earthquake:
    """Fires start independently, ``rate`` of them in each building. NaN is unknown, and starts none."""

    rate: np.ndarray


@dataclass(frozen=True)
class GivenFires:
    """Fires start in all of these buildings at once."""

    origins: np.ndarray


@dataclass(frozen=True)
class Effort:
    """``runs`` if it is set; else enough for a relative ``error`` of the total, and with ``mapped`` for a map."""

    runs: int | None = None
    error: float = 0.02
    mapped: bool = True


@dataclass(frozen=True)
class Trial:
    """What is burnt, and how."""

    ground: Ground
    start: Earthquake | GivenFires
    hours: float
    coefficients: Coefficients


@dataclass
class Estimate:
    """Expectations for one earthquake, or one set of given fires. Variances are those of sampling.

    ``spread`` counts the fires that spread to each building, and ``minutes`` sums their times.
    ``sizes[k]`` is the chance that a run burns k buildings.
    ``ways`` has the columns source, target, fires and beyond: see ``Tally``.
    """

    p: np.ndarray
    variance: np.ndarray
    spread: np.ndarray
    minutes: np.ndarray
    sizes: np.ndarray
    ways: pd.DataFrame = field(default_factory=pd.DataFrame)
    by_brands: float = 0.0
    total_variance: np.ndarray = field(default_factory=lambda: np.zeros(2))
    """Of the burnt buildings, and of their floor area."""
    runs: int = 0

    def mix_in(self, other: "Estimate", share: float) -> None:
        for name in ("p", "spread", "minutes", "sizes", "by_brands"):
            setattr(self, name, getattr(self, name) + share * getattr(other, name))
        self.variance += share**2 * other.variance
        self.total_variance += share**2 * other.total_variance
        self.runs += other.runs
        if len(other.ways):
            both = pd.concat([self.ways, other.ways * [1, 1, share, share]])
            self.ways = both.groupby(["source", "target"], as_index=False).sum() if len(self.ways) else both


def _nothing(n: int) -> Estimate:
    p, variance, spread, minutes = np.zeros((4, n))
    return Estimate(p, variance, spread, minutes, np.zeros(n + 1))


class _Runs:
    """The sums of all the runs so far in one wind. A run after an earthquake is one fire, drawn by ignition rate."""

    def __init__(self, trial: Trial, wind: Field, by_way: bool) -> None:
        self.trial, self.wind, self.by_way, n = trial, wind, by_way, len(trial.ground)
        self.own = np.fmax(trial.start.rate, 0) if isinstance(trial.start, Earthquake) else np.zeros(n)
        self.spreading = self.own * trial.ground.burnable
        self.fires = self.spreading.sum() if isinstance(trial.start, Earthquake) else 1.0
        self.buildings, self.sizes = np.zeros((n, 2), np.int64), np.zeros(n + 1, np.int64)
        self.ways = np.zeros((len(wind.flames.ways) if by_way else 0, 2), np.int64)
        self.count, self.by_brands, self.scatter = 0, 0, np.zeros(2)

    def add(self, runs: int, random: np.random.Generator) -> None:
        trial, start = self.trial, self.trial.start
        origins = (
            np.tile(start.origins, (runs, 1))
            if isinstance(start, GivenFires)
            else draw_origins(self.spreading, runs, random)
        )
        fires = draw_fires(origins, trial.hours, trial.coefficients, random)
        found = tally(self.wind, fires, trial.ground.loss_m2, self.by_way)
        self.buildings += found.buildings
        self.ways += found.ways
        self.sizes += np.bincount(found.sizes[:, 0], minlength=len(self.sizes))
        # Neighbouring runs start in neighbouring strata, so their differences show the variance within a stratum.
        self.scatter += runs * np.mean(np.diff(found.sizes[:, :2].astype(float), axis=0) ** 2, axis=0) / 2
        self.by_brands += found.sizes[:, 2].sum()
        self.count += runs

    @property
    def mean_size(self) -> float:
        return float(self.sizes @ np.arange(len(self.sizes)) / self.count)

    def estimate(self) -> Estimate:
        start, ground, runs = self.trial.start, self.trial.ground, max(self.count, 1)
        weight, hits = self.fires / runs, self.buildings[:, HITS]
        spread, sizes = weight * hits, weight * self.sizes
        share = (hits + 0.5) / (runs + 1)  # a building that no run reached is not certain to be safe
        variance = self.fires**2 * share * (1 - share) / runs * ground.burnable
        total_variance = weight**2 * self.scatter
        if isinstance(start, GivenFires):
            p = spread.copy()
            p[start.origins], variance[start.origins] = 1, 0
        else:
            p = -np.expm1(-self.own - spread)
            variance *= (1 - p) ** 2
            if hits.any():  # a second fire adds nothing in a building that the first has burnt
                at_stake = np.stack([spread, spread * ground.loss_m2])
                total_variance *= (at_stake @ (1 - p) / at_stake.sum(axis=1).clip(1e-300)) ** 2
            sizes[1] += self.own[~ground.burnable].sum()
            sizes /= self.own.sum() or 1
        taken = np.flatnonzero(self.ways[:, 0])
        ways = {
            "source": np.searchsorted(self.wind.flames.first, taken, side="right") - 1,
            "target": self.wind.flames.ways[taken, 0].astype(np.int64),
            "fires": weight * self.ways[taken, 0],
            "beyond": weight * self.ways[taken, 1],
        }
        minutes = weight * self.buildings[:, TICKS] / TICKS_PER_MINUTE
        return Estimate(
            p,
            variance,
            spread,
            minutes,
            sizes,
            pd.DataFrame(ways),
            weight * self.by_brands,
            total_variance,
            self.count,
        )

    def needed(self, effort: Effort, part: float) -> int:
        """How many runs there should be in all, judging by those so far. ``part`` is this wind's part of the work."""
        if effort.runs is not None:
            return max(round(effort.runs * part), _FEWEST_RUNS)
        if not self.count:
            return max(round(_FIRST_ROUND * part), 5 * _FEWEST_RUNS)
        found, ground = self.estimate(), self.trial.ground
        totals = np.array([found.p.sum(), found.p @ ground.loss_m2]).clip(1e-300)
        least = self.count * np.max(found.total_variance / totals**2) / effort.error**2
        if least * part > self.count:
            least *= 1.1  # so that one more round is usually enough
        if effort.mapped and isinstance(self.trial.start, GivenFires):
            least = max(least, np.clip(5_000_000 / self.mean_size, 2000, 20_000))
        elif effort.mapped:
            least = max(least, 60 * max(ground.burnable.sum(), 2000) / self.mean_size)
        return int(min(max(least * part, _RUNS_PER_IGNITION * self.fires), MOST_RUNS))

    def rounds(self, effort: Effort, part: float, random: np.random.Generator) -> Iterator[float]:
        """Add runs until there are enough, and tell what share of them is done."""
        while self.fires and (needed := self.needed(effort, part)) > self.count:
            most = (
                np.clip(_BURNT_PER_ROUND / self.mean_size, 100, _LARGEST_ROUND)
                if self.count
                else _FIRST_ROUND
            )
            left = needed - self.count
            runs = -(-left // -(-left // int(most)))  # equal rounds, none of them tiny
            self.add(runs if effort.runs else max(runs, self.count // 20, _FEWEST_RUNS), random)
            if self.count > _FIRST_ROUND:
                yield min(self.count / needed, 1)


def work_shares(winds: Winds) -> np.ndarray:
    """A strong wind gets more of the runs than its share of the time, because it does more of the harm."""
    parts = np.array([share * np.exp(_LOSS_GROWTH * wind.speed_ms) for share, wind in winds])
    return parts / parts.sum()


def simulate(
    trial: Trial,
    winds: Winds,
    effort: Effort,
    seed: int | Sequence[int],
    progress: Callable[[float], None] = lambda done: None,
    by_way: bool = False,
) -> Estimate:
    """After an earthquake, p = 1 − exp(−Σ rate_i · P(a fire in i reaches it)), and a building's own rate is exact."""
    parts = work_shares(winds)
    mixed, random = _nothing(len(trial.ground)), np.random.default_rng(seed)
    for k, (share, wind) in enumerate(winds):
        runs = _Runs(trial, trial.ground.field(wind, trial.coefficients), by_way)
        for done in runs.rounds(effort, parts[k], random):
            progress(parts[:k].sum() + done * parts[k])
        mixed.mix_in(runs.estimate(), share)
        progress(parts[: k + 1].sum())
    mixed.p = np.minimum(mixed.p, 1)  # the shares' sum may be rounded up
    return mixed


def usual_winds(speed_ms: np.ndarray, from_deg: np.ndarray) -> Winds:
    """A station's hours in classes of 2 m/s and eight directions, each with its mean wind and its share."""
    hours = pd.DataFrame(
        {"speed": speed_ms, "east": np.sin(turn := np.radians(from_deg)), "north": np.cos(turn)}
    )
    classes = hours.groupby([speed_ms // 2, np.where(speed_ms < 2, 0, (from_deg + 22.5) // 45 % 8)])
    means, shares = classes.mean(), classes.size() / len(hours)
    bearings = np.degrees(np.arctan2(means["east"], means["north"])) % 360
    return [(share, Wind(*wind)) for share, *wind in zip(shares, means["speed"], bearings, strict=True)]

"""The deepest snow or strongest wind at a return period, from a station's yearly maxima."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

FEWEST_YEARS = 15
_LEAST_COVER = 0.8
_WINTER_MONTHS, _WINTER_DAYS, _YEAR_DAYS = (12, 1, 2, 3), 121, 365


@dataclass(frozen=True)
class Gumbel:
    location: float
    scale: float

    @classmethod
    def fit(cls, maxima: np.ndarray) -> "Gumbel":
        """By L-moments (Hosking 1990), which one extreme year moves less than it moves the variance."""
        ordered, n = np.sort(maxima), len(maxima)
        scale = (2 * np.arange(n) / (n - 1) - 1) @ ordered / n / math.log(2)
        return cls(float(ordered.mean() - np.euler_gamma * scale), float(scale))

    def level(self, return_period: float) -> float:
        """What is passed once in so many years on average."""
        return max(self.location + self.scale * math.log(return_period), 0.0)


def yearly_maxima(values: pd.Series, winters: bool) -> tuple[pd.Series, int]:
    """The highest value of each year that the record covers, and the number of years that it covers too little of.

    A winter runs from July to June, and is named by its January. A record of snow may list only the days that had
    snow. Then every winter within its span counts, and one with no day had none.
    """
    if values.empty:
        return values, 0
    daily = values.groupby(values.index.normalize()).max()
    days = pd.DatetimeIndex(daily.index)
    year = days.year + (winters & (days.month > 6))
    maxima = daily.groupby(year).max()
    in_season = days.month.isin(_WINTER_MONTHS) | (not winters)
    length = np.where((days.day == 1).all(), days.days_in_month, 1)  # monthly data is dated on the first
    cover = pd.Series(in_season * length).groupby(year.to_numpy()).sum() / (
        _WINTER_DAYS if winters else _YEAR_DAYS
    )
    if winters and cover.median() < _LEAST_COVER and days.month.isin((6, 7, 8, 9)).sum() == 0:
        first, last = year[0] + (days[0].month <= 6), year[-1] - (days[-1].month > 6)
        whole = maxima.reindex(range(first, last + 1), fill_value=0.0)
        return whole, len(maxima.index.difference(whole.index))
    return maxima[cover >= _LEAST_COVER], int((cover < _LEAST_COVER).sum())

"""Class breaks: round numbers, chosen so that a map shows differences whatever the size of the values."""

import itertools
import math

import numpy as np

MAX_BREAKS = 5
_SAMPLE = 20_000
# Probabilities get one of a few fixed ladders, so that a negligible chance is never drawn in dark red.
_PROBABILITY_LADDERS = (
    (0.2, (0.001, 0.01, 0.05, 0.2, 0.5)),
    (0.05, (0.001, 0.003, 0.01, 0.03, 0.1)),
    (0.02, (0.001, 0.002, 0.005, 0.01, 0.02)),
    (0.002, (0.0001, 0.0003, 0.001, 0.003, 0.01)),
    (0.0, (0.00001, 0.00003, 0.0001, 0.0003, 0.001)),
)
_LOG_LADDERS = ((1, 2, 5), (1, 3), (1,))


def _sizes(values: np.ndarray) -> np.ndarray:
    """The absolute values that are known and not zero; an even sample of them if there are many."""
    values = values[np.isfinite(values) & (values != 0)]
    return np.abs(values[:: 1 + len(values) // _SAMPLE])


def _tidy(value: float) -> float:
    return float(f"{value:.10g}")


def probability_breaks(values: np.ndarray) -> tuple[float, ...]:
    sizes = _sizes(values)
    top = np.quantile(sizes, 0.99, method="higher") if len(sizes) else 1.0
    return next(ladder for least, ladder in _PROBABILITY_LADDERS if top > least)


def burnt_share_breaks(values: np.ndarray) -> tuple[float, ...]:
    """In a town of small clusters, finer steps, so that they stand out from towers that lose one compartment."""
    sizes = _sizes(values)
    small = len(sizes) and 0.001 < np.quantile(sizes, 0.99, method="higher") <= 0.01
    return (0.0005, 0.001, 0.0015, 0.002, 0.005) if small else probability_breaks(values)


def amount_breaks(
    values: np.ndarray, most: int = MAX_BREAKS, whole: bool = False, trim: bool = True
) -> tuple[float, ...]:
    """Up to ``most`` positive breaks: equal steps over a narrow range, a 1-2-5 or coarser ladder over a wide one.

    With ``trim`` the few largest values share the open top class, so that they do not flatten the rest.
    """
    sizes = _sizes(values)
    if not len(sizes):
        return ()
    low, high = np.quantile(sizes, [0.05, 1 - min(0.02, 15 / len(sizes)) if trim else 1])
    if high - low <= 1e-4 * high:  # one value: the round numbers on either side of it
        power = math.floor(math.log10(low))
        rungs = [_tidy(digit * 10.0**power) for digit in (0.5, 1, 2, 5, 10)]
        return next(pair for pair in itertools.pairwise(rungs) if low <= pair[1])
    low = max(low, high / 1000)
    if high < 8 * low:
        return _equal_steps(low, high, most, whole)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
    for ladder in _LOG_LADDERS:
        steps = (_tidy(digit * 10.0**power) for power in powers for digit in ladder)
        breaks = [step for step in steps if low <= step < high]
        if len(breaks) <= most + 2:  # the lowest classes matter least, so two may be merged away
            break
    return tuple(breaks[-most:])


def _equal_steps(low: float, high: float, most: int, whole: bool) -> tuple[float, ...]:
    power = math.floor(math.log10((high - low) / (most + 1)))
    for digit in (1, 2, 5, 10, 20) if whole else (1, 2, 2.5, 5, 10, 20):
        step = max(digit * 10.0**power, 1.0 if whole else 0.0)
        multiples = range(math.floor(low / step), math.ceil(high / step) + 1)
        breaks = [edge for edge in (_tidy(k * step) for k in multiples) if low <= edge < high]
        if len(breaks) <= most:
            break
    return tuple(breaks)

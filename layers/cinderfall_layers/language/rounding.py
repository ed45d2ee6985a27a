"""Numbers as text, with no more digits than an estimate deserves. Nothing is rounded to zero or to certainty."""

import math
from decimal import Decimal

_LEAST_AMOUNT = 0.01
_LEAST_PERCENT = 0.01
_LEAST_RATE = 1e-6
_MONEY_STEPS = {
    "en": ((1e12, " trillion"), (1e9, " billion"), (1e6, " million")),
    "ko": ((1e12, "조"), (1e8, "억"), (1e4, "만")),
}


def number(value: float) -> str:
    """As people write it: to ten figures at most, with thousands separators, and never with an exponent."""
    return f"{Decimal(f'{value:.10g}'):,f}".replace("-", "−")


def significant(value: float, digits: int) -> float:
    return round(value, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0.0


def figure(value: float, digits: int = 3) -> str:
    return number(significant(value, digits))


def amount(value: float, digits: int = 3) -> str:
    """An expected count or area, to at most two decimals. Zeros that are significant are kept."""
    if 0 < abs(value) < _LEAST_AMOUNT:
        return f"<{_LEAST_AMOUNT}"
    if not value:
        return "0"
    value = significant(value, digits) if abs(value) >= 1 else round(value, 2)
    return f"{value:,.{min(max(digits - 1 - math.floor(math.log10(abs(value))), 0), 2)}f}"


def rate(value: float) -> str:
    """A small average, such as a number a year, to two figures."""
    return f"<{_LEAST_RATE:f}" if 0 < abs(value) < _LEAST_RATE else figure(value, 2)


def ratio(value: float) -> str:
    """A benefit-cost ratio. One that is just under 1 is not rounded up to it."""
    return "0.99" if 0.99 < value < 1 else rate(value) if value < 0.1 else amount(value)


def percent(fraction: float) -> str:
    if 0 < fraction * 100 < _LEAST_PERCENT:
        return f"<{_LEAST_PERCENT}%"
    return ">99%" if 0.99 < fraction < 1 else f"{amount(fraction * 100, 2)}%"


def chance(probability: float) -> str:
    """As ``percent``, except that a model's 1 is only ever very likely."""
    return ">99%" if probability > 0.99 else percent(probability)


def money(value: float, lang: str) -> str:
    """In millions and billions, or in the Korean steps of ten thousand."""
    value = significant(value, 2)
    size, name = next((step for step in _MONEY_STEPS[lang] if abs(value) >= step[0]), (1, ""))
    return number(value / size) + name


def readable(value: float, sign: str = "") -> str:
    """Whole from 100, else to three figures. A ``sign`` of "+" marks rises too, but never zero."""
    if not value:
        return "0"
    return f"{value:{sign},.0f}" if abs(value) >= 100 else f"{value:{sign}.3g}"

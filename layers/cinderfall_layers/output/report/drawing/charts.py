"""Line charts, as SVG."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from cinderfall_layers.language.rounding import number
from cinderfall_layers.output.report.drawing.lettering import flow, flow_height, shortened
from cinderfall_layers.output.report.drawing.maps import HALF
from cinderfall_layers.output.report.markup import render

# Okabe and Ito's colour-blind-safe set. Dashes tell the lines apart in a black-and-white print.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#777777")
_DASHES = ("none", "7 3", "2 2", "9 3 2 3")
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 30, 44, 194


@dataclass(frozen=True)
class Axis:
    """From the first tick to the last."""

    label: str
    ticks: Sequence[float]
    log: bool = False
    text: Callable[[float], str] = number

    @classmethod
    def up_to(cls, label: str, top: float, text: Callable[[float], str] = number) -> "Axis":
        """From zero, in round steps."""
        top = top or 1.0
        power = 10.0 ** math.floor(math.log10(top / 5))
        step = next(digit * power for digit in (1, 2, 5, 10) if digit * power * 5 >= top)
        return cls(label, [step * k for k in range(math.ceil(round(top / step, 6)) + 1)], text=text)

    @classmethod
    def decades(cls, label: str, low: float, high: float, text: Callable[[float], str] = number) -> "Axis":
        first = math.floor(math.log10(low))
        last = max(math.ceil(math.log10(high)), first + 1)
        return cls(label, [10.0**power for power in range(first, last + 1)], True, text)

    def share(self, values: Sequence[float]) -> np.ndarray:
        """How far along the axis the values lie, from 0 to 1."""
        scaled = np.array([self.ticks[0], self.ticks[-1], *values], dtype=float)
        scaled = np.log(np.maximum(scaled, scaled[0])) if self.log else scaled
        return (scaled[2:] - scaled[0]) / (scaled[1] - scaled[0])


@dataclass(frozen=True)
class Line:
    label: str
    x: Sequence[float]
    y: Sequence[float]


def percent_tick(fraction: float) -> str:
    return f"{number(fraction * 100)}%"


def line_chart(
    title: str, x: Axis, y: Axis, lines: Sequence[Line], band: Line | None = None, width: int = HALF
) -> Markup:
    """``band`` shades the range of its ``x``. Lines with a label go in the legend."""

    def across(values: Sequence[float]) -> np.ndarray:
        return _LEFT + x.share(values).clip(0, 1) * (width - _LEFT - _RIGHT)

    def down(values: Sequence[float]) -> np.ndarray:
        return _BOTTOM - y.share(values) * (_BOTTOM - _TOP)

    drawn = [
        {
            "label": shortened(line.label, width // 7),
            "points": " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(across(line.x), down(line.y), strict=True)),
            "colour": _COLOURS[k % len(_COLOURS)],
            "dashes": _DASHES[k % len(_DASHES)],
        }
        for k, line in enumerate(lines)
    ]
    keys = [line for line in drawn if line["label"]] + ([{"label": band.label}] if band else [])
    places = flow((key["label"] for key in keys), width, 28)
    every = math.ceil(len(x.ticks) / 6)
    return render(
        "chart.svg",
        title=title,
        width=width,
        plot={"left": _LEFT, "right": width - _RIGHT, "top": _TOP, "bottom": _BOTTOM},
        x_label=x.label,
        y_label=y.label,
        x_ticks=list(zip(across(x.ticks), map(x.text, x.ticks), strict=True))[::every],
        y_ticks=list(zip(down(y.ticks), map(y.text, y.ticks), strict=True)),
        lines=drawn,
        band=across(band.x).tolist() if band else None,
        keys=list(zip(keys, places, strict=True)),
        legend_height=flow_height(places),
    )

"""Matplotlib figures in one style, with Hangul on any machine. Slow to import: do so where it is needed.

Nothing here uses pyplot or leaves a setting changed. Text is always drawn as typed, never as mathtext,
so write symbols in Unicode (m², β, ×). The font, NanumBarunGothic, is bundled unmodified under the SIL
Open Font License (fonts/OFL.txt). It has one weight.
"""

import functools
import io
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text as Label
from matplotlib.ticker import FuncFormatter, LogFormatter

from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text

FONT = Path(__file__).parent / "fonts" / "NanumBarunGothic.ttf"
# Okabe and Ito's colour-blind-safe set, without the yellow, which is too pale for a line.
LINE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_FORMATS = ("png", "svg", "pdf")
_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "axes.unicode_minus": False,
    "axes.formatter.use_mathtext": False,
    "svg.fonttype": "path",
    "svg.hashsalt": "cinderfall",
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class _Figure(Figure):
    """Applies the style as it is drawn, so it looks the same in a file and in a notebook."""

    def add_subplot(self, *args: Any, **kwargs: Any) -> Any:
        axes = super().add_subplot(*args, **kwargs)
        _style(axes)
        return axes

    def draw(self, renderer: RendererBase) -> None:
        with mpl.rc_context(_SETTINGS):
            for axes in self.findobj(Axes):
                _settle_ticks(axes)
            for text in self.findobj(Label):
                text.set_parse_math(False)
                text.set_text(text.get_text().replace("−", "–"))  # the font has no minus sign
                text.get_fontproperties().set_file(_font_for(text.get_text()))
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        return figure_bytes(self, dpi=110)


def new_figure(width_in: float = 7.0, height_in: float = 4.2) -> Figure:
    """An empty figure with constrained layout. Add axes with ``figure.subplots()``."""
    figure = _Figure(figsize=(width_in, height_in), layout="constrained", facecolor="white")
    FigureCanvasAgg(figure)
    return figure


def figure_bytes(figure: Figure, kind: str = "png", dpi: int = 150) -> bytes:
    """The figure as a png, svg or pdf file. It holds no date, so equal figures give equal bytes."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    buffer = io.BytesIO()
    with mpl.rc_context(_SETTINGS):
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=undated)
    return buffer.getvalue()


def save_figure(figure: Figure, path: Path, dpi: int = 150) -> None:
    """Write the figure in the format that the name ends with, making the folder if need be."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise InputError(
            Text("A figure cannot be saved in this format."),
            Text("End the name with .png, .svg or .pdf."),
            path,
        )
    content = figure_bytes(figure, kind, dpi)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise InputError(
            Text("The figure could not be written ({error}).", error=error),
            Text("Close it in other programs, free some disk space, or choose another name."),
            path,
        ) from error


def _style(axes: Axes) -> None:
    axes.set_prop_cycle(color=LINE_COLOURS)
    for side, spine in axes.spines.items():
        spine.set(visible=side not in ("top", "right"), edgecolor="#666666")
    axes.tick_params(which="both", color="#666666", labelsize=9)
    axes.grid(color="#e6e6e6", linewidth=0.6)
    axes.set_axisbelow(True)


def _settle_ticks(axes: Axes) -> None:
    """Make the tick labels now, so that they get the font; on log axes, without mathtext."""
    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(axis.get_major_formatter(), LogFormatter):
            axis.set_major_formatter(FuncFormatter(_log_label))
        if isinstance(axis.get_minor_formatter(), LogFormatter):
            low, high = sorted(axis.get_view_interval())
            axis.set_minor_formatter(FuncFormatter(_log_label if high < 10 * low else lambda *_: ""))
        axis.get_ticklabels(which="both")


def _log_label(value: float, _position: int | None = None) -> str:
    digits, _, power = f"{value:g}".partition("e")
    if not power:
        return digits
    return f"{'' if digits == '1' else digits + '×'}10{str(int(power)).translate(_SUPERSCRIPTS)}"


def _font_for(text: str) -> Path:
    """Our font, unless Matplotlib's own has more of the characters (accents, rare symbols)."""
    codes = set(map(ord, text))
    fonts = (FONT, Path(mpl.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf")
    return min(fonts, key=lambda font: len(codes - _characters(font)))


@functools.cache
def _characters(font: Path) -> frozenset[int]:
    return frozenset(FT2Font(str(font)).get_charmap())

"""How one class is drawn."""

from typing import Literal
from xml.etree.ElementTree import Element

from cinderfall_layers.output.legends.legend import Shade
from cinderfall_layers.output.qgis.markup import add, add_options

Form = Literal["footprint", "site", "area", "point", "line", "boundary", "place"]
"""A ``site`` is a footprint that gets a dot when the map is zoomed out too far to see it. A ``place`` is an
outline that an atlas draws only on its own page."""

_DOT_BEYOND_SCALE = 10_000
_THIN_BEYOND_SCALE = 60_000
_INK = "#404040"


def rgba(colour: str, brightness: float = 1.0) -> str:
    """A ``brightness`` under 1 deepens the hue as it darkens it, or pale yellow would turn olive."""
    channels = (int(colour[k : k + 2], 16) / 255 for k in (1, 3, 5))
    return ",".join(str(round(255 * brightness * c ** (1 / brightness**2))) for c in channels) + ",255"


def _layer(symbol: Element, kind: str, level: int, **options: object) -> Element:
    layer = add(symbol, "layer", class_=kind, enabled=True, locked=False, pass_=level)
    add_options(layer, options)
    return layer


def _vary(layer: Element, **expressions: str) -> None:
    varied = {name: {"active": "true", "expression": text, "type": 3} for name, text in expressions.items()}
    add_options(add(layer, "data_defined_properties"), {"type": "collection", "properties": varied})


def _dot(symbol: Element, shade: Shade, level: int) -> None:
    """Unknown and zero are smaller, and unknown is square, so that colour is not the only sign."""
    _layer(
        symbol,
        "SimpleMarker",
        level,
        name="square" if shade.kind == "unknown" else "circle",
        size=1.6 if shade.kind in ("unknown", "zero") else 2.4,
        color=rgba(shade.colour),
        outline_color=rgba(_INK),
        outline_width=0.15,
    )


def _fill(symbol: Element, shade: Shade, form: Form, level: int) -> None:
    # A hairline in the fill's own hue: dark outlines would blacken a city of small buildings.
    edge = rgba(shade.colour, 0.72 if shade.kind == "zero" or form == "site" else 0.88)
    look = {"color": rgba(shade.colour), "outline_color": edge, "outline_width": 0}
    if shade.value == "only_a":  # crossed out, so that what has taken its place shows through
        look |= {"style": "diagonal_x", "outline_width": 0.3}
    _layer(symbol, "SimpleFill", level, **look)
    if shade.kind == "unknown":
        _layer(
            symbol,
            "SimpleFill",
            level,
            color=rgba(shade.colour, 0.85),
            style="b_diagonal",
            outline_style="no",
        )
    if form == "site":
        centre = _layer(symbol, "CentroidFill", level, point_on_surface=True, point_on_all_parts=False)
        _vary(centre, enabled=f"@map_scale > {_DOT_BEYOND_SCALE}")
        name = f"@{symbol.get('name')}@{len(symbol) - 1}"
        _dot(add(centre, "symbol", name=name, type="marker", alpha=1), shade, level)


def add_symbol(symbols: Element, name: str, shade: Shade, form: Form, level: int) -> None:
    """Symbols of a higher ``level`` are drawn on top."""
    kind = {"point": "marker", "line": "line"}.get(form, "fill")
    symbol = add(symbols, "symbol", name=name, type=kind, alpha=1, clip_to_extent=form != "site")
    if form == "point":
        _dot(symbol, shade, level)
    elif form in ("line", "boundary", "place"):
        line = _layer(
            symbol, "SimpleLine", level, line_color=rgba(shade.colour), line_width=0.4, joinstyle="round"
        )
        if form == "boundary":
            _vary(line, outlineWidth=f"if(@map_scale > {_THIN_BEYOND_SCALE}, 0.1, 0.4)")
        elif form == "place":
            on_page = "coalesce(@atlas_featureid, $id) = $id"
            _vary(line, enabled=on_page, outlineWidth="if(@atlas_featureid IS NULL, 0.4, 0.9)")
    else:
        _fill(symbol, shade, form, level)

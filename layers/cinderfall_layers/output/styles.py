"""Default QGIS styles: the layer's main probability, in classes that suit small values."""

import itertools
from xml.etree.ElementTree import Element, SubElement, tostring

from cinderfall_layers.output.layer import Layer

_MAIN_COLUMNS = ("p_burn", "p_roof_ash", "p_fail_ash", "burn_ratio")
_BREAKS = (0, 0.001, 0.01, 0.05, 0.2, 0.5, 2)
_COLOURS = ("255,255,178", "254,217,118", "254,178,76", "253,141,60", "240,59,32", "189,0,38")


def layer_styles(layer: Layer) -> dict[str, str]:
    """QML by style name; empty for a layer with no probability."""
    return {name: _graduated(layer, name) for name in _MAIN_COLUMNS if name in layer.values}


def _graduated(layer: Layer, column: str) -> str:
    root = Element("qgis", version="3.22", styleCategories="Symbology")
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer")
    rules, symbols = SubElement(renderer, "rules", key="root"), SubElement(renderer, "symbols")
    classes = [
        (f'"{column}" >= {low} AND "{column}" < {high}', f"{low:.1%} - {min(high, 1):.1%}", colour)
        for (low, high), colour in zip(itertools.pairwise(_BREAKS), _COLOURS, strict=True)
    ]
    kind = "marker" if "Point" in str(layer.geometry_type) else "fill"
    for number, (test, label, colour) in enumerate(
        [*classes, (f'"{column}" IS NULL', "no data", "190,190,190")]
    ):
        SubElement(rules, "rule", key=str(number), filter=test, label=label, symbol=str(number))
        symbol = SubElement(symbols, "symbol", name=str(number), type=kind)
        drawn = SubElement(symbol, "layer", {"class": f"Simple{kind.title()}"})
        SubElement(drawn, "prop", k="color", v=f"{colour},255")
        SubElement(drawn, "prop", k="outline_width", v="0.05")
    return tostring(root, encoding="unicode")

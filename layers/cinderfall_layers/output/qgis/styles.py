"""The QGIS styles that are stored in the GeoPackage."""

from xml.etree.ElementTree import Element

from cinderfall_layers.output.layer import Layer
from cinderfall_layers.output.legends.legend import Theme
from cinderfall_layers.output.legends.themes import layer_themes, layer_title
from cinderfall_layers.output.qgis.markup import VERSION, document
from cinderfall_layers.output.qgis.style import add_labels, add_style


def layer_styles(layer: Layer, lang: str = "en") -> dict[str, str]:
    """QML by style name, the default first. A table has one style, which holds its aliases."""
    styles = {theme.title.say(lang): _qml(layer, theme, lang) for theme in layer_themes(layer)}
    return styles or {layer_title(layer.name).say(lang): _qml(layer, None, lang)}


def _qml(layer: Layer, theme: Theme | None, lang: str) -> str:
    root = Element("qgis", version=VERSION, styleCategories="AllStyleCategories")
    add_style(root, layer, theme, lang, titled=True)
    add_labels(root, layer)
    return document(root)

"""The QGIS styles that are stored in the GeoPackage."""

from xml.etree.ElementTree import Element

from cinderfall_layers.output.layer import Bundle, Layer
from cinderfall_layers.output.legends.legend import Theme
from cinderfall_layers.output.legends.themes import layer_themes, layer_title
from cinderfall_layers.output.qgis.fields import Fields
from cinderfall_layers.output.qgis.markup import VERSION, document
from cinderfall_layers.output.qgis.style import add_labels, add_style


def stored_styles(bundle: Bundle) -> dict[str, dict[str, str]]:
    """QML by layer and style name, the default first. A table has one style, which holds its aliases."""
    lang, problems, styles = bundle.lang, [problem for _, problem in bundle.problems], {}
    for name, layer in bundle.layers.items():
        fields = Fields(layer, lang, problems)
        maps = {theme.title.say(lang): _qml(layer, theme, fields, lang) for theme in layer_themes(layer)}
        styles[name] = maps or {layer_title(name).say(lang): _qml(layer, None, fields, lang)}
    return styles


def _qml(layer: Layer, theme: Theme | None, fields: Fields, lang: str) -> str:
    root = Element("qgis", version=VERSION, styleCategories="AllStyleCategories")
    add_style(root, layer, theme, fields, lang, titled=True)
    add_labels(root, layer)
    return document(root)

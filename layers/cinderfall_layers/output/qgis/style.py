"""A layer's style: renderer, labels, aliases and time. A QML file and a project hold the same elements."""

import math
from xml.etree.ElementTree import Element

from cinderfall_layers.output.layer import Layer
from cinderfall_layers.output.legends.legend import Shade, Theme
from cinderfall_layers.output.legends.themes import subject
from cinderfall_layers.output.qgis.fields import Fields
from cinderfall_layers.output.qgis.markup import FONT, add, field, literal
from cinderfall_layers.output.qgis.symbols import Form, add_symbol, rgba

TIME_COLUMN = "arrival_time"
# The text, and its distance from the middle of the shape. 서울특별시 강남구 역삼1동 is labelled 역삼1동.
_LABELS = {
    "districts": ("regexp_replace(district_name, '^([가-힣]+[시도군구] )+', '')", 0),
    "firebreaks": ("if(firebreak_id <= 30, '#' || firebreak_id, NULL)", 2),
}
_FORMS: dict[str, Form] = {"facilities": "site", "firebreaks": "site", "grid": "area", "districts": "area"}


def form_of(layer: Layer) -> Form:
    kind = str(layer.geometry_type)
    return (
        "point"
        if "Point" in kind
        else "line"
        if "Line" in kind
        else _FORMS.get(subject(layer.name), "footprint")
    )


def _filter(theme: Theme, shade: Shade) -> str:
    """The expression that selects what ``Theme.classify`` does."""
    if theme.column is None:
        return ""
    column = field(shade.column or theme.column)
    if shade.kind == "unknown":
        overruling = (other for other in theme.shades if other.column)
        return " AND ".join(
            [f"{column} IS NULL", *(f"NOT ({_filter(theme, other)})" for other in overruling)]
        )
    if shade.kind != "range":
        return f"{column} = {literal(shade.value)}"
    tests = [f"{column} > {shade.low}"] if shade.low > -math.inf else []
    if shade.high < math.inf:
        tests.append(f"{column} <= {shade.high + 0.0}")
    if shade.low < 0 <= shade.high and any(other.kind == "zero" for other in theme.shades):
        tests.append(f"{column} <> 0")
    return " AND ".join(tests) or f"{column} IS NOT NULL"


def _level(shade: Shade) -> int:
    """Darker classes are the ones to notice, so they are drawn over paler ones and over unknowns."""
    lightness = sum(int(shade.colour[k : k + 2], 16) for k in (1, 3, 5))
    return 0 if shade.kind == "unknown" else (765 - lightness) // 16


def add_renderer(parent: Element, theme: Theme, form: Form, lang: str, titled: bool = False) -> None:
    """Rules, since QGIS's graduated renderer leaves NULL undrawn. ``titled`` heads them with the theme's title."""
    renderer = add(parent, "renderer-v2", type="RuleRenderer", symbollevels=False)
    rules = add(renderer, "rules", key="root")
    if titled and theme.column:
        rules = add(rules, "rule", key="title", label=theme.title.say(lang))
    symbols = add(renderer, "symbols")
    for number, shade in enumerate(theme.shades):
        label = shade.label.say(lang)
        add(rules, "rule", key=f"class{number}", filter=_filter(theme, shade), label=label, symbol=number)
        add_symbol(symbols, str(number), shade, form, _level(shade))


def add_labels(parent: Element, layer: Layer) -> None:
    """Names as plain text, each at the visible part of its shape. Most layers have none."""
    if subject(layer.name) in _LABELS:
        label_with(parent, *_LABELS[subject(layer.name)])


def label_with(parent: Element, expression: str, offset_mm: float) -> None:
    parent.set("labelsEnabled", "1")
    settings = add(add(parent, "labeling", type="simple"), "settings")
    text = add(
        settings,
        "text-style",
        fieldName=expression,
        isExpression=True,
        allowHtml=False,
        fontFamily=FONT,
        fontSize=10,
        fontSizeUnit="Point",
        fontWeight=63,
        textColor=rgba("#303030"),
        textOpacity=1,
        multilineHeight=1,
    )
    families = add(text, "families")
    for family in (FONT, "Apple SD Gothic Neo", "Noto Sans CJK KR", "NanumGothic", "Arial"):
        add(families, "family", name=family)
    halo = {"bufferSize": 0.9, "bufferSizeUnits": "MM", "bufferColor": rgba("#ffffff"), "bufferOpacity": 0.9}
    add(text, "text-buffer", bufferDraw=True, bufferJoinStyle=128, **halo)
    add(settings, "text-format")
    add(settings, "placement", placement=0, centroidInside=True, dist=offset_mm, distUnits="MM", priority=5)
    add(settings, "rendering", drawLabels=True, obstacle=False, minFeatureSize=0 if offset_mm else 8)


def add_style(
    parent: Element, layer: Layer, theme: Theme | None, fields: Fields, lang: str, titled: bool = False
) -> None:
    if theme:
        add_renderer(parent, theme, form_of(layer), lang, titled)
    fields.add_to(parent, theme.column if theme else None)
    if TIME_COLUMN in layer.values:
        # Mode 1: each row appears at the instant in its field. With accumulate it then stays.
        add(
            parent,
            "temporal",
            enabled=True,
            mode=1,
            accumulate=True,
            startField=TIME_COLUMN,
            durationUnit="min",
        )

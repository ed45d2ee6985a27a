"""Print layouts on A4: a title, a map, its legend and a scale bar. An atlas repeats one for each of several places."""

import uuid
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from pyproj import CRS

from cinderfall_layers.output.qgis.markup import FONT, add, add_crs, add_options
from cinderfall_layers.output.qgis.view import Box

_PAGE, _MAP, _LABEL, _LEGEND, _SCALE_BAR = 65638, 65639, 65641, 65642, 65646  # QGIS's numbers for its items
_MARGIN, _MAP_TOP, _MAP_WIDTH, _MAP_HEIGHT = 12, 38, 206, 152  # mm, on a page of 297 by 210
_SIDE = _MARGIN + _MAP_WIDTH + 3
_SIDE_WIDTH, _FULL_WIDTH = 297 - _MARGIN - _SIDE, 297 - 2 * _MARGIN
# A round scale, and never so close that the streets around a place are lost.
_ATLAS_SCALE = "max(1000, ceil(@map_scale / 500 - 0.001) * 500)"


class Drawn(NamedTuple):
    """A layer of the project. It is in the legend unless its ``heading``, which may be empty, is None."""

    key: str
    heading: str | None = None


class Atlas(NamedTuple):
    """A page for each row of the layer ``key``. The others are expressions."""

    key: str
    order: str
    page_name: str


class Page(NamedTuple):
    """The texts may hold QGIS's ``[% expressions %]``. The ``layers`` go from top to bottom."""

    name: str
    title: str
    caption: str
    footer: str
    layers: Sequence[Drawn]
    side: str = ""
    atlas: Atlas | None = None


def printed_scale(view: Box) -> float:
    return 1000 * max((view.east - view.west) / _MAP_WIDTH, (view.north - view.south) / _MAP_HEIGHT)


def _font(size: float, bold: bool = False) -> str:
    return f"{FONT},{size},-1,5,{75 if bold else 50},0,0,0,0,0"


def _item(parent: Element, kind: int, name: str, box: tuple[float, ...], **attributes: object) -> Element:
    """``box`` is left, top, width and height. The uuid is made from the name, so equal runs give equal files."""
    place = {"position": f"{box[0]},{box[1]},mm", "size": f"{box[2]},{box[3]},mm", "referencePoint": 0}
    key = "{" + str(uuid.uuid5(uuid.NAMESPACE_OID, parent.attrib["name"] + name)) + "}"
    usual = {"frame": "false", "background": "false", "visibility": 1, "zValue": len(parent)}
    return add(parent, "LayoutItem", type=kind, id=name, uuid=key, **place | usual | attributes)


def _label(
    layout: Element, name: str, text: str, box: tuple[float, ...], font: str, low: bool = False
) -> None:
    label = _item(layout, _LABEL, name, box, labelText=text, htmlState=0, halign=1, valign=64 if low else 32)
    add(label, "LabelFont", description=font, style="")
    add(label, "FontColor", red=32, green=32, blue=32, alpha=255)


def _map(layout: Element, page: Page, view: Box, crs: CRS) -> str:
    """Its layers are locked, so that the title stays true whatever the user ticks."""
    box = (_MARGIN, _MAP_TOP, _MAP_WIDTH, _MAP_HEIGHT)
    item = _item(layout, _MAP, "map", box, frame="true", outlineWidthM="0.2,mm", keepLayerSet="true")
    x, y, half = (view.west + view.east) / 2, (view.south + view.north) / 2, printed_scale(view) / 2000
    dx, dy = half * _MAP_WIDTH, half * _MAP_HEIGHT
    add(item, "Extent", xmin=x - dx, ymin=y - dy, xmax=x + dx, ymax=y + dy)
    add_crs(add(item, "crs"), crs)
    layers = add(item, "LayerSet")
    for layer in page.layers:
        add(layers, "Layer", layer.key)
    if page.atlas:
        add(item, "AtlasMap", atlasDriven=True, scalingMode=2, margin=0.2)  # mode 2 fits the row's shape
        scale = {"dataDefinedMapScale": {"active": "true", "expression": _ATLAS_SCALE, "type": 3}}
        varied = add(add(item, "LayoutObject"), "dataDefinedProperties")
        add_options(varied, {"type": "collection", "properties": scale})
    return item.attrib["uuid"]


def _legend(layout: Element, page: Page, map_key: str) -> None:
    sizes = {"symbolWidth": 6, "symbolHeight": 3, "boxSpace": 1, "columnCount": 1, "lineSpacing": 0.6}
    box = (_SIDE, _MAP_TOP - 3, _SIDE_WIDTH, 80)
    legend = _item(
        layout, _LEGEND, "legend", box, map_uuid=map_key, resizeToContents=True, wrapChar="|", **sizes
    )
    styles = add(legend, "styles")
    add(add(styles, "style", name="symbol", marginTop=1.1), "styleFont", description=_font(8))
    add(add(styles, "style", name="subgroup", marginTop=3), "styleFont", description=_font(9, bold=True))
    add(
        add(styles, "style", name="symbolLabel", marginTop=1, marginLeft=2), "styleFont", description=_font(8)
    )
    tree = add(legend, "layer-tree-group")
    for layer in page.layers:
        if layer.heading is not None:
            node = add(tree, "layer-tree-layer", id=layer.key, name=layer.heading, checked="Qt::Checked")
            title = {"legend/title-label": _wrapped(layer.heading)}
            add_options(
                add(node, "customproperties"), title if layer.heading else {"legend/title-style": "hidden"}
            )


def _wrapped(heading: str, most: int = 32) -> str:
    """QGIS does not wrap a legend by itself. A Hangul letter is as wide as two Latin ones."""
    lines = [""]
    for word in heading.split():
        if lines[-1] and len(f"{lines[-1]} {word}".encode("cp949", "replace")) > most:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".strip()
    return "|".join(lines)


def _scale_bar(layout: Element, map_key: str) -> None:
    bar = {
        "style": "Line Ticks Up",
        "unitType": "meters",
        "unitLabel": "m",
        "height": 1.5,
        "labelBarSpace": 1,
    }
    fitted = {
        "segmentSizeMode": 1,
        "minBarWidth": 20,
        "maxBarWidth": 50,
        "numSegments": 2,
        "numSegmentsLeft": 0,
    }
    box = (_MARGIN + 2, _MAP_TOP + _MAP_HEIGHT - 10, 50, 8)
    item = _item(layout, _SCALE_BAR, "scale bar", box, mapUuid=map_key, background="true", **bar | fitted)
    add(item, "BackgroundColor", red=255, green=255, blue=255, alpha=220)
    add(item, "text-style", fontFamily=FONT, fontSize=8, fontSizeUnit="Point", textColor="32,32,32,255")


def add_layout(layouts: Element, page: Page, view: Box, crs: CRS) -> None:
    layout = add(layouts, "Layout", name=page.name, units="mm", printResolution=200)
    _item(add(layout, "PageCollection", name=page.name), _PAGE, "page", (0, 0, 297, 210), background="true")
    map_key = _map(layout, page, view, crs)
    _label(layout, "title", page.title, (_MARGIN, 10, _FULL_WIDTH, 9), _font(16, bold=True))
    _label(layout, "caption", page.caption, (_MARGIN, 20, _FULL_WIDTH, 17), _font(10))
    _label(layout, "footer", page.footer, (_MARGIN, 191, _FULL_WIDTH, 12), _font(8))
    if page.side:
        _label(layout, "list", page.side, (_SIDE + 1, 120, _SIDE_WIDTH, 70), _font(8), low=True)
    _legend(layout, page, map_key)
    _scale_bar(layout, map_key)
    if atlas := page.atlas:
        order = {"sortFeatures": True, "sortKey": atlas.order, "sortAscending": True}
        naming = {"pageNameExpression": atlas.page_name, "filenamePattern": "'page_' || @atlas_featurenumber"}
        add(layout, "Atlas", enabled=True, coverageLayer=atlas.key, **order | naming)

"""Run by QGIS's own Python: open result folders as a user would, and write what is seen as JSON.

Usage: qgis_probe.py ANSWER.json PROJECT.qgz...
"""

import json
import os
import sys
from pathlib import Path

from qgis import core, gui
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtXml import QDomDocument


def render(layer, extent, size=48, period=None):
    """The finished job of drawing one layer, without smoothing, so that colours are exact."""
    settings = core.QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(size, size))
    settings.setExtent(extent)
    settings.setFlag(core.QgsMapSettings.Antialiasing, False)
    context = core.QgsExpressionContext()
    context.appendScope(core.QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    if period:
        settings.setIsTemporal(True)
        settings.setTemporalRange(period)
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job


def pixels(job):
    image = job.renderedImage()
    return memoryview(image.constBits().asstring(image.byteCount())).cast("I")


def drawn_in(colour, layer, feature):
    """Whether a close-up of the feature shows this colour."""
    box = feature.geometry().boundingBox()
    box.grow(0.1 * box.width() or (1e-4 if layer.crs().isGeographic() else 10))
    return colour.rgb() in set(pixels(render(layer, box)))


def rows_of(layer, expression):
    request = core.QgsFeatureRequest()
    return list(layer.getFeatures(request.setFilterExpression(expression) if expression else request))


def aliases_of(layer):
    return {field.name(): field.alias() for field in layer.fields()}


def legend_of(layer):
    """Each class, how many rows QGIS puts in it, and whether one of them is drawn in its colour."""
    if not isinstance(layer.renderer(), core.QgsRuleBasedRenderer):
        return None
    layer.setScaleBasedVisibility(False)
    lines = []
    for rule in (rule for rule in layer.renderer().rootRule().descendants() if rule.symbol()):
        rows, colour = rows_of(layer, rule.filterExpression()), rule.symbol().color()
        shapes = [row for row in rows if row.hasGeometry()]
        seen = any(drawn_in(colour, layer, row) for row in shapes[:20]) if shapes else None
        lines.append({"label": rule.label(), "colour": colour.name(), "rows": len(rows), "seen": seen})
    return lines


def stored_styles(package, name):
    """The style that the layer opens with, and then each that its Load Style dialog offers."""
    layer = core.QgsVectorLayer(f"{package}|layername={name}", name)
    found = {"aliases": aliases_of(layer), "default": legend_of(layer), "named": {}}
    n_own, keys, names, *_ = layer.listStylesInDatabase()
    for key, style in zip(keys[:n_own], names[:n_own], strict=True):
        document = QDomDocument()
        document.setContent(layer.getStyleFromDatabase(key)[0])
        layer.importNamedStyle(document)
        found["named"][style] = legend_of(layer)
    return found


def first_row(layer):
    """The map tip and the attribute table's cells for the row with the lowest id."""
    row = next(layer.getFeatures(), None)
    if row is None:
        return {}
    context = core.QgsExpressionContext(core.QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    context.setFeature(row)
    context.setFields(layer.fields())
    cells = {}
    for name in layer.fields().names():
        cells[name] = core.QgsExpression(f"represent_value({core.QgsExpression.quotedColumnRef(name)})")
        cells[name].prepare(context)
    tip = core.QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context)
    return {"tip": tip, "cells": {name: str(cell.evaluate(context)) for name, cell in cells.items()}}


def printed_page(layout):
    items = {item.id(): item for item in layout.items() if isinstance(item, core.QgsLayoutItem)}
    image = core.QgsLayoutExporter(layout).renderPageToImage(0, QSize(), 60)
    view, page = items["map"].extent(), layout.pageCollection().page(0).pageSize()
    return {
        "size": [page.width(), page.height()],
        "texts": {name: item.currentText() for name, item in items.items() if hasattr(item, "currentText")},
        "legend": [node.name() for node in items["legend"].model().rootGroup().children()],
        "bar_m": items["scale bar"].unitsPerSegment() * items["scale bar"].numberOfSegments(),
        "view": [view.xMinimum(), view.yMinimum(), view.xMaximum(), view.yMaximum()],
        "scale": items["map"].scale(),
        "colours": [
            f"#{p & 0xFFFFFF:06x}"
            for p in set(memoryview(image.bits().asstring(image.byteCount())).cast("I"))
        ],
    }


def printed(layout):
    """A layout's page, or the first two of its atlas, and how many it has."""
    atlas, pages = layout.atlas(), []
    if not atlas.enabled():
        return {"n_pages": 1, "pages": [printed_page(layout)]}
    atlas.beginRender()
    for number in range(min(2, atlas.count())):
        atlas.seekTo(number)
        pages.append(printed_page(layout))
    atlas.endRender()
    return {"n_pages": atlas.count(), "pages": pages}


def describe_vector(layer, project):
    found = {"aliases": aliases_of(layer), "rows": layer.featureCount(), **first_row(layer)}
    if not layer.isSpatial():
        return found
    found["legend"] = legend_of(layer)
    if layer.labelsEnabled():
        labels = render(layer, layer.extent(), 700).takeLabelingResults().labelsWithinRect(layer.extent())
        found["labels"] = sorted(label.labelText for label in labels)
    if layer.temporalProperties().isActive():
        whole = project.timeSettings().temporalRange()
        length = whole.begin().secsTo(whole.end())
        moments = (whole.begin().addSecs(int(share * length)) for share in (-0.1, 0.3, 0.99))
        periods = [core.QgsDateTimeRange(moment, moment.addSecs(60)) for moment in moments] + [None]
        frames = (pixels(render(layer, layer.extent(), 200, period)) for period in periods)
        found["frames"] = [sum(pixel != 0xFFFFFFFF for pixel in frame) for frame in frames]
    if not layer.crs().isGeographic():
        afar = core.QgsRectangle(layer.extent())
        afar.grow(200_000)
        found["pixels_from_afar"] = sum(pixel != 0xFFFFFFFF for pixel in pixels(render(layer, afar, 100)))
    return found


def describe_raster(layer, view):
    seen, centre = set(pixels(render(layer, view, 200))), view.center()
    legend = [
        {"label": label, "seen": colour.rgb() in seen} for label, colour in layer.legendSymbologyItems()
    ]
    return {"legend": legend, "centre": [centre.x(), centre.y(), layer.dataProvider().sample(centre, 1)[0]]}


def describe(path):
    project, canvas = core.QgsProject.instance(), gui.QgsMapCanvas()
    canvas.setObjectName("theMapCanvas")
    assert project.read(str(path)), project.error()
    view, shown = canvas.extent(), project.layerTreeRoot().checkedLayers()
    layers, layouts = [], [printed(layout) for layout in project.layoutManager().printLayouts()]
    for node in project.layerTreeRoot().findLayers():
        layer = node.layer()
        assert layer.isValid(), layer.source()
        file, _, table = layer.source().partition("|layername=")
        found = {"name": layer.name(), "group": node.parent().name(), "file": file, "table": table}
        found["shown_at"] = [s for s in (2_000, 100_000) if layer in shown and layer.isInScaleRange(s)]
        found["crs"] = layer.crs().authid() or layer.crs().isValid()
        layers.append(found | (describe_vector(layer, project) if table else describe_raster(layer, view)))
    tables = dict.fromkeys(layer["table"].partition("|")[0] for layer in layers if layer["table"])
    return {
        "title": project.title(),
        "crs": project.crs().authid() or project.crs().isValid(),
        "view": [view.xMinimum(), view.yMinimum(), view.xMaximum(), view.yMaximum()],
        "groups": [group.name() for group in project.layerTreeRoot().findGroups()],
        "layers": layers,
        "layouts": layouts,
        "stored": {table: stored_styles(path.with_suffix(".gpkg"), table) for table in tables},
    }


if __name__ == "__main__":
    application = core.QgsApplication([], True)
    application.initQgis()
    answer, *projects = map(Path, sys.argv[1:])
    answer.write_text(json.dumps([describe(path) for path in projects]))
    os._exit(0)  # QGIS can crash as it tidies up

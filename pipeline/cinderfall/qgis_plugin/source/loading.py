"""Bringing the maps of a result folder into the open project, as one group."""

from __future__ import annotations

import html
import itertools
import uuid
import zipfile
from pathlib import Path
from typing import Any

from qgis import utils
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsLayerDefinition,
    QgsPathResolver,
    QgsPrintLayout,
    QgsReadWriteContext,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QPushButton
from qgis.PyQt.QtXml import QDomDocument

from .language import words

_MARK = "cinderfall/results"


def _read(file: Path) -> Any:
    """The project's XML, with ids of its own, since every run numbers its layers alike."""
    with zipfile.ZipFile(file) as archive:
        text = archive.read(f"{file.stem}.qgs").decode("utf-8")
    document = QDomDocument()
    document.setContent(text.replace("cinderfall_layer_", f"cinderfall_{uuid.uuid4().hex}_"))
    return document


def _children(parent: Any, tag: str) -> list[Any]:
    nodes = parent.childNodes()
    return [nodes.at(k).toElement() for k in range(nodes.count()) if nodes.at(k).nodeName() == tag]


def _free_name(name: str, taken: set[str]) -> str:
    names = itertools.chain([name], (f"{name} ({number})" for number in itertools.count(2)))
    return next(name for name in names if name not in taken)


def _add_group(document: Any, name: str, project: Any, context: Any) -> Any:
    """The new results go on top, and the earlier ones are switched off."""
    root, tree = document.documentElement(), project.layerTreeRoot()
    earlier = [group for group in tree.findGroups() if group.customProperty(_MARK)]
    for group in earlier:
        group.setItemVisibilityChecked(False)
        group.setExpanded(False)
    definition = QDomDocument()
    holder = definition.appendChild(definition.createElement("qlr"))
    holder.appendChild(definition.importNode(root.firstChildElement("projectlayers"), True))
    project.addMapLayers(QgsLayerDefinition.loadLayerDefinitionLayers(definition, context), False)
    group = tree.insertGroup(0, _free_name(name, {other.name() for other in tree.findGroups()}))
    group.setCustomProperty(_MARK, True)
    group.readChildrenFromXml(root.firstChildElement("layer-tree-group"), context)
    group.resolveReferences(project)
    group.setExpanded(False)  # the panel unfolds a group only when this changes
    group.setExpanded(True)
    return group


def _add_layouts(document: Any, name: str, project: Any, context: Any) -> None:
    manager = project.layoutManager()
    for element in _children(document.documentElement().firstChildElement("Layouts"), "Layout"):
        layout = QgsPrintLayout(project)
        layout.readLayoutXml(element, document, context)
        layout.setName(_free_name(f"{name}: {layout.name()}", {other.name() for other in manager.layouts()}))
        manager.addLayout(layout)


def _look_at(view: Any, project: Any) -> None:
    """Go to the results, unless the user is looking at a part of them already."""
    crs = QgsCoordinateReferenceSystem()
    crs.readXml(view)
    if not project.crs().isValid():
        project.setCrs(crs)
    canvas = utils.iface.mapCanvas()
    box = QgsRectangle(*(float(view.attribute(edge)) for edge in ("xmin", "ymin", "xmax", "ymax")))
    try:
        box = QgsCoordinateTransform(crs, project.crs(), project).transformBoundingBox(box)
    except QgsCsException:
        return
    if not (box.contains(canvas.extent().center()) and canvas.extent().area() < box.area()):
        canvas.setExtent(box)
    canvas.refresh()


def _offer(report: Path, name: str) -> None:
    bar = utils.iface.messageBar()
    message = bar.createMessage(
        "Cinderfall", html.escape(words("The results are in the group {name}.", name=name))
    )
    button = QPushButton(words("Open the report"), message)
    button.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(report))))
    message.layout().addWidget(button)
    bar.pushWidget(message)


def load_results(file: Path, title: str, project: Any) -> None:
    """``file`` is the folder's own project, so the maps and layouts are the same either way."""
    document, context = _read(file), QgsReadWriteContext()
    context.setPathResolver(QgsPathResolver(str(file)))
    context.setProjectTranslator(project)
    root = document.documentElement()
    group = _add_group(document, title, project, context)
    name = group.name()
    _add_layouts(document, name, project, context)
    clock = root.firstChildElement("ProjectTimeSettings")
    if not clock.isNull():
        project.timeSettings().readXml(clock, context)
    if utils.iface is None:
        return
    for layer in [layer for layer in group.checkedLayers() if layer.providerType() == "ogr"][-1:]:
        utils.iface.setActiveLayer(layer)  # map tips come from the active layer, even if it is switched off
    view = root.firstChildElement("ProjectViewSettings").firstChildElement("DefaultViewExtent")
    if not view.isNull():
        _look_at(view, project)
    if file.with_name("report.html").exists() and file.stem == "risk":
        _offer(file.with_name("report.html"), name)

"""Run by QGIS's own Python: use the installed plugin as a user would, and write what happened as JSON.

Usage: session.py ANSWER.json PLUGINS_FOLDER SAMPLE_FOLDER WORK_FOLDER
"""

import json
import os
import sys
import tempfile
import traceback
from pathlib import Path

from qgis import core, utils
from qgis.PyQt.QtCore import QSettings

ODD_NAME = """건물 "a" 'b' $(touch hit) `touch hit`; & | <i>%PATH% \\"""
ROAD = "LINESTRING (126.0005 36.0171, 126.0065 36.0166)"


class Feedback(core.QgsProcessingFeedback):
    def __init__(self, cancel_at=None):
        super().__init__()
        self.seen = {"info": [], "warnings": [], "errors": [], "stages": [], "progress": [], "children": []}
        self.cancel_at = cancel_at
        self.progressChanged.connect(self.seen["progress"].append)

    def pushInfo(self, text):
        self.seen["info"].append(text)

    def pushWarning(self, text):
        self.seen["warnings"].append(text)

    def reportError(self, text, fatalError=False):
        self.seen["errors"].append(text)

    def setProgressText(self, text):
        self.seen["stages"].append(text)
        if text == self.cancel_at:
            self.seen["children"] = children()
            self.cancel()


def children():
    states = (file.read_text() for file in Path("/proc").glob("[0-9]*/stat") if file.exists())
    return [int(s.split()[0]) for s in states if int(s.rpartition(")")[2].split()[1]) == os.getpid()]


def run(name, out, cancel_at=None, **parameters):
    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById(f"cinderfall:{name}")
    context, feedback = core.QgsProcessingContext(), Feedback(cancel_at)
    context.setProject(project)
    parameters["OUTPUT"] = str(work / out)
    valid, why = algorithm.checkParameterValues(parameters, context)
    results, ok = algorithm.run(parameters, context, feedback) if valid else ({}, False)
    left = [path.name for path in Path(tempfile.gettempdir()).glob("*cinderfall*")]
    return feedback.seen | {"ok": ok, "why": why, "results": results, "alive": children(), "left": left}


def opened(source, name, provider="ogr"):
    layer = core.QgsVectorLayer(str(source), name, provider)
    assert layer.isValid(), source
    return project.addMapLayer(layer)


def loaded():
    """Each group of results, with what QGIS would draw."""
    return [
        {
            "name": group.name(),
            "shown": group.itemVisibilityChecked(),
            "groups": [inner.name() for inner in group.findGroups()],
            "files": sorted({node.layer().source().partition("|")[0] for node in group.findLayers()}),
            "valid": all(node.layer().isValid() for node in group.findLayers()),
            "drawn": [layer.name() for layer in group.checkedLayers()],
            "rules": [
                len(layer.renderer().rootRule().children())
                for layer in group.checkedLayers()
                if isinstance(layer, core.QgsVectorLayer) and layer.isSpatial()
            ],
        }
        for group in project.layerTreeRoot().findGroups()
    ]


def layouts():
    """The files that each layout's maps and atlas draw on."""
    found = {}
    for layout in project.layoutManager().printLayouts():
        maps = [item for item in layout.items() if isinstance(item, core.QgsLayoutItemMap)]
        layers = [layer for item in maps for layer in item.layers()] + [layout.atlas().coverageLayer()]
        found[layout.name()] = sorted({layer.source().partition("|")[0] for layer in layers if layer})
    return found


def script():
    import processing

    asked = {"BUILDINGS": str(work / "건물 자료" / "우리 동네.gpkg"), "PGA": "0.3g", "OUTPUT": "a b"}
    yield "script", processing.run("cinderfall:run", asked)
    project.clear()


def layers_of_the_project():
    """Two runs into one folder, the second while the first is open; then their comparison."""
    buildings = opened(work / "건물 자료" / "우리 동네.gpkg", ODD_NAME)
    shaking = project.addMapLayer(core.QgsRasterLayer(str(sample / "pga.tif"), ODD_NAME))
    buildings.setSubsetString('"GRND_FLR" <= 2')
    common = {"BUILDINGS": buildings.id(), "PGA_MAP": shaking.id()}
    yield "filtered", run("run", "결과 폴더/오늘", **common)

    road = opened("LineString?crs=EPSG:4326&field=fid:string", ODD_NAME, "memory")
    road.startEditing()
    line = core.QgsFeature(road.fields())
    line.setAttributes(["새 길"])
    line.setGeometry(core.QgsGeometry.fromWkt(ROAD))
    road.addFeature(line)
    yield "road", run("run", "결과 폴더/오늘", WHAT_IF=road.id(), ROAD_WIDTH=12, TITLE=ODD_NAME, **common)
    yield "groups", loaded()
    yield "layouts", layouts()

    after, before = (group.findLayers()[1].layerId() for group in project.layerTreeRoot().findGroups())
    clusters = project.layerTreeRoot().findLayers()[0].layerId()
    yield "clusters as buildings", run("run", "bad", BUILDINGS=clusters, PGA="0.3g")
    offered = core.QgsApplication.processingRegistry().createAlgorithmById("cinderfall:fire")
    yield "offered", project.mapLayer(offered.parameterDefinition("BUILDINGS").defaultValueForGui()).name()
    yield "compare", run("compare", "change", A=before, B=after)
    yield "groups after compare", loaded()


def edits_and_selection():
    buildings = opened(work / "건물 자료" / "우리 동네.gpkg", "edited")
    buildings.startEditing()
    for row in buildings.getFeatures("STRCT_CD = '11'"):
        buildings.changeAttributeValue(row.id(), buildings.fields().indexOf("STRCT_CD"), "51")
    buildings.selectByExpression('"GRND_FLR" = 1')
    selected = core.QgsProcessingFeatureSourceDefinition(buildings.id(), True)
    asked = {"PGA": "0.3g", "BUDGET": "8", "SETTINGS": "# wider\nfire.distance_factor = 1.2", "LOAD": False}
    yield "mitigate", run("mitigate", "plan", BUILDINGS=selected, **asked)
    buildings.removeSelection()
    yield "nothing selected", run("mitigate", "none", BUILDINGS=selected, **asked)
    buildings.rollBack()


def other_algorithms():
    town = {"BUILDINGS": str(sample / "buildings.gpkg"), "LOAD": False}
    lists = {"DESIGN_PGA": 6, "SITE_CLASS": 3, "DESIGN_WEATHER": 1, "REGION": "군산시"}
    table = opened("None?field=building_id:string&field=조치:string", "table", "memory")
    row = core.QgsFeature(table.fields())
    row.setAttributes(["1945000000000000000100000000", "철거"])
    table.dataProvider().addFeatures([row])
    lists["WHAT_IF"] = table.id()
    yield "design", run("run", "design", FACILITIES=str(sample / "facilities.gpkg"), **town, **lists)
    levels = {"PGA_LEVELS": [500, "0.1g", "2,400", "0.3g"], "BUILDING_COST": "200만원"}
    yield "annual", run("annual", "annual", **town, **levels)
    yield "half a row", run("annual", "bad", ASH_LEVELS=["500", "40mm", "2400", ""], **town)
    click = "14026489.61,4302974.81 [EPSG:3857]"
    yield "fire", run("fire", "fire", POINT=click, FIRE_WIND=12, FIRE_WIND_FROM=0, HOURS=3, **town)


def faults():
    town = {"BUILDINGS": str(sample / "buildings.gpkg")}
    yield "cancelled", run("run", "cancelled/inner", "결과 저장", PGA="0.3g", **town)
    yield "no unit", run("run", "bad", ASH="100", **town)
    yield "no hazard", run("run", "bad", **town)
    yield "twice", run("run", "bad", PGA="0.3g", PGA_MAP=str(sample / "pga.tif"), **town)
    yield "no layer", run("run", "bad", PGA="0.3g", BUILDINGS="missing.shp")
    for case in ("nowhere", "empty", "moved"):
        core.QgsSettings().setValue("Processing/Configuration/CINDERFALL_FOLDER", str(work / case))
        yield case, run("run", "bad", ASH="100", **town)
    core.QgsSettings().remove("Processing/Configuration/CINDERFALL_FOLDER")


def dialogs():
    algorithms = core.QgsApplication.processingRegistry().providerById("cinderfall").algorithms()
    yield (
        "dialogs",
        {
            algorithm.name(): {
                "texts": [algorithm.displayName(), *algorithm.shortHelpString().split("\n")],
                "options": [
                    o for f in algorithm.parameterDefinitions() for o in getattr(f, "options", list)()
                ],
                "defaults": {
                    field.name(): field.defaultValue() for field in algorithm.parameterDefinitions()
                },
                "labels": {field.name(): field.description() for field in algorithm.parameterDefinitions()},
            }
            for algorithm in algorithms
        },
    )


if __name__ == "__main__":
    answer, plugins, sample, work = map(Path, sys.argv[1:])
    core.QgsApplication.setOrganizationName("QGIS")
    core.QgsApplication.setApplicationName("QGIS3")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(plugins.parents[1]))
    application = core.QgsApplication([], True)
    application.initQgis()
    application.setTranslation("ko")
    project = core.QgsProject.instance()
    # What QGIS sets on Windows. Any one of them would stop another Python, GDAL or PROJ.
    os.environ.update(dict.fromkeys(("PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA"), str(work)))
    os.environ["GDAL_SKIP"] = "GPKG GTiff"
    sys.path += [str(plugins), f"{application.pkgDataPath()}/python/plugins"]
    utils.plugin_paths = [str(plugins)]
    try:
        utils.updateAvailablePlugins()
        assert core.QgsSettings().value("PythonPlugins/cinderfall_qgis", type=bool)
        assert utils.loadPlugin("cinderfall_qgis") and utils.startProcessingPlugin("cinderfall_qgis")
        steps = (dialogs, script, layers_of_the_project, edits_and_selection, other_algorithms, faults)
        answer.write_text(json.dumps({case: seen for step in steps for case, seen in step()}))
    except Exception:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)  # QGIS can crash as it tidies up

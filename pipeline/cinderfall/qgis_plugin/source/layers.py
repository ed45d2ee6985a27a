"""An input as Cinderfall can read it: the file itself where that is what QGIS shows, and otherwise a copy."""

from __future__ import annotations

import itertools
import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsMapLayer,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .language import refusal, words

_MAP_FILES, _TABLE_FILES = (".shp", ".gpkg", ".geojson", ".parquet", ".fgb"), (".csv", ".xlsx")
_ROWS_AT_ONCE = 5_000


def file_of(layer: Any) -> Path | None:
    """The file on this computer that the layer is drawn from."""
    path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    return Path(path).absolute() if path and Path(path).exists() else None


def open_layer(value: Any, context: Any, load: bool = False) -> Any:
    """The layer that a parameter's value stands for. Without ``load``, only one that is open already."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source.valueAsString(context.expressionContext())[0]
    if isinstance(value, QgsMapLayer):
        return value
    return QgsProcessingUtils.mapLayerFromString(value, context, load) if isinstance(value, str) else None


def is_plain_file(value: Any, context: Any) -> bool:
    """Whether this names a file or folder that is not open in QGIS, which Cinderfall then reads as downloaded."""
    try:
        return isinstance(value, str) and Path(value).exists() and open_layer(value, context) is None
    except (OSError, ValueError):  # a layer's address, too long for a path
        return False


def _is_narrowed(value: Any) -> bool:
    return isinstance(value, QgsProcessingFeatureSourceDefinition) and bool(
        value.selectedFeaturesOnly or value.featureLimit >= 0 or getattr(value, "filterExpression", "")
    )


def as_stored(layer: Any, value: Any) -> dict[str, str] | None:
    """The settings that name the layer's file, or None if QGIS shows something else than the file holds."""
    file = file_of(layer)
    if isinstance(layer, QgsVectorLayer):
        changed = layer.subsetString() or layer.isModified() or _is_narrowed(value)
        journal = Path(f"{file}-wal")  # saved edits wait in it, where the file's fingerprint would miss them
        changed = changed or (journal.exists() and journal.stat().st_size > 0)
        joined = layer.fields().count() != layer.dataProvider().fields().count()
        suffixes = _MAP_FILES if layer.isSpatial() else _TABLE_FILES
        readable = layer.providerType() == "ogr" and file and file.suffix.lower() in suffixes
        if changed or joined or not readable or "|geometrytype=" in layer.source():
            return None
    elif file is None:
        raise QgsProcessingException(
            refusal(
                words("The map {name} is not a plain file on this computer.", name=layer.name()),
                words("Export it as a GeoTIFF, and choose that file."),
            )
        )
    settings = {"source": str(file)}
    name = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("layerName")
    if str(file).lower().endswith((".gpkg", ".xlsx")) and isinstance(layer, QgsVectorLayer):
        if "*" in (name or "") or (not name and len(layer.dataProvider().subLayers()) > 1):
            return None
        if name:
            settings["layer"] = name
    elif name and str(file).lower().endswith(".nc"):
        settings["column"] = name
    if layer.crs().isValid() and layer.crs() != layer.dataProvider().crs():  # the user has corrected it
        known = layer.crs().authid().startswith("EPSG:")
        settings["crs"] = layer.crs().authid() if known else layer.crs().toWkt()
    return settings


def copy_name(role: str, layer: Any) -> str:
    """The file's name is kept in it, since that can tell which product a building layer is."""
    file, suffix = file_of(layer), ".gpkg" if layer.isSpatial() else ".csv"
    return "-".join([role, *(re.findall(r"\w+", file.stem[:60]) if file else [])]) + suffix


def _storable(fields: Any) -> Any:
    """Without limits on length, and with the names that a GeoPackage keeps for itself changed."""
    kept = QgsFields()
    for original in fields:
        field = QgsField(original)
        field.setLength(0)
        if field.name().lower() == "geom" or (field.name().lower() == "fid" and not field.isNumeric()):
            field.setName(field.name() + "_input")
        kept.append(field)
    return kept


def write_copy(source: Any, name: str, file: Path, context: Any, feedback: Any) -> None:
    """Write the features as QGIS has them now. Faulty shapes go too: Cinderfall repairs or lists them."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    is_table = file.suffix == ".csv"
    options.driverName, options.fileEncoding = "CSV" if is_table else "GPKG", "UTF-8"
    options.layerOptions = [] if is_table else ["SPATIAL_INDEX=NO"]
    file.parent.mkdir(exist_ok=True)
    writer = QgsVectorFileWriter.create(
        str(file),
        _storable(source.fields()),
        QgsWkbTypes.Type.NoGeometry if is_table else QgsWkbTypes.Type.Unknown,
        source.sourceCrs(),
        context.transformContext(),
        options,
        QgsFeatureSink.SinkFlags(QgsFeatureSink.SinkFlag.RegeneratePrimaryKey),
    )
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    features, total, done = source.getFeatures(QgsFeatureRequest(), unchecked), source.featureCount(), 0
    feedback.setProgressText(words("Copying the layer {name}", name=name))
    try:
        while not feedback.isCanceled():
            rows = list(itertools.islice(features, _ROWS_AT_ONCE))
            if writer.hasError() or not writer.addFeatures(rows):
                raise QgsProcessingException(
                    refusal(
                        words(
                            "The layer {name} cannot be copied ({why}).", name=name, why=writer.errorMessage()
                        ),
                        words("Check the free space on the disk, or export the layer and choose that file."),
                    )
                )
            if not rows:
                break
            done += len(rows)
            feedback.setProgress(100 * done / max(total, done))
    finally:
        del writer  # closes the file
    if not done and not feedback.isCanceled():
        raise QgsProcessingException(
            refusal(
                words("The layer {name} has no features to use.", name=name),
                words("Check its filter and its selection, or draw something in it."),
            )
        )

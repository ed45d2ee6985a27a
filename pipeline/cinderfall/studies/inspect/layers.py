"""The part of an inspection that concerns map layers and facility tables."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from cinderfall.fragility.catalogue import catalogue_ids
from cinderfall.risk.design import design_class
from cinderfall.runner.reading.facility_types import everyday_kinds
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text, sentences
from cinderfall_layers.notes import Finding
from cinderfall_layers.registers.attributes import read_attributes
from cinderfall_layers.registers.facilities import facility_columns, read_facility_fields
from cinderfall_layers.registers.likely import OF_BUILDINGS, OF_FACILITIES, ignored_columns
from cinderfall_layers.registers.non_buildings import find_non_buildings
from cinderfall_layers.registers.population import cell_column
from cinderfall_layers.registers.products import UnknownProductError, detect_product
from cinderfall_layers.vector.crs import describe_extent, transform_shapes
from cinderfall_layers.vector.geometry import clean_shapes, decode_shapes
from cinderfall_layers.vector.parts import ManyLayersError
from cinderfall_layers.vector.points import orient, points_from_table
from cinderfall_layers.vector.slices import Batch
from cinderfall_layers.vector.source import MissingCrsError, VectorSource, open_vector

_STAND_IN_CRS = "EPSG:3857"  # lets a layer without a system be opened; nothing is reported from it
_LARGEST_BUILDING_M2 = 10_000
_WITHOUT = {
    "building_id": Text("made from the location"),
    "pnu": Text("a register table joins only by key or coordinates"),
    "structure": Text("the class is fire.unknown_class, or fire-resistive from four storeys"),
    "use": Text("no law is taken to require fire resistance"),
    "floor_area_m2": Text("footprint times storeys"),
    "floors": Text("from the height, or else one"),
    "approval_date": Text("no law is taken to require fire resistance"),
}


@dataclass
class Inspection:
    """One use of a file, as the setting ``section.key``. ``missing`` gives the reason for each setting it needs.

    ``certain`` is False for a guess from the shapes alone.
    """

    section: str
    what: Text
    facts: dict[str, str]
    missing: dict[str, Text] = field(default_factory=dict)
    notes: list[Text] = field(default_factory=list)
    key: str = "source"
    certain: bool = True
    in_known_district: bool = False


def place_facts(crs: CRS, bounds: tuple[float, ...]) -> dict[str, str]:
    code = crs.to_authority()
    return {
        Text("CRS", sense="fact"): f"{':'.join(code)} ({crs.name})" if code else crs.name,
        Text("Extent", sense="fact"): describe_extent(bounds, crs),
    }


def _faults(findings: list[Finding]) -> list[Text]:
    notes = []
    for found in findings:
        if len(found.rows):
            common = [] if found.values is None else Counter(map(str, found.values)).most_common(3)
            issue, examples = found.problem.issue, ", ".join(value[:40] for value, _ in common)
            if common:
                issue = Text("{issue} (such as {examples})", issue=issue, examples=examples)
            notes.append(
                Text(
                    "{n_rows:,} rows: {issue}; {action}.",
                    n_rows=len(found.rows),
                    issue=issue,
                    action=found.problem.action,
                )
            )
    return notes


def _filled(column: str, values: pd.Series) -> Text:
    return Text("{column} ({share:.0%} known)", column=column, share=values.notna().mean())


def _describe_buildings(report: Inspection, source: VectorSource, sample: Batch) -> None:
    try:
        product = detect_product(source.columns, {}, source.name)
    except UnknownProductError as error:
        report.missing["buildings.product"] = error.explanation
        return
    report.facts[Text("Product", sense="fact")] = product.name
    frame, findings = read_attributes(sample.columns, len(sample.wkb), product)
    codes = frame["pnu"].dropna().str[:5].unique()
    report.in_known_district = any(design_class(code, "mafra_place") for code in codes)
    columns = {**product.tags, **product.columns}
    for name in frame:
        if name in columns:
            report.facts[name] = _filled(columns[name], frame[name])
        elif name in _WITHOUT:
            report.facts[name] = Text("no column: {instead}", instead=_WITHOUT[name])
    report.notes += _faults([*find_non_buildings(sample.columns, product), *findings])
    missing = {name: pattern for name, pattern in OF_BUILDINGS.items() if name not in columns}
    report.notes += ignored_columns("buildings", source.columns, columns.values(), missing)


def _describe_facilities(report: Inspection, source: VectorSource, sample: Batch) -> None:
    try:
        columns = facility_columns(source.columns, {}, source.name)
        frame, findings = read_facility_fields(sample.columns, len(sample.wkb), columns, source.name)
    except InputError as error:
        report.missing["facilities.columns"] = error.explanation
        return
    for name, (column, factor) in columns.items():
        scaled = f" x {factor:g}" if factor != 1 and np.isfinite(factor) else ""
        report.facts[name] = _filled(column + scaled, frame[name])
    if not columns.keys() & {"facility_type", "design_snow_mm", "species"}:
        report.missing["facilities.columns.facility_type"] = Text(
            "No column gives the type of each facility."
        )
    unknown = frame["facility_type"][
        catalogue_ids(frame["facility_type"]).isna() & everyday_kinds(frame).isna()
    ].dropna()
    if len(unknown):
        names = ", ".join(pd.unique(unknown)[:5])
        report.notes.append(
            Text(
                "{n_unknown:,} rows have a type that is not in the catalogue ({names}); see facilities.types.",
                n_unknown=len(unknown),
                names=names,
            )
        )
    report.notes += _faults(findings)
    missing = {name: pattern for name, pattern in OF_FACILITIES.items() if name not in columns}
    report.notes += ignored_columns(
        "facilities", source.columns, [name for name, _ in columns.values()], missing
    )


def _role(source: VectorSource, sample: Batch, has_crs: bool) -> tuple[str, bool]:
    """What the layer holds, and whether its columns say so."""
    names = {column.casefold() for column in source.columns}
    if names & {
        "facility_type",
        "facility_t",
        "facility_id",
        "시설id",
        "규격",
        "시설규격",
        "시설유형",
        "시설종류",
        "축종",
        "축종명",
        "주사육업종",
    }:
        return "facilities", True
    if cell_column(sample.columns[:10].to_pandas()) is not None and not names & {"ufid", "pnu"}:
        return "people", True
    shapes = decode_shapes(sample.wkb[:1000])
    if shapely.get_dimensions(shapes).max() < 2:
        return "facilities", False
    try:
        if len(detect_product(source.columns, {}, source.name).columns) > 1:
            return "buildings", True
    except UnknownProductError:
        pass
    if has_crs:
        shapes = transform_shapes(shapes, source.crs, source.ground_crs()[0])
    return "districts" if np.nanmedian(shapely.area(shapes)) > _LARGEST_BUILDING_M2 else "buildings", False


def _describe(source: VectorSource, no_crs: MissingCrsError | None) -> Inspection:
    sample = next((batch for part in source.slices for batch in part.batches()), None) or source.read()
    role, certain = _role(source, sample, no_crs is None)
    report = Inspection(
        role,
        Text("{role:term}", role=role),
        {Text("Format", sense="fact"): source.format, Text("Rows", sense="fact"): f"{source.n_rows:,}"},
        certain=certain,
    )
    if len(source.layers) > 1:
        report.facts[Text("Parts", sense="fact")] = ", ".join(source.layers)
    if no_crs:
        report.missing[f"{role}.crs"] = sentences(no_crs.cause, no_crs.remedy.with_values(role=role))
    else:
        source = orient(source) if role == "facilities" else source
        report.facts |= place_facts(source.crs, source.bounds)
        try:
            source.ground_crs()
        except InputError as error:
            report.missing[f"{role}.crs"] = error.explanation
    report.notes += source.warnings
    if len(sample.wkb) < source.n_rows:
        report.notes.append(Text("Shares and faults are those of the first {n:,} rows.", n=len(sample.wkb)))
    report.notes += _faults(
        clean_shapes(sample.wkb, source.crs, source.crs, areas_only=role != "facilities").findings
    )
    if role == "buildings":
        _describe_buildings(report, source, sample)
    elif role == "facilities":
        _describe_facilities(report, source, sample)
    else:
        report.facts[Text("Columns", sense="fact")] = ", ".join(source.columns)
    return report


def inspect_layer(path: Path, layer: str | None) -> Inspection:
    try:
        return _describe(open_vector(path, "buildings", layer=layer), None)
    except MissingCrsError as error:
        return _describe(open_vector(path, "buildings", layer=layer, crs=_STAND_IN_CRS), error)
    except ManyLayersError as error:
        reason = error.explanation
        return Inspection(
            "buildings", Text("several map layers"), {}, {"buildings.layer": reason}, certain=False
        )


def inspect_facility_table(path: Path) -> Inspection:
    try:
        return _describe(points_from_table(path, "facilities", {}), None)
    except MissingCrsError as error:
        return _describe(points_from_table(path, "facilities", {}, crs=_STAND_IN_CRS), error)

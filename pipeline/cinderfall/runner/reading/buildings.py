"""From the building layer to a stock with every attribute that the models need."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cinderfall.exposure.attributes import fill_buildings, joined, mark_assumed, storeys
from cinderfall.exposure.floor_areas import check_floor_areas
from cinderfall.runner.context import Run
from cinderfall.runner.damage.classes import damage_classes
from cinderfall.runner.engine.stock import Stock
from cinderfall.runner.people.residents import count_residents, place_residents
from cinderfall.runner.reading import doubts
from cinderfall.runner.reading.addresses import complete_addresses
from cinderfall.runner.reading.features import count_rows
from cinderfall.runner.reading.register import join_register
from cinderfall.runner.reading.stock_reader import read_stock
from cinderfall.runner.reading.what_if import apply_what_if
from cinderfall.scenario import Scenario
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.notes import LEFT_OUT, Finding, Problem
from cinderfall_layers.output.summary import BuildingsSummary, Summary
from cinderfall_layers.registers.places import GARBLED
from cinderfall_layers.registers.products import detect_product
from cinderfall_layers.vector.source import VectorSource, open_vector

_TOO_LARGE = Text("floor area is far more than the footprint holds")
_OR_KEEP = Text(
    "Correct the rows that data_issues lists, or keep their areas with buildings.repair_floor_area=false."
)
_AREA_KEPT = Problem(_TOO_LARGE, Text("kept; check the area and the footprint"))
_AREA_REPLACED = Problem(_TOO_LARGE, Text("replaced by footprint times storeys"), _OR_KEEP)
_AREA_SHARED = Problem(
    Text("one floor area is repeated on several buildings of a lot"), Text("divided among them"), _OR_KEEP
)
_AREA_LIMITED = Problem(
    Text("footprint times storeys is too large to be the floor area"), Text("limited; give the floor area")
)
_ELSEWHERE = Problem(Text("lot is outside buildings.within"), LEFT_OUT)
_NO_LOT = Problem(
    Text("no lot number to test against buildings.within"),
    LEFT_OUT,
    Text("Fill in their lot numbers, or cut the layer to your area in QGIS instead."),
)
_NO_WALLS = Problem(Text("structure without walls"), LEFT_OUT)


def open_buildings(scenario: Scenario) -> VectorSource | None:
    given = scenario.buildings
    if given.source is None:
        if scenario.register.source is not None:
            raise InputError(
                Text("The register table has no shapes to join to."), Text("Give --buildings too.")
            )
        return None
    return open_vector(given.source, "buildings", layer=given.layer, crs=given.crs, encoding=given.encoding)


def _keep_within(run: Run, stock: Stock, name: str) -> Stock:
    """Registers are downloaded by province, and a municipality wants its own part."""
    if not (within := run.scenario.buildings.within):
        return stock
    codes, lots = [within] if isinstance(within, str) else within, stock.frame["pnu"]
    for code in codes:
        if not (code and lots.str.startswith(code).any()):
            found = ", ".join(lots.str[:5].value_counts().index[:30])
            raise InputError(
                Text("No building has a lot number (pnu) that starts with {code!r}.", code=code),
                Text("Set buildings.within to one of {found}.", found=found)
                if found
                else Text("Name the lot column in buildings.columns.pnu."),
                name,
            )
    elsewhere = ~lots.str.startswith(tuple(codes)).to_numpy()
    run.log.flag("buildings", stock.frame, "building_id", Finding(_NO_LOT, np.flatnonzero(lots.isna())))
    run.log.count("buildings", _ELSEWHERE, int((elsewhere & lots.notna()).sum()))
    run.log.assume(
        Text(
            "Only lots in {codes} were assessed. Fire that would cross in from beyond them is left out.",
            codes=", ".join(codes),
        )
    )
    return stock.without(elsewhere)


def _apply_kinds(run: Run, stock: Stock, name: str) -> Stock:
    """Greenhouses and roofs on posts, as maps mark them."""
    frame = stock.frame
    open_sided = (frame["building_kind"] == "no_walls").to_numpy()
    if not run.scenario.buildings.keep_without_walls and open_sided.any():
        if open_sided.all():
            raise InputError(
                Text("No building has walls."), Text("Set buildings.keep_without_walls to true."), name
            )
        run.log.flag("buildings", frame, "building_id", Finding(_NO_WALLS, np.flatnonzero(open_sided)))
        stock = stock.without(open_sided)
        frame = stock.frame
    if (light := frame["building_kind"].notna() & frame["structure"].isna()).any():
        structure = frame["structure"].cat
        frame["structure"] = structure.set_categories(sorted({*structure.categories, "light"})).mask(
            light, "light"
        )
        mark_assumed(frame, "structure", light)
        run.log.assume(
            Text(
                "{n:,} greenhouses and structures without walls were taken to be light steel.", n=light.sum()
            )
        )
    return stock


def _check_floor_areas(run: Run, frame: pd.DataFrame) -> None:
    settings, stated = run.scenario.buildings, frame["floor_area_m2"].to_numpy()
    floors = storeys(frame, settings.storey_height_m).to_numpy()
    check = check_floor_areas(frame, floors, settings.floor_area_ratio, settings.repair_floor_area)
    for problem, rows in (
        (_AREA_SHARED, check.shared),
        (_AREA_REPLACED, check.wrong),
        (_AREA_KEPT, check.doubtful),
    ):
        run.log.flag("buildings", frame, "building_id", Finding(problem, rows, stated[rows].round(2)))
    if len(check.doubtful):
        run.log.warn(
            Text(
                "{n_doubtful:,} buildings state far more floor area than their footprint holds. It was kept, and "
                "raises their chance of ignition; see data_issues.",
                n_doubtful=len(check.doubtful),
            )
        )
    if len(check.shared) or len(check.wrong):
        area = stated.copy()
        area[check.shared], area[check.wrong] = check.shared_m2, np.nan
        frame["floor_area_m2"] = area
        mark_assumed(frame, "floor_area_m2", np.isin(np.arange(len(frame)), check.shared))


def _fill(run: Run, frame: pd.DataFrame) -> None:
    storey_m = run.scenario.buildings.storey_height_m
    without_area = frame["floor_area_m2"].isna().to_numpy()
    no_floors, no_area = frame["floors"].isna().sum(), without_area.sum()
    fill_buildings(frame, storey_m)
    if no_floors:
        run.log.assume(
            Text(
                "{no_floors:,} buildings have no storey count: height over {storey_m:g} m was used, or else one storey.",
                no_floors=no_floors,
                storey_m=storey_m,
            )
        )
    if no_area:
        run.log.assume(
            Text(
                "{no_area:,} buildings have no floor area: footprint times storeys was used.", no_area=no_area
            )
        )
        _limit_assumed_areas(run, frame, without_area)


def _limit_assumed_areas(run: Run, frame: pd.DataFrame, assumed: np.ndarray) -> None:
    """An outline that holds a tower and its podium has the tower's height all over."""
    area, most_m2 = frame["floor_area_m2"].to_numpy(), run.scenario.buildings.max_assumed_floor_area_m2
    limited = np.where(assumed, np.minimum(area, np.maximum(frame["footprint_m2"], most_m2)), area)
    if len(rows := np.flatnonzero(limited < area)):
        run.log.flag("buildings", frame, "building_id", Finding(_AREA_LIMITED, rows, area[rows].round()))
        frame["floor_area_m2"] = limited
        run.log.assume(
            Text(
                "An assumed floor area is at most {most_m2:,.0f} m², or the footprint if that is larger. "
                "Buildings that this limits: {n:,}.",
                most_m2=most_m2,
                n=len(rows),
            )
        )


def load_buildings(run: Run, source: VectorSource) -> tuple[Stock, Summary]:
    """The stock, with the what-if layer applied, and the summary's sections on how it was read."""
    settings = run.scenario.buildings
    run.log.read("buildings", source.files, source.warnings)
    product = detect_product(
        source.columns, settings.columns, source.name, name=settings.product, own_codes=settings.codes
    )
    stock = read_stock(run, source, product)
    doubts.check_sizes(stock.frame, source)

    doubts.warn_of_misread_columns(run, stock.frame, product, source.columns)
    stock = _keep_within(run, stock, source.name)
    summary: Summary = {}
    if run.scenario.register.source is not None:
        stock, summary["register"] = join_register(run, stock, product.own_codes)
    doubts.warn_of_ignored_columns(run, stock.frame, product, source.columns)
    stock = _apply_kinds(run, stock, source.name)
    doubts.warn_of_enclosing(run, stock)
    _check_floor_areas(run, stock.frame)
    stock.frame["address"] = complete_addresses(run, stock.frame)
    del stock.frame["building_area_m2"], stock.frame[GARBLED]
    _fill(run, stock.frame)
    if housed := place_residents(run, stock.frame, bool(product.columns.keys() & {"households", "families"})):
        stock = replace(stock, frame=joined(stock.frame, housed.columns))
    if run.scenario.what_if.source is not None:
        stock, summary["what_if"] = apply_what_if(run, stock)
    if housed:
        summary["people"] = housed.summary | count_residents(run, stock.frame)
    stock.frame["damage_class"] = damage_classes(run, stock.frame)
    columns = {**product.tags, **product.columns}
    read: BuildingsSummary = {
        **count_rows(stock.input_rows, stock.frame),
        "product": product.name,
        "columns": columns,
    }
    if "what_if" in summary:
        read["demolished"] = summary["what_if"]["n_demolished"]
    return stock, {"buildings": read, **summary}

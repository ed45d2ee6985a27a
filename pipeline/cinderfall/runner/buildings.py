"""From the building layer to a stock with every attribute that the models need."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from cinderfall._errors import InputError
from cinderfall.attributes import fill_buildings, mark_assumed, storeys
from cinderfall.floor_areas import check_floor_areas
from cinderfall.runner.context import Run
from cinderfall.runner.register import join_register
from cinderfall.runner.stock import Stock, read_stock
from cinderfall.scenario import Scenario
from cinderfall_layers.notes import LEFT_OUT, Finding, Problem, Text
from cinderfall_layers.registers.attributes import not_understood
from cinderfall_layers.registers.products import Product, detect_product
from cinderfall_layers.vector import VectorSource, open_vector

_LEAST_M2 = 0.01
_TOO_LARGE = Text(
    "floor area is far more than the footprint holds", "연면적이 도형과 층수에 비해 지나치게 큼"
)
_AREA_KEPT = Problem(
    _TOO_LARGE, Text("kept; check the area and the footprint", "그대로 사용(연면적과 도형 확인 필요)")
)
_AREA_REPLACED = Problem(_TOO_LARGE, Text("replaced by footprint times storeys", "건축면적 × 층수로 대체"))
_AREA_SHARED = Problem(
    Text(
        "one floor area is repeated on several buildings of a lot", "한 필지의 여러 동에 같은 연면적이 반복됨"
    ),
    Text("divided among them", "동별로 나누어 배분"),
)
_ELSEWHERE = Problem(Text("lot is outside buildings.within", "buildings.within 밖의 필지"), LEFT_OUT)
_NO_LOT = Problem(
    Text("no lot number to test against buildings.within", "buildings.within과 비교할 필지 번호 없음"),
    LEFT_OUT,
)
_NO_WALLS = Problem(Text("structure without walls", "무벽건물"), LEFT_OUT)


def open_buildings(scenario: Scenario) -> VectorSource | None:
    given = scenario.buildings
    if given.source is None:
        if scenario.register.source is not None:
            raise InputError("The register table has no shapes to join to.", "Give --buildings too.")
        return None
    return open_vector(given.source, "buildings", layer=given.layer, crs=given.crs, encoding=given.encoding)


def _check_sizes(frame: pd.DataFrame, source: VectorSource) -> None:
    """QGIS's "Set layer CRS" relabels degrees as metres, and a whole city then fits in a doormat."""
    if (typical := np.median(frame["footprint_m2"].to_numpy()[:: len(frame) // 1000 + 1])) < _LEAST_M2:
        raise InputError(
            f"In {source.crs.name}, a typical footprint measures {typical:.1g} m², so that system is wrong.",
            "If the coordinates are longitude and latitude, use --set buildings.crs=EPSG:4326.",
            source.name,
        )


def _warn_of_misread_columns(run: Run, frame: pd.DataFrame, product: Product, names: Collection[str]) -> None:
    """Most of a column failing means the wrong column or a code list of the user's own."""
    if not product.columns.keys() - {"building_id"} and not product.tags and not run.scenario.register.source:
        run.log.warn(
            "No column of the buildings was recognised. If they have attributes, name them in buildings.columns.",
            "건물 자료에서 인식한 속성 열이 없습니다. 속성이 있다면 buildings.columns에 지정하십시오.",
        )
    if "fire_class_rule" in names and "fire_class" in product.columns:
        run.log.warn(
            "The buildings are an earlier result, so its classes and floor areas count as given, also those that "
            'were assumed. To class them anew, set buildings.columns.fire_class to "".',
            "건물 자료가 이전 실행의 결과이므로 그 방화 등급과 연면적을 가정값까지 주어진 값으로 사용했습니다. 등급을 "
            '다시 정하려면 buildings.columns.fire_class를 ""로 지정하십시오.',
        )
    for field, column in product.columns.items():
        if (lost := run.log.problems["buildings", not_understood(field)]) > frame[field].count():
            run.log.warn(
                f"Most values of the column {column} ({lost:,}) are not understood as {field}. Check "
                "buildings.columns, buildings.codes and buildings.encoding.",
                f"{column} 열의 값 대부분({lost:,}개)을 {field} 값으로 해석할 수 없습니다. buildings.columns, "
                "buildings.codes, buildings.encoding을 확인하십시오.",
            )


def _keep_within(run: Run, stock: Stock, name: str) -> None:
    """Registers are downloaded by province, and a municipality wants its own part."""
    if not (within := run.scenario.buildings.within):
        return
    codes, lots = [within] if isinstance(within, str) else within, stock.frame["pnu"]
    for code in codes:
        if not (code and lots.str.startswith(code).any()):
            found = ", ".join(lots.str[:5].value_counts().index[:30])
            raise InputError(
                f"No building has a lot number (pnu) that starts with {code!r}.",
                f"Set buildings.within to one of {found}."
                if found
                else "Name the lot column in buildings.columns.pnu.",
                name,
            )
    elsewhere = ~lots.str.startswith(tuple(codes)).to_numpy()
    run.log.flag("buildings", stock.frame, "building_id", Finding(_NO_LOT, np.flatnonzero(lots.isna())))
    run.log.count("buildings", _ELSEWHERE, int((elsewhere & lots.notna()).sum()))
    stock.leave_out(run, elsewhere)
    run.log.assume(
        f"Only lots in {', '.join(codes)} were assessed. Fire that would cross in from beyond them is left out.",
        f"{', '.join(codes)} 지역의 필지만 평가했습니다. 경계 밖에서 번져 오는 불은 고려하지 않았습니다.",
    )


def _apply_kinds(run: Run, stock: Stock, name: str) -> None:
    """Greenhouses and roofs on posts, as maps mark them."""
    frame = stock.frame
    open_sided = (frame["building_kind"] == "no_walls").to_numpy()
    if not run.scenario.buildings.keep_without_walls and open_sided.any():
        if open_sided.all():
            raise InputError("No building has walls.", "Set buildings.keep_without_walls to true.", name)
        run.log.flag("buildings", frame, "building_id", Finding(_NO_WALLS, np.flatnonzero(open_sided)))
        stock.leave_out(run, open_sided)
        frame = stock.frame
    if (light := frame["building_kind"].notna() & frame["structure"].isna()).any():
        structure = frame["structure"].cat
        frame["structure"] = structure.set_categories(sorted({*structure.categories, "light"})).mask(
            light, "light"
        )
        mark_assumed(frame, "structure", light)
        run.log.assume(
            f"{light.sum():,} greenhouses and structures without walls were taken to be light steel.",
            f"온실과 무벽건물 {light.sum():,}동은 경량철골구조로 보았습니다.",
        )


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
            f"{len(check.doubtful):,} buildings state far more floor area than their footprint holds. It was kept, "
            "and raises their chance of ignition; see data_issues.",
            f"건물 {len(check.doubtful):,}동의 연면적이 도형과 층수에 비해 지나치게 큽니다. 그대로 사용했으므로 출화 "
            "확률이 높아집니다. data_issues를 확인하십시오.",
        )
    if len(check.shared) or len(check.wrong):
        area = stated.copy()
        area[check.shared], area[check.wrong] = check.shared_m2, np.nan
        frame["floor_area_m2"] = area
        mark_assumed(frame, "floor_area_m2", np.isin(np.arange(len(frame)), check.shared))
        run.log.warn(
            f"Impossible floor areas were corrected: {len(check.shared):,} divided among the buildings of a lot, and "
            f"{len(check.wrong):,} replaced by footprint times storeys; see data_issues.",
            f"있을 수 없는 연면적을 보정했습니다. {len(check.shared):,}동은 필지 안의 동별로 나누었고, "
            f"{len(check.wrong):,}동은 건축면적 × 층수로 대체했습니다. data_issues를 확인하십시오.",
        )


def _fill(run: Run, frame: pd.DataFrame) -> None:
    storey_m = run.scenario.buildings.storey_height_m
    no_floors, no_area = frame["floors"].isna().sum(), frame["floor_area_m2"].isna().sum()
    fill_buildings(frame, storey_m)
    if no_floors:
        run.log.assume(
            f"{no_floors:,} buildings have no storey count: height over {storey_m:g} m was used, or else one storey.",
            f"층수가 없는 건물 {no_floors:,}동은 높이를 {storey_m:g} m로 나누어 층수를 정했고, "
            "높이도 없으면 1층으로 보았습니다.",
        )
    if no_area:
        run.log.assume(
            f"{no_area:,} buildings have no floor area: footprint times storeys was used.",
            f"연면적이 없는 건물 {no_area:,}동은 건축면적에 층수를 곱했습니다.",
        )


def load_buildings(run: Run, source: VectorSource) -> Stock:
    settings = run.scenario.buildings
    run.log.read("buildings", source.files, source.warnings)
    product = detect_product(
        source.columns, settings.columns, source.name, name=settings.product, own_codes=settings.codes
    )
    stock = read_stock(run, source, product)
    _check_sizes(stock.frame, source)
    run.summary["buildings"] |= {"product": product.name, "columns": {**product.tags, **product.columns}}
    _warn_of_misread_columns(run, stock.frame, product, source.columns)
    _keep_within(run, stock, source.name)
    join_register(run, stock, product.own_codes)
    _apply_kinds(run, stock, source.name)
    _check_floor_areas(run, stock.frame)
    del stock.frame["building_area_m2"]
    _fill(run, stock.frame)
    return stock

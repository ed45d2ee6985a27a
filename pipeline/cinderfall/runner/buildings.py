"""From the building layer to a stock with every attribute that the models need."""

from cinderfall.attributes import fill_buildings, was_assumed
from cinderfall.runner.context import Run
from cinderfall.runner.stock import Stock, read_stock
from cinderfall.scenario import Scenario
from cinderfall_layers.registers.products import detect_product
from cinderfall_layers.vector import VectorSource, open_vector


def open_buildings(scenario: Scenario) -> VectorSource | None:
    given = scenario.buildings
    if given.source is None:
        return None
    return open_vector(given.source, "buildings", layer=given.layer, crs=given.crs, encoding=given.encoding)


def load_buildings(run: Run, source: VectorSource) -> Stock:
    settings = run.scenario.buildings
    run.log.read("buildings", source.files, source.warnings)
    product = detect_product(source.columns, settings.columns, source.name)
    stock = read_stock(run, source, product)
    run.summary["buildings"] |= {"product": product.name, "columns": dict(product.columns)}

    fill_buildings(stock.frame, settings.storey_height_m)
    if count := was_assumed(stock.frame, "floors").sum():
        run.log.assume(
            f"{count:,} buildings have no storey count: height over {settings.storey_height_m:g} m was used, "
            "or else one storey.",
            f"층수가 없는 건물 {count:,}동은 높이를 {settings.storey_height_m:g} m로 나누어 층수를 정했고, "
            "높이도 없으면 1층으로 보았습니다.",
        )
    if count := was_assumed(stock.frame, "floor_area_m2").sum():
        run.log.assume(
            f"{count:,} buildings have no floor area: footprint times storeys was used.",
            f"연면적이 없는 건물 {count:,}동은 건축면적에 층수를 곱했습니다.",
        )
    return stock

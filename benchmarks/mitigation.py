"""A plan for 1 % of Tokyo against simpler choices, each scored by a full rerun: ``python -m benchmarks.mitigation``.

The city is taken twice: with one storey everywhere, and with storeys from the roof heights. No plan changes
what fires take of the buildings in which they start, so the part that can be avoided is reported as well.
"""

import sys
import time

import geopandas as gpd
import numpy as np
import pandas as pd

from benchmarks.common import seeded_city, verdict
from cinderfall import Scenario, mitigate, run
from cinderfall.fire.geometry.footprints import Footprints
from cinderfall.fire.links import find_links

TARGET = 0.85


def scenario(buildings: gpd.GeoDataFrame, **settings: object) -> Scenario:
    return Scenario(buildings=buildings, pga="0.3g", **settings)


def rerun_m2(buildings: gpd.GeoDataFrame, fireproofed: pd.Series) -> float:
    """The expected burnt floor area in an ordinary run, with the classes changed in its input."""
    classes = buildings["fire_class"].mask(buildings["building_id"].isin(fireproofed), "fire_resistive")
    return run(scenario(buildings.assign(fire_class=classes))).summary["fire"]["expected_burnt_m2"]


def compare(title: str, buildings: gpd.GeoDataFrame) -> tuple[float, float, float]:
    """The loss left by the plan, by recomputed greedy choice, and with every building fireproofed."""
    budget = len(buildings) // 100
    result = run(scenario(buildings))
    found, before_m2 = result.buildings, result.summary["fire"]["expected_burnt_m2"]
    links = find_links(
        Footprints.from_shapes(found.geometry.to_numpy()), found["limit_distance_m"].to_numpy()
    )
    found["n_links"] = np.bincount(np.append(links.i, links.j), minlength=len(found))
    burnable = found[found["cluster_id"].notna()]
    choices = {
        "most links": burnable.nlargest(budget, "n_links"),
        "largest area": burnable.nlargest(budget, "floor_area_m2"),
        "top single gains": burnable.nlargest(budget, "retrofit_gain_m2"),
        "recomputed greedy": mitigate(scenario(buildings, mitigation={"steps": 0}), budget=budget).layer(
            "plan"
        ),
    }
    start = time.perf_counter()
    choices["mitigate"] = mitigate(scenario(buildings), budget=budget).layer("plan")
    print(f"{title}: {before_m2:,.0f} m² before; mitigate took {time.perf_counter() - start:.0f} s")
    choices["every building"], left_m2 = found, {}
    for name, chosen in choices.items():
        left_m2[name] = m2 = rerun_m2(buildings, chosen["building_id"])
        print(f"  {name:18}{len(chosen):8,} buildings leave {m2:11,.0f} m², {1 - m2 / before_m2:.1%} less")
    return left_m2["mitigate"], left_m2["recomputed greedy"], left_m2["every building"]


def main() -> bool:
    city = seeded_city()
    city["building_id"] = np.arange(len(city)).astype(str)
    plan, greedy, _ = compare("One storey", city.assign(floors=1))
    met = verdict("Loss left against greedy choice, one storey", plan / greedy, at_most=TARGET)
    plan, greedy, own = compare("Storeys from heights", city)
    met &= verdict("Loss left against greedy choice, storeys from heights", plan / greedy, at_most=TARGET)
    print(f"  Own ignitions alone are {own / greedy:.4f} of what greedy choice leaves.")
    print(f"  Of the avoidable loss alone, the plan leaves {(plan - own) / (greedy - own):.3f}.")
    return met


if __name__ == "__main__":
    sys.exit(not main())

"""Links and clusters against buffering and a spatial join: ``python -m benchmarks.links``."""

import sys

import numpy as np
import pandas as pd

from benchmarks.baselines import buffer_and_join
from benchmarks.common import CLASSES, best_time, seeded_city, verdict
from cinderfall.fire.clusters import label_clusters
from cinderfall.fire.distances import limit_distance_m
from cinderfall.fire.geometry.footprints import Footprints
from cinderfall.fire.links import find_links


def main() -> bool:
    buildings = seeded_city()
    limit_m = limit_distance_m(
        pd.Categorical(buildings["fire_class"], CLASSES).codes, buildings.area.to_numpy()
    )

    def kernel() -> np.ndarray:
        return label_clusters(
            find_links(Footprints.from_shapes(buildings.geometry.to_numpy()), limit_m), limit_m > 0
        )

    ours, theirs = best_time(kernel), best_time(lambda: buffer_and_join(buildings.geometry, limit_m))
    print(
        f"Links and clusters: {ours:.2f} s for {kernel().max() + 1:,} clusters; buffer and join: {theirs:.2f} s"
    )
    return verdict("Speed-up of links and clusters", theirs / ours, at_least=10)


if __name__ == "__main__":
    sys.exit(not main())

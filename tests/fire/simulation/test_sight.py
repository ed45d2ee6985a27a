import numpy as np
import pytest
import shapely

from tests.fire.simulation.twins import ground_of
from tests.support import awkward_shapes, brute_force_links


def pairs_of(ground):
    return set(zip(ground.town.links.i.tolist(), ground.town.links.j.tolist(), strict=True))


def test_a_building_hides_what_stands_behind_it_but_a_copy_or_a_post_does_not():
    west, east = shapely.box(0, 0, 10, 10), shapely.box(24, 0, 34, 10)
    assert pairs_of(ground_of([west, east, shapely.box(12, -2, 22, 12)], [0, 0, 3])) == set()
    assert pairs_of(ground_of([west, east, shapely.box(12, 8, 14, 10)], [0, 0, 3])) == {(0, 1)}
    assert pairs_of(ground_of([west, east, west, east], [0, 0, 3, 3])) == {(0, 1)}


@pytest.mark.parametrize("seed", range(4))
def test_pairs_hold_every_link_and_every_near_pair_in_plain_sight(seed):
    shapes = awkward_shapes(seed, n=70)
    ground = ground_of(shapes, np.random.default_rng(seed).integers(0, 4, 70))
    found, limit = pairs_of(ground), ground.limit_m
    near = set(map(tuple, np.argwhere(np.triu(brute_force_links(shapes, np.minimum(4 * limit, 45))))))
    assert set(map(tuple, np.argwhere(np.triu(brute_force_links(shapes, limit))))) <= found < near
    centres = shapely.points(ground.town.x, ground.town.y)
    for pair in near - found:
        others = np.delete(shapes, pair)
        for a, b in (pair, pair[::-1]):
            line = shapely.shortest_line(centres[a], shapes[b].boundary)
            assert shapely.dwithin(line, others, 1e-6).any()

"""Slow and obvious versions of the simulation, written from the formulas in docs/simulation.md."""

import heapq
import itertools
import math

import numpy as np
import shapely
from scipy import stats

from cinderfall.fire.distances import limit_distance_m
from cinderfall.fire.geometry.footprints import Footprints
from cinderfall.fire.simulation.ground import Ground
from cinderfall.fire.simulation.model import Coefficients
from cinderfall.fire.simulation.sight import facing_pairs
from cinderfall.fire.spread import Town, Weather, link_minutes

USUAL = Coefficients(gap_growth=0.1, brands=0.6, brand_flight_s=18, median_hours=9)
SENT, CAUGHT = (1, 0.5, 0.25, 0), (1, 0.5, 0.1, 0)


def ground_of(shapes, classes=0):
    shapes = np.asarray(shapes, dtype=object)
    classes, area = np.broadcast_to(classes, len(shapes)).copy(), shapely.area(shapes)
    west, south, east, north = shapely.bounds(shapes).T
    limit = limit_distance_m(classes, area)
    pairs = facing_pairs(Footprints.from_shapes(shapes), limit)
    return Ground(Town(pairs, (west + east) / 2, (south + north) / 2, np.sqrt(area), classes), limit, area)


def scattered(seed, n, extent):
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(-extent / 2, extent / 2, (2, n))
    shapes = shapely.box(x, y, x + rng.uniform(6, 14, n), y + rng.uniform(6, 14, n))
    return ground_of(shapes, rng.choice(4, n, p=[0.4, 0.35, 0.15, 0.1]))


def flames(ground, wind, c):
    """{source: [(target, chance, minutes)]}"""
    town, ways = ground.town, {v: [] for v in range(len(ground))}
    minutes = link_minutes(town, Weather(wind.speed_ms, wind.from_deg, c.pace))
    for k, (i, j, gap) in enumerate(zip(town.links.i, town.links.j, town.links.gap_m, strict=True)):
        for row, (a, b) in enumerate(((i, j), (j, i))):
            angle = math.atan2(town.x[b] - town.x[a], town.y[b] - town.y[a]) - math.radians(
                wind.from_deg + 180
            )
            stretch = c.gap_growth * max(wind.speed_ms - 3, 0) + 0.04 * (
                wind.speed_ms * math.cos(angle) - max(wind.speed_ms, 2)
            )
            reach = ((ground.limit_m[a] + ground.limit_m[b]) / 2 + 1) * math.exp(stretch)
            ways[a].append((b, max(1 - (gap / reach) ** 2, 0), minutes[row, k]))
    return ways


def brands(ground, v, wind, c):
    size = min(ground.town.side_m[v] ** 2, 1000) / 100
    return c.brands * size * (max(wind.speed_ms - 3, 0) / 7) ** 2 * SENT[ground.town.classes[v]]


def radius(ground):
    return np.sqrt(np.minimum(ground.town.side_m**2, 1000) / np.pi) + 2


def one_fire(ground, ways, origins, wind, hours, c, rng):
    """Each burnt building's minute, by an event queue in continuous time."""
    town, reach = ground.town, radius(ground)
    end = 60 * min(hours, c.median_hours * math.exp(0.9 * rng.normal()))
    downwind, spared = wind.from_deg + 180 + c.veer_deg * rng.normal(), rng.random(len(ground)) < c.spared
    burnt, queue = {}, [(0.0, v) for v in origins]
    while queue:
        now, here = heapq.heappop(queue)
        if here in burnt or now > end or (spared[here] and here not in origins):
            continue
        burnt[here] = now
        for there, chance, minutes in ways[here]:
            if rng.random() < chance:
                heapq.heappush(queue, (now + minutes, there))
        for _ in range(rng.poisson(brands(ground, here, wind, c))):
            far = c.brand_flight_s * wind.speed_ms * math.exp(1.2 * rng.normal())
            bearing, lands = math.radians(downwind + 40 * rng.normal()), now + rng.uniform(15, 60)
            x, y = town.x[here] + far * math.sin(bearing), town.y[here] + far * math.cos(bearing)
            for there in np.flatnonzero(np.hypot(town.x - x, town.y - y) <= reach):
                if rng.random() < CAUGHT[town.classes[there]]:
                    heapq.heappush(queue, (lands, there))
    return burnt


def landing_chance(ground, a, b, wind, c):
    """That one firebrand from a lands on b in a wind that does not veer, by summing its density over the disc."""
    town, r = ground.town, radius(ground)[b]
    east, north = np.meshgrid(*[(np.arange(200) + 0.5) / 100 * r - r] * 2)
    inside = np.hypot(east, north) <= r
    east, north = east[inside] + town.x[b] - town.x[a], north[inside] + town.y[b] - town.y[a]
    far, off = np.hypot(east, north), np.arctan2(east, north) - np.radians(wind.from_deg + 180)
    density = stats.lognorm.pdf(far, 1.2, scale=c.brand_flight_s * wind.speed_ms) / far
    return (density * stats.norm.pdf(np.angle(np.exp(1j * off)), scale=np.radians(40))).sum() * (r / 100) ** 2


def exact_reach(ground, wind, c):
    """P[i, j] that an endless fire in i burns j, from every state of every way and every spared building."""
    n, fails = len(ground), {}
    for a, ways in flames(ground, wind, c).items():
        fails |= {(a, b): 1 - chance for b, chance, _ in ways}
    for a, b in itertools.permutations(range(n), 2):
        landing = brands(ground, a, wind, c) * landing_chance(ground, a, b, wind, c)
        fails[a, b] = fails.get((a, b), 1) * math.exp(-landing * CAUGHT[ground.town.classes[b]])
    fail = np.array([*fails.values(), *[c.spared] * n])
    states = np.array(list(itertools.product((False, True), repeat=len(fail))))
    weight, reach = np.where(states, 1 - fail, fail).prod(axis=1), np.zeros((n, n))
    for origin in range(n):
        burnt = np.tile(np.arange(n) == origin, (len(states), 1))
        for _, (k, (a, b)) in itertools.product(range(n), enumerate(fails)):
            burnt[:, b] |= burnt[:, a] & states[:, k] & states[:, len(fails) + b]
        reach[origin] = weight @ burnt
    return reach

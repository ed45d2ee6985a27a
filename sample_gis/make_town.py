"""Make 가상읍 (Gasang-eup), an invented Korean town: ``python sample_gis/make_town.py [FOLDER]``.

Nothing here is real. The town stands on open water in the Yellow Sea so that it cannot be taken for
a real place. The seed is fixed, so the same files come out each time.
"""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from pyproj import Transformer
from rasterio.transform import from_origin

SEED = 20171115
CRS = "EPSG:5186"
ORIGIN = np.array([110_000.0, 380_000.0])

# use, structure, chance, storeys, years of approval
MIXES = {
    "old": [
        ("01000", "51", 0.46, (1, 1), (1935, 1972)),
        ("01000", "12", 0.16, (1, 1), (1962, 1984)),
        ("01000", "11", 0.22, (1, 2), (1970, 1994)),
        ("03000", "11", 0.08, (1, 2), (1965, 1990)),
        ("04000", "21", 0.08, (2, 4), (1985, 2015)),
    ],
    "houses": [
        ("01000", "11", 0.48, (1, 2), (1975, 1999)),
        ("01003", "11", 0.12, (2, 3), (1988, 2008)),
        ("02003", "21", 0.22, (3, 5), (1995, 2022)),
        ("01000", "32", 0.10, (1, 1), (1998, 2020)),
        ("01000", "51", 0.08, (1, 2), (1960, 2018)),
    ],
    "shops": [
        ("04000", "21", 0.50, (3, 7), (1984, 2023)),
        ("03000", "11", 0.25, (2, 3), (1972, 1995)),
        ("15000", "21", 0.10, (4, 8), (1990, 2018)),
        ("07000", "31", 0.15, (1, 3), (1990, 2020)),
    ],
    "flats": [("02001", "21", 1.0, (12, 25), (1994, 2021))],
    "works": [("17000", "31", 0.6, (1, 2), (1988, 2020)), ("18000", "32", 0.4, (1, 1), (1990, 2020))],
    "school": [("10000", "21", 1.0, (3, 4), (1978, 2002))],
}
# name: west, south, east, north
DISTRICTS = {
    "옛터리": (-40, -40, 520, 470),
    "장터리": (520, -40, 1060, 470),
    "새뜸리": (-40, 470, 520, 1000),
    "높은들리": (520, 470, 1060, 1000),
    "너른들리": (-900, -400, -40, 1000),
    "갯마을리": (-40, -400, 1060, -40),
}


def bend(xy: np.ndarray) -> np.ndarray:
    """From the street grid to the map: turned, and gently curved as along a valley."""
    x, y = xy[:, 0] + 22 * np.sin(xy[:, 1] / 260), xy[:, 1] + 30 * np.sin(xy[:, 0] / 330)
    turn = np.radians(14)
    return ORIGIN + np.column_stack(
        [x * np.cos(turn) - y * np.sin(turn), x * np.sin(turn) + y * np.cos(turn)]
    )


def placed(shapes: list) -> np.ndarray:
    return shapely.transform(np.array(shapes, dtype=object), lambda xy: bend(xy).round(2))


def footprint(rng: np.random.Generator, x: float, y: float, width: float, depth: float) -> shapely.Polygon:
    """A rectangle, or now and then an L around a yard."""
    if width < 30 and rng.random() < 0.3:
        cut_x, cut_y = x + width * rng.uniform(0.45, 0.65), y + depth * rng.uniform(0.35, 0.5)
        east, north = x + width, y + depth
        return shapely.Polygon([(x, y), (cut_x, y), (cut_x, cut_y), (east, cut_y), (east, north), (x, north)])
    return shapely.box(x, y, x + width, y + depth)


def quarter(rng, mix, area, block, street, lot, yard, vacant=0.04) -> list[tuple]:
    """Blocks of two rows of lots, back to back. Streets are widths to draw from."""
    west, south, east, north = area
    lots = []
    y = south
    while y + block[1] <= north:
        x = west
        while x + lot[1] <= east:
            end = min(x + block[0] * rng.uniform(0.85, 1.15), east)
            for row in (0, 1):
                left = x
                while left + (width := rng.uniform(*lot)) <= end:
                    side, back = rng.uniform(*yard, size=2)
                    bottom = y + row * block[1] / 2 + back * rng.uniform(0.2, 0.8)
                    if rng.random() > vacant:
                        lots.append(
                            (mix, footprint(rng, left + side / 2, bottom, width - side, block[1] / 2 - back))
                        )
                    left += width
            x = end + rng.choice(street)
        y += block[1] + rng.choice(street)
    return lots


def make_buildings(rng: np.random.Generator) -> gpd.GeoDataFrame:
    lots = [
        *quarter(rng, "old", (0, 0, 245, 450), (78, 23), (2.5, 3, 4, 11), (9, 13), (1.0, 3.0)),
        *quarter(rng, "old", (262, 0, 505, 300), (70, 24), (3, 4, 6, 11), (9, 14), (1.2, 3.4)),
        *quarter(rng, "shops", (262, 320, 505, 455), (110, 36), (8, 10), (13, 22), (1.2, 3.5)),
        *quarter(rng, "shops", (535, 0, 760, 455), (105, 40), (10, 14), (14, 26), (1.5, 4.5)),
        *quarter(rng, "houses", (780, 0, 1040, 455), (85, 27), (4, 6, 8), (11, 15), (2.5, 5.0), 0.1),
        *quarter(rng, "houses", (0, 490, 505, 975), (95, 30), (6, 6, 8), (12, 17), (2.2, 5.0), 0.08),
        *quarter(rng, "works", (40, -300, 560, -70), (160, 90), (16, 20), (45, 70), (8, 18), 0.15),
    ]
    for x, y in ((-330, 130), (-700, 560), (-260, 800), (-640, -250)):
        lots += quarter(rng, "old", (x, y, x + 120, y + 95), (56, 38), (5, 7), (15, 21), (5, 9), 0.25)
    for x in range(560, 1000, 92):
        lots += [("flats", shapely.box(x, y, x + rng.uniform(55, 72), y + 13)) for y in range(510, 800, 58)]
    lots.append(("school", shapely.box(600, 870, 700, 930).difference(shapely.box(614, 884, 686, 916))))

    rows = []
    for number, (mix, shape) in enumerate(lots, 1):
        use, structure, _, storeys, years = MIXES[mix][
            rng.choice(len(MIXES[mix]), p=[m[2] for m in MIXES[mix]])
        ]
        floors, year = rng.integers(*storeys, endpoint=True), rng.integers(*years, endpoint=True)
        on_record = rng.random() > (0.08 if mix == "old" else 0.02)
        rows.append(
            {
                "UFID": f"{year}{number:016d}00000000",
                "PNU": f"99999250211{number // 8 + 1:04d}{number % 8:04d}",
                "BLDRGST_PK": str(10_000 + number) if on_record else None,
                "STRCT_CD": structure if on_record else None,
                "USABILITY": use if on_record else None,
                "GRND_FLR": floors * on_record,
                "HEIGHT": round(floors * 2.9 + 1.2, 1) * on_record * (year > 1980),
                "ARCHAREA": round(shape.area, 2) * on_record,
                "TOTALAREA": round(shape.area * floors * rng.uniform(0.88, 1), 2) * on_record,
                "USEAPR_DAY": f"{year}{rng.integers(1, 13):02d}{rng.integers(1, 29):02d}"
                if on_record
                else None,
                "BLD_NM": f"가상아파트 {101 + number % 25}동" if mix == "flats" else None,
            }
        )
    return soil(gpd.GeoDataFrame(rows, geometry=placed([shape for _, shape in lots]), crs=CRS))


def soil(buildings: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A few rows with the faults of real registers."""
    corners = shapely.get_coordinates(buildings.geometry[40].oriented_envelope)
    buildings.loc[40, "geometry"] = shapely.Polygon(corners[[0, 2, 1, 3]])
    buildings.loc[90, "geometry"] = None
    buildings.loc[140, "STRCT_CD"] = "27"
    buildings.loc[[190, 240, 290], "USEAPR_DAY"] = ["1970    ", "19840400", "미상"]
    return pd.concat([buildings, buildings.loc[[340]]], ignore_index=True)


def make_facilities(rng: np.random.Generator, buildings: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    spans = {
        "07-단동-1": 5,
        "10-단동-4": 8.2,
        "10-단동-9": 8.9,
        "10-단동-13": 5.8,
        "10-광폭-1": 14.8,
        "07-연동-1": 28,
    }
    rows, shapes = [], []
    built = shapely.buffer(shapely.multipoints(shapely.centroid(buildings.geometry.dropna().values)), 30)
    for x in range(-860, -160, 125):
        for y in range(-360, 900, 130):
            if rng.random() < 0.45 or placed([shapely.box(x, y, x + 100, y + 100)])[0].intersects(built):
                continue
            if rng.random() < 0.25:
                kind = rng.choice(["shed-standard", "shed-coast", "shed-mountain"], p=[0.5, 0.4, 0.1])
                width, length, count, height = 16, rng.uniform(40, 70), rng.integers(2, 4), 6.0
            else:
                kind = rng.choice(list(spans))
                width, length, height = spans[kind], rng.uniform(45, 97), 3.5
                count = min(rng.integers(4, 10), int(100 // (width + 2)))
            for k in range(count):
                rows.append({"facility_type": str(kind), "height_m": height})
                shapes.append(shapely.box(x + k * (width + 2), y, x + k * (width + 2) + width, y + length))
    rows[3] |= {"facility_type": "온실", "design_snow_mm": 180.0, "design_wind_ms": 22.0}
    rows[7]["facility_type"] = "비가림"
    designs = [(25.0, 15.0, 13.5, 10.0), (18.0, 14.0, 12.0, 8.0), (32.0, 14.0, 11.0, 14.0)]
    for k in range(12):
        sizes = dict(
            zip(
                ("diameter_m", "height_m", "fill_height_m", "wall_thickness_mm"), designs[k // 4], strict=True
            )
        )
        known = sizes | {"liquid_density": 680.0, "anchored": "no" if k == 7 else "yes"}
        rows.append({"facility_type": "tank"} | ({} if k == 11 else known))
        shapes.append(shapely.Point(680 + k % 4 * 60, -130 - k // 4 * 60).buffer(sizes["diameter_m"] / 2, 6))
    facilities = gpd.GeoDataFrame(rows, geometry=placed(shapes), crs=CRS)
    facilities.insert(0, "facility_id", [f"F{number:03d}" for number in range(1, len(rows) + 1)])
    return facilities


def write_raster(path: Path, field, unit: str) -> None:
    """``field(east, north)`` in metres from the origin, on a grid in degrees as agencies deliver it."""
    lon, lat = Transformer.from_crs(CRS, 4326, always_xy=True).transform(*ORIGIN)
    grid = from_origin(round(lon - 0.018, 3), round(lat + 0.016, 3), 0.0005, 0.0005)
    col, row = np.meshgrid(np.arange(72) + 0.5, np.arange(52) + 0.5)
    x, y = Transformer.from_crs(4326, CRS, always_xy=True).transform(
        grid.c + col * grid.a, grid.f + row * grid.e
    )
    profile = {
        "width": 72,
        "height": 52,
        "count": 1,
        "dtype": "float32",
        "nodata": -9999,
        "compress": "deflate",
    }
    with rasterio.open(path, "w", driver="GTiff", crs="EPSG:4326", transform=grid, **profile) as raster:
        raster.write(field(x - ORIGIN[0], y - ORIGIN[1]).astype("float32"), 1)
        raster.units = (unit,)
        raster.update_tags(TIFFTAG_IMAGEDESCRIPTION="Invented data")


def main(folder: Path) -> None:
    rng = np.random.default_rng(SEED)
    buildings = make_buildings(rng)
    outlines = placed([shapely.box(*area).segmentize(10) for area in DISTRICTS.values()])
    layers = {
        "buildings": buildings,
        "facilities": make_facilities(rng, buildings),
        "districts": gpd.GeoDataFrame({"adm_nm": list(DISTRICTS)}, geometry=outlines, crs=CRS),
    }
    for name, layer in layers.items():
        (folder / f"{name}.gpkg").unlink(missing_ok=True)
        layer.to_file(folder / f"{name}.gpkg", layer=name, VERSION="1.3", DESCRIPTION="Invented data")
    # Shaking fades from a fault to the south-east and is stronger on the soft ground of the old quarter.
    write_raster(
        folder / "pga.tif",
        lambda x, y: (
            0.55 / (1 + np.hypot(x - 1800, y + 1200) / 3500)
            + 0.1 * np.exp(-((np.hypot(x - 200, y - 200) / 450) ** 2))
        ),
        "g",
    )
    write_raster(folder / "ash.tif", lambda x, y: 75 * np.exp((0.5 * y + 0.25 * x) / 1000), "mm")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)

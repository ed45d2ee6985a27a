"""Small hazard files in each format, written the way their programs write them."""

import json
import zipfile

import numpy as np
import shapely
from pyproj import CRS

WGS84 = CRS.from_epsg(4326)
KOREA = CRS.from_epsg(5186)


def at(hazard, x, y, crs=WGS84):
    values = hazard.sample(np.atleast_1d(x).astype(float), np.atleast_1d(y).astype(float), CRS(crs))
    return values if np.ndim(x) else values[0]


def write(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def zipped(path, *files, folder=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, folder + file.name)
    return path


def grid_xml(west=127.0, east=127.3, namespace="http://earthquake.usgs.gov/eqcenter/shakemap"):
    """Four by three nodes 0.1° apart. PGA is 10, 11, ... %g from the north-west, and PGV twice that."""
    lon = (west + np.arange(4) / 10 + 180) % 360 - 180
    rows = [f"{lon[k % 4]:.4f} {37.2 - k // 4 / 10:.4f} {20 + 2 * k} {10 + k}" for k in range(12)]
    fields = [("LON", "dd"), ("LAT", "dd"), ("PGV", "cms"), ("PGA", "pctg")]
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>',
            f'<shakemap_grid xmlns="{namespace}" event_id="test">',
            f'<grid_specification lon_min="{west}" lat_min="37" lon_max="{east}" lat_max="37.2" '
            'nominal_lon_spacing="0.08" nominal_lat_spacing="0.08" nlon="4" nlat="3"/>',
            *(f'<grid_field index="{k}" name="{n}" units="{u}"/>' for k, (n, u) in enumerate(fields, 1)),
            "<grid_data>",
            *rows,
            "</grid_data></shakemap_grid>",
        ]
    )


def flt(path, cells, nodata=999.0):
    """Cells 0.1° wide, the first centred on 127 E, 37.2 N."""
    cells = np.asarray(cells, "<f4")
    cells.tofile(path)
    header = (
        f"BYTEORDER LSBFIRST\nLAYOUT BIL\nNROWS {len(cells)}\nNCOLS {cells.shape[1]}\nNBANDS 1\nNBITS 32\n"
    )
    place = f"PIXELTYPE FLOAT\nULXMAP 127\nULYMAP 37.2\nXDIM 0.1\nYDIM 0.1\nNODATA {nodata}\n"
    return path, write(path.with_suffix(".hdr"), header + place)


ASH3D = """NCOLS     3
NROWS     2
XLLCORNER         236.000
YLLCORNER          42.000
CELLSIZE           0.500          0.250
NODATA_VALUE  0.000
     0.000     2.000
     3.000

     4.000     5.000
     6.000
"""
TEPHRA2 = """#EAST NORTH ELEV Kg/m^2 [-6->-5) [-5->-4)
500000 4000000 10 100 40 60
501000 4000000 10 200 40 60
500000 4001000 10 400 40 60
501300 4001100 10 560 40 60
"""
OPENQUAKE = """#,,,,"generated_by='OpenQuake engine 3.19.0', kind='mean', investigation_time=50.0"
lon,lat,PGA-0.1,SA(0.3)-0.1,PGV-0.1
127.00000,37.00000,1.000000E-01,9.000000E-01,1.000000E+01
127.11000,37.00000,2.100000E-01,9.000000E-01,2.100000E+01
127.03000,37.10000,1.300000E-01,9.000000E-01,1.300000E+01
127.15000,37.13000,2.500000E-01,9.000000E-01,2.500000E+01
"""


def geojson(shapes, **columns):
    features = [
        {
            "type": "Feature",
            "properties": {name: values[k] for name, values in columns.items()},
            "geometry": shapely.geometry.mapping(shape),
        }
        for k, shape in enumerate(shapes)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def netcdf(path, axes, variables, format="NETCDF4", fill=-9999, **attributes):
    """``axes`` are name: (values or length, unit); ``variables`` name: (dimensions, values, unit)."""
    import netCDF4

    with netCDF4.Dataset(path, "w", format=format) as file:
        file.setncatts(attributes)
        for name, (values, unit) in axes.items():
            file.createDimension(name, None if name == "t" else len(values) if np.ndim(values) else values)
            if np.ndim(values):
                file.createVariable(name, "f4", (name,))[:] = values
                file[name].setncatts({"units": unit} if unit else {})
        for name, (dimensions, values, unit) in variables.items():
            file.createVariable(name, "f4", dimensions, fill_value=fill)[:] = values
            file[name].setncatts({"units": unit} if unit else {})
    return path

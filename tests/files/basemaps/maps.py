"""Map files that are blue but for one red spot, whose place on the Earth is known."""

import io
import math
import sqlite3
from contextlib import closing

import numpy as np
import pyproj
import rasterio
from PIL import Image

BLUE, RED = (0, 0, 255), (255, 0, 0)


def spotted(size, column, row, radius, ground=BLUE):
    down, across = np.mgrid[:size, :size] + 0.5
    return np.where(
        (np.hypot(across - column, down - row) < radius)[..., None], RED, ground
    ).astype("u1")


def tiles_round(latitude, longitude, zoom, kind="PNG", ground=BLUE):
    """Five by five tiles, as rows of the `tiles` table."""
    count, angle = 2**zoom, math.radians(latitude)
    x = (longitude + 180) / 360 * count
    y = (1 - math.log(math.tan(angle) + 1 / math.cos(angle)) / math.pi) / 2 * count
    for column in range(int(x) - 2, int(x) + 3):
        for row in range(int(y) - 2, int(y) + 3):
            picture = spotted(256, 256 * (x - column), 256 * (y - row), 8, ground)
            Image.fromarray(picture).save(data := io.BytesIO(), kind)
            yield zoom, column % count, count - 1 - row, data.getvalue()


def write_mbtiles(path, tiles, **metadata):
    """With `tiles` as a view and no format or zoom rows, as in many real files."""
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(
            """CREATE TABLE metadata (name, value);
            CREATE TABLE map (zoom_level, tile_column, tile_row, tile_data);
            CREATE UNIQUE INDEX places ON map (zoom_level, tile_column, tile_row);
            CREATE VIEW tiles AS SELECT * FROM map;"""
        )
        database.executemany("INSERT INTO map VALUES (?, ?, ?, ?)", tiles)
        database.executemany("INSERT INTO metadata VALUES (?, ?)", metadata.items())
    return path


def write_geotiff(path, latitude, longitude, crs, pixel, turn=0.0, **tags):
    """1,000 pixels square and turned by an angle. `pixel` is in the units of the CRS."""
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(longitude, latitude)
    cos, sin = pixel * math.cos(turn), pixel * math.sin(turn)
    column, row = 600, 450
    transform = rasterio.Affine(
        cos, sin, x - column * cos - row * sin, sin, -cos, y - column * sin + row * cos
    )
    write_raster(path, spotted(1000, column, row, 8), tags, crs=crs, transform=transform)
    return path


def write_raster(path, values, tags=(), palette=None, **profile):
    height, width, count = values.shape
    with rasterio.open(
        path, "w", "GTiff", width, height, count, dtype=values.dtype, **profile
    ) as file:
        file.write(np.moveaxis(values, -1, 0))
        file.update_tags(**dict(tags))
        if palette:
            file.write_colormap(1, palette)
    return path


def red_spot(rgba):
    """Its column and row."""
    rows, columns = np.nonzero(rgba[..., 0].astype(int) - rgba[..., 2] > 0)
    return columns.mean() + 0.5, rows.mean() + 0.5

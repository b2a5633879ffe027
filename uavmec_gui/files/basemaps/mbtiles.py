"""Raster MBTiles: square pictures in Web Mercator, in an SQLite file."""

import html
import io
import math
import re
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import numpy as np
from PIL import Image

from uavmec_gui.errors import InputError
from uavmec_gui.files.basemaps.basemap import Box, Patch
from uavmec_gui.model.arrays import Floats
from uavmec_gui.planning.interface import StopFlag

_DEEPEST_ZOOM = 30
_LARGEST_TILE_PIXELS = 4096
_MOST_TILES = 4096  # in one view, when it is wider than the file's coarsest zoom was made for
_PATIENCE_S = 10  # `tiles` may be a view that never ends
_VECTOR_STARTS = (b"\x1f\x8b", b"\x78", b"\x1a")  # gzip, zlib, or a bare protocol buffer
_AT_ZOOM = "SELECT tile_column, tile_row, tile_data FROM tiles WHERE zoom_level = ?"


class MbTiles:
    def __init__(self, path: Path) -> None:
        self._path = path
        details: dict[object, object] = {}
        with self._database() as database:
            # Real files leave out the rows that give the format and the zooms, so ask the tiles.
            firsts = {
                zoom: first
                for zoom in range(_DEEPEST_ZOOM + 1)
                if (first := database.execute(f"{_AT_ZOOM} LIMIT 1", (zoom,)).fetchone())
            }
            with suppress(sqlite3.OperationalError):  # no such table
                details = dict(database.execute("SELECT name, value FROM metadata LIMIT 200"))
        if not firsts:
            raise InputError("holds no tiles")
        self._zooms, self._finest = sorted(firsts), max(firsts)
        column, row, data = firsts[self._finest]
        if details.get("format") in ("pbf", "mvt") or _is_vector(data):
            raise InputError(
                "holds vector tiles, which cannot be drawn. Use raster tiles (PNG, JPEG or WebP) "
                "or a GeoTIFF"
            )
        tile = _picture(data)
        if tile is None or not (isinstance(column, int) and isinstance(row, int)):
            raise InputError("its tiles are not PNG, JPEG or WebP pictures on a grid")
        self._tile_pixels, self._rows_go_south = tile.width, details.get("scheme") == "xyz"
        self._world = float(tile.width << self._finest)
        self.wraps_at: float | None = self._world
        self.attribution = _plain(details.get("attribution")) or _plain(details.get("name"))
        self.centre = _middle(details.get("bounds")) or self._middle_of_tile(column, row)

    def pixels(self, degrees: Floats) -> Floats:
        latitude = np.radians(degrees[..., 0].clip(-89.9, 89.9))
        down = (1 - np.arcsinh(np.tan(latitude)) / np.pi) / 2
        return np.stack([degrees[..., 1] / 360 + 0.5, down], axis=-1) * self._world

    def patches(self, box: Box, shrink: float, stop: StopFlag) -> Iterator[Patch]:
        """The nearest zoom first, then coarser ones, as a file need not be as deep everywhere."""
        wanted = self._finest - round(math.log2(shrink))
        best = next(zoom for zoom in self._zooms if zoom >= wanted)
        with self._database(stop) as database:
            for zoom in reversed(self._zooms[: self._zooms.index(best) + 1]):
                side = self._tile_pixels >> max(zoom - wanted, 0)
                if side and (patch := self._mosaic(database, box, zoom, side, stop)):
                    yield patch

    def _mosaic(
        self, database: sqlite3.Connection, box: Box, zoom: int, side: int, stop: StopFlag
    ) -> Patch | None:
        """The tiles of one zoom that touch a box, each drawn `side` pixels wide."""
        count, span = 1 << zoom, self._world / (1 << zoom)
        left, top, right, bottom = (math.floor(edge / span) for edge in box)
        rows = sorted(self._row(row, zoom) for row in (top, bottom))
        mosaic = Image.new("RGBA", ((right - left + 1) * side, (bottom - top + 1) * side))
        query = f"{_AT_ZOOM} AND tile_column BETWEEN ? AND ? AND tile_row BETWEEN ? AND ? LIMIT ?"
        found = False
        for turn in range(left // count * count, right + 1, count):  # round the Earth
            values = zoom, left - turn, right - turn, *rows, _MOST_TILES
            for column, row, data in database.execute(query, values):
                if stop.is_set():
                    return None
                if tile := _picture(data):
                    place = int(column) + turn - left, self._row(int(row), zoom) - top
                    mosaic.paste(tile.resize((side, side)), (place[0] * side, place[1] * side))
                    found = True
        edges = Box(left * span, top * span, (right + 1) * span, (bottom + 1) * span)
        return Patch(mosaic, edges) if found else None

    def _row(self, row: int, zoom: int) -> int:
        """Between rows as they are stored and rows from the top, either way."""
        return row if self._rows_go_south else (1 << zoom) - 1 - row

    def _middle_of_tile(self, column: int, row: int) -> tuple[float, float]:
        count = 1 << self._finest
        across, down = ((n % count + 0.5) / count for n in (column, self._row(row, self._finest)))
        return math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * down)))), 360 * across - 180

    @contextmanager
    def _database(self, stop: StopFlag | None = None) -> Iterator[sqlite3.Connection]:
        give_up = time.monotonic() + _PATIENCE_S
        try:
            address = f"{self._path.as_uri()}?mode=ro&immutable=1"  # no lock or journal is written
            with closing(sqlite3.connect(address, uri=True)) as database:
                database.text_factory = lambda raw: raw.decode(errors="replace")
                database.set_progress_handler(
                    lambda: time.monotonic() > give_up or bool(stop and stop.is_set()), 100_000
                )
                yield database
        except (sqlite3.Error, UnicodeError) as error:
            slow = time.monotonic() > give_up
            cause = "its tiles take too long to look up; they may lack an index" if slow else error
            raise InputError(f"is not a readable MBTiles file: {cause}") from None


def _is_vector(data: object) -> bool:
    return isinstance(data, bytes) and data.startswith(_VECTOR_STARTS)


def _picture(data: object) -> Image.Image | None:
    """None for a damaged tile, which leaves a gap."""
    if isinstance(data, bytes):
        with suppress(OSError, ValueError, SyntaxError, Image.DecompressionBombError):
            tile = Image.open(io.BytesIO(data), formats=("PNG", "JPEG", "WEBP"))
            return tile.convert("RGBA") if max(tile.size) <= _LARGEST_TILE_PIXELS else None
    return None


def _plain(markup: object) -> str:
    """Attributions are HTML."""
    text = re.sub(r"<[^<>]*>", "", markup[:5000]) if isinstance(markup, str) else ""
    return " ".join(html.unescape(text).split())


def _middle(bounds: object) -> tuple[float, float] | None:
    try:
        west, south, east, north = map(float, str(bounds).split(","))
    except ValueError:
        return None
    latitude, longitude = (south + north) / 2, (west + east + 360 * (east < west)) / 2
    usable = abs(latitude) <= 90 and abs(longitude) <= 360
    return (latitude, (longitude + 180) % 360 - 180) if usable else None

"""What every kind of map file offers."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from PIL.Image import Image

from uavmec_gui.model.arrays import Floats
from uavmec_gui.planning.interface import StopFlag


class Box(NamedTuple):
    """In a map's finest pixels, from its top left corner."""

    left: float
    top: float
    right: float
    bottom: float


class Patch(NamedTuple):
    image: Image  # RGBA
    box: Box


class Basemap(Protocol):
    """It keeps no file open, so any thread may use it. A damaged file raises InputError."""

    attribution: str  # plain text
    centre: tuple[float, float]  # latitude, longitude
    wraps_at: float | None  # the width of the Earth in pixels, where a row goes right round it

    def pixels(self, degrees: Floats) -> Floats:
        """`[latitude, longitude]` to `[column, row]`. Not finite where the projection ends."""

    def patches(self, box: Box, shrink: float, stop: StopFlag) -> Iterator[Patch]:
        """Pictures of a box at about 1/shrink of the finest detail. Later ones fill in gaps."""

"""What every reader makes of its file: a table of points, and areas. Nothing is interpreted yet."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from uavmec_gui.errors import InputError
from uavmec_gui.model.limits import MAX_UES, MAX_VERTICES
from uavmec_gui.model.phrases import counted

MAX_ROWS = 100_000  # more than a project holds, so that a subset can be taken
MAX_CELLS = 5_000_000
MAX_COLUMNS = 16_384  # as in a spreadsheet
_MAX_PROPERTIES = 500

Ring = Sequence[tuple[float, float]]  # longitude or east first
AreaKind = Literal["zone", "fence"]


class Stored(str):
    """The text of a number that the file stores as a number: its point is a decimal point."""

    __slots__ = ()


class Row(NamedTuple):
    place: str  # such as "line 7"
    cells: Sequence[str]  # without the empty ones at the end
    width: int = 0  # with them

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    header: Sequence[str] = ()  # all empty if the file has none
    rows: Sequence[Row] = ()
    fixed: Mapping[str, int] = field(default_factory=dict)  # the columns that the format defines

    def title(self, column: int) -> str:
        return self.header[column][:60] or f"column {column + 1}"


@dataclass(frozen=True)
class Area:
    """A polygon, or a circle of `radius_m` about its one corner."""

    name: str
    outline: Ring
    kind: AreaKind | None = None  # where the file says
    holes: Sequence[Ring] = ()
    radius_m: float | None = None


@dataclass(frozen=True)
class Source:
    table: Table = Table()
    areas: Sequence[Area] = ()
    notes: Sequence[str] = ()
    crs: str | None = None  # where the file says


def check_size(rows: int, cells: int = 0, columns: int = 0) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"has more than the limit of {MAX_ROWS:,} rows to choose from; "
            f"a project holds {MAX_UES:,} UEs"
        )
    if cells > MAX_CELLS:
        raise InputError(f"has more than the limit of {MAX_CELLS:,} cells")
    if columns > MAX_COLUMNS:
        raise InputError(f"has more than the limit of {MAX_COLUMNS:,} columns")


def check_vertices(count: int) -> None:
    if count > MAX_VERTICES:
        raise InputError(f"has more than the limit of {MAX_VERTICES:,} polygon vertices in all")


def cell_text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(repr(value).removesuffix(".0"))
    return "" if value is None or isinstance(value, dict | list) else str(value).strip()


class Features:
    """Collects the points and areas of a map format into a `Source`."""

    def __init__(self) -> None:
        self._columns = {"name": 0, "longitude": 1, "latitude": 2}
        self._rows: list[Row] = []
        self._areas: list[Area] = []
        self._vertices = self._cells = 0
        self._others: Counter[str] = Counter()

    def add_point(
        self, place: str, name: str, x: str, y: str, properties: Mapping[str, str]
    ) -> None:
        cells = [name, x, y]
        for given, value in properties.items():
            key = "name" if given.lower() == "name" and value == name else given
            column = self._columns.setdefault(key, len(self._columns))
            if column > _MAX_PROPERTIES:
                raise InputError(f"has more than the limit of {_MAX_PROPERTIES} properties")
            cells += [""] * (column + 1 - len(cells))
            if column > 2 or (column == 0 and not name):
                cells[column] = value
        self._rows.append(Row(place, cells))
        self._cells += len(cells)
        check_size(len(self._rows), self._cells)

    def add_polygon(self, name: str, rings: Sequence[Ring], kind: AreaKind | None = None) -> None:
        outline, *holes = [r[:-1] if len(r) > 1 and r[0] == r[-1] else r for r in rings] or [[]]
        self._add_area(Area(name, outline, kind, holes))

    def add_circle(
        self, name: str, centre: tuple[float, float], radius_m: float, kind: AreaKind
    ) -> None:
        self._add_area(Area(name, [centre], kind, radius_m=radius_m))

    def _add_area(self, area: Area) -> None:
        rings = [area.outline, *area.holes]
        self._vertices += sum(max(1, len(ring)) for ring in rings)
        check_vertices(self._vertices)
        if not all(math.isfinite(value) for ring in rings for corner in ring for value in corner):
            raise InputError(f"area {len(self._areas) + 1} has a corner that is not a number")
        self._areas.append(area)

    def pass_over(self, what: str, count: int = 1) -> None:
        self._others[what] += count

    def source(self, notes: Sequence[str] = (), crs: str | None = None) -> Source:
        others = ", ".join(counted(count, what) for what, count in self._others.items() if count)
        if not (self._rows or self._areas):
            raise InputError("holds no points or areas" + (f", only {others}" if others else ""))
        fixed = {"longitude": 1, "latitude": 2}
        if any(row.cells[0] for row in self._rows):
            fixed["name"] = 0
        header = [key if key != "name" or key in fixed else "" for key in self._columns]
        left_out = [f"Left out, as neither UEs nor zones: {others}."] if others else []
        return Source(Table(header, self._rows, fixed), self._areas, [*notes, *left_out], crs)

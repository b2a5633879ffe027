"""Read one row's name, coordinates and values, as the headings say."""

import re
import unicodedata
from itertools import islice

from uavmec_gui.errors import InputError
from uavmec_gui.files.importing.choices import Choices, Question
from uavmec_gui.files.importing.columns import DEGREES, GRID, Columns
from uavmec_gui.files.importing.headings import LENGTHS_M, VALUE_ROLES, heading_unit, words
from uavmec_gui.files.importing.numbers import NumberStyle, parse_angle, split_position
from uavmec_gui.files.importing.quantities import read_quantity
from uavmec_gui.files.importing.source import Row, Table
from uavmec_gui.model.fields import brief

_LETTERS = {"latitude": {"n", "s", "north", "south"}, "longitude": {"e", "w", "east", "west"}}
_NO_VALUE = ("", "-", "na", "n/a", "null", "none")
_SUMMARY = re.compile(r"(?i)(grand )?(totals?|sum|summe|average|mean):?")
_STYLE_ROWS = 2000


class RowReader:
    def __init__(self, table: Table, columns: Columns, choices: Choices) -> None:
        self._table, self._columns, self._units = table, columns, choices.units
        numeric = [column for role, column in columns.items() if role not in ("name", "zone")]
        cells = (row.cell(column) for row in table.rows[:_STYLE_ROWS] for column in numeric)
        self._style = NumberStyle(cells, choices.decimal)
        self._parts = {role: self._angle_columns(role) for role in DEGREES if role in columns}
        self._words = {role: words(table.header[column]) for role, column in columns.items()}

    @property
    def used(self) -> set[int]:
        return {*self._columns.values(), *(c for parts in self._parts.values() for c in parts)}

    @property
    def metres_per_unit(self) -> float | None:
        """What the heading of the eastings says they are in."""
        return next((LENGTHS_M[w] for w in self._words.get("east", ()) if w in LENGTHS_M), None)

    @property
    def on_a_grid(self) -> bool:
        """Whether the headings speak of a map grid, and not of the project's own metres."""
        return not {"easting", "eastings", "utm"}.isdisjoint(self._words.get("east", ()))

    def _angle_columns(self, role: str) -> list[int]:
        """An angle may go on in columns of minutes, seconds and hemisphere."""
        table, parts = self._table, [self._columns[role]]
        for names in ({"min", "mins", "minutes"}, {"sec", "secs", "seconds"}):
            after = parts[-1] + 1
            if after < len(table.header) and names & set(words(table.header[after])):
                whole = all(row.cell(parts[-1]).lstrip("-").isdigit() for row in table.rows[:3])
                parts += [after] if whole and after not in self._columns.values() else []
        for column in range(min(len(table.header), 100)):
            beside = column in (parts[0] - 1, parts[-1] + 1)
            heading = "".join(words(table.header[column]))
            if re.search("hemi|ref$|^ns$|^ew$|^(lat|lon|lng)", heading) or (beside and not heading):
                letters = {row.cell(column).lower() for row in islice(table.rows, _STYLE_ROWS)}
                if letters - {""} and letters <= _LETTERS[role] | {""}:
                    return [*parts, column]
        return parts

    def name(self, row: Row) -> str:
        cell = row.cell(self._columns["name"]) if "name" in self._columns else ""
        return unicodedata.normalize("NFC", cell[:2000].strip("\0"))

    def coordinates(self, row: Row) -> tuple[float, float]:
        """Latitude or north, then longitude or east."""
        if len(row.cells) > len(self._table.header):
            raise InputError(
                f"it has {len(row.cells)} cells under {len(self._table.header)} headings, "
                "as when a comma in a name or a decimal comma is not in quotes"
            )
        if row is self._table.rows[-1] and _SUMMARY.fullmatch(row.cell(0)):
            raise InputError("it sums up the rows above it")
        if "position" in self._columns:
            cell = self._cell(row, "position")
            first, second = split_position(cell)
            order = re.search("lat|lon|lng", "".join(self._words["position"]))
            if order and order[0] != "lat" and not cell.lower().startswith("point"):
                first, second = second, first
            return _by_hemisphere(parse_angle(first), parse_angle(second))
        if "north" in self._columns:
            north, east = (self._length(self._cell(row, role)) for role in GRID)
            return north, east
        return _by_hemisphere(self._angle(row, "latitude"), self._angle(row, "longitude"))

    def _cell(self, row: Row, role: str) -> str:
        if cell := row.cell(self._columns[role]):
            return cell
        raise InputError(f"it has no {role}")

    def _length(self, cell: str) -> float:
        if "°" in cell:
            return parse_angle(cell)[0]
        return self._style.read(re.sub(r"(?<=\d) ?m ?[EN]?$", "", cell) if cell[-1] > "9" else cell)

    def _angle(self, row: Row, role: str) -> tuple[float, str]:
        self._cell(row, role)
        try:
            degrees, letter = parse_angle(" ".join(row.cell(c) for c in self._parts[role]).strip())
        except InputError as error:
            raise InputError(f"{role} {error}") from None
        # Under "Longitude (W)", 105.5 is west.
        stated = _LETTERS[role].intersection(self._words[role])
        if not letter and len(stated) == 1 and min(stated)[0] in "sw":
            degrees = -abs(degrees)
        return degrees, letter

    def values(self, row: Row) -> dict[str, float]:
        found = {}
        for role in VALUE_ROLES:
            column = self._columns.get(role)
            if column is None or row.cell(column).lower() in _NO_VALUE:
                continue
            heading, title = self._table.header[column], brief(self._table.title(column))
            units = heading_unit(role, heading), self._units.get(role, "")
            try:
                found[role] = read_quantity(role, row.cell(column), self._style, *units)
            except Question as open_point:
                text = f"{row.place}, {title}: {open_point}"
                raise Question(text, open_point.topic, open_point.answers) from None
            except InputError as error:
                raise InputError(f"under {title}, {error}") from None
        return found


def _by_hemisphere(first: tuple[float, str], second: tuple[float, str]) -> tuple[float, float]:
    """Letters say which angle is the latitude, whatever the order."""
    straight = first[1] in ("n", "s") or second[1] in ("e", "w")
    crossed = first[1] in ("e", "w") or second[1] in ("n", "s")
    if straight and crossed:
        raise InputError("its hemispheres do not make a latitude and a longitude")
    return (second[0], first[0]) if crossed else (first[0], second[0])

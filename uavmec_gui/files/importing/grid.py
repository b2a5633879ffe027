"""Find the table in the cells of a text file or a sheet."""

import re
from collections.abc import Sequence

from uavmec_gui.errors import InputError
from uavmec_gui.files.importing.choices import Choices
from uavmec_gui.files.importing.columns import BOTH_IN_ONE, DEGREES, GRID, candidates
from uavmec_gui.files.importing.headings import LENGTHS_M, PLACE_ROLES, VALUE_ROLES, meaning, words
from uavmec_gui.files.importing.numbers import looks_numeric
from uavmec_gui.files.importing.quantities import is_unit_of
from uavmec_gui.files.importing.source import Row, Source, Table
from uavmec_gui.model.phrases import some_of

TOP_ROWS = 100  # how far down the header may be
_SEARCHED_COLUMNS = 300
_ANGLE_UNITS = {"deg", "degree", "degrees", "dd", "dms", "decimal", "wgs84", "n", "s", "e", "w"}


def named_header(rows: Sequence[Row]) -> int | None:
    """The last row above the data that names the coordinates: a title may name them too."""
    best = None
    for index, row in enumerate(rows[:TOP_ROWS]):
        cells = row.cells[:_SEARCHED_COLUMNS]
        roles = {found.role for found in map(meaning, cells) if found}
        paired = roles.issuperset(DEGREES) or roles.issuperset(GRID)
        if paired or (roles.issuperset(BOTH_IN_ONE) and _holds_positions(rows[index + 1 :], cells)):
            # A line of metadata, such as the site's own position, holds numbers as well.
            if best is None or not any(map(looks_numeric, cells)):
                best = index
        elif best is not None and _may_be_data(row):
            break
    return best


def _may_be_data(row: Row) -> bool:
    """Even a row that cannot be read must not be taken for a title."""
    return sum(bool(re.search(r"\d", cell)) for cell in row.cells[:_SEARCHED_COLUMNS]) >= 2 or any(
        re.search(r"\d[.,°]\d.*\d[.,°]\d", cell[:100]) for cell in row.cells[:_SEARCHED_COLUMNS]
    )


def _holds_positions(below: Sequence[Row], header: Sequence[str]) -> bool:
    return "position" in candidates(Table(header, below[:3]), Choices())


def holds_numbers(row: Row) -> bool:
    return sum(map(looks_numeric, row.cells[:_SEARCHED_COLUMNS])) >= 2


def find_table(rows: Sequence[Row], notes: Sequence[str] = ()) -> Source:
    """`rows` are those that are not empty, without empty cells at their ends."""
    if not rows:
        raise InputError("the file is empty")
    top = named_header(rows)
    if top is None:
        first = next((i for i, row in enumerate(rows[:TOP_ROWS]) if holds_numbers(row)), 1)
        above = rows[first - 1].cells if first else ()
        if len(above) >= 2 or not holds_numbers(rows[min(first, len(rows) - 1)]):
            top = first - 1
        else:
            width = max(len(row.cells) for row in rows)
            return Source(Table([""] * width, rows[first:]), notes=[*notes, *_passed(rows[:first])])
    header, body = list(rows[top].cells), rows[top + 1 :]
    if any(len(row.cells) > len(header) for row in body):  # a last column may have no heading
        header += [""] * (min(rows[top].width, len(header) + 1) - len(header))
    notes = list(notes)
    if body and _gives_units(header, body[0]):
        header = [f"{h} ({u})" if (u := body[0].cell(i)) else h for i, h in enumerate(header)]
        notes.append(f"Took {body[0].place} as the units of the columns.")
        body = body[1:]
    remarks = [row for row in body if row.cells == rows[top].cells or _is_remark(row)]
    places = {row.place for row in remarks}
    body = [row for row in body if row.place not in places]
    if not body:
        raise InputError(f"has no rows of points below the header in {rows[top].place}")
    return Source(Table(header, body), notes=[*notes, *_passed([*rows[:top], *remarks])])


def _passed(rows: Sequence[Row]) -> list[str]:
    places = some_of([row.place for row in rows])
    return [f"Passed over as titles, comments or repeated headers: {places}."] if rows else []


def _is_remark(row: Row) -> bool:
    first = row.cells[0]
    return (first.startswith(("# ", "//", "```")) and not holds_numbers(row)) or all(
        re.fullmatch(r"[-=:]*", cell) for cell in row.cells
    )


def _gives_units(header: Sequence[str], row: Row) -> bool:
    cells = [
        row.cell(i) for i, h in enumerate(header) if (m := meaning(h)) and m.role in PLACE_ROLES
    ]
    if any(map(looks_numeric, row.cells)):
        return False
    known = _ANGLE_UNITS | set(LENGTHS_M)
    if not all(known.issuperset(words(cell)) or cell[0] in "([" for cell in cells):
        return False
    return any(words(cell) or "°" in cell for cell in cells) or any(
        is_unit_of(role, cell.strip("()[]")) for role in VALUE_ROLES for cell in row.cells[1:]
    )


def make_row(place: str, cells: list[str]) -> Row:
    width = len(cells)
    while cells and not cells[-1]:
        cells.pop()
    return Row(place, cells, width)

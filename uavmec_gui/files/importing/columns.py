"""Which column holds what."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from uavmec_gui.errors import InputError
from uavmec_gui.files.importing.choices import NONE, Choices, Question
from uavmec_gui.files.importing.headings import PLACE_ROLES, ROLES, Meaning, meaning
from uavmec_gui.files.importing.numbers import looks_numeric, parse_angle, split_position
from uavmec_gui.files.importing.quantities import is_unit_of, split_unit
from uavmec_gui.files.importing.source import Table
from uavmec_gui.model.fields import brief
from uavmec_gui.model.phrases import some_of

Columns = dict[str, int]  # role: column, from 0

DEGREES, GRID, BOTH_IN_ONE = ("latitude", "longitude"), ("north", "east"), ("position",)
_SAMPLE_ROWS = 50


def find_column(table: Table, wanted: str) -> int:
    """By heading, or else by number from 1."""
    headings = [heading.casefold() for heading in table.header]
    if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(headings):
        return int(wanted) - 1
    if wanted and wanted.casefold() in headings:
        return headings.index(wanted.casefold())
    titles = some_of([brief(table.title(column)) for column in range(len(headings))], 20)
    raise InputError(f"has no column {brief(wanted)}; its columns are {titles}")


def candidates(table: Table, choices: Choices) -> dict[str, list[int]]:
    """For each role, the columns that fit it best. More than one is an ambiguity."""
    for role in (*choices.columns, *choices.units):
        if role not in ROLES:
            raise InputError(f"a column cannot hold {brief(role)}; choose from {', '.join(ROLES)}")
    told = {r: find_column(table, c) for r, c in choices.columns.items() if c.lower() != NONE}
    ranked: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for column, heading in enumerate(table.header):
        found = meaning(heading)
        if not found or column in told.values() or (table.fixed and found.role in PLACE_ROLES):
            continue
        if _bears_out(table, column, found):
            ranked[found.role][found.rank].append(column)
    best = {role: ranks[min(ranks)] for role, ranks in ranked.items()}
    best |= {role: [column] for role, column in (dict(table.fixed) | told).items()}
    best = {
        role: found for role, found in best.items() if role in told or role not in choices.columns
    }
    unused = set(PLACE_ROLES) - set(_place_roles(best, told, choices))
    return {role: best[role] for role in ROLES if role in best and role not in unused}


def _place_roles(found: dict[str, list[int]], told: Columns, choices: Choices) -> tuple[str, ...]:
    """Of the ways in which a table gives positions, the one to use."""
    ways = [GRID, DEGREES, BOTH_IN_ONE] if choices.crs else [DEGREES, GRID, BOTH_IN_ONE]
    ways.sort(key=lambda way: not any(role in told for role in way))
    asked = [way for way in ways if any(role in told for role in way)]
    way = next((way for way in asked or ways if all(role in found for role in way)), PLACE_ROLES)
    return (*way, "zone") if way == GRID else way


def _bears_out(table: Table, column: int, found: Meaning) -> bool:
    """A vague heading counts only if the cells agree: a Location may be "by the gate"."""
    if found.role == "position":
        return _any_cell(table, column, lambda cell: bool(split_position(cell)))
    if found.needs_unit:
        return _any_cell(table, column, lambda cell: is_unit_of(found.role, split_unit(cell)[1]))
    return found.role != "name" or not table.rows or any(row.cell(column) for row in table.rows)


def _any_cell(table: Table, column: int, fits: Callable[[str], bool]) -> bool:
    for row in table.rows[:_SAMPLE_ROWS]:
        try:
            if fits(row.cell(column)):
                return True
        except InputError:
            continue
    return False


def map_columns(table: Table, choices: Choices) -> Columns:
    found = candidates(table, choices)
    if not any(all(role in found for role in way) for way in (DEGREES, GRID, BOTH_IN_ONE)):
        raise _where_are_the_positions(table)
    for role, columns in found.items():
        if len(columns) > 1 and role != "name":
            raise Question(
                f"several columns could hold the {role}. Which does?",
                "columns",
                {f"{role}={column + 1}": brief(table.title(column)) for column in columns[:8]},
            )
    mapped = {role: columns[0] for role, columns in found.items()}
    places = [mapped[role] for role in (*DEGREES, *GRID) if role in mapped]
    if len(set(places)) < len(places):
        raise InputError(f"{brief(table.title(places[0]))} cannot hold both coordinates")
    if "name" not in mapped and "name" not in choices.columns:
        mapped |= _likely_name(table, set(mapped.values()))
    return mapped


def with_role(choices: Choices, columns: Columns, column: int, role: str) -> Choices:
    """The choices after the user gives a column another role, or none."""
    told = dict(choices.columns) | {old: NONE for old, held in columns.items() if held == column}
    for way in (DEGREES, GRID, BOTH_IN_ONE):  # positions are given in one way only
        if role in PLACE_ROLES and role not in (*way, "zone"):
            told = {old: held for old, held in told.items() if old not in way or held == NONE}
    return replace(choices, columns=told | ({role: str(column + 1)} if role else {}))


def _likely_name(table: Table, taken: set[int]) -> Columns:
    """The first column of text that tells all the rows apart."""
    for column in range(min(len(table.header), 20)):
        cells = {row.cell(column) for row in table.rows}
        distinct = len(cells - {""}) == len(table.rows)
        if column not in taken and distinct and _any_cell(table, column, _is_label):
            return {"name": column}
    return {}


def _is_label(cell: str) -> bool:
    return len(cell) <= 60 and (
        not looks_numeric(cell) or (cell.isdigit() and cell[0] == "0" != cell)
    )


def _where_are_the_positions(table: Table) -> Question:
    first = table.rows[0]
    numeric = [column for column, cell in enumerate(first.cells[:50]) if looks_numeric(cell)]
    precise = [column for column in numeric if not first.cell(column).isdigit()]
    answers = {}
    if len(numeric) >= 2:
        a, b = (precise if len(precise) >= 2 else numeric)[:2]
        for one, other in (DEGREES, DEGREES[::-1], GRID[::-1], GRID):
            cells = {one: first.cell(a), other: first.cell(b)}
            if one in GRID or (_within(cells["latitude"], 90) and _within(cells["longitude"], 360)):
                reading = ", ".join(f"{role} {cell}" for role, cell in cells.items())
                answers[f"{one}={a + 1},{other}={b + 1}"] = f"{first.place} is {reading}"
    if any(table.header):
        titles = some_of([brief(heading) for heading in table.header if heading], 12)
        problem = f"the header ({titles}) names no latitude and longitude, nor easting and northing"
    else:
        problem = "there is no header"
    return Question(f"{problem}. Which columns hold the positions?", "columns", answers)


def _within(cell: str, limit: float) -> bool:
    try:
        return abs(parse_angle(cell)[0]) <= limit
    except InputError:
        return False

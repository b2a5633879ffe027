"""From a file's table and areas to named points on the Earth. Every row is accounted for."""

import fnmatch
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from uavmec_gui.errors import InputError
from uavmec_gui.files.importing import frames
from uavmec_gui.files.importing.areas import named
from uavmec_gui.files.importing.cells import RowReader
from uavmec_gui.files.importing.choices import LOCAL, Choices, Question
from uavmec_gui.files.importing.columns import Columns, find_column, map_columns
from uavmec_gui.files.importing.headings import heading_unit
from uavmec_gui.files.importing.source import Area, Ring, Row, Source, Table
from uavmec_gui.model.arrays import Floats
from uavmec_gui.model.fields import brief
from uavmec_gui.model.phrases import counted, some_of
from uavmec_gui.model.scenario import Origin


@dataclass(frozen=True, slots=True)
class Point:
    place: str
    name: str
    north_east: tuple[float, float]  # latitude and longitude, or else the project's metres
    values: Mapping[str, float]


@dataclass(frozen=True)
class Survey:
    points: Sequence[Point]
    areas: Sequence[Area]  # corners are longitude first
    on_earth: bool
    notes: Sequence[str]

    def positions(self) -> Floats:
        return np.array([point.north_east for point in self.points]).reshape(-1, 2)


def read_survey(source: Source, choices: Choices, origin: Origin | None = None) -> Survey:
    """Raises a `Question` for each thing in turn that `choices` must settle."""
    table, notes = source.table, list(source.notes)
    points: list[Point] = []
    bad: list[str] = []
    frame, scale = choices.crs or source.crs, None
    if table.rows:
        columns = map_columns(table, choices)
        reader = RowReader(table, columns, choices)
        rows = _chosen_rows(table, reader, choices)
        points, bad = _read_points(rows, reader)
        if not points:
            raise InputError(f"no row gives a UE: {some_of(bad, 3, '; ')}")
        notes += _describe_columns(table, columns, reader.used)
        if len(rows) < len(table.rows):
            notes.append(f"Chose {len(rows):,} of {counted(len(table.rows), 'row')}.")
        scale = reader.metres_per_unit
        zones = {row.cell(columns["zone"]) for _, row in rows} if "zone" in columns else set()
        frames.check_one_zone(zones)
        if not frame and "east" in columns:
            given = np.array([point.north_east for point in points])
            zone = zones if len(zones) == 1 else ()
            frame = frames.grid_frame(given, scale is not None, reader.on_a_grid, zone)
    survey = _placed(
        Survey(points, named(source.areas), True, notes), frame, scale, choices, origin
    )
    return _without_bad_rows(survey, bad, choices)


def name_filter(patterns: Sequence[str], whole: bool = False) -> Callable[[str], bool]:
    """In any letter case, with * and ? as wildcards. Without them, a part of the text will do."""
    shapes = [p if whole or re.search(r"[*?]", p) else f"*{p}*" for p in patterns]
    either = "|".join(fnmatch.translate(shape.replace("[", "[[]")) for shape in shapes)
    compiled = re.compile(either, re.IGNORECASE)
    return lambda text: bool(compiled.match(text))


def _chosen_rows(table: Table, reader: RowReader, choices: Choices) -> list[tuple[int, Row]]:
    """With their numbers from 1. Several patterns for one column are alternatives."""
    wanted: dict[int, list[str]] = {}
    for heading, pattern in choices.where:
        wanted.setdefault(find_column(table, heading), []).append(pattern)
    tests = {column: name_filter(patterns, whole=True) for column, patterns in wanted.items()}
    name_fits = name_filter(choices.match)
    rows = [
        (number, row)
        for number, row in enumerate(table.rows, 1)
        if name_fits(reader.name(row)) and all(fits(row.cell(c)) for c, fits in tests.items())
    ]
    if not rows:
        raise InputError(f"none of its {counted(len(table.rows), 'row')} fits the filter")
    return rows


def _read_points(rows: list[tuple[int, Row]], reader: RowReader) -> tuple[list[Point], list[str]]:
    points, bad = [], []
    for number, row in rows:
        name = reader.name(row)
        try:
            position, values = reader.coordinates(row), reader.values(row)
            points.append(Point(row.place, name or f"UE {number}", position, values))
        except Question:
            raise
        except InputError as error:
            bad.append(f"{row.place}{f' ({brief(name)})' if name else ''}: {error}")
    return points, bad


def _describe_columns(table: Table, columns: Columns, used: set[int]) -> list[str]:
    taken = [
        f"{role} from {brief(table.title(column))}{_bytes_note(role, table.header[column])}"
        for role, column in columns.items()
        if table.fixed.get(role) != column
    ]
    unused = [brief(title) for c, title in enumerate(table.header) if title and c not in used]
    return [
        *([f"Took {', '.join(taken)}."] if taken else []),
        *([f"Columns not used: {some_of(unused, 8)}."] if unused else []),
    ]


def _bytes_note(role: str, heading: str) -> str:
    """MB and Mb are easily confused, so say which it was."""
    return (
        " (in bytes)" if role.endswith("_bits") and heading_unit(role, heading)[-1:] == "B" else ""
    )


def _placed(
    survey: Survey, frame: str | None, scale: float | None, choices: Choices, origin: Origin | None
) -> Survey:
    """The survey in WGS84, or in the project's metres."""
    rings = [ring for area in survey.areas for ring in (area.outline, *area.holes)]
    corners = [(y, x) for ring in rings for x, y in ring]
    given = np.array([*(point.north_east for point in survey.points), *corners]).reshape(-1, 2)
    if not len(given):
        raise InputError("its polygons have no corners")
    given = np.clip(given[:, ::-1] if choices.axes == "swap" else given, -1e12, 1e12)
    notes, on_earth = list(survey.notes), (frame or "").lower() != LOCAL
    if on_earth:
        crs = frames.parse_crs(frame or frames.WGS84)
        if crs.is_projected and np.abs(given).max() <= 180:
            notes.append(f"The positions are in degrees, so {crs.name} was not applied.")
            crs = frames.parse_crs(frames.WGS84)
        elif frame:
            notes.append(
                f"Read the positions as {crs.name}{', x as longitude' * crs.is_geographic}."
            )
        if (
            scale
            and crs.is_projected
            and abs(scale / crs.axis_info[0].unit_conversion_factor - 1) > 1e-4
        ):
            given = given * scale / crs.axis_info[0].unit_conversion_factor
        if not choices.axes:
            frames.check_axes(crs, given, origin)
        placed = frames.to_wgs84(crs, given)
    else:
        placed = given * (scale or 1)
        notes.append("Read the positions as metres east and north of the project's origin.")
    pairs = iter(placed.tolist())
    points = [Point(p.place, p.name, tuple(next(pairs)), p.values) for p in survey.points]

    def moved(area: Area, ring: Ring) -> Ring:
        new = [tuple(next(pairs)[::-1]) for _ in ring]
        if np.isnan(new).any():
            raise InputError(f"{brief(area.name)} has a corner that is not on the Earth")
        return new

    areas = [
        replace(area, outline=moved(area, area.outline), holes=[moved(area, h) for h in area.holes])
        for area in survey.areas
    ]
    return Survey(points, areas, on_earth, notes)


def _without_bad_rows(survey: Survey, bad: list[str], choices: Choices) -> Survey:
    positions = survey.positions()
    lost = np.isnan(positions).any(axis=1)
    problems = dict.fromkeys(
        np.flatnonzero(lost).tolist(), "its latitude or longitude is out of range"
    )
    found = np.flatnonzero(~lost)
    if survey.on_earth and choices.axes != "keep":
        problems |= {int(found[i]): text for i, text in frames.slips(positions[found]).items()}
    for index, problem in sorted(problems.items()):
        bad.append(f"{survey.points[index].place} ({brief(survey.points[index].name)}): {problem}")
    points = [point for index, point in enumerate(survey.points) if index not in problems]
    if survey.points and not points:
        raise InputError(f"no row gives a UE: {some_of(bad, 3, '; ')}")
    notes = list(survey.notes)
    if bad and choices.bad_rows != "skip":
        raise Question(
            f"{counted(len(bad), 'row')} cannot be used: {some_of(bad, 5, '; ')}. "
            "Correct the file, or go on without?",
            "bad_rows",
            {"skip": f"import the other {counted(len(points), 'point')}"},
        )
    if bad:
        notes.append(f"Skipped {counted(len(bad), 'row')}: {some_of(bad, 20, '; ')}.")
    return replace(survey, points=points, notes=notes)


def doubts(survey: Survey) -> list[str]:
    """What is allowed, but more often a mistake."""
    found = []
    if twice := [
        brief(n) for n, count in Counter(p.name for p in survey.points).items() if count > 1
    ]:
        found.append(f"Several UEs share a name: {some_of(twice)}.")
    if survey.on_earth and survey.points:
        positions = survey.positions()
        latitude, longitude = positions[0]
        if (latitude < -60 or latitude > 72) and abs(longitude) < 60:
            found.append(
                f"The site is in a polar region, at latitude {latitude:.4f}. "
                "If it should not be, latitude and longitude are swapped."
            )
        if len(positions) > 1 and (positions == positions.round()).all():
            found.append("Every position is in whole degrees. Were the decimals lost?")
    return found

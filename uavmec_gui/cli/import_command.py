"""`uavmec import`"""

import argparse
import shlex
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from uavmec_gui.errors import InputError, naming
from uavmec_gui.files.disk import same_file
from uavmec_gui.files.importing.choices import Choices, Question, assignment
from uavmec_gui.files.importing.formats import read_source
from uavmec_gui.files.importing.frames import distances_m
from uavmec_gui.files.importing.headings import ROLES
from uavmec_gui.files.importing.numbers import parse_angle, split_position
from uavmec_gui.files.importing.site import Imported, add_to_site, new_site
from uavmec_gui.files.importing.survey import Survey, read_survey
from uavmec_gui.files.project_file import load_project, save_project
from uavmec_gui.model.arrays import lengths
from uavmec_gui.model.fields import brief
from uavmec_gui.model.limits import MAX_NAME_LENGTH, MAX_UES
from uavmec_gui.model.phrases import counted
from uavmec_gui.model.project import Project

_SUBSET_HINT = "Choose the points of one mission with --match, --where or --near."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "points",
        type=Path,
        metavar="POINTS",
        help="CSV, TSV, XLSX, KML, KMZ, GPX, GeoJSON or .plan",
    )
    add("--out", type=Path, required=True, metavar="FILE", help="the project to write")
    add("--into", type=Path, metavar="PROJECT", help="add to a copy of this project")
    add("--replace", action="store_true", help="with --into: drop the project's own UEs")
    add("--start", metavar="PLACE", help="where a new mission starts: a point's name, or LAT,LON")

    add = parser.add_argument_group("choosing a subset").add_argument
    add("--match", action="append", default=[], metavar="TEXT",
        help="names that contain TEXT, or fit a pattern such as 'ben*'")  # fmt: skip
    add("--where", action="append", default=[], metavar="COLUMN=VALUE", help="rows with that value")
    add("--near", metavar="PLACE", help="points near a point's name, or LAT,LON")
    add("--within", type=float, default=1500, metavar="METRES", help="how near (default 1500)")

    add = parser.add_argument_group("answers, where the file is ambiguous").add_argument
    add("--crs", metavar="EPSG:N", help="the coordinate system; 'local' for the project's metres")
    add("--columns", action="append", default=[], metavar="ROLE=COLUMN,...",
        help=f"a heading, a number from 1 or 'none', for any of: {', '.join(ROLES)}")  # fmt: skip
    add("--units", action="append", default=[], metavar="ROLE=UNIT,...", help="as in min_bits=MB")
    add("--axes", choices=("keep", "swap"), help="for coordinates that look swapped")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--encoding", metavar="NAME", help="such as cp1252")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--bad-rows", choices=("skip",), help="list the rows that cannot be used, and go on")
    add("--fence", metavar="NAME", help="the polygon that is the fence, or 'none'")


def run(options: argparse.Namespace) -> None:
    if options.start and options.into:
        raise InputError("--start is for a new project; with --into the project keeps its start")
    if options.replace and not options.into:
        raise InputError("--replace needs --into PROJECT")
    if same_file(options.out, options.points):
        raise InputError(f"{options.out}: --out would overwrite the file that is imported")
    into = load_project(options.into) if options.into else None
    with naming(options.points):
        try:
            imported = _import(options, into)
        except Question as question:
            raise InputError(f"{question}{_how_to_answer(question)}") from None
    name = options.points.stem.encode(errors="replace").decode()[:MAX_NAME_LENGTH]
    project = into or Project(name=name, scenario=imported.scenario)
    save_project(project.changed(scenario=imported.scenario, plan=None), options.out)
    print(*imported.notes, sep="\n", flush=True)
    for warning in imported.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if imported.far:
        print(_SUBSET_HINT, file=sys.stderr)
    mission, ues = imported.scenario.mission, counted(len(imported.scenario.ues), "UE")
    print(f"Wrote {options.out}: {ues}, {mission.duration_s:g} s in {mission.slots} slots")


def _import(options: argparse.Namespace, into: Project | None) -> Imported:
    plain = ("encoding", "sheet", "decimal", "crs", "axes", "bad_rows", "fence", "match")
    choices = Choices(
        where=[assignment(text) for text in options.where],
        **{name: getattr(options, name) for name in plain},
    )
    for text in options.columns:
        choices = choices.answered("columns", text)
    for text in options.units:
        choices = choices.answered("units", text)
    source = read_source(options.points, choices)
    survey = read_survey(source, choices, into.scenario.origin if into else None)
    start = _place(survey, options.start) if options.start else None
    if options.near:
        survey = _near(survey, _place(survey, options.near), options.within)
    if len(survey.points) > MAX_UES:
        count = len(survey.points)
        raise InputError(
            f"{count:,} points are more than the limit of {MAX_UES:,} UEs. {_SUBSET_HINT}"
        )
    if into:
        return add_to_site(survey, into.scenario, choices.fence, options.replace)
    return new_site(survey, choices.fence, start)


def _how_to_answer(question: Question) -> str:
    flag = f"--{question.topic.replace('_', '-')}"
    lines = [f"{flag} {shlex.quote(answer)}: {means}" for answer, means in question.answers.items()]
    if question.topic == "crs":
        lines.insert(0, "--crs EPSG:N: the code of the coordinate system")
    if question.topic == "columns" and not lines:
        lines.append("--columns latitude=COLUMN,longitude=COLUMN: by heading or number")
    return "".join(f"\n  {line}" for line in lines)


def _place(survey: Survey, text: str) -> tuple[float, float]:
    """North first, like the survey's points."""
    for point in survey.points:
        if point.name.casefold() == text.casefold():
            return point.north_east
    try:
        first, second = (parse_angle(half)[0] for half in split_position(text.replace(",", ";")))
    except InputError:
        raise InputError(f"{brief(text)} is neither a point's name nor LAT,LON") from None
    if survey.on_earth and (abs(first) > 90 or abs(second) > 180):
        raise InputError(f"{brief(text)} is not a latitude and a longitude")
    return (first, second) if survey.on_earth else (second, first)


def _near(survey: Survey, centre: tuple[float, float], within_m: float) -> Survey:
    positions, middle = survey.positions(), np.array(centre)
    away = distances_m(positions, middle) if survey.on_earth else lengths(positions - middle)
    points = [p for p, distance in zip(survey.points, away, strict=True) if distance <= within_m]
    if not points:
        raise InputError(f"no point is within {within_m:g} m of that place")
    note = f"Chose {len(points):,} of {counted(len(away), 'point')} as within {within_m:g} m."
    return replace(survey, points=points, notes=[*survey.notes, note])

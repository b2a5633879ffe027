"""`uavmec replan`"""

import argparse
import re
from dataclasses import replace
from pathlib import Path

from uavmec_gui.cli.study_options import add_planner_arguments, planner_options
from uavmec_gui.cli.summary import summary
from uavmec_gui.errors import InputError, NoPlanError, naming
from uavmec_gui.files.disk import refuse_unwritable, same_file
from uavmec_gui.files.project_file import load_project, save_project
from uavmec_gui.model.replan import position_from_degrees, remainder
from uavmec_gui.model.units import format_energy, parse_number
from uavmec_gui.planning.run import run_planner


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser._negative_number_matcher = re.compile(r"-\.?\d")  # else -10,20 reads as a flag
    add = parser.add_argument
    add("project", type=Path, metavar="PROJECT")
    add("--at-s", type=float, metavar="T", required=True, help="seconds from the plan's start")
    where = parser.add_mutually_exclusive_group().add_argument
    where("--position", type=_pair, metavar="X,Y", help="metres east, north; default: as planned")
    where("--lat-lon", type=_pair, metavar="LAT,LON", help="the position in degrees")
    add("--battery-j", type=float, metavar="J", help="with the reserve; default: as planned")
    add("--out", type=Path, metavar="FILE", required=True, help="the new project")
    add("--no-plan", action="store_true", help="write it without a plan, to edit first")
    add_planner_arguments(parser)


def run(options: argparse.Namespace) -> None:
    project = load_project(options.project)
    if same_file(options.out, options.project):
        raise InputError(f"--out {options.out} would overwrite the original project")
    refuse_unwritable(options.out)
    with naming(options.project):
        position = options.position
        if options.lat_lon:
            position = position_from_degrees(project.scenario, *options.lat_lon)
        rest = remainder(project, options.at_s, position, options.battery_j)

    scenario, best = rest.project.scenario, None
    if not options.no_plan:
        result = run_planner(scenario, replace(planner_options(options), start_from=rest.old_plan))
        if not (best := result.best):
            hint = "With --no-plan the project is written as it is, to drop UEs or lower demands."
            raise NoPlanError("\n".join([result.message, *rest.notes, hint]))
    save_project(rest.project.changed(plan=best and best.plan), options.out)

    mission, battery = scenario.mission, format_energy(scenario.uav.battery_j)
    print(f"Left: {mission.duration_s:g} s in {mission.slots} slots, with {battery}.")
    if best:
        print(*summary(scenario, best.plan, best.audit), sep="\n")
    for note in rest.notes:
        print(f"Note: {note}")
    print(f"Wrote {options.out}")


def _pair(text: str) -> tuple[float, float]:
    try:
        first, second = map(parse_number, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} must be two numbers, as in 120.5,-40") from None
    return first, second

"""`uavmec check`"""

import argparse
from pathlib import Path

from uavmec_gui.cli.summary import summary, ue_table
from uavmec_gui.errors import NoPlanError
from uavmec_gui.files.project_file import load_project
from uavmec_gui.model.audit import audit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")


def run(options: argparse.Namespace) -> None:
    project = load_project(options.project)
    scenario, plan = project.scenario, project.plan
    if plan is None:
        raise NoPlanError(f"{options.project} holds no plan: run `uavmec plan` with --out first")
    report = audit(scenario, plan)
    if not report.valid:
        faults = "".join(f"\n- {fault.message}" for fault in report.faults)
        raise NoPlanError(f"the plan in {options.project} is not valid:{faults}")
    print(*summary(scenario, plan, report), "", *ue_table(scenario, plan, report), sep="\n")

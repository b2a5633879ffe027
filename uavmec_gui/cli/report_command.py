"""`uavmec report`"""

import argparse
from pathlib import Path

from uavmec_gui.errors import InputError, naming
from uavmec_gui.files.disk import refuse_unwritable, same_file, write_atomically
from uavmec_gui.files.project_file import load_project


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT", help="with a valid plan")
    parser.add_argument("--out", type=Path, metavar="FILE.pdf", required=True)


def run(options: argparse.Namespace) -> None:
    project = load_project(options.project)
    if same_file(options.out, options.project):
        raise InputError(f"--out {options.out} would overwrite the project")
    refuse_unwritable(options.out)
    from uavmec_gui.studies.briefing.pdf import briefing_pdf  # loads matplotlib

    with naming(options.project):
        pdf = briefing_pdf(project)
    write_atomically(options.out, pdf)
    print(f"Wrote {options.out}")

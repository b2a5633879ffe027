"""`uavmec example`"""

import argparse
from pathlib import Path

from uavmec_gui.errors import InputError
from uavmec_gui.files.examples import example_names, load_example
from uavmec_gui.files.project_file import save_project


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="without it, list the examples")
    parser.add_argument("--out", type=Path, metavar="FILE", help="where to write the copy")


def run(options: argparse.Namespace) -> None:
    if (options.name is None) != (options.out is None):
        raise InputError("to copy an example, give both its NAME and --out FILE")
    if options.name is None:
        for name in example_names():
            print(f"{name:<12} {load_example(name).name}")
    else:
        save_project(load_example(options.name), options.out)
        print(f"Wrote {options.out}")

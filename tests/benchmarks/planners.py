"""The default planner beside a plain transcription of Algorithm 1. Run it on an idle machine.

python -m tests.benchmarks.planners PATH/TO/baseline.py [--others N] [--thorough]

Each run is a whole process. A check_plan.py beside the baseline judges the plans.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from tests.benchmarks.layouts import of_the_kind
from tests.support import REFERENCE_GB, benchmark_project
from uavmec_gui.files.project_file import save_project

UAVMEC = Path(sys.executable).with_name("uavmec")
SMALL = list(REFERENCE_GB)[:8]
BEYOND_THE_BASELINE = "district-200", "windy-survey", "no-fly-zones"
REPEATS = 3


@dataclass
class Run:
    plan: dict | None
    wall_s: float
    peak_mb: float

    @property
    def bits(self):
        return self.plan["total_bits"] if self.plan else 0


def timed(*command):
    began = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    said = child.stdout.read()
    _, status, usage = os.wait4(child.pid, 0)
    return said, status == 0, time.perf_counter() - began, usage.ru_maxrss / 1000


def by_baseline(baseline, project):
    said, _, *cost = timed(sys.executable, baseline, project)
    found = json.loads(said)
    return Run(found if found["total_bits"] else None, *cost)


def by_uavmec(baseline, project, *flags):
    out = project.with_name("planned.json")
    _, planned, *cost = timed(UAVMEC, "plan", project, "--out", out, *flags)
    if planned and (judge := baseline.with_name("check_plan.py")).exists():
        subprocess.run([sys.executable, judge, out, project], check=True, capture_output=True)
    return Run(json.loads(out.read_bytes())["plan"] if planned else None, *cost)


def measured(kind, project, options, repeats):
    """The run of median time for each contestant. They take turns, so that drift hits all alike."""
    baseline, base = options.baseline, kind not in BEYOND_THE_BASELINE
    with tempfile.TemporaryDirectory() as folder:
        save_project(project, path := Path(folder, "project.json"))
        contestants = {
            "baseline": lambda: by_baseline(baseline, path) if base else Run(None, 0, 0),
            "normal": lambda: by_uavmec(baseline, path),
            "quick": lambda: by_uavmec(baseline, path, "--effort", "quick"),
        }
        turns = [{name: run() for name, run in contestants.items()} for _ in range(repeats)]
        runs = {
            name: sorted((turn[name] for turn in turns), key=lambda run: run.wall_s)[repeats // 2]
            for name in contestants
        }
        nothing = Run(None, 0, 0)
        runs["paper"] = by_uavmec(baseline, path, "--method", "paper") if base else nothing
        thorough = options.thorough and by_uavmec(baseline, path, "--effort", "thorough")
        return {**runs, "thorough": thorough or nothing}


def print_row(name, runs):
    def share(run):
        return f"{run.bits / REFERENCE_GB[name] / 1e9:.2%}" if run.plan else "–"

    normal, baseline = runs["normal"], runs["baseline"]
    cells = [
        name,
        f"{REFERENCE_GB[name]:.3f}",
        *(share(runs[one]) for one in ("paper", "quick", "normal", "thorough")),
        f"{normal.plan['upper_bound_bits'] / normal.bits - 1:.1%}",
        f"{baseline.wall_s:.2f}" if baseline.plan else "–",
        f"{normal.wall_s:.2f}",
    ]
    print("|", " | ".join(cells), "|", flush=True)


def print_speed(cases):
    """Geometric means, over the cases that the baseline can plan."""
    small = [runs for kind, runs in cases if kind in SMALL and runs["baseline"].plan]
    village = [runs for kind, runs in cases if kind == "village-20" and runs["baseline"].plan]
    for label, ratios in {
        "normal / baseline, up to 12 UEs": [
            r["normal"].wall_s / r["baseline"].wall_s for r in small
        ],
        "quick / baseline, planning time": [
            r["quick"].plan["seconds"] / r["baseline"].plan["seconds"] for r in small
        ],
        "baseline / normal, 20 UEs": [r["baseline"].wall_s / r["normal"].wall_s for r in village],
    }.items():
        print(f"{label}: {statistics.geometric_mean(ratios):.3f} over {len(ratios)}")


def named(options):
    print("| scenario | reference, Gb | Algorithm 1 | quick | normal | thorough | gap ", end="")
    print("| baseline, s | normal, s |\n" + "|---" * 9 + "|")
    cases = {}
    for name in REFERENCE_GB:
        cases[name] = measured(name, benchmark_project(name), options, REPEATS)
        print_row(name, cases[name])
    print_speed(cases.items())
    district, village = cases["district-200"]["normal"], cases["village-20"]["normal"]
    print(f"district / village: {district.wall_s / village.wall_s:.1f}, {district.peak_mb:.0f} MB")
    for name in BEYOND_THE_BASELINE[1:]:
        ratio = cases[name]["normal"].wall_s / cases["ample-battery"]["baseline"].wall_s
        print(f"{name} / baseline on ample-battery: {ratio:.2f}")


def others(options):
    """These have no reference, so the best plan of any contestant stands in for it."""
    kinds = [*SMALL, "village-20", *BEYOND_THE_BASELINE[1:]]
    seeds = range(100, 100 + options.others)  # the planner was tuned on lower ones
    cases = [(k, measured(k, of_the_kind(k, seed), options, 1)) for k in kinds for seed in seeds]
    print_speed(cases)
    for label, group in ("small", SMALL), ("village", kinds[8:9]), ("field", kinds[9:]):
        chosen = [runs for kind, runs in cases if kind in group and runs["normal"].plan]
        for effort in "quick", "normal":
            least = min(r[effort].bits / max(one.bits for one in r.values()) for r in chosen)
            print(f"{label}, {effort}: at least {least:.2%} of the best, over {len(chosen)}")
    below = sum(runs["normal"].bits < runs["paper"].bits for _, runs in cases)
    print(f"normal is below Algorithm 1 on {below} of {len(cases)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", type=Path)
    parser.add_argument(
        "--others", type=int, metavar="N", help="N new layouts of each kind instead"
    )
    parser.add_argument("--thorough", action="store_true")
    chosen = parser.parse_args()
    (others if chosen.others else named)(chosen)

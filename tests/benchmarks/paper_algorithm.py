"""Algorithm 1 beside a plain transcription of it, and how long Stop takes.

python -m tests.benchmarks.paper_algorithm PATH/TO/baseline.py [--random N]
"""

import argparse
import runpy
import statistics
import time
import warnings

import numpy as np

from tests.support import benchmark_project, make_scenario, ue
from uavmec_gui.planning.interface import Options
from uavmec_gui.planning.run import run_planner

NAMED = (
    "ample-battery", "low-battery", "compute-bound", "slow-uav", "noisy-channel", "tight-demand",
    "tight-noisy", "clusters-one-way", "village-20",
)  # fmt: skip
METHODS = ("paper", "fixed-power", "fixed-path")


def near_the_paper(seed):
    rng = np.random.default_rng(seed)

    def pick(*values):
        return float(rng.choice(values))

    count, slots, side = rng.integers(1, 13), pick(20, 30, 50, 60), pick(300, 600, 600, 1200)
    duration, shift = pick(60, 120, 120, 200), pick(0, -0.5)
    mission = {"duration_s": duration, "slots": slots, "altitude_m": pick(20, 50, 50, 100)}
    if rng.random() >= 0.6:
        mission["end_m"] = (rng.uniform(0, 1, 2) * side * 0.5).tolist()
    uav = {"max_speed_mps": pick(10, 20, 30), "battery_j": pick(80e3, 120e3, 200e3, 360e3)}
    uav["cpu_hz"] = pick(1e9, 2e9, 2e9, 3e9)
    radio = {"noise_dbw": pick(-140, -140, -125, -110, -100)}
    ues = [
        ue(
            *((rng.uniform(0, 1, 2) + shift) * side).tolist(),
            min_bits=pick(0, 1e8, 1e8, 3e8, 6e8),
            cycles_per_bit=float(rng.integers(500, 1500)),
            energy_j=pick(36, 36, 50),
        )
        for _ in range(count)
    ]
    return make_scenario(ues, mission, uav, radio)


def gigabits(scenario, method):
    best = run_planner(scenario, Options(method=method)).best
    return best and best.audit.total_bits / 1e9


def longest_wait_s(scenario):
    """The longest that the planner goes without looking at its stop flag, in its first 10 s."""
    looks = []

    class Flag:
        def is_set(self):
            looks.append(time.perf_counter())
            return looks[-1] - looks[0] > 10

    run_planner(scenario, Options(method="paper"), Flag())
    return np.diff([*looks, time.perf_counter()]).max()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline")
    parser.add_argument("--random", type=int, default=200)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    transcription = runpy.run_path(options.baseline)["Baseline"]

    def baseline(scenario):
        plan = transcription(scenario.model_dump(exclude_none=True)).plan()
        return plan and plan["total_bits"] / 1e9

    print("| Scenario | Baseline |", " | ".join(METHODS), "|")
    for name in NAMED:
        scenario = benchmark_project(name).scenario
        totals = baseline(scenario), *(gigabits(scenario, method) for method in METHODS)
        cells = (f"{total:.3f}" if total else "no plan" for total in totals)
        print(f"| {name} |", " | ".join(cells), "|", flush=True)

    shares, only_ours = {}, 0
    for seed in range(1, options.random + 1):
        theirs, ours = baseline(near_the_paper(seed)), gigabits(near_the_paper(seed), "paper")
        if theirs:
            shares[seed] = (ours or 0) / theirs
        only_ours += bool(ours and not theirs)
    if shares:
        lowest = ", ".join(
            f"{shares[s]:.1%} (seed {s})" for s in sorted(shares, key=shares.get)[:3]
        )
        print(f"The baseline plans {len(shares)} of {options.random}; we plan {only_ours} more.")
        print(f"Our share of its bits: mean {statistics.fmean(shares.values()):.2%}; {lowest}")

    valley = benchmark_project("valley-50").scenario
    ues = [one.changed(min_bits=1e8) for one in valley.ues]
    for count, slots in (50, 800), (10, 4000):
        large = valley.changed(ues=ues[:count], mission=valley.mission.changed(slots=slots))
        print(f"Stop with {count} UEs and {slots} slots: at most {longest_wait_s(large):.2f} s")


if __name__ == "__main__":
    main()

"""Seeded scenarios of the same kinds as those in tests/scenarios, so that no case is tuned to."""

import math

import numpy as np

from tests.support import benchmark_project


def of_the_kind(name, seed):
    """The named scenario with its UEs laid out anew, and its battery, wind and zones varied."""
    rng = np.random.default_rng([seed, *name.encode()])
    data = benchmark_project(name).scenario.model_dump(exclude_none=True)
    ues = data["ues"]
    old = np.array([ue["position_m"] for ue in ues])
    low, high = old.min(axis=0) - 30, old.max(axis=0) + 30
    positions = rng.uniform(low, high, old.shape)
    if name.startswith(("clusters", "district")):
        centres = rng.uniform(low, high, (max(3, len(ues) // 20), 2))
        spread = rng.normal(0, (high - low).mean() / 20, old.shape)
        positions = centres[np.arange(len(ues)) % len(centres)] + spread
    cycles = rng.permutation([ue["cycles_per_bit"] for ue in ues])
    for ue, position, cycles_per_bit in zip(ues, positions, cycles, strict=True):
        ue.update(position_m=position.round(1).tolist(), cycles_per_bit=float(cycles_per_bit))
    data["uav"]["battery_j"] *= rng.uniform(0.9, 1.1)
    if "wind_mps" in data["mission"]:
        speed, heading = rng.uniform(2, 6), rng.uniform(0, math.tau)
        data["mission"]["wind_mps"] = [speed * math.cos(heading), speed * math.sin(heading)]
    for zone in data.get("airspace", {}).get("no_fly_zones", ()):
        key = "polygon_m" if "polygon_m" in zone else "center_m"
        zone[key] = (np.array(zone[key]) + rng.uniform(-80, 80, 2)).round(1).tolist()
    return benchmark_project(name).changed(name=f"{name} {seed}", scenario=data)

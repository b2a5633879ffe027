"""A short visiting order, by PyVRP."""

from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import MaxIterations

from uavmec_gui.model.arrays import Floats, Ints
from uavmec_gui.planning.interface import StopFlag


def short_tour(distances: Floats, owner: Ints, iterations: int, seed: int, stop: StopFlag) -> Ints:
    """A way from stop 0 to stop 1, through one of each owner's stops. Those count from 2."""
    count = len(distances)
    if count <= 3:
        return np.arange(2, count)
    longest = max(float(distances[np.isfinite(distances)].max()), 1e-9)
    whole: Any = np.rint(np.minimum(distances / longest, 10) * 1e6).astype(np.int64)
    np.fill_diagonal(whole, 0)
    several = np.flatnonzero(np.bincount(owner) > 1).tolist()
    group = {ue: index for index, ue in enumerate(several)}
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0)] * count,  # only the matrix counts
        [
            pyvrp.Client(place, required=ue not in group, group=group.get(ue))
            for place, ue in enumerate(owner.tolist(), 2)
        ],
        [pyvrp.Depot(0), pyvrp.Depot(1)],
        [pyvrp.VehicleType(start_depot=0, end_depot=1)],
        [whole],
        [np.zeros_like(whole)],
        [pyvrp.ClientGroup(np.flatnonzero(owner == ue).tolist()) for ue in several],
    )
    budget = MaxIterations(iterations)
    found = pyvrp.solve(
        data, lambda cost: budget(cost) or stop.is_set(), seed, collect_stats=False, display=False
    )
    return np.array([2 + visit.idx for visit in found.best.routes()[0] if visit.is_client()])

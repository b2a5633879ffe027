"""A short visiting order, by PyVRP."""

import numpy as np
import pyvrp
from pyvrp.stop import MaxIterations

from uavmec_gui.model.arrays import Floats, Ints
from uavmec_gui.planning.interface import StopFlag


def short_tour(distances: Floats, iterations: int, seed: int, stop: StopFlag) -> Ints:
    """An order of the stops from 2 on, for a way from stop 0 to stop 1."""
    count = len(distances)
    if count <= 3:
        return np.arange(2, count)
    longest = max(float(distances[np.isfinite(distances)].max()), 1e-9)
    whole = np.rint(np.minimum(distances / longest, 10) * 1e6).astype(np.int64)
    np.fill_diagonal(whole, 0)
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0)] * count,  # only the matrix counts
        [pyvrp.Client(place) for place in range(2, count)],
        [pyvrp.Depot(0), pyvrp.Depot(1)],
        [pyvrp.VehicleType(start_depot=0, end_depot=1)],
        [whole],
        [np.zeros_like(whole)],
    )
    budget = MaxIterations(iterations)
    found = pyvrp.solve(
        data, lambda cost: budget(cost) or stop.is_set(), seed, collect_stats=False, display=False
    )
    return np.array([2 + visit.idx for visit in found.best.routes()[0] if visit.is_client()])

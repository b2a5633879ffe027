"""Move a mission's time and corners to where its schedule says they are worth most."""

import numpy as np

from uavmec_gui.files.exporting.flight import Flight
from uavmec_gui.files.exporting.obstacles import Obstacles
from uavmec_gui.files.exporting.outline import Outline
from uavmec_gui.files.exporting.service import Service
from uavmec_gui.files.exporting.timing import Pacer
from uavmec_gui.model.arrays import Floats, lengths

_TIME_STEP = 0.02  # of the duration
_PLACE_STEP = 0.1  # of the mean leg


def nudged(
    flight: Flight,
    service: Service,
    pacer: Pacer,
    obstacles: Obstacles,
    time: float = 0.0,
    place: float = 0.0,
) -> Outline:
    """`time` and `place` scale the two kinds of step."""
    route = flight.route
    starts, ends = flight.depart_s[:-1], flight.arrive_s[1:]
    along = np.linspace(starts, ends, 9)
    leg_worth = np.interp(along, service.cell_s, service.worth).mean(axis=0)
    hold_worth = np.interp((flight.arrive_s + flight.depart_s) / 2, service.cell_s, service.worth)
    worth = np.append(leg_worth, hold_worth)
    seconds = np.append(flight.leg_s, route.hold_s)
    spare = np.maximum(
        seconds - np.append(pacer.quickest_s(route.points_m), np.ones(route.legs + 1)), 0
    )
    # Time can only be taken from where there is some to spare.
    price = float(np.average(worth, weights=spare + 1e-3))
    change = (worth - price) * np.where(worth < price, spare > 0, 1)
    seconds = seconds + time * _TIME_STEP * flight.duration_s * _unit(change)

    slopes = _slopes(flight, service, leg_worth - price)
    steps = place * _PLACE_STEP * float(route.length_m.mean()) * _unit(slopes)
    points = route.points_m.copy()
    for corner in range(1, route.legs):
        moved = points[corner] + steps[corner] * np.array([[1.0], [0.3]])
        clear = obstacles.clear(points[corner - 1], moved) & obstacles.clear(
            moved, points[corner + 1]
        )
        points[corner] = moved[clear.argmax()] if clear.any() else points[corner]
    # A leg keeps its speed, not its time.
    leg_s = seconds[: route.legs] * lengths(np.diff(points, axis=0)) / route.length_m
    return Outline(points, leg_s, np.maximum(seconds[route.legs :], 0))


def _slopes(flight: Flight, service: Service, leg_gain: Floats) -> Floats:
    """How fast the worth grows as each corner moves: by better links, and by longer legs."""
    route = flight.route
    knots = np.column_stack([flight.arrive_s, flight.depart_s]).ravel()
    progress = np.interp(service.cell_s, knots, np.repeat(np.arange(route.legs + 1), 2))
    weights = np.maximum(1 - np.abs(progress - np.arange(route.legs + 1)[:, None]), 0)
    slopes: Floats = weights @ service.pull
    stretch = (
        np.diff(route.points_m, axis=0) * (leg_gain / route.speed_mps / route.length_m)[:, None]
    )
    slopes[1:] += stretch
    slopes[:-1] -= stretch
    slopes[[0, -1]] = 0
    return slopes


def _unit(values: Floats) -> Floats:
    return values / max(float(np.abs(values).max()), 1e-30)

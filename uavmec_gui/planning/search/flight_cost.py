"""A convex quadratic that lies above each slot's flight energy, for the path step."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solveh_banded

from uavmec_gui.model import physics
from uavmec_gui.model.arrays import Floats, lengths
from uavmec_gui.model.scenario import Rotor
from uavmec_gui.planning.search.problem import Problem

_STEADY_S = 3.0  # motion earns the rotor's saving only if its heading lasts about this long


@dataclass(frozen=True, eq=False)
class FlightCost:
    """Joules of slot n: `base + slope · (step - about) + curvature |step - about|²`."""

    about: Floats
    base: Floats
    slope: Floats
    curvature: float


def flight_cost(problem: Problem, steps: Floats, about: Floats | None = None) -> FlightCost:
    """Exact without a rotor. With one it touches at `about`: by default, the steady motion."""
    uav, slot_s = problem.scenario.uav, problem.scenario.mission.slot_s
    if about is None:
        about = _steady_part(steps, slot_s) if uav.rotor else steps
    air = (about - problem.drift_m) / slot_s
    speed = lengths(air)
    if uav.rotor:
        slope = _slope_over_speed(uav.rotor, speed)[:, None] * air
        bend = _greatest_curvature(uav.rotor, uav.max_speed_mps)
    else:
        slope, bend = uav.mass_kg * air, uav.mass_kg
    return FlightCost(about, physics.flight_power_w(uav, speed) * slot_s, slope, bend / 2 / slot_s)


def loitering(problem: Problem, steps: Floats, share: float) -> Floats:
    """The steps, with slow stretches turned into wide circles at a share of the thriftiest speed.

    At a hover the power curve is flat, so the path step would never find circling by itself.
    """
    uav, slot_s = problem.scenario.uav, problem.scenario.mission.slot_s
    speeds = np.linspace(0, uav.max_speed_mps, 50)
    speed = share * float(speeds[physics.flight_power_w(uav, speeds).argmin()])
    turn = min(0.8, slot_s * min(0.3, 0.9 * (uav.max_accel_mps2 or math.inf) / max(speed, 1e-9)))
    about = steps.copy()
    slow = np.flatnonzero(lengths(steps) < 0.6 * speed * slot_s)
    for run in np.split(slow, np.flatnonzero(np.diff(slow) > 1) + 1):
        if laps := math.floor(len(run) * turn / math.tau):
            east, north = steps[max(run[0] - 1, 0)]
            angles = math.atan2(north, east) + math.tau * laps * np.arange(len(run)) / len(run)
            about[run] = speed * slot_s * np.column_stack([np.cos(angles), np.sin(angles)])
    return about


def _steady_part(steps: Floats, slot_s: float) -> Floats:
    """Each step's part along the heading of the steps around it.

    Slow flight costs less than hovering. Touching at the steps themselves would reward jitter.
    """
    if len(steps) < 3:
        return steps
    weight = max(1.0, (_STEADY_S / slot_s) ** 2)
    bands = np.array([np.full(len(steps), -weight), np.full(len(steps), 1 + 2 * weight)])
    heading: Floats = solveh_banded(bands, steps)
    heading /= np.maximum(lengths(heading), 1e-12)[:, None]
    # A step counts only as far as both of its neighbours go its way too.
    along = np.maximum((steps * heading).sum(axis=1), 0)
    agrees = (heading[1:] * heading[:-1]).sum(axis=1) > 0
    along[1:-1] *= agrees[1:] & agrees[:-1]
    steady: Floats = along[:, None] * heading
    return steady


def _slope_over_speed(rotor: Rotor, speed: Floats) -> Floats:
    """P′(V) / V, which stays finite at a hover."""
    share = physics.induced_share(rotor, speed)
    return (
        6 * rotor.profile_power_w / rotor.tip_speed_mps**2
        - rotor.induced_power_w * share**3 / (rotor.induced_speed_mps**2 * (1 + share**4))
        + 3 * rotor.parasite_kg_per_m * speed
    )


def _greatest_curvature(rotor: Rotor, top_speed: float) -> float:
    speeds = np.linspace(0, top_speed, 200)
    across = _slope_over_speed(rotor, speeds)
    along = np.gradient(across * speeds, speeds)
    return max(1.02 * float(along.max()), float(across.max()), 1e-9)

"""A route of straight legs, and how an aircraft flies it.

Autopilots differ in how fast they round a waypoint, but all of them stop for a hold. A route
therefore holds at every waypoint, and each leg is flown from rest to rest.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from uavmec_gui.model import physics
from uavmec_gui.model.arrays import Floats, lengths
from uavmec_gui.model.scenario import Scenario

_ENERGY_STEPS = 4000


@dataclass(frozen=True, eq=False)
class Route:
    points_m: Floats  # one more than the legs, exactly where `degrees` puts them
    degrees: Floats
    speed_mps: Floats  # for each leg
    hold_s: Floats  # at each point, in whole seconds

    @property
    def legs(self) -> int:
        return len(self.speed_mps)

    @property
    def length_m(self) -> Floats:
        return lengths(np.diff(self.points_m, axis=0))


@dataclass(frozen=True)
class Dynamics:
    accel_mps2: float
    jerk_mps3: float

    def easing_s(self, speed_mps: Floats) -> Floats:
        """How long the acceleration takes to build up."""
        limit = self.accel_mps2 / self.jerk_mps3
        return np.maximum(np.minimum(limit, np.sqrt(speed_mps / self.jerk_mps3)), 1e-9)

    def ramp_s(self, speed_mps: Floats) -> Floats:
        """From rest to a speed: v/a + a/j, or less where full acceleration is never reached."""
        easing = self.easing_s(speed_mps)
        return np.maximum(speed_mps / self.accel_mps2, easing) + easing

    def peak_mps(self, length_m: Floats) -> Floats:
        """The speed at which the two ramps take up a whole leg."""
        a, easing = self.accel_mps2, self.accel_mps2 / self.jerk_mps3
        full = a * (np.sqrt(easing**2 + 4 * length_m / a) - easing) / 2
        eased = np.cbrt(length_m**2 * min(self.jerk_mps3, 1e30) / 4)
        return np.where(full >= a * easing, full, eased)

    def leg_s(self, length_m: Floats, speed_mps: Floats) -> Floats:
        speed = np.minimum(speed_mps, self.peak_mps(length_m))
        return length_m / speed + self.ramp_s(speed)


class Flight:
    """Time runs from reaching the flight height above the start to leaving it above the end."""

    def __init__(self, scenario: Scenario, route: Route, dynamics: Dynamics) -> None:
        self.scenario, self.route, self.dynamics = scenario, route, dynamics
        self.leg_s = dynamics.leg_s(route.length_m, route.speed_mps)
        self.depart_s = np.cumsum(route.hold_s + np.append(0, self.leg_s))  # from each point
        self.arrive_s = self.depart_s - route.hold_s
        self.duration_s = float(self.depart_s[-1])

    def at(self, times_s: Floats) -> tuple[Floats, Floats]:
        """Positions and velocities."""
        route, length = self.route, self.route.length_m
        leg = np.clip(np.searchsorted(self.depart_s, times_s) - 1, 0, route.legs - 1)
        since = np.clip(times_s - self.depart_s[leg], 0, self.leg_s[leg])
        top = np.minimum(route.speed_mps, self.dynamics.peak_mps(length))
        easing = self.dynamics.easing_s(top)[leg]
        push = self.dynamics.ramp_s(top)[leg] - easing
        braking = (length / top)[leg]
        # The acceleration is a sum of four eased steps: on, off, brakes on, brakes off.
        speed, distance = np.zeros_like(since), np.zeros_like(since)
        for sign, begin in ((1, 0 * push), (-1, push), (-1, braking), (1, braking + push)):
            t = np.maximum(since - begin, 0)
            early = np.minimum(t, easing)
            speed += sign * (early**2 / (2 * easing) + t - early)
            distance += sign * (early**3 / (6 * easing) + (t - early) * t / 2)
        heading = (np.diff(route.points_m, axis=0) / length[:, None])[leg]
        scaled = heading * (top[leg] / push)[..., None]
        return route.points_m[leg] + scaled * distance[..., None], scaled * speed[..., None]

    @cached_property
    def energy_j(self) -> float:
        """All but the computing."""
        uav = self.scenario.uav
        times = (np.arange(_ENERGY_STEPS) + 0.5) * self.duration_s / _ENERGY_STEPS
        airspeeds = physics.airspeeds_mps(self.scenario, self.at(times)[1])
        power_w = float(physics.flight_power_w(uav, airspeeds).mean()) + (uav.payload_power_w or 0)
        return power_w * self.duration_s + (uav.takeoff_landing_j or 0)

"""From an outline to a route that an autopilot accepts and that takes a given time."""

import math

import numpy as np

from uavmec_gui.files.exporting.autopilots import Autopilot
from uavmec_gui.files.exporting.flight import Dynamics, Route
from uavmec_gui.files.exporting.obstacles import Obstacles, ring_offsets
from uavmec_gui.files.exporting.outline import Outline
from uavmec_gui.model import physics
from uavmec_gui.model.arrays import Floats, lengths
from uavmec_gui.model.projection import to_degrees, to_metres
from uavmec_gui.model.scenario import Origin, Scenario

DEGREE_PLACES = 7  # what MAVLink carries
SLOWEST_MPS = 1.0  # some versions of ArduPilot ignore less
_SHORTEST_LEG_M = 1.5
_SPEED_STEP_MPS = 0.1
_SHORTEST_FIRST_HOLD_S = 3  # it takes an item of its own


class Pacer:
    def __init__(
        self, scenario: Scenario, origin: Origin, autopilot: Autopilot, obstacles: Obstacles
    ) -> None:
        self._scenario, self._origin = scenario, origin
        self._autopilot, self._obstacles = autopilot, obstacles
        accel = scenario.uav.max_accel_mps2 or autopilot.accel_mps2
        self.dynamics = Dynamics(accel, autopilot.jerk_mps3)

    def tidied(self, outline: Outline) -> Outline:
        """With no leg too short or too long."""
        return self._split_long_legs(self._join_short_legs(outline))

    def _join_short_legs(self, outline: Outline) -> Outline:
        points, legs, holds = outline.points_m, outline.leg_s, outline.hold_s.copy()
        while (length := lengths(np.diff(points, axis=0))).min() < _SHORTEST_LEG_M:
            if len(points) == 2:
                return self._step_aside(points, float(legs.sum() + holds.sum()))
            leg = int(length.argmin())
            gone, kept = (leg + 1, leg) if leg + 2 < len(points) else (leg, leg + 1)
            holds[kept] += holds[gone] + legs[leg]
            points, holds = np.delete(points, gone, axis=0), np.delete(holds, gone)
            legs = np.delete(legs, leg)
        return Outline(points, legs, holds)

    def _step_aside(self, ends: Floats, duration_s: float) -> Outline:
        """A plan that only hovers still needs a leg, as Litchi wants two waypoints."""
        steps = ends[0] + ring_offsets(np.array([2.1 * _SHORTEST_LEG_M]))
        step = steps[self._obstacles.clear(ends[0], steps).argmax()]
        return Outline(
            np.array([ends[0], step, ends[1]]), np.zeros(2), np.array([0, duration_s, 0])
        )

    def _split_long_legs(self, outline: Outline) -> Outline:
        length = lengths(np.diff(outline.points_m, axis=0))
        parts = np.maximum(np.ceil(length / self._autopilot.longest_leg_m), 1).astype(int)
        corners = np.append(0, np.cumsum(parts))
        every = np.arange(corners[-1] + 1)
        points = np.column_stack([np.interp(every, corners, axis) for axis in outline.points_m.T])
        holds = np.zeros(len(every))
        holds[corners] = outline.hold_s
        return Outline(points, np.repeat(outline.leg_s / parts, parts), holds)

    def _top_speeds_mps(self, points: Floats) -> Floats:
        """Within the limits on ground speed and airspeed, and within reach on each leg."""
        legs, wind = np.diff(points, axis=0), physics.wind_mps(self._scenario)
        limit = self._scenario.uav.max_speed_mps
        tailwind = legs @ wind / lengths(legs)
        by_air = tailwind + np.sqrt(np.maximum(limit**2 - wind @ wind + tailwind**2, 0))
        reached = np.maximum(self.dynamics.peak_mps(lengths(legs)), SLOWEST_MPS)
        top = np.minimum(np.minimum(by_air, reached), min(limit, self._autopilot.top_speed_mps))
        return np.maximum(np.floor(top / _SPEED_STEP_MPS + 1e-9), 1) * _SPEED_STEP_MPS

    def quickest_s(self, points: Floats) -> Floats:
        """The least time for each leg."""
        return self.dynamics.leg_s(lengths(np.diff(points, axis=0)), self._top_speeds_mps(points))

    def route(self, outline: Outline, duration_s: float) -> Route:
        """Whatever time the legs do not need is shared out as the outline wants it."""
        degrees = to_degrees(self._origin, outline.points_m).round(DEGREE_PLACES)
        points = to_metres(self._origin, degrees)
        length, top = lengths(np.diff(points, axis=0)), self._top_speeds_mps(points)
        quickest = self.dynamics.leg_s(length, top)
        least_hold = np.pad(np.ones(len(points) - 2), 1)
        spare_s = max(duration_s - quickest.sum() - least_hold.sum(), 0)
        on_legs = np.maximum(outline.leg_s - quickest, 0)
        at_corners = np.maximum(outline.hold_s - least_hold, 0) + 0.01 * least_hold + 1e-6
        share = spare_s / (on_legs.sum() + at_corners.sum())
        leg_s = quickest + share * on_legs
        speeds = self._speeds_for(length, leg_s, top)
        early_s = leg_s - self.dynamics.leg_s(length, speeds)
        holds = least_hold + share * at_corners + np.append(0, early_s)
        return Route(points, degrees, speeds, self._whole(holds, least_hold))

    def _speeds_for(self, length: Floats, leg_s: Floats, top: Floats) -> Floats:
        """The lowest speeds that are on time."""
        steps = np.arange(1, round(top.max() / _SPEED_STEP_MPS) + 1) * _SPEED_STEP_MPS
        speeds = np.minimum(np.maximum(steps, SLOWEST_MPS), top[:, None])
        on_time = self.dynamics.leg_s(length[:, None], speeds) <= leg_s[:, None] + 1e-6
        return np.asarray(speeds[np.arange(len(top)), on_time.argmax(axis=1)].round(1))

    def _whole(self, holds: Floats, least: Floats) -> Floats:
        """What a hold loses to rounding or to the autopilot's limit goes to the next."""
        whole, owed = np.zeros(len(holds)), 0.0
        for index, wanted in enumerate(holds.tolist()):
            seconds = min(math.floor(wanted + owed + 0.5), self._autopilot.longest_hold_s)
            too_short = index == 0 and seconds < _SHORTEST_FIRST_HOLD_S
            whole[index] = 0 if too_short else max(seconds, least[index])
            owed += wanted - whole[index]
        return whole

    def tightened(self, outline: Outline, duration_s: float) -> Outline:
        """With its corners drawn in until the legs fit the time, where the airspace lets them."""
        points = outline.points_m.copy()
        for _ in range(60):
            if self.quickest_s(points).sum() + len(points) - 2 <= duration_s:
                break
            step_m = 0.002 * float(lengths(np.diff(points, axis=0)).sum())
            for corner in range(1, len(points) - 1):
                sides = points[[corner - 1, corner + 1]]
                away = lengths(sides - points[corner])
                pull = ((sides - points[corner]) / away[:, None]).sum(axis=0)
                moved = points[corner] + pull * min(step_m, away.min() / 4)
                roomy = lengths(sides - moved).min() > _SHORTEST_LEG_M
                if roomy and self._obstacles.clear(sides, moved).all():
                    points[corner] = moved
        return Outline(points, outline.leg_s, outline.hold_s)

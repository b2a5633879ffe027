"""A simulated mission beside its plan, and what falls short."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from uavmec_gui.files.exporting.autopilots import Autopilot
from uavmec_gui.files.exporting.flight import Flight
from uavmec_gui.files.exporting.service import Turn, carried_bits
from uavmec_gui.files.exporting.timing import SLOWEST_MPS
from uavmec_gui.model import physics
from uavmec_gui.model.arrays import Floats, lengths
from uavmec_gui.model.audit import Audit, exceeds
from uavmec_gui.model.clearance import breaches
from uavmec_gui.model.units import format_bits, format_energy

TOLERANCE = 0.05  # on duration and energy


@dataclass(frozen=True, eq=False)
class Simulation:
    flight: Flight
    turns: Sequence[Turn]
    planned: Audit
    autopilot: Autopilot

    @cached_property
    def _ues(self) -> physics.UeColumns:
        return physics.UeColumns.of(self.flight.scenario)

    def _by_ue(self, values: Floats | list[float]) -> Floats:
        who = np.array([turn.ue for turn in self.turns], dtype=int)
        return np.bincount(who, values, len(self._ues.min_bits)).astype(float)

    @cached_property
    def turn_bits(self) -> Floats:
        return carried_bits(self.flight, self.turns)

    @cached_property
    def link_bits(self) -> Floats:
        """What each UE's turns could carry, if it held that much."""
        return self._by_ue(self.turn_bits)

    @property
    def ue_bits(self) -> Floats:
        return np.minimum(self.link_bits, self._ues.max_bits)

    @property
    def ue_energy_j(self) -> Floats:
        idle_w = self._ues.min_power_w
        extra = [
            (turn.power_w - idle_w[turn.ue]) * (turn.end_s - turn.start_s) for turn in self.turns
        ]
        return idle_w * self.flight.duration_s + self._by_ue(extra)

    @property
    def used_j(self) -> float:
        return self.flight.energy_j + float(self._ues.joules_per_bit @ self.ue_bits)

    @property
    def duration_change(self) -> float:
        return self.flight.duration_s / self.flight.scenario.mission.duration_s - 1

    @property
    def energy_change(self) -> float:
        return self.used_j / max(self.planned.used_j, 1e-9) - 1

    @cached_property
    def faults(self) -> list[str]:
        """Reasons not to fly the mission."""
        return [*self.shortages, *self._route_faults()]

    @cached_property
    def shortages(self) -> list[str]:
        """The faults that a plan with a larger margin may cure."""
        found = []
        if exceeds(self.used_j, self.planned.usable_j):
            over = format_energy(self.used_j - self.planned.usable_j, 3)
            reserved = self.planned.reserve_j > 0 and self.used_j <= self.planned.battery_j
            found.append(
                f"It takes {over} " + ("of the reserve." if reserved else "too much battery.")
            )
        ues = self.flight.scenario.ues
        for index in np.flatnonzero(exceeds(self._ues.min_bits, self.ue_bits)).tolist():
            sent, demand = format_bits(self.ue_bits[index]), format_bits(ues[index].min_bits)
            found.append(f"{ues[index].name} offloads {sent} of the {demand} that it must.")
        spent = self.ue_energy_j
        for index in np.flatnonzero(exceeds(spent, self._ues.energy_j)).tolist():
            amounts = f"{format_energy(spent[index])} but has {format_energy(ues[index].energy_j)}"
            found.append(f"{ues[index].name} spends {amounts}.")
        return found

    def _route_faults(self) -> list[str]:
        scenario, route, autopilot = self.flight.scenario, self.flight.route, self.autopilot
        found = [
            f"Leg {legs[0] + 1} does not keep its clearance from {zone.name if zone else 'the fence'}."
            for zone, legs in (
                breaches(scenario.airspace, route.points_m) if scenario.airspace else ()
            )
        ]
        if route.legs > autopilot.max_legs:
            found.append(
                f"It has {route.legs} legs, and {autopilot.label} takes {autopilot.max_legs}."
            )
        if lengths(physics.wind_mps(scenario)) >= scenario.uav.max_speed_mps:
            found.append("The wind is too strong for the aircraft to hover at a waypoint.")
        elif route.speed_mps.min() < SLOWEST_MPS:
            found.append(f"A leg is slower than the {SLOWEST_MPS:g} m/s that autopilots obey.")
        return found

    @property
    def departures(self) -> list[str]:
        """Where the mission is not within the tolerance of its plan."""
        changes = {"duration": self.duration_change, "energy": self.energy_change}
        return [
            f"The mission's {what} is {abs(change):.1%} {'above' if change > 0 else 'below'} "
            f"the plan's, which is more than the {TOLERANCE:.0%} aimed for."
            for what, change in changes.items()
            if abs(change) > TOLERANCE
        ]

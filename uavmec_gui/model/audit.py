"""Recompute every rule of a plan. Each figure that is shown or exported comes from here."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from uavmec_gui.errors import NoPlanError
from uavmec_gui.model import physics
from uavmec_gui.model.arrays import Bools, Floats, Ints, lengths
from uavmec_gui.model.limits import POSITION_TOLERANCE_M, RELATIVE_TOLERANCE
from uavmec_gui.model.plan import IDLE, Plan
from uavmec_gui.model.scenario import Scenario
from uavmec_gui.model.units import format_bits, format_energy


@dataclass(frozen=True)
class Fault:
    rule: str
    message: str
    ue: int | None = None


@dataclass(frozen=True, eq=False)
class Audit:
    """The broken rules and the recomputed figures. Arrays are empty if the plan does not `fit`."""

    faults: tuple[Fault, ...]
    total_bits: float
    flight_j: float
    compute_j: float
    payload_j: float
    takeoff_landing_j: float
    reserve_j: float
    battery_j: float
    ue_bits: Floats  # for each UE
    ue_energy_j: Floats
    speed_mps: Floats  # for each slot
    airspeed_mps: Floats
    battery_left_j: Floats  # at each waypoint; half of take-off and landing goes before the first

    @property
    def valid(self) -> bool:
        return not self.faults

    @property
    def fits(self) -> bool:
        """Whether the plan has the scenario's slots and UEs, and so can be drawn on it."""
        return self.speed_mps.size > 0

    @property
    def used_j(self) -> float:
        return self.flight_j + self.compute_j + self.payload_j + self.takeoff_landing_j

    @property
    def usable_j(self) -> float:
        return self.battery_j - self.reserve_j


def exceeds(value: Floats | float, limit: Floats | float) -> Bools:
    """Whether a value is past a limit by more than the tolerance. NaN is past every limit."""
    return ~np.less_equal(value, limit + RELATIVE_TOLERANCE * np.abs(limit))


def audit(scenario: Scenario, plan: Plan) -> Audit:
    if misfit := _misfit(scenario, plan):
        none = np.empty(0)
        return Audit((Fault("shape", misfit),), 0, 0, 0, 0, 0, 0, 0, none, none, none, none, none)
    ues = physics.UeColumns.of(scenario)
    path, served = plan.path(), plan.served_indices()
    power, bits = np.array(plan.power_w), np.array(plan.bits)
    figures = _figures(scenario, ues, path, served, power, bits)
    faults = (
        *_path_faults(scenario, path, figures),
        *_airspace_faults(scenario, path),
        *_slot_faults(scenario, ues, path, served, power, bits),
        *_ue_faults(scenario, ues, figures),
        *_total_faults(plan, figures),
    )
    return replace(figures, faults=faults)


def require_valid(scenario: Scenario, plan: Plan | None) -> tuple[Plan, Audit]:
    """The gate in front of everything that saves, exports or builds on a plan."""
    if plan is None:
        raise NoPlanError("the project has no plan yet: plan it first")
    report = audit(scenario, plan)
    if not report.valid:
        listed = "; ".join(fault.message for fault in report.faults[:5])
        more = f"; and {len(report.faults) - 5} more" if len(report.faults) > 5 else ""
        raise NoPlanError(f"the plan is not valid for this scenario: {listed}{more}")
    return plan, report


def _misfit(scenario: Scenario, plan: Plan) -> str | None:
    slots = scenario.mission.slots
    counts = {len(plan.served), len(plan.power_w), len(plan.bits), len(plan.waypoints_m) - 1}
    if counts != {slots}:
        return f"the plan does not have {slots} slots and {slots + 1} waypoints"
    if any(ue not in range(len(scenario.ues)) for ue in set(plan.served) - {None}):
        return "the plan serves a UE that the scenario does not have"
    return None


def _figures(
    scenario: Scenario,
    ues: physics.UeColumns,
    path: Floats,
    served: Ints,
    power: Floats,
    bits: Floats,
) -> Audit:
    mission, uav, count = scenario.mission, scenario.uav, len(scenario.ues)
    busy = served != IDLE
    who = served[busy]
    velocities = physics.velocities_mps(scenario, path)
    flight = physics.slot_flight_j(scenario, path)
    compute = np.zeros(mission.slots)
    compute[busy] = ues.joules_per_bit[who] * bits[busy]
    extra_j = np.bincount(who, (power[busy] - ues.min_power_w[who]) * mission.slot_s, count)
    drawn = np.cumsum(flight + compute + physics.payload_j(scenario) / mission.slots)
    takeoff_landing_j = uav.takeoff_landing_j or 0.0
    return Audit(
        faults=(),
        total_bits=float(bits[busy].sum()),
        flight_j=float(flight.sum()),
        compute_j=float(compute.sum()),
        payload_j=physics.payload_j(scenario),
        takeoff_landing_j=takeoff_landing_j,
        reserve_j=physics.reserve_j(uav),
        battery_j=uav.battery_j,
        ue_bits=np.bincount(who, bits[busy], count).astype(float),
        ue_energy_j=ues.min_power_w * mission.duration_s + extra_j,
        speed_mps=lengths(velocities),
        airspeed_mps=physics.airspeeds_mps(scenario, velocities),
        battery_left_j=uav.battery_j - takeoff_landing_j / 2 - np.append(0, drawn),
    )


def _in_slots(rule: str, slots: Ints, what: str) -> Iterator[Fault]:
    """One fault for all the slots, counted from 0, that break a rule."""
    if slots.size:
        others = f" (and {slots.size - 1} more)" if slots.size > 1 else ""
        yield Fault(rule, f"slot {slots[0] + 1}{others} {what}")


def _path_faults(scenario: Scenario, path: Floats, figures: Audit) -> Iterator[Fault]:
    mission, uav = scenario.mission, scenario.uav
    for name, point, wanted in (
        ("start", path[0], mission.start_m),
        ("end", path[-1], mission.end_m),
    ):
        if not math.dist(point, wanted) <= POSITION_TOLERANCE_M:
            yield Fault(name, f"the path misses the {name} by {math.dist(point, wanted):.4g} m")
    too_fast = exceeds(np.maximum(figures.speed_mps, figures.airspeed_mps), uav.max_speed_mps)
    yield from _in_slots("speed", np.flatnonzero(too_fast), "is faster than the top speed")
    if uav.max_accel_mps2:
        rest = np.zeros((1, 2))
        changes = np.diff(physics.velocities_mps(scenario, path), axis=0, prepend=rest, append=rest)
        too_hard = np.flatnonzero(exceeds(lengths(changes) / mission.slot_s, uav.max_accel_mps2))
        slots = np.unique(np.minimum(too_hard, mission.slots - 1))
        yield from _in_slots("acceleration", slots, "accelerates too hard")


def _airspace_faults(scenario: Scenario, path: Floats) -> Iterator[Fault]:
    if scenario.airspace and scenario.airspace.restricts:
        from uavmec_gui.model.clearance import breaches  # loads shapely

        for zone, legs in breaches(scenario.airspace, path):
            if zone:
                yield from _in_slots("zone", legs, f"enters {zone.name} or its clearance")
            else:
                yield from _in_slots("fence", legs, "leaves the fence or its clearance")


def _slot_faults(
    scenario: Scenario,
    ues: physics.UeColumns,
    path: Floats,
    served: Ints,
    power: Floats,
    bits: Floats,
) -> Iterator[Fault]:
    wasted = np.flatnonzero((served == IDLE) & (bits != 0))
    yield from _in_slots("idle", wasted, "carries bits but serves no UE")
    busy = np.flatnonzero(served != IDLE)
    who, power, bits = served[busy], power[busy], bits[busy]
    outside = exceeds(ues.min_power_w[who], power) | exceeds(power, ues.max_power_w[who])
    yield from _in_slots("power", busy[outside], "has a power outside the limits of its UE")
    distance = lengths(path[busy + 1] - ues.position_m[who])
    link = physics.rate_bps(scenario, distance, np.maximum(power, 0)) * scenario.mission.slot_s
    false = ~outside & ((bits < 0) | exceeds(bits, link))
    yield from _in_slots("link", busy[false], "claims bits that the link does not carry")


def _ue_faults(scenario: Scenario, ues: physics.UeColumns, figures: Audit) -> Iterator[Fault]:
    sent, spent = figures.ue_bits, figures.ue_energy_j
    rules = (
        ("demand", sent, ues.min_bits, format_bits, "offloads {} of the {} that it must"),
        ("data", sent, ues.max_bits, format_bits, "offloads {} but holds {}"),
        ("ue-energy", spent, ues.energy_j, format_energy, "spends {} but has {}"),
    )
    for rule, values, limits, show, text in rules:
        broken = exceeds(limits, values) if rule == "demand" else exceeds(values, limits)
        for ue in np.flatnonzero(broken).tolist():
            amounts = text.format(show(values[ue], 6), show(limits[ue], 6))
            yield Fault(rule, f"{scenario.ues[ue].name} {amounts}", ue)


def _total_faults(plan: Plan, figures: Audit) -> Iterator[Fault]:
    if exceeds(figures.used_j, figures.usable_j):
        used, usable = format_energy(figures.used_j, 6), format_energy(figures.usable_j, 6)
        yield Fault("battery", f"the UAV spends {used} but may use {usable} of its battery")
    if not math.isclose(plan.total_bits, figures.total_bits, rel_tol=RELATIVE_TOLERANCE):
        yield Fault("total", "total_bits is not the sum of bits")
    if plan.upper_bound_bits is not None and exceeds(figures.total_bits, plan.upper_bound_bits):
        yield Fault("bound", "upper_bound_bits is below the plan's own total")

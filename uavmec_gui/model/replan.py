"""The project for the rest of a mission, from a moment of its plan."""

import math
from dataclasses import dataclass

import numpy as np

from uavmec_gui.errors import InputError, NoPlanError
from uavmec_gui.model import physics
from uavmec_gui.model.arrays import Floats, interpolated, lengths
from uavmec_gui.model.audit import Audit, audit, exceeds, require_valid
from uavmec_gui.model.limits import MAX_NAME_LENGTH, MAX_SLOTS
from uavmec_gui.model.plan import IDLE, Plan
from uavmec_gui.model.project import Project
from uavmec_gui.model.projection import to_metres
from uavmec_gui.model.scenario import Origin, Scenario, Uav, Ue
from uavmec_gui.model.units import format_energy

_LEAST_TIME_LEFT_S = 0.001
_LARGEST_RESERVE = 0.999
_AT_REST_MPS = 0.1


@dataclass(frozen=True)
class Moment:
    """Where a plan has the UAV at some time."""

    position_m: tuple[float, float]
    battery_j: float  # with the reserve
    speed_mps: float


@dataclass(frozen=True)
class Remainder:
    project: Project  # its plan is `old_plan`, where that is valid for it
    old_plan: Plan  # the rest of the old plan, for a planner to start from
    notes: tuple[str, ...]


def moment_at(project: Project, at_s: float) -> Moment:
    plan, report = require_valid(project.scenario, project.plan)
    slots_flown = _slots_flown(project.scenario, at_s)
    east, north = _along(plan.path(), np.array([slots_flown]))[0].tolist()
    battery_j = float(np.interp(slots_flown, range(len(plan.waypoints_m)), report.battery_left_j))
    # The audit takes half of take-off and landing off the top, even where all of it is landing.
    battery_j += _landing_j(project) - report.takeoff_landing_j / 2
    speed_mps = float(report.speed_mps[math.ceil(slots_flown) - 1]) if slots_flown else 0.0
    return Moment((east, north), battery_j, speed_mps)


def position_from_degrees(
    scenario: Scenario, latitude: float, longitude: float
) -> tuple[float, float]:
    if scenario.origin is None:
        raise InputError("the project has no origin, so give the position in metres")
    point = Origin.parse({"latitude": latitude, "longitude": longitude})
    east, north = to_metres(scenario.origin, (point.latitude, point.longitude)).tolist()
    return east, north


def remainder(
    project: Project,
    at_s: float,
    position_m: tuple[float, float] | None = None,
    battery_j: float | None = None,
) -> Remainder:
    """What is left at `at_s`, with the UAV's actual position and battery where they differ.

    UEs are taken to have sent as planned, and evenly within a slot.
    """
    old = project.scenario
    plan, report = require_valid(old, project.plan)
    planned = moment_at(project, at_s)
    slots_flown = _slots_flown(old, at_s)
    whole = math.floor(slots_flown)
    ahead = np.clip(np.arange(old.mission.slots) + 1 - slots_flown, 0, 1)  # each slot's share
    mission = old.mission.changed(
        duration_s=old.mission.duration_s - at_s,
        slots=old.mission.slots - whole,
        start_m=planned.position_m if position_m is None else position_m,
    )
    if battery_j is None:
        # A valid plan can end a rounding error inside the reserve, which looms larger in less.
        battery_j = planned.battery_j + max(report.used_j - report.usable_j, 0)
    scenario = old.changed(
        mission=mission,
        uav=_uav_left(old.uav, battery_j, _landing_j(project)),
        ues=_ues_left(old, plan, report, ahead),
    )
    rest = _rest_of_plan(old, plan, scenario, slots_flown)
    before = (project.flown_m or ())[:-1] + plan.waypoints_m[: math.ceil(slots_flown)]
    suffix = f" from {at_s:g} s"
    new = project.changed(
        name=project.name[: MAX_NAME_LENGTH - len(suffix)] + suffix,
        scenario=scenario,
        plan=rest if audit(scenario, rest).valid else None,
        flown_m=(*before[-MAX_SLOTS:], mission.start_m),
    )
    notes = []
    if old.uav.max_accel_mps2 and planned.speed_mps > _AT_REST_MPS:
        notes.append(
            f"The UAV is flying at {planned.speed_mps:.1f} m/s at that moment, but a plan starts "
            "at rest. Bring it to a hover first, and allow for the time and distance of braking."
        )
    return Remainder(new, rest, tuple(notes))


def _slots_flown(scenario: Scenario, at_s: float) -> float:
    mission = scenario.mission
    if not at_s >= 0:
        raise InputError(f"the moment must be from 0 s on, not {at_s:g} s")
    if mission.duration_s - at_s < _LEAST_TIME_LEFT_S:
        raise InputError(
            f"at {at_s:g} s no time is left: the mission ends at {mission.duration_s:g} s"
        )
    slots = at_s / mission.slot_s
    on_a_waypoint = abs(slots - round(slots)) < 1e-9 and round(slots) < mission.slots
    return round(slots) if on_a_waypoint else slots


def _along(path: Floats, slots: Floats) -> Floats:
    return interpolated(slots, np.arange(len(path)), path)


def _landing_j(project: Project) -> float:
    """Half of take-off and landing; all of it in a project that already began in the air."""
    both = project.scenario.uav.takeoff_landing_j or 0.0
    return both if project.flown_m else both / 2


def _uav_left(uav: Uav, battery_j: float, landing_j: float) -> Uav:
    if not 0 <= battery_j < math.inf:
        raise InputError(f"the battery must be a number of joules from 0 on, not {battery_j:g}")
    battery_j, reserve_j = max(battery_j, 0.001), physics.reserve_j(uav)
    if reserve_j > _LARGEST_RESERVE * battery_j:
        raise NoPlanError(
            f"a battery of {format_energy(battery_j)} leaves nothing above the reserve of "
            f"{format_energy(reserve_j)}"
        )
    return uav.changed(
        battery_j=battery_j,
        reserve_fraction=uav.reserve_fraction and reserve_j / battery_j,
        takeoff_landing_j=uav.takeoff_landing_j and landing_j,
    )


def _ues_left(scenario: Scenario, plan: Plan, report: Audit, ahead: Floats) -> list[Ue]:
    """Each limit less what has been used of it.

    That is worked out as what is still to come plus the slack of the whole plan, so that a plan
    which met a limit only to a rounding error still meets what is left of it.
    """
    served, count = plan.served_indices(), len(scenario.ues)
    busy, ues = served != IDLE, physics.UeColumns.of(scenario)
    who, slot_s = served[busy], scenario.mission.slot_s
    bits = np.bincount(who, (np.array(plan.bits) * ahead)[busy], count)
    extra_w = np.maximum(np.array(plan.power_w)[busy] - ues.min_power_w[who], 0)
    joules = slot_s * (
        ues.min_power_w * ahead.sum() + np.bincount(who, extra_w * ahead[busy], count)
    )
    owes = np.maximum(bits - np.maximum(report.ue_bits - ues.min_bits, 0), 0)
    holds = bits + np.maximum(ues.max_bits - report.ue_bits, 0)
    has = joules + np.maximum(ues.energy_j - report.ue_energy_j, 0)
    return [
        ue.changed(
            min_bits=float(owes[k]),
            max_bits=None if ue.max_bits is None else float(holds[k]),
            energy_j=float(has[k]),
        )
        for k, ue in enumerate(scenario.ues)
    ]


def _rest_of_plan(old: Scenario, plan: Plan, new: Scenario, slots_flown: float) -> Plan:
    """The slots not yet finished. From inside a slot, they share the time left equally."""
    first = old.mission.slots - new.mission.slots
    path = _along(plan.path(), np.linspace(slots_flown, old.mission.slots, new.mission.slots + 1))
    path[0] = new.mission.start_m
    served, power_w = plan.served_indices()[first:], np.array(plan.power_w[first:])
    distance = lengths(path[1:] - physics.UeColumns.of(new).position_m[served])
    link = physics.rate_bps(new, distance, np.maximum(power_w, 0)) * new.mission.slot_s
    bits = np.array(plan.bits[first:]) * new.mission.slot_s / old.mission.slot_s
    return Plan.from_arrays(
        plan.method, path, served, power_w, np.where(exceeds(bits, link), link, bits)
    )

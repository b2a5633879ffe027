"""What the briefing says about the scenario, and the plan as a list of visits."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from uavmec_gui.model import physics
from uavmec_gui.model.plan import Plan
from uavmec_gui.model.projection import to_degrees
from uavmec_gui.model.scenario import Scenario


class Visit(NamedTuple):
    """Slots in a row that serve one UE."""

    ue: int
    from_s: float
    to_s: float
    top_power_w: float
    bits: float


def visits(scenario: Scenario, plan: Plan) -> Iterator[Visit]:
    first, slot_s = 0, scenario.mission.slot_s
    for ue, slots in itertools.groupby(plan.served):
        last = first + len(list(slots))
        if ue is not None:
            power_w, bits = max(plan.power_w[first:last]), sum(plan.bits[first:last])
            yield Visit(ue, first * slot_s, last * slot_s, power_w, bits)
        first = last


def place(scenario: Scenario, point_m: tuple[float, float]) -> str:
    """In degrees where the project has an origin."""
    if scenario.origin:
        return "{:z.6f}, {:z.6f}".format(*to_degrees(scenario.origin, point_m))
    return "{:z.0f}, {:z.0f}".format(*point_m)


def place_unit(scenario: Scenario) -> str:
    return "latitude, longitude" if scenario.origin else "metres east, north"


def assumptions(scenario: Scenario) -> Iterator[str]:
    mission, uav, radio = scenario.mission, scenario.uav, scenario.radio
    yield (
        f"Mission: {mission.duration_s:g} s in {mission.slots:,} slots of {mission.slot_s:.3g} s, "
        f"at a constant {mission.altitude_m:g} m above flat ground. From "
        f"{place(scenario, mission.start_m)} to {place(scenario, mission.end_m)} "
        f"({place_unit(scenario)}). {_wind(scenario)}"
    )
    limits = f"at most {uav.max_speed_mps:g} m/s and " + (
        f"{uav.max_accel_mps2:g} m/s²" if uav.max_accel_mps2 else "no limit on acceleration"
    )
    power = "Flight power is ½Mv²"
    if rotor := uav.rotor:
        power = f"Rotary-wing power, {rotor.profile_power_w + rotor.induced_power_w:.0f} W in hover"
    unpaid = "" if uav.takeoff_landing_j else " Take-off and landing are not in the budget."
    cpu = f"CPU at {uav.cpu_hz / 1e9:g} GHz"
    yield f"Aircraft: {uav.mass_kg:g} kg, {limits}. {power}. {cpu}.{unpaid}"
    top = radio.max_efficiency_bps_hz
    yield (
        f"Radio: line of sight, one UE at a time, {radio.bandwidth_hz / 1e6:g} MHz, noise "
        f"{radio.noise_dbw + 30:g} dBm, gain {radio.reference_gain_db:g} dB at 1 m, path-loss "
        f"exponent {physics.path_loss_exponent(radio):g}, "
        + (f"at most {top:g} bit/s/Hz." if top else "no limit on spectral efficiency.")
    )
    yield f"Airspace: {_airspace(scenario)} Terrain, obstacles and other traffic are not modelled."


def _wind(scenario: Scenario) -> str:
    east, north = physics.wind_mps(scenario)
    if not (east or north):
        return "Still air."
    source = round(math.degrees(math.atan2(-east, -north))) % 360
    return f"Steady wind of {math.hypot(east, north):.3g} m/s from {source:03}°."


def _airspace(scenario: Scenario) -> str:
    airspace = scenario.airspace
    if not (airspace and airspace.restricts):
        return "no zones and no fence."
    count = len(airspace.zones)
    zones = f"{count or 'no'} no-fly zone{'s' * (count != 1)}"
    fence = "a fence" if airspace.fence_m else "no fence"
    return f"{zones} and {fence}, with a clearance of {airspace.clearance_m or 0:g} m."

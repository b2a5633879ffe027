"""The one source of each formula. Equation numbers are the paper's."""

import math
from dataclasses import dataclass

import numpy as np

from uavmec_gui.model.arrays import Floats, lengths
from uavmec_gui.model.scenario import Radio, Rotor, Scenario, Uav


@dataclass(frozen=True)
class UeColumns:
    """The UEs' values as arrays. An absent limit is infinite."""

    position_m: Floats
    min_bits: Floats
    max_bits: Floats
    min_power_w: Floats
    max_power_w: Floats
    energy_j: Floats
    joules_per_bit: Floats  # what the UAV spends on computing, (9)

    @classmethod
    def of(cls, scenario: Scenario) -> "UeColumns":
        def column(key: str) -> Floats:
            values = (getattr(ue, key) for ue in scenario.ues)
            return np.array([math.inf if v is None else v for v in values], dtype=float)

        uav = scenario.uav
        return cls(
            position_m=column("position_m").reshape(-1, 2),
            min_bits=column("min_bits"),
            max_bits=column("max_bits"),
            min_power_w=column("min_power_w"),
            max_power_w=column("max_power_w"),
            energy_j=column("energy_j"),
            joules_per_bit=uav.switched_capacitance * column("cycles_per_bit") * uav.cpu_hz**2,
        )


def path_loss_exponent(radio: Radio) -> float:
    return radio.path_loss_exponent or 2.0


def top_efficiency(radio: Radio) -> float:
    return radio.max_efficiency_bps_hz or math.inf


def snr_per_watt(scenario: Scenario, ground_distance_m: Floats) -> Floats:
    """The channel gain (3) over the noise."""
    radio = scenario.radio
    at_one_metre = math.pow(10, (radio.reference_gain_db - radio.noise_dbw) / 10)
    range_squared = scenario.mission.altitude_m**2 + ground_distance_m**2
    return at_one_metre * np.power(range_squared, -path_loss_exponent(radio) / 2)


def efficiency_bps_hz(radio: Radio, snr: Floats) -> Floats:
    """The rate (4), up to what the radio can do."""
    efficiency: Floats = np.minimum(np.log2(1 + snr), top_efficiency(radio))
    return efficiency


def rate_bps(scenario: Scenario, ground_distance_m: Floats, power_w: Floats | float) -> Floats:
    snr = power_w * snr_per_watt(scenario, ground_distance_m)
    return scenario.radio.bandwidth_hz * efficiency_bps_hz(scenario.radio, snr)


def induced_share(rotor: Rotor, airspeed_mps: Floats) -> Floats:
    """Induced power as a share of that in hover, in a form that does not cancel at speed."""
    x = airspeed_mps**2 / (2 * rotor.induced_speed_mps**2)
    share: Floats = 1 / np.sqrt(np.hypot(1, x) + x)
    return share


def rotor_power_w(rotor: Rotor, airspeed_mps: Floats) -> Floats:
    return (
        rotor.profile_power_w * (1 + 3 * airspeed_mps**2 / rotor.tip_speed_mps**2)
        + rotor.induced_power_w * induced_share(rotor, airspeed_mps)
        + rotor.parasite_kg_per_m * airspeed_mps**3
    )


def flight_power_w(uav: Uav, airspeed_mps: Floats) -> Floats:
    if uav.rotor:
        return rotor_power_w(uav.rotor, airspeed_mps)
    return 0.5 * uav.mass_kg * airspeed_mps**2


def wind_mps(scenario: Scenario) -> Floats:
    return np.array(scenario.mission.wind_mps or (0, 0), dtype=float)


def velocities_mps(scenario: Scenario, path: Floats) -> Floats:
    return (path[1:] - path[:-1]) / scenario.mission.slot_s


def airspeeds_mps(scenario: Scenario, velocities: Floats) -> Floats:
    return lengths(velocities - wind_mps(scenario))


def slot_flight_j(scenario: Scenario, path: Floats) -> Floats:
    airspeeds = airspeeds_mps(scenario, velocities_mps(scenario, path))
    return flight_power_w(scenario.uav, airspeeds) * scenario.mission.slot_s


def reserve_j(uav: Uav) -> float:
    return uav.battery_j * (uav.reserve_fraction or 0)


def payload_j(scenario: Scenario) -> float:
    return (scenario.uav.payload_power_w or 0) * scenario.mission.duration_s


def spendable_j(scenario: Scenario) -> float:
    """What the battery has left for flying the path and computing."""
    uav = scenario.uav
    return uav.battery_j - reserve_j(uav) - payload_j(scenario) - (uav.takeoff_landing_j or 0)

"""Rotor figures from what an owner can weigh, read off and time. docs/model.md has the method."""

import math

from uavmec_gui.errors import InputError
from uavmec_gui.model.fields import Frozen, Number, Whole, described
from uavmec_gui.model.scenario import Rotor
from uavmec_gui.model.units import JOULES_PER_WH

_AIR_KG_PER_M3 = 1.225
_GRAVITY_MPS2 = 9.80665
_THRUST_COEFFICIENT = 0.012  # usual for a multicopter's fixed-pitch propellers
_DRAG_AREA_M2 = 0.03  # of a 1 kg airframe; it grows as an area does with a volume
_LEAST_PROFILE_SHARE = 0.05


class HoverTest(Frozen):
    # fmt: off
    mass_kg: Number = described(
        "Mass in the test", "Take-off mass when the hover was timed.",
        unit="kg", low=0.01, high=1e3)
    battery_j: Number = described(
        "Battery", "Energy of the full battery: volts times ampere-hours.",
        unit="Wh", scale=JOULES_PER_WH, low=360, high=3.6e9)
    rotors: Whole = described(
        "Rotors", "How many there are. A coaxial pair counts as one.", low=1, high=32)
    rotor_diameter_m: Number = described(
        "Rotor diameter", "From tip to tip. An inch is 2.54 cm.",
        unit="cm", scale=0.01, low=0.02, high=20)
    hover_s: Number = described(
        "Hover time", "Measured in still air, from a full battery.",
        unit="min", scale=60, low=6, high=6e4)
    left_fraction: Number = described(
        "Battery left", "Share of the battery that was left at the end of the hover.",
        unit="%", scale=0.01, low=0, high=0.95, default=0.0)
    mission_mass_kg: Number | None = described(
        "Mass on the mission", "With the edge computer, if that differs from the test.",
        unit="kg", low=0.01, high=1e3, default=None)
    # fmt: on

    @property
    def flown_mass_kg(self) -> float:
        return self.mission_mass_kg or self.mass_kg


def fitted_rotor(test: HoverTest) -> Rotor:
    """The rotor model at the mission's mass. At the test's own, it hovers for the measured time."""
    air_kg_per_m = _AIR_KG_PER_M3 * test.rotors * math.pi * test.rotor_diameter_m**2 / 4
    weight_n = test.flown_mass_kg * _GRAVITY_MPS2
    induced_speed = math.sqrt(weight_n / (2 * air_kg_per_m))
    induced_w = 1.1 * weight_n * induced_speed
    # A multicopter lifts more by spinning faster, so all of its hover power grows as mass^1.5.
    measured_w = test.battery_j * (1 - test.left_fraction) / test.hover_s
    hover_w = measured_w * (test.flown_mass_kg / test.mass_kg) ** 1.5
    longest_s = test.hover_s * hover_w * (1 - _LEAST_PROFILE_SHARE) / induced_w
    if test.hover_s > longest_s:
        raise InputError(
            f"rotors of this size cannot hold up this mass for more than {longest_s / 60:.3g} min "
            "on this battery; check the figures and their units"
        )
    return Rotor.parse(
        {
            # Every loss goes here, where speed saves none of it: that errs on the safe side.
            "profile_power_w": _brief(hover_w - induced_w),
            "induced_power_w": _brief(induced_w),
            "tip_speed_mps": _brief(math.sqrt(weight_n / (air_kg_per_m * _THRUST_COEFFICIENT))),
            "induced_speed_mps": _brief(induced_speed),
            "parasite_kg_per_m": _brief(
                _AIR_KG_PER_M3 / 2 * _DRAG_AREA_M2 * test.flown_mass_kg ** (2 / 3)
            ),
        }
    )


def _brief(value: float) -> float:
    return float(f"{value:.4g}")

"""Flight times are DJI's, from its Mobile SDK documentation."""

from itertools import permutations

import numpy as np
import pytest

from tests.support import make_scenario
from uavmec_gui.errors import InputError
from uavmec_gui.files.presets import SHIPPED, read_presets
from uavmec_gui.model.calibration import HoverTest, fitted_rotor
from uavmec_gui.model.physics import rotor_power_w

MATRICE_100 = {"battery_j": 99.9 * 3600, "rotors": 4, "rotor_diameter_m": 13 * 0.0254}
MATRICE_600 = {"battery_j": 599.4 * 3600, "rotors": 6, "rotor_diameter_m": 21 * 0.0254}
PAIRS = [
    *((MATRICE_100, *pair) for pair in permutations([(2.355, 22), (2.855, 17), (3.355, 13)], 2)),
    *((MATRICE_600, *pair) for pair in permutations([(9.1, 35), (15.1, 16)], 2)),
]


def minutes(aircraft, **test):
    rotor = fitted_rotor(HoverTest(**aircraft, **test))
    return aircraft["battery_j"] / rotor_power_w(rotor, np.zeros(1))[0] / 60


@pytest.mark.parametrize(("aircraft", "fitted", "other"), PAIRS)
def test_a_fit_at_one_payload_predicts_the_others(aircraft, fitted, other):
    test = {"mass_kg": fitted[0], "hover_s": 60 * fitted[1]}
    assert minutes(aircraft, **test) == pytest.approx(fitted[1], rel=1e-3)
    assert minutes(aircraft, **test, mission_mass_kg=other[0]) == pytest.approx(other[1], rel=0.035)


def test_battery_left_at_the_end_lengthens_the_whole_hover():
    assert minutes(MATRICE_100, mass_kg=3, hover_s=720, left_fraction=0.2) == pytest.approx(
        15, 1e-3
    )


def test_a_hover_that_physics_forbids_is_refused():
    with pytest.raises(InputError, match="cannot hold up this mass"):
        minutes(MATRICE_100, mass_kg=2.355, hover_s=3600)


@pytest.mark.parametrize("section", ["uav", "radio"])
def test_shipped_presets_apply_and_call_themselves_estimates(section):
    shelf = read_presets(SHIPPED, section)
    assert not shelf.problems
    assert len({preset.applied(make_scenario()) for preset in shelf.presets.values()}) >= 4
    assert all("estimate" in preset.source for preset in shelf.presets.values())

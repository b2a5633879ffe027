import threading

import pytest

from tests.support import ROTOR, make_scenario, ue
from uavmec_gui.model.audit import audit
from uavmec_gui.model.cautions import met_only_on_paper
from uavmec_gui.model.keys import with_value
from uavmec_gui.planning.advice import limiting_factors, more_slots, repairs, shortest_duration
from uavmec_gui.planning.interface import Options
from uavmec_gui.planning.run import run_planner

WALL = {"name": "Wall", "polygon_m": [[190, -500], [210, -500], [210, 500], [190, 500]]}
FENCE = [[-50, -400], [450, -400], [450, 400], [-50, 400]]
ACROSS = {"end_m": [400, 0]}

IMPOSSIBLE = {
    "out of reach at this speed": make_scenario(mission={"end_m": [3601, 0]}),
    "in this wind": make_scenario(mission={"wind_mps": [31, 0]}),
    "speed and acceleration": make_scenario(None, ACROSS, {"max_accel_mps2": 0.05}),
    "UE at 9/9's energy does not cover": make_scenario([ue(0, 0), ue(9, 9, energy_j=11)]),
    "fewer slots": make_scenario(mission={"slots": 1}),
    "UE at 9/9 asks for more": make_scenario([ue(0, 0), ue(9, 9, min_bits=21e9)]),
    "together need": make_scenario([ue(0, 0, min_bits=12e9)] * 2),
    "cannot pay for the computing": make_scenario(uav={"battery_j": 799}),
    "cannot pay for the flight": make_scenario(uav={"battery_j": 5e4, "rotor": ROTOR}),
    "start is inside the no-fly zone Wall": make_scenario(
        mission={"start_m": [200, 0]}, airspace={"no_fly_zones": [WALL]}
    ),
    "end is outside the fence": make_scenario(
        None, {"end_m": [500, 0]}, airspace={"fence_m": FENCE}
    ),
    "walled off from the start: there is no way round Wall": make_scenario(
        mission=ACROSS, airspace={"no_fly_zones": [WALL], "fence_m": FENCE}
    ),
    "shortest way round the zones is at least 1.09 km": make_scenario(
        mission={**ACROSS, "duration_s": 30}, airspace={"no_fly_zones": [WALL]}
    ),
}


def planned(scenario):
    return run_planner(scenario, Options(effort="quick")).best.plan


@pytest.mark.parametrize("words", IMPOSSIBLE)
def test_an_impossible_mission_gets_its_proof(words):
    result = run_planner(IMPOSSIBLE[words])
    assert result.best is None
    assert result.diagnosis.impossible
    assert words in result.message


def test_without_a_proof_it_says_none_found_and_who_falls_short():
    far_apart = [ue(east, 0, min_bits=2.3e9) for east in (-900, 900)]
    scenario = make_scenario(far_apart, uav={"battery_j": 1e7}, radio={"noise_dbw": -105})
    diagnosis = run_planner(scenario).diagnosis
    assert not diagnosis.impossible
    short = [fault.ue for fault in diagnosis.attempt.audit.faults]
    assert short
    assert all(scenario.ues[index].name in diagnosis.message for index in short)


def test_repairs_find_the_least_battery_and_the_largest_share():
    scenario = make_scenario([ue(0, 0, min_bits=1e9)], uav={"battery_j": 3e3})  # needs 4 kJ
    battery, share = found = list(repairs(scenario))
    assert battery.scenario.uav.battery_j == pytest.approx(4e3, rel=0.01)
    assert share.scenario.ues[0].min_bits == pytest.approx(0.75e9, rel=0.01)
    assert all(audit(repair.scenario, repair.plan).valid for repair in found)


def test_repairs_find_the_least_duration():
    (repair,) = repairs(make_scenario(None, {"end_m": [4500, 0]}, {"battery_j": 1e7}))
    assert repair.description == "Lengthen the mission to 150 s"
    assert audit(repair.scenario, repair.plan).valid


def test_too_few_slots_are_repaired_with_more():
    assert [r.description for r in repairs(IMPOSSIBLE["fewer slots"])] == ["Use 2 slots"]


def test_stopped_advice_offers_nothing():
    stop = threading.Event()
    stop.set()
    assert not list(repairs(IMPOSSIBLE["cannot pay for the computing"], stop))


def test_where_computing_drains_the_battery_only_more_battery_helps():
    scenario = make_scenario([ue(0, 0)], uav={"battery_j": 40e3})
    gains = {limit.name: limit.gain_bits for limit in limiting_factors(scenario, planned(scenario))}
    assert gains == pytest.approx({"battery": 1e9, "speed": 0, "time": 0, "UE energy": 0}, abs=1e6)


def test_the_shortest_duration_still_gets_all_the_data():
    scenario = make_scenario([ue(0, 0, max_bits=3e9)], radio={"max_efficiency_bps_hz": 10})
    shorter = shortest_duration(scenario, planned(scenario))
    assert shorter.scenario == with_value(scenario, "mission.duration_s", 30)
    assert audit(shorter.scenario, shorter.plan).valid
    assert shorter.plan.total_bits == pytest.approx(3e9)


def test_more_slots_make_a_demand_hold_in_the_replay():
    scenario = make_scenario([ue(0, 0), ue(900, 0, min_bits=6e8)], radio={"noise_dbw": -110})
    assert met_only_on_paper(scenario, planned(scenario)) == [1]
    finer = more_slots(scenario, planned(scenario))
    assert audit(finer.scenario, finer.plan).valid
    assert not met_only_on_paper(finer.scenario, finer.plan)

"""Reasons, in the user's terms, why no plan at all can exist."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from uavmec_gui.model import physics
from uavmec_gui.model.arrays import lengths
from uavmec_gui.model.limits import POSITION_TOLERANCE_M
from uavmec_gui.model.units import format_bits, format_distance, format_energy
from uavmec_gui.planning.reach import SLACK, Reach

_MOST_OF_A_KIND = 5


def impossibilities(reach: Reach) -> tuple[str, ...]:
    """Empty unless the mission is proven impossible."""
    basic = _airspace, _speed, _ue_energy, _slots, _battery
    found = tuple(reason for proof in basic for reason in _first_few(proof(reach)))
    # These take the flight itself for granted, so they would only repeat the above.
    return found or tuple(_first_few(_links(reach))) or tuple(_time_for_demands(reach))


def _first_few(reasons: Iterator[str]) -> Iterator[str]:
    yield from islice(reasons, _MOST_OF_A_KIND)
    if more := sum(1 for _ in reasons):
        yield f"and {more} more like that"


def _airspace(reach: Reach) -> Iterator[str]:
    airspace = reach.scenario.airspace
    if not (airspace and airspace.restricts):
        return
    from uavmec_gui.model.clearance import breaches  # loads shapely

    blocked = False
    for name, point in zip(("start", "end"), reach.ends, strict=True):
        for zone, _ in breaches(airspace, np.array([point, point])):
            blocked = True
            where = f"inside the no-fly zone {zone.name}" if zone else "outside the fence"
            yield f"the {name} is {where} or within its clearance"
    if not blocked and not reach.connected:
        names = [zone.name if zone else "the fence" for zone, _ in breaches(airspace, reach.ends)]
        yield f"the end is walled off from the start: there is no way round {', '.join(names[:5])}"


def _speed(reach: Reach) -> Iterator[str]:
    mission, uav = reach.scenario.mission, reach.scenario.uav
    way, wind = reach.ends[1] - reach.ends[0], physics.wind_mps(reach.scenario)
    halves = np.array([mission.slots // 2, mission.slots - mission.slots // 2], dtype=float)
    farthest = float(reach.farthest_m(halves).sum())
    through_air = float(lengths(way - wind * mission.duration_s))
    if lengths(way) > farthest + 2 * POSITION_TOLERANCE_M:
        limits = "speed and acceleration" if uav.max_accel_mps2 else "speed"
        yield (
            f"the end is out of reach at this {limits}: it is "
            f"{format_distance(float(lengths(way)), 6)} from the start, and in "
            f"{mission.duration_s:g} s the UAV covers {format_distance(farthest / SLACK, 6)}"
        )
    elif through_air > SLACK * uav.max_speed_mps * mission.duration_s + 2 * POSITION_TOLERANCE_M:
        yield (
            f"the end is out of reach at this speed in this wind: it takes an airspeed of "
            f"{through_air / mission.duration_s:.4g} m/s, and the top speed is "
            f"{uav.max_speed_mps:g} m/s"
        )
    elif reach.connected and (way_round := reach.way_round_m()) > farthest + 0.01:
        yield (
            f"the end is out of reach at this speed: the shortest way round the zones is at least "
            f"{format_distance(way_round)}, and in {mission.duration_s:g} s the UAV covers "
            f"{format_distance(farthest / SLACK)}"
        )


def _ue_energy(reach: Reach) -> Iterator[str]:
    for ue in reach.scenario.ues:
        needed = ue.min_power_w * reach.scenario.mission.duration_s
        if needed > ue.energy_j * SLACK**2:
            yield (
                f"{ue.name}'s energy does not cover its minimum power: it has "
                f"{format_energy(ue.energy_j)}, and {ue.min_power_w:g} W for the whole mission "
                f"takes {format_energy(needed)}"
            )


def _slots(reach: Reach) -> Iterator[str]:
    demanding, slots = np.count_nonzero(reach.links.demand), reach.scenario.mission.slots
    if demanding > slots:
        yield (
            f"there are fewer slots ({slots}) than UEs with a demand ({demanding}), "
            "and a slot serves one UE"
        )


def _battery(reach: Reach) -> Iterator[str]:
    scenario = reach.scenario
    compute_j = float(reach.links.joules_per_unit @ reach.links.demand)
    if reach.spare_j < 0:
        usable = scenario.uav.battery_j - physics.reserve_j(scenario.uav)
        needed = usable - physics.spendable_j(scenario) + reach.least_flight_j
        yield (
            f"the battery cannot pay for the flight: that takes at least {format_energy(needed)}, "
            f"and {format_energy(usable)} may be used"
        )
    elif compute_j > reach.spare_j * SLACK:
        yield (
            f"the battery cannot pay for the computing: the demands take "
            f"{format_energy(compute_j)}, and flying leaves at most {format_energy(reach.spare_j)}"
        )


def _links(reach: Reach) -> Iterator[str]:
    links, most = reach.links, reach.most_carried
    for index in np.flatnonzero(links.demand > most * SLACK**2):
        ue = reach.scenario.ues[index]
        yield (
            f"{ue.name} asks for more than its link can ever carry: {format_bits(ue.min_bits)}, "
            f"against {format_bits(most[index] * links.unit_bits)} with every slot its own "
            "and the UAV as near as it can get"
        )


def _time_for_demands(reach: Reach) -> Iterator[str]:
    needed, slots = int(reach.fewest_slots.sum()), reach.scenario.mission.slots
    if needed > slots:
        yield (
            f"the demands together need {needed} slots even with the UAV as near as it can get "
            f"to each UE, and the mission has {slots}"
        )

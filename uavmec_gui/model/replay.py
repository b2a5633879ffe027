"""What a plan delivers when the rate follows the UAV through each slot."""

import numpy as np

from uavmec_gui.model import physics
from uavmec_gui.model.arrays import Floats, lengths
from uavmec_gui.model.plan import IDLE, Plan
from uavmec_gui.model.scenario import Scenario

STEPS_PER_SLOT = 32


def replayed_slot_bits(scenario: Scenario, path: Floats, target: Floats, power_w: Floats) -> Floats:
    """What the link to each slot's target carries along that slot's leg."""
    shares = (np.arange(STEPS_PER_SLOT) + 0.5) / STEPS_PER_SLOT
    offsets = (path[:-1] - target)[:, None] + shares[:, None] * np.diff(path, axis=0)[:, None]
    rates = physics.rate_bps(scenario, lengths(offsets), np.maximum(power_w, 0)[:, None])
    bits: Floats = rates.mean(axis=1) * scenario.mission.slot_s
    return bits


def replayed_bits(scenario: Scenario, plan: Plan) -> Floats:
    """Each UE's bits in fine time steps. The plan must fit the scenario.

    A UE stops once it has sent what the plan gives it: the battery pays for no more.
    """
    count = len(scenario.ues)
    if not count:
        return np.empty(0)
    served = plan.served_indices()
    busy = served != IDLE
    targets = physics.UeColumns.of(scenario).position_m[served]
    carried = replayed_slot_bits(scenario, plan.path(), targets, np.array(plan.power_w))
    planned = np.bincount(served[busy], np.array(plan.bits)[busy], count)
    return np.minimum(np.bincount(served[busy], carried[busy], count), planned).astype(float)

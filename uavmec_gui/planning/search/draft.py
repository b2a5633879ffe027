"""A path and a schedule, completed exactly: the best powers, the bits to send, and its merit."""

from dataclasses import dataclass

import numpy as np

from uavmec_gui.model import physics
from uavmec_gui.model.arrays import Floats, Ints, lengths
from uavmec_gui.model.limits import RELATIVE_TOLERANCE
from uavmec_gui.model.plan import IDLE, Plan
from uavmec_gui.planning.search.problem import SHORTFALL_PRICE, Problem

_ALLOWED = RELATIVE_TOLERANCE / 2  # the rest is left for rounding in other checkers

Plan.model_rebuild()  # with the imports, rather than in the middle of the first live run


@dataclass(frozen=True, eq=False)
class Draft:
    """Every slot has a UE here; one that ends up with nothing to send is idle in the plan."""

    path: Floats
    served: Ints
    gain: Floats
    power: Floats
    rate: Floats
    level: Floats  # for each UE, like the next two
    capacity: Floats
    sent: Floats  # what the battery pays for; above the capacity where a demand is not met
    spent_j: float
    flyable: bool
    feasible: bool
    merit: float  # the total, less the price of each broken rule

    def beats(self, other: "Draft | None") -> bool:
        return other is None or (self.feasible, self.merit) > (other.feasible, other.merit)


def complete(problem: Problem, path: Floats, served: Ints) -> Draft:
    links = problem.links
    gain = links.gain(lengths(path[1:] - links.position[served]))
    power, level = links.water_fill(served, gain)
    rate = links.rate(gain, power)
    capacity = np.bincount(served, rate, links.count).astype(float)
    flight_j = float(physics.slot_flight_j(problem.scenario, path).sum())
    sent = _affordable(problem, capacity, problem.battery_j - flight_j)
    spent_j = flight_j + float(links.joules_per_unit @ sent)

    short = float(np.maximum(links.demand * (1 - _ALLOWED) - capacity, 0).sum())
    overdraw = max(spent_j - problem.battery_j - _ALLOWED * abs(problem.battery_j), 0)
    haste = _haste(problem, path)
    merit = (
        sent.sum()
        - SHORTFALL_PRICE * short
        - problem.overdraw_price * overdraw
        - problem.haste_price * haste
        - problem.thrift_price * spent_j
    )
    if problem.margin:
        thin = np.maximum(links.demand * (1 + problem.margin) - capacity, 0).sum()
        merit -= problem.margin_price * thin
        merit -= problem.cushion_price * max(spent_j + problem.cushion_j - problem.battery_j, 0)
    feasible = not (short or overdraw or haste)
    return Draft(
        path, served, gain, power, rate, level, capacity, sent, spent_j, not haste, feasible, merit
    )


def as_plan(problem: Problem, draft: Draft) -> Plan:
    """A UE that may not send all that its link carries uses the same share of each slot."""
    partial = draft.sent < draft.capacity
    share = np.divide(draft.sent, draft.capacity, out=np.ones_like(draft.sent), where=partial)
    bits = draft.rate * share[draft.served] * problem.links.unit_bits
    busy = bits > 0
    served, power = np.where(busy, draft.served, IDLE), np.where(busy, draft.power, 0.0)
    return Plan.from_arrays("search", draft.path, served, power, bits)


def _affordable(problem: Problem, capacity: Floats, left_j: float) -> Floats:
    """Every demand first; then as much more as the battery can compute, cheapest bits first."""
    links = problem.links
    cost = links.joules_per_unit
    extra = np.maximum(np.minimum(capacity, links.held) - links.demand, 0)
    # Only bits that are worth more than the cushion may eat into it.
    room = left_j - cost @ links.demand - problem.cushion_j * (cost * problem.cushion_price > 1)
    order = np.argsort(cost, kind="stable")
    wanted = (cost * extra)[order]
    room[order] -= np.cumsum(wanted) - wanted
    paid = np.divide(np.maximum(room, 0), cost, out=extra.copy(), where=cost * extra > room.clip(0))
    sent: Floats = links.demand + paid
    return sent


def _haste(problem: Problem, path: Floats) -> float:
    """The shares by which the limits on speed and acceleration are passed, summed."""
    steps = path[1:] - path[:-1]
    longest = np.maximum(lengths(steps), lengths(steps - problem.drift_m))
    haste = np.maximum(longest / problem.max_step_m - 1 - _ALLOWED, 0).sum()
    if problem.max_step_change_m:
        changes = lengths(np.diff(steps, axis=0, prepend=0, append=0))
        haste += np.maximum(changes / problem.max_step_change_m - 1 - _ALLOWED, 0).sum()
    return float(haste)

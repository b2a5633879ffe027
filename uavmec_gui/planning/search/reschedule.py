"""Small changes to a draft's schedule, chosen by the prices of the last path step."""

import math
from dataclasses import dataclass

import numpy as np

from uavmec_gui.model.arrays import Floats, Ints, lengths
from uavmec_gui.model.physics import path_loss_exponent
from uavmec_gui.planning.links import LN2
from uavmec_gui.planning.search.draft import Draft, complete
from uavmec_gui.planning.search.path_step import Prices
from uavmec_gui.planning.search.problem import SHORTFALL_PRICE, Problem
from uavmec_gui.planning.search.starts import blocks

_CHUNK = 500_000  # slots times UEs, at a time


def reassigned(problem: Problem, draft: Draft, joule_price: float) -> Draft:
    """The draft with slots handed to other UEs, on the same path, as far as that helps."""
    links = problem.links
    lost = _capacity_change(problem, draft, draft.served, draft.gain, -1)
    release = _worth(problem, draft, draft.served, lost, joule_price)
    best_slot, best_gain = np.empty(links.count, dtype=np.intp), np.empty(links.count)
    for ue in np.array_split(np.arange(links.count), -(-links.count * problem.slots // _CHUNK)):
        ue = ue[:, None]
        slots = _likely_slots(problem, draft, ue, release, joule_price)
        gain = links.gain(lengths(draft.path[1:][slots] - links.position[ue]))
        added = _capacity_change(problem, draft, ue, gain, 1)
        worth = _worth(problem, draft, ue, added, joule_price) + release[slots]
        worth[ue == draft.served[slots]] = 0
        best_slot[ue[:, 0]] = slots[np.arange(len(ue)), worth.argmax(axis=1)]
        best_gain[ue[:, 0]] = worth.max(axis=1)

    takers: list[int] = []
    busy: set[int] = set()
    for taker in np.argsort(-best_gain, kind="stable").tolist():
        pair = {taker, int(draft.served[best_slot[taker]])}
        if best_gain[taker] > 1e-7 * problem.typical_total and not pair & busy:
            takers.append(taker)
            busy |= pair
    while takers:
        served = draft.served.copy()
        served[best_slot[takers]] = takers
        changed = complete(problem, draft.path, served)
        if changed.beats(draft):
            return changed
        takers = takers[: len(takers) // 2]
    return draft


def _likely_slots(
    problem: Problem, draft: Draft, ue: Ints, release: Floats, joule_price: float
) -> Ints:
    """For each UE of a column, the slots worth a closer look: all of them in a short mission."""
    if problem.slots <= 200:
        return np.broadcast_to(np.arange(problem.slots), (len(ue), problem.slots))
    links, (east, north) = problem.links, draft.path[1:].T
    range2 = np.square(east - links.position[ue, 0]) + np.square(north - links.position[ue, 1])
    range2 += problem.scenario.mission.altitude_m**2
    slope = _worth(problem, draft, ue, np.ones(ue.shape), joule_price) + 1e-6
    rough = np.log2(range2) * (slope * path_loss_exponent(problem.scenario.radio) / 2) - release
    rough[ue == draft.served] = math.inf
    return np.argpartition(rough, 16, axis=1)[:, :16]


@dataclass(frozen=True, eq=False)
class Transfer:
    """Time moved between visits: one slot's waypoint is dropped and another's doubled."""

    dropped: Ints
    doubled: Ints

    def applied(self, draft: Draft) -> tuple[Floats, Ints]:
        copies = np.ones(len(draft.served), dtype=np.intp)
        np.add.at(copies, self.doubled, 1)
        copies[self.dropped] -= 1
        path = np.vstack([draft.path[0], np.repeat(draft.path[1:], copies, axis=0)])
        path[-1] = draft.path[-1]
        return path, np.repeat(draft.served, copies)

    def first(self, count: int) -> "Transfer":
        return Transfer(self.dropped[:count], self.doubled[:count])


def promising_transfers(
    problem: Problem, draft: Draft, prices: Prices, rng: np.random.Generator, noise: float
) -> Transfer:
    """Slots to move from the visits where time is worth least to where it is worth most.

    Best first. `noise`, in slot units, shuffles those that are nearly equal.
    """
    first, size = blocks(draft.served)
    ue = draft.served[first]
    block = np.repeat(np.arange(len(first)), size)
    # A visit gains and loses time where it is nearest to its UE, since it is slowest there.
    by_nearness = np.lexsort((-draft.gain, block))
    nearest = by_nearness[first]
    rank = np.arange(problem.slots) - first[block]
    relief = np.bincount(block, prices.time * (rank < 3)[by_nearness.argsort()]) / size.clip(max=3)
    own = np.bincount(draft.served, minlength=problem.links.count)[ue]

    def marginal(sign: int) -> Floats:
        """For each slot of a visit, the worth of that many and one more moved, less the last."""
        change = _capacity_change(problem, draft, ue, draft.gain[nearest], sign)[block]
        price = prices.capacity[ue][block]
        worth = [
            _worth(problem, draft, ue[block], change * moved, prices.joule, price)
            for moved in (rank + 1, rank)
        ]
        crowding = rank * (price / (own[block] * LN2) + np.abs(relief / size)[block] + 0.02)
        shuffle = rng.normal(0, noise, len(first))
        net: Floats = worth[0] - worth[1] + (sign * relief + shuffle)[block] - crowding
        return net

    give, take = marginal(-1), marginal(1)
    give[own[block] - rank <= problem.fewest_slots[ue][block]] = -math.inf
    givers, takers = np.argsort(-give, kind="stable"), np.argsort(-take, kind="stable")
    useful = (give[givers] + take[takers] > 0) & (block[givers] != block[takers])
    useful[0] = np.isfinite(give[givers[0]]) and block[givers[0]] != block[takers[0]]
    return Transfer(by_nearness[givers[useful]], nearest[block[takers[useful]]])


def _capacity_change(problem: Problem, draft: Draft, ue: Ints, gain: Floats, sign: int) -> Floats:
    """About how a UE's capacity changes with one slot more (+1) or less (-1) at this gain.

    The dual of water-filling bounds it at any level; this takes the least of a few likely ones.
    """
    links, served = problem.links, draft.served
    own = np.bincount(served, minlength=links.count)
    present = np.zeros(links.count)
    np.maximum.at(present, served, np.minimum(draft.level[served], draft.power + 1 / draft.gain))
    present = np.where(own > 0, np.minimum(draft.level, present), math.inf)
    shifted = present * (np.maximum(own, 1) / np.maximum(own + sign, 0.1))
    changes = []
    for level in (draft.level, shifted, np.full(links.count, math.inf)):
        net = np.bincount(served, links.net_rate(served, draft.gain, level[served]), links.count)
        excess = net + links.spare_power / (level * LN2) - draft.capacity
        changes.append(excess[ue] + sign * links.net_rate(ue, gain, level[ue]))
    change: Floats = np.min(changes, axis=0)
    return change


def _worth(
    problem: Problem,
    draft: Draft,
    ue: Ints,
    change: Floats,
    joule_price: float,
    capacity_price: Floats | None = None,
) -> Floats:
    """The merit that a change in a UE's capacity brings.

    With a `capacity_price`, the path will adapt: a small shortfall can be flown off at about that.
    """
    links = problem.links
    demand, held, before = links.demand[ue], links.held[ue], draft.capacity[ue]
    per_unit = np.maximum(1 - joule_price * links.joules_per_unit[ue], 0)
    after = before + change

    def gained(low: Floats | float, high: Floats) -> Floats:
        return np.clip(after, low, high) - np.clip(before, low, high)

    worth = per_unit * gained(demand, held)
    worth += problem.margin_price * gained(-math.inf, demand * (1 + problem.margin))
    if capacity_price is None:
        return worth + SHORTFALL_PRICE * gained(-math.inf, demand)
    urgency = np.where(before < 0.999 * demand, SHORTFALL_PRICE, 2 * capacity_price + 1)
    premium = np.maximum(capacity_price - per_unit, 0) / 2
    return worth + urgency * gained(-math.inf, demand) + premium * change

"""Exact local search: path steps, with slots reassigned and moved between them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from uavmec_gui.model.arrays import Floats, Ints
from uavmec_gui.planning.interface import StopFlag
from uavmec_gui.planning.search.draft import Draft, complete
from uavmec_gui.planning.search.flight_cost import flight_cost, loitering
from uavmec_gui.planning.search.path_step import Prices, path_step
from uavmec_gui.planning.search.problem import Problem
from uavmec_gui.planning.search.reschedule import promising_transfers, reassigned

# While the battery is overdrawn a joule has no true price, and smoothness must not take its place.
_DEAREST_SWERVE = 5.0


@dataclass(frozen=True, eq=False)
class Priced:
    draft: Draft
    prices: Prices


@dataclass(frozen=True, eq=False)
class Refiner:
    problem: Problem
    stop: StopFlag
    rng: np.random.Generator
    offer: Callable[[Draft], None]  # hears of every draft that a path step makes

    def begin(self, path: Floats, served: Ints, steps: int, enough: float) -> list[Priced]:
        """Settle a new start. If hovering drains a rotor's battery, also with circles instead."""
        problem = self.problem
        if (
            not problem.scenario.uav.rotor
            or (wanted_j := self._wanted_j(path, served)) <= problem.battery_j
        ):
            return list(filter(None, [self.settle(path, served, steps, enough)]))
        # The slowest circles that would about pay for it all, since they stay nearest to the UEs.
        legs = np.diff(path, axis=0)
        hovering_j = flight_cost(problem, legs).base.sum()
        for share in 0.4, 0.55, 0.7, 0.85:
            about = loitering(problem, legs, share)
            if wanted_j - hovering_j + flight_cost(problem, about).base.sum() <= problem.battery_j:
                break
        price = problem.typical_price / 2
        # In wind, weaving across it often does better than circling.
        plain = [None] if share < 0.5 or problem.drift_m.any() else []
        found = (self.settle(path, served, steps, enough, price, None, a) for a in [about, *plain])
        return list(filter(None, found))

    def settle(
        self,
        path: Floats,
        served: Ints,
        steps: int,
        enough: float,
        joule_price: float = 0.0,
        rival: Draft | None = None,
        about: Floats | None = None,
    ) -> Priced | None:
        """Path steps until one gains less than `enough`, or the rival is out of reach.

        A draft that is still being mended gets a few more steps.
        """
        problem = self.problem
        draft, found = complete(problem, path, served), None
        for taken in range(steps + 4):
            tolerance = min(enough / 10, 1e-5)
            stepped = path_step(problem, draft, self.stop, joule_price, about, tolerance)
            if stepped is None:
                break
            moved, prices, about = complete(problem, stepped[0], draft.served), stepped[1], None
            if found and not moved.beats(draft):
                moved = self._part_way(draft, moved)
            moved = self._reassign(moved, prices.joule)
            self.offer(moved)
            gain = moved.merit - draft.merit if found else np.inf
            draft, found = moved, Priced(moved, prices)
            joule_price = self._swerve_price(found)
            hopeless = rival and draft.merit + 3 * gain < rival.merit
            if gain <= enough * abs(draft.merit) or hopeless:
                break
            if taken + 1 >= steps and (draft.feasible or (rival and not rival.feasible)):
                break
        return found

    def polish(self, best: Priced, steps: int) -> None:
        self.settle(best.draft.path, best.draft.served, steps, 1e-6, self._swerve_price(best))

    def retime(self, best: Priced, trials: int, patience: int) -> Priced:
        """Move time between visits: many slots at once while that works, then fewer."""
        most, failures, tried = self.problem.slots, 0, set()
        for _ in range(trials):
            if failures >= patience or self.stop.is_set():
                break
            noise = 0.1 * failures * float(np.median(best.prices.capacity) + 0.1)
            transfer = promising_transfers(self.problem, best.draft, best.prices, self.rng, noise)
            transfer = transfer.first(most)
            path, served = transfer.applied(best.draft)
            obstacles, found = self.problem.obstacles, None
            if served.tobytes() not in tried and not (obstacles and obstacles.crossed(path)):
                tried.add(served.tobytes())
                found = self.settle(path, served, 3, 1e-4, self._swerve_price(best), best.draft)
            if found and found.draft.beats(best.draft):
                slight = found.draft.merit - best.draft.merit < 3e-5 * abs(best.draft.merit)
                best, most = found, 2 * len(transfer.dropped) + 1
                failures = failures + 1 if slight else 0
            else:
                failures += len(transfer.dropped) <= 1
                most = max(len(transfer.dropped) // 3, 1)
        return best

    def _wanted_j(self, path: Floats, served: Ints) -> float:
        """What it would take to fly this path and compute all that its links carry."""
        links, draft = self.problem.links, complete(self.problem, path, served)
        unsent = np.minimum(draft.capacity, links.held) - draft.sent
        return draft.spent_j + float(links.joules_per_unit @ np.maximum(unsent, 0))

    def _swerve_price(self, priced: Priced) -> float:
        return min(priced.prices.joule, _DEAREST_SWERVE * self.problem.typical_price)

    def _part_way(self, draft: Draft, moved: Draft) -> Draft:
        """The step's model is not a bound everywhere, so a full step can overshoot."""
        for share in 0.5, 0.2:
            path = draft.path + share * (moved.path - draft.path)
            between = complete(self.problem, path, draft.served)
            if between.beats(draft):
                return between
        return draft

    def _reassign(self, draft: Draft, joule_price: float) -> Draft:
        for _ in range(6):
            changed = reassigned(self.problem, draft, joule_price)
            if changed is draft or self.stop.is_set():
                break
            draft = changed
        return draft

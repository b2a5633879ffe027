"""One pass of the search: tours, then evolution of sketches, then exact refinement."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from uavmec_gui.model.arrays import Floats, Ints, lengths
from uavmec_gui.planning.search.effort import Effort
from uavmec_gui.planning.search.evolution import best_first, evolve
from uavmec_gui.planning.search.refine import Priced, Refiner
from uavmec_gui.planning.search.routes import Routes, StraightRoutes
from uavmec_gui.planning.search.sketches import Sketcher, Sketches
from uavmec_gui.planning.search.starts import blocks, even_split, path_along, slots_for
from uavmec_gui.planning.search.tours import short_tour

Start = tuple[Floats, Ints]  # a path and a schedule

_MOST_SKETCHED_UES = 80


class Search:
    def __init__(self, refiner: Refiner) -> None:
        self._refiner = refiner
        self._problem, self._stop, self._rng = refiner.problem, refiner.stop, refiner.rng

    def run(self, effort: Effort, earlier: list[Start]) -> None:
        effort = effort.fitted(self._problem.slots, self._problem.obstacles is not None)
        starts = [*filter(None, map(self._cleared, earlier)), *self._tours(effort)]
        if self._sketcher and starts and not self._stop.is_set():
            evolved = [*filter(None, map(self._cleared, self._evolved(effort, starts)))]
            # Sketches know no zones, so there the tours round them stay in the running.
            starts = evolved + starts if self._problem.obstacles else evolved
        rivals = self._settled(effort, starts) or self._settled(effort, [self.direct()])
        if not (rivals and effort.transfers):
            return
        problem, refiner = self._problem, self._refiner
        if problem.obstacles or problem.scenario.uav.rotor:
            # No sketch has timed these well, so the runner-up gets a short trial too.
            trials = effort.transfers // 8
            rivals = [refiner.retime(rival, trials, effort.patience) for rival in rivals[:2]]
        best = max(rivals, key=lambda rival: rival.draft.merit)
        refiner.polish(refiner.retime(best, effort.transfers, effort.patience), 2 * effort.steps)

    def direct(self) -> Start | None:
        """Straight to the end, serving each UE as it is passed. It flies if anything does."""
        problem = self._problem
        path = np.linspace(problem.ends[0], problem.ends[1], problem.slots + 1)
        along = (problem.links.position - problem.ends[0]) @ (problem.ends[1] - problem.ends[0])
        order = np.argsort(along, kind="stable")
        served = np.repeat(order, slots_for(problem, order, np.ones(len(order))))
        if problem.obstacles and not problem.obstacles.clear(path):
            detour = path_along(problem, self._routes, np.array([0]), np.array([problem.slots]))
            return None if detour is None else (detour, served)
        return path, served

    def _settled(self, effort: Effort, starts: Iterable[Start | None]) -> list[Priced]:
        """Best first."""
        found = []
        for start in filter(None, starts):
            found += self._refiner.begin(*start, effort.steps, effort.enough)
        return sorted(found, key=lambda priced: -priced.draft.merit)

    @cached_property
    def _sketcher(self) -> Sketcher | None:
        problem, ues = self._problem, self._problem.links.count
        if not (1 < ues <= _MOST_SKETCHED_UES and problem.slots > 2):
            return None
        most = max(100, 8 * ues)
        return Sketcher(problem, problem.slots if problem.slots <= 1.6 * most else most)

    @cached_property
    def _region(self) -> Any:
        from uavmec_gui.planning.search.detours import routing_region

        assert self._problem.obstacles
        stops = np.vstack([self._problem.ends, self._problem.links.position])
        return routing_region(self._problem.obstacles.airspace, stops)

    @cached_property
    def _routes(self) -> Routes:
        return self._routes_between(self._problem.links.position)

    def _routes_between(self, places: Floats) -> Routes:
        stops = np.vstack([self._problem.ends, places])
        if not self._problem.obstacles:
            return StraightRoutes(stops)
        from uavmec_gui.planning.search.detours import Detours  # loads shapely

        return Detours(self._region, stops, self._stop)

    def _tours(self, effort: Effort) -> Iterator[Start]:
        iterations = min(effort.tour_iterations * self._problem.links.count, 5000)
        seed = int(self._rng.integers(2**31))
        order = short_tour(self._routes.distances, iterations, seed, self._stop) - 2
        for way in (order[::-1], order) if self._problem.drift_m.any() else (order,):
            counts = even_split(self._problem, self._routes, way)
            way, counts = way[counts > 0], counts[counts > 0]
            path = path_along(self._problem, self._routes, way + 2, counts)
            if path is not None:
                yield path, np.repeat(way, counts)

    def _cleared(self, start: Start) -> Start | None:
        """The start, led round any zones that it crosses, through where it served each UE."""
        (path, served), problem = start, self._problem
        if not problem.obstacles or problem.obstacles.clear(path):
            return start
        first, counts = blocks(served)
        distance = lengths(path[1:] - problem.links.position[served])
        nearest = np.lexsort((distance, np.repeat(first, counts)))[first]
        routes = self._routes_between(path[1:][nearest])
        detour = path_along(problem, routes, np.arange(len(first)) + 2, counts)
        return None if detour is None else (detour, served)

    def _evolved(self, effort: Effort, starts: list[Start]) -> list[Start]:
        sketcher = self._sketcher
        assert sketcher
        each = effort.founders // len(starts)
        variants = [varied for start in starts for varied in self._variants(start, each)]
        founders = sketcher.sketch(starts + variants)
        lines = best_first(sketcher.relax(founders, 15), effort.lines)
        seen: Sketches = lines
        for generation, lines in enumerate(  # noqa: B020
            evolve(sketcher, lines, effort.generations, effort.children, self._rng, self._stop)
        ):
            seen = best_first(seen + lines, 8)
            if effort.transfers and generation % 16 == 15:  # so that Stop finds a recent plan
                if start := self._cleared(sketcher.draft_of(lines, 0)):
                    self._refiner.begin(*start, 1, 1e-3)
        finalists = best_first(sketcher.relax(seen, 10), effort.finalists)
        return [sketcher.draft_of(finalists, row) for row in range(len(finalists))]

    def _variants(self, start: Start, count: int) -> Iterator[Start]:
        """The tour with its time spent around one UE: with a short battery that beats even shares."""
        problem, position = self._problem, self._problem.links.position
        path, served = start
        order = served[np.sort(np.unique(served, return_index=True)[1])]
        spread = float(lengths(position - position.mean(axis=0)).mean()) + 1e-9
        for _ in range(count):
            focus = position[self._rng.integers(len(position))]
            if self._rng.random() < 0.3:
                focus = problem.ends.mean(axis=0)
            distance = lengths(position[order] - focus)
            wished = np.exp(-(distance - distance.min()) / spread * self._rng.exponential(2))
            varied = np.repeat(order, slots_for(problem, order, wished))
            yield np.vstack([problem.ends[0], position[varied]]), varied

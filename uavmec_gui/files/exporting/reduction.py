"""Search for the mission of few legs that comes nearest to a plan.

Each trial is flown twice, with the autopilot's jerk limit and with none. Real timing should lie
between the two, so a mission that meets its targets on both is preferred.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from uavmec_gui.files.exporting.autopilots import Autopilot
from uavmec_gui.files.exporting.flight import Flight
from uavmec_gui.files.exporting.outline import Outline, Simplifier
from uavmec_gui.files.exporting.refinement import nudged
from uavmec_gui.files.exporting.service import DEMAND_SLACK, Scheduler, Service
from uavmec_gui.files.exporting.simulation import TOLERANCE, Simulation
from uavmec_gui.files.exporting.timing import Pacer
from uavmec_gui.model import physics
from uavmec_gui.model.audit import Audit
from uavmec_gui.model.plan import Plan
from uavmec_gui.model.scenario import Origin, Scenario
from uavmec_gui.planning.interface import StopFlag

_DURATIONS = 1 + np.linspace(-0.045, 0.045, 13)  # of the plan's
_COMFORT = 0.03  # a change in duration or energy that leaves room for other errors
_BATTERY_CUSHION = 0.004
_COST_OF_A_LEG = 0.003  # like every cost here, in shares of the plan's bits
_MOST_LEGS = 60
_OUTLINES_TRIED = 8
_NUDGES = 12
_NUDGES_IF_SHORT = 60


@dataclass(frozen=True)
class _Trial:
    cost: float
    outline: Outline
    service: Service
    simulation: Simulation


def reduce_plan(
    scenario: Scenario,
    origin: Origin,
    plan: Plan,
    report: Audit,
    autopilot: Autopilot,
    stop: StopFlag | None = None,
) -> Simulation:
    """The best mission found, which may still have faults. The same plan gives the same one."""
    search = _Search(scenario, origin, plan, report, autopilot)
    trials = []
    for outline in search.outlines():
        trials.append(search.trial(outline))
        if stop and stop.is_set():
            break
    trials.sort(key=lambda trial: trial.cost)
    best = trials[0]
    for start in trials[:3]:
        best = min(best, search.refined(start, stop), key=lambda trial: trial.cost)
        if not _falls_short(best):
            break
    return best.simulation


def _falls_short(trial: _Trial) -> bool:
    real = trial.simulation.flight.scenario.uav.rotor is not None
    return bool(trial.simulation.shortages or (real and trial.simulation.departures))


class _Search:
    def __init__(
        self, scenario: Scenario, origin: Origin, plan: Plan, report: Audit, autopilot: Autopilot
    ) -> None:
        self._scenario, self._report, self._autopilot = scenario, report, autopilot
        self._simplifier = Simplifier(scenario, plan.path())
        self._pacer = Pacer(scenario, origin, autopilot, self._simplifier.obstacles)
        self._scheduler = Scheduler(scenario, plan, report)
        self._ues = physics.UeColumns.of(scenario)
        self._usable_j = report.usable_j * (1 - _BATTERY_CUSHION)
        # Where hovering is free the plan's duration and energy mean little; its path still counts.
        self._strictness = 1.0 if scenario.uav.rotor else 0.002

    def outlines(self) -> Iterator[Outline]:
        """Of all sizes, and drawn in as well where the stops leave them too little time."""
        every = list(self._simplifier.outlines(_MOST_LEGS))[::-1]
        duration_s = self._scenario.mission.duration_s
        tidy = [self._pacer.tidied(outline) for outline in every]
        affordable = [o for o in tidy if self._least_s(o) <= 1.25 * duration_s]
        usable = tidy[: max(len(affordable), min(len(self._ues.min_bits) + 2, 12))]
        sizes = np.geomspace(min(3, len(usable)), len(usable), _OUTLINES_TRIED).round().astype(int)
        for size in sorted({1, *sizes.tolist()}):
            outline = usable[size - 1]
            yield outline
            if self._least_s(outline) > duration_s:
                yield self._pacer.tightened(outline, duration_s)

    def _least_s(self, outline: Outline) -> float:
        return float(self._pacer.quickest_s(outline.points_m).sum()) + len(outline.leg_s) - 1

    def refined(self, best: _Trial, stop: StopFlag | None) -> _Trial:
        """Follow the schedule's prices with the corners and the times, in ever smaller steps."""
        steps = {"time": 1.0, "place": 1.0}
        # A programme for hundreds of UEs takes far longer, and no single corner matters much.
        effort = min(1.0, 40 / len(self._ues.min_bits))
        for turn in range(math.ceil(effort * _NUDGES_IF_SHORT)):
            enough = turn >= effort * _NUDGES and not _falls_short(best)
            if enough or max(steps.values()) < 0.02 or (stop and stop.is_set()):
                break
            what = list(steps)[turn % 2]
            flight, obstacles = best.simulation.flight, self._simplifier.obstacles
            outline = nudged(flight, best.service, self._pacer, obstacles, **{what: steps[what]})
            trial = self.trial(self._pacer.tidied(outline))
            steps[what] *= 1.3 if trial.cost < best.cost else 0.5
            best = min(best, trial, key=lambda trial: trial.cost)
        return best

    def trial(self, outline: Outline) -> _Trial:
        durations = _DURATIONS * self._scenario.mission.duration_s
        if not self._scenario.uav.rotor:
            durations = np.append(durations, self._least_s(outline) * np.array([1.1, 1.3, 1.6]))
        pairs = [self._flights(outline, duration) for duration in durations]
        flight, brisk = min(pairs, key=lambda pair: self._promise(*pair))
        service = self._scheduler.schedule(flight, brisk, self._computing_j(flight))
        simulation = Simulation(flight, service.turns, self._report, self._autopilot)
        return _Trial(self._cost(simulation, brisk), outline, service, simulation)

    def _flights(self, outline: Outline, duration_s: float) -> tuple[Flight, Flight]:
        route, dynamics = self._pacer.route(outline, duration_s), self._pacer.dynamics
        instant = replace(dynamics, jerk_mps3=math.inf)
        return Flight(self._scenario, route, dynamics), Flight(self._scenario, route, instant)

    def _computing_j(self, flight: Flight) -> float:
        near_plan = (
            self._report.used_j * (1 + 0.9 * TOLERANCE) if self._scenario.uav.rotor else math.inf
        )
        return min(self._usable_j, near_plan) - flight.energy_j

    def _promise(self, flight: Flight, brisk: Flight) -> float:
        """An estimate of the cost that needs no schedule."""
        planned_j = self._report.compute_j
        needed_j = float(self._ues.joules_per_bit @ self._ues.min_bits) * (1 + DEMAND_SLACK)
        computing_j = max(min(planned_j, self._computing_j(flight)), min(needed_j, planned_j))
        share = min(flight.duration_s / self._scenario.mission.duration_s, 1.0)
        share = min(share, computing_j / planned_j) if planned_j else share
        return self._flight_cost(flight, brisk, computing_j) + 1 - share

    def _flight_cost(self, flight: Flight, brisk: Flight, computing_j: float) -> float:
        used_j = max(flight.energy_j, brisk.energy_j) + computing_j
        cost = _breach(used_j / self._report.usable_j - 1, 100) + _COST_OF_A_LEG * flight.route.legs
        cost += 10 * max(used_j / self._usable_j - 1, 0)
        for weight, flown in ((10, flight), (0.5, brisk)):
            duration = flown.duration_s / self._scenario.mission.duration_s - 1
            energy = (flown.energy_j + computing_j) / max(self._report.used_j, 1e-9) - 1
            for change in (min(abs(duration), 10), min(abs(energy), 10)):
                miss = _breach(change - 0.99 * TOLERANCE, weight) + 3 * max(change - _COMFORT, 0)
                cost += self._strictness * (miss + 0.2 * change)
        return cost

    def _cost(self, simulation: Simulation, brisk: Flight) -> float:
        flight, demand = simulation.flight, np.maximum(self._ues.min_bits, 1e-9)
        wanted = self._ues.min_bits > 0
        other = replace(simulation, flight=brisk).link_bits
        short = np.maximum(1 - simulation.link_bits / demand, 0)[wanted].sum()
        tight = np.maximum(1 + DEMAND_SLACK - np.minimum(simulation.link_bits, other) / demand, 0)
        total = self._report.total_bits
        return float(
            self._flight_cost(flight, brisk, simulation.used_j - flight.energy_j)
            + _breach(float(short), 100)
            + 100 * bool(simulation.faults)
            + 1000 * (len(simulation.faults) > len(simulation.shortages))
            + 10 * tight[wanted].sum() / len(demand)
            + (1 - min(simulation.ue_bits.sum() / total, 1) if total else 0)
        )


def _breach(excess: float, weight: float) -> float:
    """A step for breaking a limit at all, and a slope that leads back to it."""
    return weight * (0.2 + 10 * excess) if excess > 0 else 0.0

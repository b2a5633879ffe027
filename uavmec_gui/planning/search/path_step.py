"""The convex step: for a fixed schedule, move all the waypoints at once.

Each constraint is one method. The variables are the waypoints' moves, so they are 0 at the draft.
"""

from dataclasses import dataclass

import numpy as np

from uavmec_gui.model.arrays import Bools, Floats, Ints, lengths
from uavmec_gui.model.physics import path_loss_exponent
from uavmec_gui.planning.interface import StopFlag
from uavmec_gui.planning.links import LN2
from uavmec_gui.planning.search.cones import ZERO, ConeProgram, Term
from uavmec_gui.planning.search.draft import Draft
from uavmec_gui.planning.search.flight_cost import FlightCost, flight_cost, swerve_joules
from uavmec_gui.planning.search.problem import SHORTFALL_PRICE, Problem

_SAFETY = 2e-6  # the solver's residuals must not break a rule
_CALM = 1e-6  # share of the total that a whole mission at top speed costs: no idle motion
_CREEP = 0.3  # slot units that creeping as far as the altitude costs


@dataclass(frozen=True, eq=False)
class Prices:
    """What a little more of each thing would be worth, in slot units."""

    capacity: Floats  # of each UE
    joule: float
    time: Floats  # a second slot for each leg, through the slower flight that it allows


def path_step(
    problem: Problem,
    draft: Draft,
    stop: StopFlag,
    joule_price: float,
    about: Floats | None = None,
    tolerance: float = 1e-6,
) -> tuple[Floats, Prices] | None:
    """A better path for the draft's schedule.

    `joule_price` is a guess at the one returned. `about` is where a rotor's power curve is touched,
    if not at the draft's own steps.
    """
    step = _Step(problem, draft)
    cost = flight_cost(problem, step.steps if about is None else about)
    motion = step.limit_speed() + step.limit_acceleration()
    step.keep_clear()
    sent, capacity_rows = step.carry_bits()
    battery = step.limit_battery(sent, cost)
    step.prefer_calm(joule_price)
    step.hold_still()
    solution = step.program.solve(stop, tolerance)
    if solution is None:
        return None
    path = draft.path + step.metres * solution.values[step.moves]
    duals = np.maximum(solution.duals, 0)
    joule = sum(float(duals[rows].sum()) * per_joule for rows, per_joule in battery)
    steps = np.diff(path, axis=0)
    slope = cost.slope + 2 * cost.curvature * (steps - cost.about)
    time = joule * ((slope * steps).sum(axis=1) - _slot_joules(cost, steps))
    time += sum(duals[rows] * weight for rows, weight in motion)
    return path, Prices(duals[np.array(capacity_rows)].sum(axis=0), joule, time)


def _slot_joules(cost: FlightCost, steps: Floats) -> Floats:
    off = steps - cost.about
    joules: Floats = cost.base + ((cost.slope + cost.curvature * off) * off).sum(axis=1)
    return joules


class _Step:
    def __init__(self, problem: Problem, draft: Draft) -> None:
        self.problem, self.draft = problem, draft
        self.program = ConeProgram()
        self.steps = np.diff(draft.path, axis=0)
        self.changes = np.diff(self.steps, axis=0, prepend=0, append=0)  # from rest, and to rest
        self.offsets = draft.path[1:] - problem.links.position[draft.served]
        self.range2 = problem.scenario.mission.altitude_m**2 + lengths(self.offsets) ** 2
        reach = problem.max_step_m * problem.slots
        self.metres = min(float(np.sqrt(np.median(self.range2))), reach)  # one unit of a move
        self.moves = np.full((problem.slots + 1, 2), ZERO)
        self.moves[1:-1] = self.program.variables(2 * (problem.slots - 1)).reshape(-1, 2)

    def _step_terms(self, per_metre: float) -> tuple[Term, Term]:
        scale = self.metres * per_metre
        return (self.moves[1:], scale), (self.moves[:-1], -scale)

    def _change_terms(self, per_metre: float) -> tuple[Term, Term, Term]:
        padded = np.pad(self.moves, ((1, 1), (0, 0)), constant_values=ZERO)
        scale = self.metres * per_metre
        return (padded[2:], scale), (padded[1:-1], -2 * scale), (padded[:-2], scale)

    def _allowance(self, count: int) -> tuple[Floats, list[Term]]:
        """Radii of 1. Round obstacles a start may have no flyable path near it, so they stretch."""
        if self.problem.obstacles and not self.draft.flyable:
            stretch = [(self.program.slack(count, self.problem.haste_price), 1.0)]
        else:
            stretch = []
        return np.full(count, 1 - _SAFETY), stretch

    def limit_speed(self) -> list[tuple[Ints, float]]:
        problem, limit = self.problem, self.problem.max_step_m
        radius, stretch = self._allowance(problem.slots)
        drifts = [np.zeros(2), problem.drift_m][: 2 if problem.drift_m.any() else 1]
        terms = self._step_terms(1 / limit)
        return [
            (self.program.within(radius, stretch, (self.steps - drift) / limit, *terms), 1.0)
            for drift in drifts
        ]

    def limit_acceleration(self) -> list[tuple[Ints, float]]:
        limit = self.problem.max_step_change_m
        if not limit:
            return []
        radius, stretch = self._allowance(self.problem.slots + 1)
        terms = self._change_terms(1 / limit)
        rows = self.program.within(radius, stretch, self.changes / limit, *terms)
        return [(rows[:-1], 1.0), (rows[1:], 1.0)]

    def keep_clear(self) -> None:
        if obstacles := self.problem.obstacles:
            waypoint, normal, room = obstacles.corridor(self.draft.path, 6 * self.metres)
            rows = np.arange(len(room))[:, None]
            self.program.nonnegative(room / self.metres, (self.moves[waypoint], normal, rows))

    def carry_bits(self) -> tuple[Ints, list[Ints]]:
        """Each UE's bits, within a concave model of its capacity; and the rows that say so."""
        problem, draft, program, links = self.problem, self.draft, self.program, self.problem.links
        served, moves = draft.served, self.moves[1:]
        pull = self._pull()
        losses = program.sums_of_squares(
            served,
            np.ones(links.count),
            np.zeros((problem.slots, 2)),
            (moves, self.metres * np.sqrt(pull)[:, None]),
        )
        change = [
            (losses, -1.0),
            (moves, -2 * self.metres * pull[:, None] * self.offsets, served[:, None]),
            *self._leaving_top_rate(),
        ]
        sent = program.variables(links.count, -1.0)
        program.nonnegative(-links.demand, (sent, 1.0))
        limited = links.held < 1e3 * problem.typical_total + links.demand
        program.nonnegative(links.held[limited] + 1e-9, (sent[limited], -1.0))
        short = program.slack(links.count, SHORTFALL_PRICE)
        spare = draft.capacity - _SAFETY * links.demand
        rows = [program.nonnegative(spare, *change, (short, 1.0), (sent, -1.0))]
        if problem.margin:
            thin = program.slack(links.count, problem.margin_price)
            spare = draft.capacity - links.demand * (1 + problem.margin)
            rows.append(program.nonnegative(spare, *change, (thin, 1.0)))
        return sent, rows

    def _pull(self) -> Floats:
        """How fast each slot's rate falls with the squared distance: the tangent of (13).

        At the radio's top rate, coming closer saves power for the UE's other slots instead.
        """
        draft, links = self.draft, self.problem.links
        snr = draft.power * draft.gain
        saving = np.where(draft.power > links.min_power[draft.served], draft.power, 0.0)
        share = np.where(self._at_top_rate(), saving / draft.level[draft.served], snr / (1 + snr))
        exponent = path_loss_exponent(self.problem.scenario.radio)
        pull: Floats = share * exponent / (2 * LN2 * self.range2)
        return pull

    def _at_top_rate(self) -> Bools:
        return self.draft.power * self.draft.gain >= self.problem.links.top_snr * (1 - 1e-9)

    def _leaving_top_rate(self) -> list[Term]:
        """A slot at the top rate loses bits only beyond where its UE's power keeps it there."""
        draft, links = self.draft, self.problem.links
        slots = np.flatnonzero(self._at_top_rate())
        if not slots.size:
            return []
        ue = draft.served[slots]
        spent = np.bincount(draft.served, draft.power - links.min_power[draft.served], links.count)
        left = (links.spare_power - spent)[ue] / np.bincount(ue)[ue]
        power = np.where(np.isinf(draft.level[ue]), draft.power[slots] + left, np.inf)
        headroom = np.minimum(power, links.max_power[ue]) * draft.gain[slots] / links.top_snr
        exponent = path_loss_exponent(self.problem.scenario.radio)
        edge2 = self.range2[slots] * np.maximum(headroom, 1) ** (2 / exponent)
        height2 = self.problem.scenario.mission.altitude_m**2
        radius = np.sqrt(np.maximum(edge2 - height2, 0))
        beyond = self.program.slack(len(slots), 0.0)
        self.program.within(
            np.minimum(radius, lengths(self.offsets[slots]) + 1e3 * self.metres) / self.metres,
            [(beyond, 1.0)],
            self.offsets[slots] / self.metres,
            (self.moves[1:][slots], 1.0),
        )
        steepest = (
            exponent / LN2 * np.where(radius**2 > height2, radius / edge2, 0.5 / height2**0.5)
        )
        return [(beyond, -steepest * self.metres, ue)]

    def limit_battery(self, sent: Ints, cost: FlightCost) -> list[tuple[Ints, float]]:
        """The rows of the battery and its cushion, each with its units per joule."""
        problem, program = self.problem, self.program
        scale = problem.typical_price
        off = self.steps - cost.about
        root = np.sqrt(cost.curvature * scale)
        bend = program.sums_of_squares(
            np.zeros(problem.slots, dtype=np.intp),
            np.array([problem.typical_total / 30]),
            off * root,
            *self._step_terms(root),
        )
        left = problem.battery_j * (1 - _SAFETY) - cost.base.sum() - (cost.slope * off).sum()
        slope = np.diff(cost.slope, axis=0) * scale * self.metres
        spending = [
            (bend, -1.0),
            (self.moves[1:-1], slope, 0),
            (sent, -scale * problem.links.joules_per_unit, 0),
        ]
        budgets = [(left, problem.overdraw_price)]
        if problem.margin:
            budgets.append((left - problem.cushion_j, problem.cushion_price))
        rows = []
        for budget, price in budgets:
            over = (program.slack(1, price / scale), 1.0)
            rows.append((program.nonnegative(np.array([budget * scale]), over, *spending), scale))
        return rows

    def prefer_calm(self, joule_price: float) -> None:
        """Where bits do not decide, fly as little as possible; and never swerve to save battery."""
        problem = self.problem
        drift = 0.0 if problem.scenario.uav.rotor else problem.drift_m
        per_metre = np.sqrt(_CALM * problem.typical_total / problem.slots) / problem.max_step_m
        self.program.charge_squares((self.steps - drift) * per_metre, *self._step_terms(per_metre))
        if per_metre := np.sqrt(joule_price * swerve_joules(problem)):
            self.program.charge_squares(self.changes * per_metre, *self._change_terms(per_metre))

    def hold_still(self) -> None:
        """Under an acceleration limit it pays a little to overshoot each stop and creep back.

        A charge for every metre of a slow leg makes a hover a true one.
        """
        problem = self.problem
        if problem.max_step_change_m:
            slow = np.flatnonzero(lengths(self.steps) < 0.12 * problem.max_step_m)
            price = _CREEP * self.metres / problem.scenario.mission.altitude_m
            # On a weak link rates, and their slopes, are far below one slot unit.
            price *= min(1.0, problem.typical_total / problem.slots / 4)
            length = self.program.variables(len(slow), price)
            ends = (self.moves[slow + 1], 1.0), (self.moves[slow], -1.0)
            vectors = self.steps[slow] / self.metres
            self.program.within(np.zeros(len(slow)), [(length, 1.0)], vectors, *ends)

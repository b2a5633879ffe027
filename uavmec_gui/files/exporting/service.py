"""Whom to serve when, and with what power, on a flight that is no longer quite the plan's.

A linear programme shares each few seconds of the flight among UEs and power levels. It meets the
demands first, then overfills them on two differently timed flights, then follows the plan's totals.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from uavmec_gui.files.exporting.flight import Flight
from uavmec_gui.model import physics
from uavmec_gui.model.arrays import Floats, Ints, lengths
from uavmec_gui.model.audit import Audit
from uavmec_gui.model.plan import IDLE, Plan
from uavmec_gui.model.scenario import Scenario

DEMAND_SLACK = 0.10
_CELLS = 160
_LEVELS = np.array([0.0, 0.35, 0.7, 1.0, 1.5, 3.0])  # of a UE's usual power
_JOINED_POWERS = 1.3  # neighbouring turns of a UE become one if their powers are within this ratio


class Turn(NamedTuple):
    ue: int
    start_s: float
    end_s: float
    power_w: float


@dataclass(frozen=True, eq=False)
class Service:
    turns: Sequence[Turn]
    # From the programme's dual, for each cell of time: what one more second there is worth,
    # and how fast the worth of the cell grows as the aircraft is moved east and north.
    cell_s: Floats
    worth: Floats
    pull: Floats


def carried_bits(flight: Flight, turns: Sequence[Turn]) -> Floats:
    """What the link carries in each turn, the rate following the aircraft."""
    ue, start, end, power = np.array(turns, dtype=float).reshape(-1, 4).T
    end = np.clip(flight.duration_s, start, end)
    times = start[:, None] + (end - start)[:, None] * (np.arange(64) + 0.5) / 64
    targets = physics.UeColumns.of(flight.scenario).position_m[ue.astype(int)]
    distance = lengths(flight.at(times)[0] - targets[:, None])
    rate = physics.rate_bps(flight.scenario, distance, power[:, None])
    return np.asarray(rate.mean(axis=1) * (end - start))


class Scheduler:
    def __init__(self, scenario: Scenario, plan: Plan, report: Audit) -> None:
        self._scenario, self._planned = scenario, report.ue_bits
        self._ues = ues = physics.UeColumns.of(scenario)
        served, count = plan.served_indices(), len(scenario.ues)
        busy = np.flatnonzero(served != IDLE)
        self._plan_pairs = (busy * _CELLS // len(served), served[busy])
        slots = np.bincount(served[busy], minlength=count)
        usual = np.bincount(served[busy], np.array(plan.power_w)[busy], count) / slots.clip(1)
        lowest, highest = ues.min_power_w[:, None], ues.max_power_w[:, None]
        self._levels = np.clip(usual[:, None] * _LEVELS, lowest, highest)

    def schedule(self, flight: Flight, other: Flight, computing_j: float) -> Service:
        """For `flight`, with the demands also met on `other` at the same clock times."""
        step_s = flight.duration_s / _CELLS
        times = (np.arange(_CELLS) + 0.5) * step_s
        here, there = flight.at(times)[0], other.at(times)[0]
        cell, ue, power = self._options(here)
        offset = self._ues.position_m[ue] - here[cell]
        bits = physics.rate_bps(self._scenario, lengths(offset), power) * step_s
        distance = lengths(self._ues.position_m[ue] - there[cell])
        other_bits = physics.rate_bps(self._scenario, distance, power) * step_s
        other_bits *= np.clip((other.duration_s - times[cell]) / step_s + 0.5, 0, 1)
        extra_j = (power - self._ues.min_power_w[ue]) * step_s
        spare_j = self._ues.energy_j - self._ues.min_power_w * flight.duration_s
        share, worth, price = self._solve(cell, ue, bits, other_bits, extra_j, spare_j, computing_j)

        nearer = (
            physics.rate_bps(self._scenario, np.maximum(lengths(offset) - 1, 0), power) * step_s
        )
        gain = share * price[ue] * (nearer - bits) / np.maximum(lengths(offset), 1)
        pull = np.column_stack([np.bincount(cell, gain * axis, _CELLS) for axis in offset.T])
        return Service(_turns(cell, ue, power, share, step_s), times, worth / step_s, pull)

    def _options(self, positions: Floats) -> tuple[Ints, Ints, Floats]:
        """A UE may be served when the aircraft is nearest, and about when the plan serves it."""
        ues, count = self._ues, len(self._planned)
        distance = lengths(positions[:, None] - ues.position_m)
        nearest = np.argsort(distance, axis=0, kind="stable")[: max(4, 3 * _CELLS // count)]
        allowed = np.zeros(distance.shape, dtype=bool)
        allowed[nearest, np.arange(count)] = True
        for shift in (-1, 0, 1):
            allowed[np.clip(self._plan_pairs[0] + shift, 0, _CELLS - 1), self._plan_pairs[1]] = True
        cell, ue = np.nonzero(allowed)
        top_snr = 2 ** physics.top_efficiency(self._scenario.radio) - 1
        enough = top_snr / physics.snr_per_watt(self._scenario, distance[cell, ue])
        powers = np.minimum(self._levels[ue], np.maximum(enough, ues.min_power_w[ue])[:, None])
        pair, level = np.nonzero(np.diff(powers, axis=1, prepend=0) > 0)
        return cell[pair], ue[pair], powers[pair, level]

    def _solve(
        self,
        cell: Ints,
        ue: Ints,
        bits: Floats,
        other_bits: Floats,
        extra_j: Floats,
        spare_j: Floats,
        computing_j: float,
    ) -> tuple[Floats, Floats, Floats]:
        """Each option's share of its cell, and the dual prices of each cell and each UE's bits."""
        ues, planned, count = self._ues, self._planned, len(self._planned)
        total = max(float(planned.sum()), 1.0)
        unit = np.maximum(np.where(ues.min_bits > 0, ues.min_bits, planned), 1e-6 * total)
        demand, energy = ues.min_bits / unit, np.maximum(ues.energy_j, 1e-12)
        options = np.arange(len(cell))

        def by_ue(values: Floats) -> sparse.sparray:
            return sparse.coo_array((values, (ue, options)), shape=(count, len(cell)))

        sent, one = by_ue(bits / unit[ue]), sparse.eye_array(count)
        joules = max(float(ues.joules_per_bit @ planned), 1e-9)
        # After the shares come, for each UE: its shortfall, its lack of slack, its bits up to
        # the plan's, and its bits beyond them.
        rows = [
            [
                sparse.coo_array((np.ones(len(cell)), (cell, options)), (_CELLS, len(cell))),
                *[None] * 4,
            ],
            [-sent, -one, None, None, None],
            [-sent, None, -one, None, None],
            [-sent, None, None, one, one],
            [-by_ue(other_bits / unit[ue]), None, -one, None, None],
            [by_ue(extra_j / energy[ue]), *[None] * 4],
            [sparse.coo_array([bits * ues.joules_per_bit[ue] / joules]), *[None] * 4],
        ]
        slack = -demand * (1 + DEMAND_SLACK)
        needed_j = 1.01 * float(ues.joules_per_bit @ ues.min_bits)
        limits = [np.ones(_CELLS), -demand * 1.01, slack, np.zeros(count), slack]
        limits += [
            0.999 * np.maximum(spare_j, 0) / energy,
            np.array([max(computing_j, needed_j) / joules]),
        ]
        beyond = np.clip(ues.max_bits - planned, 0, planned / 4)
        tops = [np.full(len(cell) + 2 * count, np.inf), planned / unit, beyond / unit]
        thrift = 1e-3 * (extra_j / energy[ue] / count + 1 / _CELLS)
        costs = [
            thrift,
            np.full(count, 100.0),
            np.full(count, 10 / count),
            -unit / total,
            -unit / total / 2,
        ]
        result = optimize.linprog(
            np.concatenate(costs),
            sparse.block_array(rows),
            np.concatenate(limits),
            bounds=np.column_stack([np.zeros(len(cell) + 4 * count), np.concatenate(tops)]),
        )
        if result.x is None:  # serving nobody shows as unmet demands
            return np.zeros(len(cell)), np.zeros(_CELLS), np.zeros(count)
        duals = -result.ineqlin.marginals
        price = duals[_CELLS : _CELLS + 4 * count].reshape(4, count).sum(axis=0) / unit
        return result.x[: len(cell)], duals[:_CELLS], price


def _turns(cell: Ints, ue: Ints, power: Floats, share: Floats, step_s: float) -> list[Turn]:
    """Within a cell, the UE that was being served goes on, and one that stays comes last."""
    cells: list[dict[int, tuple[float, float]]] = [{} for _ in range(_CELLS + 1)]
    for option in np.flatnonzero(share > 1e-9).tolist():
        seconds, joules = cells[cell[option]].get(ue[option], (0.0, 0.0))
        more_s = share[option] * step_s
        cells[cell[option]][int(ue[option])] = seconds + more_s, joules + more_s * power[option]
    turns: list[Turn] = []
    for index, shares in enumerate(cells[:-1]):
        last, time = turns[-1].ue if turns else IDLE, index * step_s
        for who in sorted(shares, key=lambda who: (who != last, who in cells[index + 1])):
            seconds, joules = shares[who]
            _append(turns, Turn(who, time, time + seconds, joules / seconds))
            time += seconds
    return turns


def _append(turns: list[Turn], turn: Turn) -> None:
    last = turns[-1] if turns else None
    if last and last.ue == turn.ue and turn.start_s - last.end_s < 1e-6:
        if max(last.power_w, turn.power_w) <= _JOINED_POWERS * min(last.power_w, turn.power_w):
            joules = sum(part.power_w * (part.end_s - part.start_s) for part in (last, turn))
            turns[-1] = Turn(
                turn.ue, last.start_s, turn.end_s, joules / (turn.end_s - last.start_s)
            )
            return
    turns.append(turn)

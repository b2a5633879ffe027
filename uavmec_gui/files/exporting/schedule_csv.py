"""The service schedule that goes beside a mission."""

from collections.abc import Sequence

import numpy as np

from uavmec_gui.files.exporting.csv_text import csv_text, decimal, text_cell
from uavmec_gui.files.exporting.simulation import Simulation

_HEADER = (
    *("ue", "ue_index", "first_item", "last_item"),
    *("start_s", "end_s", "start_in_item_s", "power_w", "bits"),
)


def schedule_csv(simulation: Simulation, items: Sequence[int]) -> str:
    """`items` numbers the route's points. An item is current from leaving the point before it."""
    flight, ues = simulation.flight, simulation.flight.scenario.ues
    began_s = np.append(0, flight.depart_s[:-1])
    left = simulation.ue_bits.copy()
    rows = []
    for turn, carried in zip(simulation.turns, simulation.turn_bits, strict=True):
        inside = [turn.start_s + 1e-9, turn.end_s - 1e-9]
        first, last = np.maximum(np.searchsorted(began_s, inside) - 1, 0)
        times = (turn.start_s, turn.end_s, turn.start_s - began_s[first])
        bits = min(carried, left[turn.ue])
        left[turn.ue] -= bits
        rows.append(
            [
                *(text_cell(ues[turn.ue].name), turn.ue, items[first], items[max(first, last)]),
                *(decimal(time, 4) for time in times),
                *(f"{turn.power_w:.9g}", round(bits)),
            ]
        )
    return csv_text(_HEADER, rows)

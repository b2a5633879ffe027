"""A scenario as the search sees it: arrays, and a price for each rule that it may break."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from uavmec_gui.model import physics
from uavmec_gui.model.arrays import Floats, Ints
from uavmec_gui.model.scenario import Scenario
from uavmec_gui.planning.interface import FIELD_MARGIN, Options
from uavmec_gui.planning.links import Links

if TYPE_CHECKING:
    from uavmec_gui.planning.search.obstacles import Obstacles

# A bit short of a demand costs this many bits, so that mending an infeasible plan comes first.
SHORTFALL_PRICE = 200.0
# Among plans with equal bits the thriftier wins: the whole battery is worth this share of them.
_THRIFT = 1e-5
# The margin that a rotor model gets by default must not cost many bits; one asked for may.
_DEFAULT_MARGIN_PRICE, _ASKED_MARGIN_PRICE = 2.0, 30.0


@dataclass(frozen=True, eq=False)
class Problem:
    scenario: Scenario
    links: Links
    margin: float
    margin_price: float

    @classmethod
    def of(cls, scenario: Scenario, options: Options) -> "Problem":
        links = Links.of(scenario)
        if options.margin is not None:
            return cls(scenario, links, options.margin, _ASKED_MARGIN_PRICE)
        margin = FIELD_MARGIN if scenario.uav.rotor else 0.0
        return cls(scenario, links, margin, _DEFAULT_MARGIN_PRICE)

    @cached_property
    def slots(self) -> int:
        return self.scenario.mission.slots

    @cached_property
    def ends(self) -> Floats:
        return np.array([self.scenario.mission.start_m, self.scenario.mission.end_m], dtype=float)

    @cached_property
    def max_step_m(self) -> float:
        return self.scenario.uav.max_speed_mps * self.scenario.mission.slot_s

    @cached_property
    def max_step_change_m(self) -> float | None:
        limit = self.scenario.uav.max_accel_mps2
        return limit and limit * self.scenario.mission.slot_s**2

    @cached_property
    def drift_m(self) -> Floats:
        """How far the air moves in a slot."""
        return physics.wind_mps(self.scenario) * self.scenario.mission.slot_s

    @cached_property
    def usual_step_m(self) -> float:
        """The longest step, averaged over the headings of a round trip in the wind."""
        return self.max_step_m - min(0.35 * float(np.hypot(*self.drift_m)), 0.7 * self.max_step_m)

    @cached_property
    def obstacles(self) -> "Obstacles | None":
        airspace = self.scenario.airspace
        if not (airspace and airspace.restricts):
            return None
        from uavmec_gui.planning.search.obstacles import Obstacles  # loads shapely

        return Obstacles(airspace)

    @cached_property
    def battery_j(self) -> float:
        return physics.spendable_j(self.scenario)

    @cached_property
    def overhead_gain(self) -> Floats:
        return self.links.gain(np.zeros(self.links.count))

    @cached_property
    def fewest_slots(self) -> Ints:
        return self.links.fewest_slots(self.overhead_gain, self.links.demand)

    @cached_property
    def typical_total(self) -> float:
        """The rough size of a plan's total, for scaling prices."""
        links = self.links
        power = links.even_power(np.full(links.count, self.slots / links.count))
        return max(self.slots * float(links.rate(self.overhead_gain, power).mean()), 1e-9)

    @cached_property
    def typical_price(self) -> float:
        """Slot units for a joule, if the whole battery bought the typical total."""
        return self.typical_total / max(self.battery_j, 1e-3)

    @cached_property
    def overdraw_price(self) -> float:
        return SHORTFALL_PRICE * self.typical_price

    @cached_property
    def thrift_price(self) -> float:
        return _THRIFT * self.typical_price

    @cached_property
    def haste_price(self) -> float:
        """For a leg at twice the top speed. Above all else: such a path cannot even be flown."""
        return 10 * SHORTFALL_PRICE * self.typical_total / math.sqrt(self.slots)

    @cached_property
    def cushion_j(self) -> float:
        """Battery that the margin would leave untouched."""
        return max(self.battery_j, 0) * self.margin * 0.4

    @cached_property
    def cushion_price(self) -> float:
        return self.margin_price * self.typical_price / 5

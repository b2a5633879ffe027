"""The best plan so far. Only the audit makes a draft the answer."""

from dataclasses import replace

from uavmec_gui.model.audit import audit
from uavmec_gui.model.plan import Plan
from uavmec_gui.planning.interface import Clock, Iteration, OnIteration
from uavmec_gui.planning.search.draft import Draft, as_plan
from uavmec_gui.planning.search.navigator import Start
from uavmec_gui.planning.search.problem import Problem


class Incumbent:
    def __init__(self, problem: Problem, clock: Clock, on_iteration: OnIteration) -> None:
        self._problem, self._clock, self._on_iteration = problem, clock, on_iteration
        self._floor_bits = 0.0
        self._bound_bits: float | None = None
        self._draft: Draft | None = None
        self.latest: Iteration | None = None  # valid, or else the nearest attempt

    @property
    def valid(self) -> bool:
        return self.latest is not None and self.latest.audit.valid

    @property
    def start(self) -> Start | None:
        return (self._draft.path, self._draft.served) if self._draft else None

    def offer(self, draft: Draft) -> None:
        if draft.beats(self._draft) and (draft.feasible or not self.valid):
            plan = as_plan(self._problem, draft)
            if plan.total_bits >= self._floor_bits and self.take(plan, draft.feasible):
                self._draft = draft

    def take(self, plan: Plan, must_be_valid: bool = True) -> bool:
        """Audit a plan and, unless it is wrongly invalid, make it the latest and emit it."""
        plan = plan.model_copy(update={"method": "search", "upper_bound_bits": self._bound_bits})
        report = audit(self._problem.scenario, plan)
        if must_be_valid and not report.valid:
            return False
        number = self.latest.number + 1 if self.latest else 1
        self.latest = Iteration(number, self._clock.seconds, plan, report)
        self._on_iteration(self.latest)
        return True

    def tighten(self, bound_bits: float) -> None:
        """Take a bound, for the latest plan too, unless an earlier one is lower."""
        self._bound_bits = min(bound_bits, self._bound_bits or bound_bits)
        if self.latest:
            plan = self.latest.plan.model_copy(update={"upper_bound_bits": self._bound_bits})
            self.latest = replace(self.latest, plan=plan)

    def keep_bits(self) -> None:
        """From here on, margin and thrift may not be bought with the bits already found."""
        if self.latest and self.valid:
            self._floor_bits = self.latest.plan.total_bits

"""The default planner, from the outside: prove what can be proved, search, and say how it ended."""

from functools import cache

from numpy.random import default_rng

from uavmec_gui.model.audit import Audit
from uavmec_gui.model.scenario import Scenario
from uavmec_gui.planning.bound import upper_bound_bits
from uavmec_gui.planning.interface import Clock, Diagnosis, OnIteration, Options, Result
from uavmec_gui.planning.proofs import impossibilities
from uavmec_gui.planning.reach import Reach
from uavmec_gui.planning.search.draft import complete
from uavmec_gui.planning.search.effort import PASSES
from uavmec_gui.planning.search.incumbent import Incumbent
from uavmec_gui.planning.search.navigator import Navigator
from uavmec_gui.planning.search.problem import Problem
from uavmec_gui.planning.search.refine import Refiner
from uavmec_gui.planning.search.search_pass import Search
from uavmec_gui.planning.search.starts import adapted


def plan_by_search(
    scenario: Scenario, options: Options, clock: Clock, on_iteration: OnIteration
) -> Result:
    problem = Problem.of(scenario, options)
    reach = Reach(problem.links)
    proofs = impossibilities(reach)
    passes = PASSES["quick" if proofs else options.effort]  # for the nearest attempt
    incumbent = Incumbent(problem, clock, on_iteration)
    bound = cache(lambda rounds: upper_bound_bits(reach, rounds, clock))  # deep passes share one
    if not proofs:
        incumbent.tighten(bound(0))
    navigator = Navigator(problem, clock)
    search = Search(Refiner(problem, clock, default_rng(options.seed), incumbent.offer), navigator)

    earlier = adapted(problem, options.start_from) if options.start_from else None
    if options.start_from and incumbent.take(options.start_from) and options.margin is None:
        incumbent.keep_bits()
    for start in filter(None, (earlier, navigator.direct())):
        incumbent.offer(complete(problem, *start))
    for effort in passes if reach.connected else ():
        if effort.bound_rounds:  # only now, so that a short time limit goes on a first plan
            incumbent.tighten(bound(effort.bound_rounds))
        if effort.goes_on:
            incumbent.keep_bits()
        search.run(effort, incumbent.start if effort.goes_on else earlier)
        if effort.transfers and not incumbent.valid:  # worth a second try, from the nearest attempt
            search.run(effort, incumbent.start)

    reason = clock.interruption() or "converged"
    if incumbent.valid:
        return Result(incumbent.latest, reason, clock.seconds)
    attempt = incumbent.latest
    reasons = proofs or _shortfalls(attempt.audit if attempt else None, clock)
    return Result(None, reason, clock.seconds, Diagnosis(bool(proofs), reasons, attempt))


def _shortfalls(attempt: Audit | None, clock: Clock) -> tuple[str, ...]:
    if clock.is_set():
        opening = "the search was cut short, so one may still exist"
    else:
        opening = "one may still exist: the search found none, and nothing proves it impossible"
    if attempt is None:
        return opening, "no path round the zones was found with this many slots"
    faults = [f"in the nearest attempt, {fault.message}" for fault in attempt.faults]
    more = [f"and {len(faults) - 8} more"] if len(faults) > 8 else []
    return (opening, *faults[:8], *more)

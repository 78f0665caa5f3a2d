"""The single-step and multi-step methods (thesis sections 3.4 and 4.4.1)."""

from time import monotonic
from typing import Any, get_args

import numpy as np

from caveviz_models.arrays import Ints
from caveviz_models.decomposition import decompose
from caveviz_models.errors import InputError, raise_faults
from caveviz_models.explain.checks import quick_checks
from caveviz_models.outcome import Prices, Tracker
from caveviz_models.problem import Problem, build_problem
from caveviz_models.published.build import size_fault
from caveviz_models.published.milp import solve_milp
from caveviz_models.published.scope import Scope, windows_around
from caveviz_models.published.size import variable_count
from caveviz_models.published.step import Step
from caveviz_models.scenario.solve import Level
from caveviz_models.schedule import Schedule
from caveviz_models.words import counted

LEVELS: tuple[Level, ...] = get_args(Level)
SLACKS = (2, 4, 8)
"""Periods on either side of a coarser life: the thesis's two, then wider if they allow nothing."""
SHARES = {"cluster": 0.2, "drawpoint": 0.4}
"""Of the time that is left, for a step that is not the last."""
BRIEF_SECONDS, BRIEF_VARIABLES = 3.0, 20_000
"""The MILP's turn when there is little for it to gain, and the largest model that gets one."""
UNSOLVED = {
    "not_needed": "the decomposition's start was within the gap, so the MILP was not solved",
    "too_large": "the MILP was too large to build, so the decomposition's schedule stands",
    "failed": "the solver failed on the MILP, so the decomposition's schedule stands",
}


def single_step(tracker: Tracker) -> None:
    """Solve the published model of the problem's level."""
    _record(tracker, tracker, _solve_level(tracker, None, last=True))
    _close(tracker)


def multi_step(tracker: Tracker) -> None:
    """Solve each level in turn, keeping every unit near its life at the level before."""
    problem = tracker.problem
    if problem.level == "cluster":
        single_step(tracker)
        return
    whole = _bound_the_whole(tracker)
    coarser: Schedule | None = None
    for level in LEVELS[: LEVELS.index(problem.level) + 1]:
        if tracker.outcome.status == "infeasible":
            return
        finer = problem if level == problem.level else build_problem(problem.layout, level)
        coarser = _solve_within(tracker, finer, coarser, whole.outcome.prices) or coarser
    if tracker.best is None and whole.best and not problem.layout.scenario.solve.cold:
        _note(tracker, "The steps found no schedule, so this is the decomposition's.")
        tracker.offer(whole.best.unit_tonnes)
    _close(tracker)


def _bound_the_whole(tracker: Tracker) -> Tracker:
    """A bound from after elimination holds only inside its windows, so get one without any."""
    settings, began = tracker.problem.layout.scenario.solve, monotonic()
    whole = Step(tracker, tracker.problem, "Bound", share=0.25, patience=0.4, keeps_schedules=True)
    decompose(whole, solver=settings.solver, threads=settings.threads)
    if whole.best and not settings.cold and tracker.remaining < 4 * (monotonic() - began):
        _note(
            tracker, "Time was short for the steps, so the decomposition's schedule competed too."
        )
        tracker.offer(whole.best.unit_tonnes)
    return whole


def _solve_within(
    tracker: Tracker, problem: Problem, coarser: Schedule | None, prices: Prices
) -> Schedule | None:
    """One step, with its windows widened until they allow a schedule."""
    last, name = problem is tracker.problem, f"{problem.level.capitalize()} level"
    if reasons := quick_checks(problem):
        _note(tracker, f"{name} skipped, as it has no schedule. {reasons[0]}")
        return None
    share = 1 if last else SHARES[problem.level]
    for slack, windows in _widening(coarser, problem):
        step = Step(
            tracker,
            problem,
            name,
            share=share,
            patience=max(share, 0.5),
            restricted=windows is not None,
            # The windows cost a little, so the last step aims closer to its own bound.
            gap=tracker.gap / 2 if last and windows is not None else None,
        )
        report = _solve_level(step, windows, last=last, prices=prices if last else None)
        if step.best or windows is None or report["milp"] == "time_limit":
            _record(tracker, step, report | {"slack": slack})
            break
        found = "allow no schedule" if step.outcome.status == "infeasible" else "gave no schedule"
        _note(tracker, f"{name}: windows of {counted(slack or 0, 'period')} {found}; widened.")
    return step.best


def _widening(coarser: Schedule | None, problem: Problem) -> list[tuple[int | None, Ints | None]]:
    """The windows to try, with their slack. The last is no windows at all."""
    if coarser is None:
        return [(None, None)]
    first, *wider = [(slack, windows_around(coarser, problem, slack)) for slack in SLACKS]
    narrow = [pair for pair in wider if (np.diff(pair[1]) < problem.periods - 1).any()]
    return [first, *narrow, (None, None)]


def _solve_level(
    tracker: Tracker, windows: Ints | None, *, last: bool, prices: Prices | None = None
) -> dict[str, Any]:
    """Start from the decomposition inside the windows, then solve the MILP. Returns a report."""
    problem, began = tracker.problem, monotonic()
    settings, scope = problem.layout.scenario.solve, Scope.of(problem, windows)
    detail = min(settings.detail_periods or problem.periods, problem.periods)
    partial = last and detail < problem.periods
    if partial or not settings.cold:
        start = Step(tracker, problem, "", share=0.5, patience=0.8 if windows is None else 0.4)
        decompose(
            start, solver=settings.solver, threads=settings.threads, windows=windows, prices=prices
        )
    else:
        raise_faults(filter(None, [size_fault(scope)]))
    if partial and tracker.best:
        scope = scope.first_periods(detail, tracker.best)
    start_npv = tracker.outcome.npv
    milp = _try_milp(tracker, scope)
    return {
        "level": problem.level,
        "periods": scope.periods,
        "variables": variable_count(problem),
        "eliminated": variable_count(problem) - scope.variables,
        "slack": None,
        "start_npv": start_npv,
        "npv": tracker.outcome.npv,
        "milp": milp,
        "seconds": round(monotonic() - began, 2),
    }


def _try_milp(tracker: Tracker, scope: Scope) -> str:
    """How the MILP ended, or why it was not built."""
    settings = tracker.problem.layout.scenario.solve
    cold = settings.cold
    if tracker.outcome.status == "infeasible":
        return "infeasible"
    # Where the decomposition found nothing, wider windows are a better use of the time.
    unstarted = tracker.best is None and scope.windows is not None and not cold
    brief = unstarted or (tracker.gap_reached and not cold)
    if brief and scope.variables > BRIEF_VARIABLES:
        return "no_start" if unstarted else "not_needed"
    if size_fault(scope):
        return "too_large"
    if not tracker.remaining:
        return "time_limit"
    seconds = BRIEF_SECONDS if brief else tracker.remaining
    # A cold solve is the reference, and a small one often has its optimum moments after the gap.
    linger = BRIEF_SECONDS if cold and settings.method == "single-step" else 0.0
    try:
        result = solve_milp(tracker, scope, warm=not cold, seconds=seconds, linger=linger)
    except InputError:
        if tracker.best is None:
            raise
        return "failed"
    if result.optimal or tracker.gap_reached:
        return "gap_reached"
    if result.proved_infeasible:
        return "infeasible"
    return "no_start" if unstarted else "time_limit"


def _record(tracker: Tracker, step: Tracker, report: dict[str, Any]) -> None:
    """Add a step to the run's summary, and say in its notes what a planner should know."""
    steps = [*tracker.outcome.details.get("steps", []), report]
    tracker.update(details={**tracker.outcome.details, "steps": steps})
    facts = []
    if report["periods"] < step.problem.periods:
        facts.append(f"only the first {counted(report['periods'], 'period')} modelled")
    if report["eliminated"] or step is not tracker:
        facts.append(f"{report['eliminated']:,} of {report['variables']:,} variables eliminated")
    if report["milp"] in UNSOLVED:
        facts.append(UNSOLVED[report["milp"]])
    if step.best is None and step is not tracker:
        facts.append("no schedule")
    if facts:
        _note(tracker, f"{report['level'].capitalize()} level: {'; '.join(facts)}.")


def _close(tracker: Tracker) -> None:
    """A solver stops a little before the deadline, which still counts as running out of time."""
    steps = tracker.outcome.details.get("steps")
    if steps and steps[-1]["milp"] == "time_limit":
        tracker.deadline = monotonic()


def _note(tracker: Tracker, text: str) -> None:
    tracker.update(notes=(*tracker.outcome.notes, text))

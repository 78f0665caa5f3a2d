"""Why a solve ended with no schedule, and a change that has been seen to solve."""

from dataclasses import replace

from caveviz_models.audit import violations
from caveviz_models.errors import Reason
from caveviz_models.explain.checks import Findings, examine, reasons_for
from caveviz_models.explain.easing import Easing, Levers
from caveviz_models.explain.proofs import Conflict
from caveviz_models.explain.trials import Trials
from caveviz_models.outcome import Tracker
from caveviz_models.published.milp import solve_milp
from caveviz_models.published.scope import Scope
from caveviz_models.schedule import Schedule
from caveviz_models.words import listed, period_spans

UNTRIED = "That is the least that could do: there was no time to find a change that solves."
UNPROVED = "No schedule was found, though one may exist"
EXACT_VARIABLES, EXACT_SECONDS = 6_000, 8.0


def diagnose(tracker: Tracker) -> None:
    """Publish reasons, and better ones as trials end, since the process may be ended at any time.

    The status becomes "infeasible" only with a proof. A small mine may yet get its schedule here.
    """
    levers, findings = Levers(tracker.problem), examine(tracker.problem)
    trials = Trials(tracker, levers)
    if findings.conflicts:
        reasons = reasons_for(levers, findings.conflicts, findings.remedies, UNTRIED)
        tracker.update(status="infeasible", reasons=reasons)
        _try_remedies(trials, findings)
        return
    _publish_general(tracker)
    if tracker.outcome.status != "infeasible":
        _settle_exactly(tracker)
    if tracker.best is None and (easing := trials.fewest_limits({})):
        _publish_culprits(trials, easing)
        _publish_culprits(trials, trials.narrowed(easing))


def _try_remedies(trials: Trials, findings: Findings) -> None:
    """Keep the proofs' remedies that solve, taking the first further if it does not."""

    def publish(*remedies: Easing) -> None:
        trials.tracker.update(reasons=reasons_for(trials.levers, findings.conflicts, remedies))

    first, *others = findings.remedies or ({},)
    if not (remedy := trials.escalated(first) if first else None):
        remedy = trials.fewest_limits(first)
    if not remedy:
        return
    publish(remedy)
    if remedy != first:
        publish(remedy := trials.narrowed(remedy))
    for other in others:
        for margin in (0.0, 0.04, 0.12):
            if trials.at_leisure and trials.schedule(eased := trials.levers.further(other, margin)):
                publish(remedy, eased)
                break


def _settle_exactly(tracker: Tracker) -> None:
    """Where the published model is small, it can prove what the decomposition could not."""
    scope = Scope.of(tracker.problem)
    if scope.variables > EXACT_VARIABLES or not tracker.remaining:
        return
    solve_milp(tracker, scope, warm=False, seconds=min(EXACT_SECONDS, tracker.remaining / 2))
    if tracker.best:
        tracker.update(reasons=())
    else:
        _publish_general(tracker)


def _publish_general(tracker: Tracker) -> None:
    if tracker.outcome.status == "infeasible":
        text = "No schedule can meet all the limits. Allow more time to find which conflict."
    else:
        text = f"{UNPROVED}: allow more time, or ease the tightest limits."
    tracker.update(reasons=(Reason(text),))


def _publish_culprits(trials: Trials, easing: Easing) -> None:
    """Name the limits that had to be eased, and the periods in which the trial went past them."""
    tracker, levers = trials.tracker, trials.levers
    periods = _periods_past(trials, easing)
    names = listed(map(levers.name, easing))
    if tracker.outcome.status == "infeasible":
        cause = f"No schedule can meet {names} together with the other limits"
    else:
        cause = f"{UNPROVED}. What stops the search is {names}"
    if len(periods) < tracker.problem.periods:
        cause += f", above all in {period_spans(periods)}"
    conflict = Conflict(cause, tuple(easing), periods)
    tracker.update(reasons=reasons_for(levers, [conflict], [easing]))


def _periods_past(trials: Trials, easing: Easing) -> tuple[int, ...]:
    horizon = range(1, trials.tracker.problem.periods + 1)
    witness = trials.schedule(easing)
    if witness is None or "periods" in easing:
        return tuple(horizon)
    judged: Schedule = replace(witness, problem=trials.tracker.problem)
    return tuple(sorted({v.period for v in violations(judged) if v.period} or horizon))

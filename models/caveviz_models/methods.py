"""One whole solve: the quick checks, the chosen method, and an explanation if it found nothing."""

from caveviz_models.decomposition import decompose
from caveviz_models.explain.checks import quick_checks
from caveviz_models.outcome import Outcome, Tracker


def run_method(tracker: Tracker, start: Outcome | None = None) -> None:
    """Solve the tracker's problem as its scenario says. `start` is the outcome of a similar one."""
    settings = tracker.problem.layout.scenario.solve
    # Pyomo takes a while to import, so each step loads it only when it has need.
    if settings.solver != "highs":
        from caveviz_models.solvers import check_solver

        check_solver(settings.solver)
    if reasons := quick_checks(tracker.problem):
        tracker.update(status="infeasible", reasons=reasons)
    elif settings.method == "decomposition":
        prices, earlier = (start.prices, start.tonnes) if start else (None, None)
        decompose(
            tracker,
            solver=settings.solver,
            threads=settings.threads,
            prices=prices,
            earlier=earlier,
        )
    else:
        from caveviz_models.published.methods import multi_step, single_step

        (single_step if settings.method == "single-step" else multi_step)(tracker)
    if tracker.best is None:
        from caveviz_models.explain.diagnose import diagnose

        diagnose(tracker)
    tracker.update(status=tracker.status(), stage="Done")

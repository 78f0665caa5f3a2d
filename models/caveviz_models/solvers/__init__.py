"""Handing a Pyomo model to a solver, and reading its answer with care.

HiGHS is called directly, so that it reports as it goes. Any other solver goes through Pyomo's
own interface. Pyomo is slow to import, so this package waits until a model is at hand.
"""

from typing import Any

from caveviz_models.solvers.request import Request, SolverResult, Watcher

__all__ = ["SolverResult", "Watcher", "check_solver", "solve_model"]


def check_solver(name: str) -> None:
    """Refuse a solver that Pyomo does not find, listing those that it does."""
    if name != "highs":
        from caveviz_models.solvers.external import find_solver

        find_solver(name)


def solve_model(
    model: Any,
    *,
    solver: str = "highs",
    seconds: float,
    gap: float | None = None,
    threads: int | None = None,
    warm: bool = False,
    watcher: Watcher | None = None,
) -> SolverResult:
    """Solve a linear model with one objective, and load the values if a solution is found.

    `gap` is in percent, 0.01 when omitted. With `warm`, the variables' values are the start.
    Only HiGHS calls the `watcher`.
    """
    if seconds <= 0:
        return SolverResult()
    request = Request(seconds, (0.01 if gap is None else gap) / 100, threads, warm)
    if solver == "highs":
        from caveviz_models.solvers.highs import solve_with_highs

        return solve_with_highs(model, request, watcher)
    from caveviz_models.solvers.external import solve_externally

    return solve_externally(model, solver, request)

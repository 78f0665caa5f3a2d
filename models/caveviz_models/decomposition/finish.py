"""From whole opening periods to an audited schedule."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC

from caveviz_models.arrays import Ints
from caveviz_models.decomposition.intervals import Draws
from caveviz_models.decomposition.lattice import coarse_step
from caveviz_models.decomposition.offers import offers_from, offers_within
from caveviz_models.decomposition.polish import build_polish, in_slice, near
from caveviz_models.decomposition.pricing import Pricing
from caveviz_models.decomposition.relaxation import Mix
from caveviz_models.decomposition.reopening import build_reopening
from caveviz_models.decomposition.selection import build_selection
from caveviz_models.outcome import Tracker
from caveviz_models.solvers import SolverResult, solve_model

MILP_SECONDS = 20.0  # it usually takes less than one
KEPT = 2e-7  # a shared limit is kept when broken by less than this share of it
HOPELESS = 0.01  # a limit still broken by this share after the wide steps will not be mended


@dataclass(frozen=True, eq=False)
class Finisher:
    pricing: Pricing
    tracker: Tracker
    solver: str
    threads: int | None

    def finish(self, mix: Mix, *, closely: bool) -> None:
        """Offer the tracker schedules with the mix's openings. `closely` goes after small gains."""
        pricing, before = self.pricing, self.tracker.npv
        offered = offers_from(pricing, mix)
        if len(np.unique(offered.unit)) < pricing.order.units:
            return
        # A blend's grades are not the blend of its profiles' grades, which tells with few units.
        for blend in (True, False) if pricing.few_units and pricing.shared.elements else (True,):
            with PauseGC():
                selection = build_selection(pricing, offered, blend=blend)
            gap = float(np.clip(self.tracker.gap / 8, 0.002, 0.1)) if blend else 0.5
            solver = partial(self._solve, seconds=MILP_SECONDS if blend else 1, gap=gap)
            if not (selection.solve(solver, gap / 100) if blend else solver(selection.model).found):
                return
            draws = selection.blended()
            passed = self._offer(draws)
            # Where the lattice is true to the rates, polishing gains little and mostly mends.
            gains = closely or pricing.few_units or not pricing.coarse.true_to_rates
            if not passed or (gains and self._npv(draws) > before - 0.002 * abs(before)):
                passed |= self._polish(draws)
            if passed or self.tracker.done:
                return

    def reopen(self, mix: Mix) -> Ints | None:
        """Openings by unit inside the mix's windows, from a MILP that keeps the shared limits."""
        offered, units = offers_within(self.pricing, mix), self.pricing.order.units
        if len(np.unique(offered.unit)) < units:
            return None
        with PauseGC():
            reopening = build_reopening(self.pricing, offered, mix.windows)
        seconds = min(MILP_SECONDS, self.tracker.remaining / 3)
        return (
            reopening.opening()[:units] if self._solve(reopening.model, seconds, 2).found else None
        )

    def _npv(self, draws: Draws) -> float:
        return float(draws.measures(self.pricing.problem, ())[0].sum())

    def _offer(self, draws: Draws) -> bool:
        """Give the tracker a schedule that keeps the limits, with no use of the audit's margins."""
        return self._excess(draws) <= KEPT and self.tracker.offer(draws.tonnes)

    def _polish(self, draws: Draws) -> bool:
        """Improve and mend the profiles in shrinking steps. Returns whether any step passed."""
        pricing, passed = self.pricing, False
        step = coarse_step(pricing.problem)
        for index, reach in enumerate((2 * step, step / 2, step / 8, 0, 0, 0)):
            upwards = index % 2 == 1
            region = near(pricing, draws, reach) if reach else in_slice(pricing, draws, upwards)
            with PauseGC():
                polish = build_polish(pricing, draws, region)
            if self.tracker.done or not self._solve(polish.model, self.tracker.remaining).found:
                return passed
            draws = polish.moved()
            passed |= (kept := self._offer(draws))
            exact = not reach or pricing.problem.level != "slice"
            if (kept and exact) or (reach < step / 2 and self._excess(draws) > HOPELESS):
                return passed
        # Grade limits may leave no room but the audit's margin.
        return passed or (self.tracker.best is None and self.tracker.offer(draws.tonnes))

    def _excess(self, draws: Draws) -> float:
        shared = self.pricing.shared
        measures = draws.measures(self.pricing.problem, shared.elements)[1].sum(axis=0)
        return float((shared.use(measures) - shared.limit).max(initial=0))

    def _solve(self, model: Any, seconds: float, gap: float | None = None) -> SolverResult:
        seconds = min(seconds, self.tracker.remaining)
        return solve_model(
            model, solver=self.solver, seconds=seconds, gap=gap, threads=self.threads
        )

"""From whole opening periods to an audited schedule."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from caveviz_models.decomposition.intervals import Draws
from caveviz_models.decomposition.offers import offers_from
from caveviz_models.decomposition.polish import build_polish, in_slice, near
from caveviz_models.decomposition.pricing import Pricing
from caveviz_models.decomposition.relaxation import Mix
from caveviz_models.decomposition.selection import build_selection
from caveviz_models.outcome import Tracker
from caveviz_models.solvers import solve_model

KEPT = 2e-7  # a shared limit is kept when broken by less than this share of it
HOPELESS = 0.01  # a limit still broken by this share after a wide step will not be mended


@dataclass(frozen=True, eq=False)
class Finisher:
    pricing: Pricing
    tracker: Tracker
    solver: str
    threads: int | None

    def select(self, mix: Mix) -> Draws | None:
        """Choose closings and profiles for a mix whose openings are fixed."""
        offered = offers_from(self.pricing, mix)
        if len(np.unique(offered.unit)) < self.pricing.order.units:
            return None
        selection = build_selection(self.pricing, offered)
        gap = float(np.clip(self.tracker.gap / 8, 0.002, 0.1))
        found = self._solved(selection.model, 5 + len(offered) / 500, gap)
        return selection.blended() if found else None

    def offer(self, draws: Draws) -> bool:
        """Give the tracker a schedule that keeps the limits, with no use of the audit's margins."""
        return self._excess(draws) <= KEPT and self.tracker.offer(draws.tonnes)

    def polish(self, draws: Draws) -> None:
        """Improve and mend the profiles in shrinking steps, offering each result."""
        step = self.pricing.coarse.step
        for index, reach in enumerate((2 * step, step / 2, step / 8, 0, 0, 0)):
            if self.tracker.done:
                return
            if reach:
                region = near(self.pricing, draws, reach)
            else:
                region = in_slice(self.pricing, draws, upwards=index % 2 == 1)
            polish = build_polish(self.pricing, draws, region)
            if not self._solved(polish.model, self.tracker.remaining):
                return
            draws = polish.moved()
            exact = not reach or self.pricing.problem.level != "slice"
            if (self.offer(draws) and exact) or (index and self._excess(draws) > HOPELESS):
                return
        if self.tracker.best is None:  # grade limits may leave no room but the audit's margin
            self.tracker.offer(draws.tonnes)

    def _excess(self, draws: Draws) -> float:
        shared = self.pricing.shared
        measures = draws.measures(self.pricing.problem, shared.elements)[1].sum(axis=0)
        return float((shared.use(measures) - shared.limit).max(initial=0))

    def _solved(self, model: Any, seconds: float, gap: float | None = None) -> bool:
        seconds = min(seconds, self.tracker.remaining)
        result = solve_model(
            model, solver=self.solver, seconds=seconds, gap=gap, threads=self.threads
        )
        return result.found

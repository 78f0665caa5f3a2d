"""The ways from a mix to a schedule, cheapest first."""

import numpy as np

from caveviz_models.arrays import Floats
from caveviz_models.decomposition import rounding
from caveviz_models.decomposition.effort import Effort
from caveviz_models.decomposition.finish import Finisher
from caveviz_models.decomposition.relaxation import Mix
from caveviz_models.decomposition.windows import Windows

MENDABLE = 1e-3  # a mix that breaks the shared limits by less may still give a schedule
RETRIES = 3


class Rounder:
    def __init__(self, effort: Effort, finisher: Finisher) -> None:
        self._effort, self._finisher, self._pricing = effort, finisher, effort.pricing
        self._tried: dict[bytes, Floats] = {}

    def quickly(self, mix: Mix, *, closely: bool = False) -> Floats:
        """Fix the openings by rank and finish. Returns how far they break each shared limit."""
        opening = rounding.by_rank(self._pricing, mix)
        if (key := opening.tobytes()) in self._tried and not closely:
            return self._tried[key]
        fixed = self._pricing.narrowed(mix.windows, opening, opening)
        if fixed.empty:
            fixed = rounding.around(self._pricing, opening, 0)
        excess = np.zeros(len(self._pricing.shared))
        if not fixed.empty and not self._effort.done:
            floor = self._floor(mix)
            priced = self._effort.priced(fixed, mix, floor, finer=2)
            if priced.estimate > floor and (excess := priced.excess).sum() < MENDABLE:
                self._finisher.finish(priced, closely=closely)
        self._tried[key] = excess
        return excess

    def thoroughly(self, mix: Mix) -> None:
        """Let each opening move by a period, where the mix can no longer tunnel, and round again.

        A limit that the rounding breaks is tightened for the next try. Last comes a dive.
        """
        effort, margin = self._effort, self.quickly(mix)
        close = rounding.around(self._pricing, rounding.by_rank(self._pricing, mix), 1)
        if close.empty:
            return
        for _ in range(RETRIES):
            if effort.done:
                return
            mix = effort.priced(close, mix, self._floor(mix), finer=2, margin=margin)
            if mix.estimate <= self._floor(mix):
                return
            excess = self.quickly(mix)
            margin = margin + excess
            if excess.sum() < MENDABLE:
                break
        if mix.estimate > effort.worth_a_look and (
            dived := rounding.dive(self._pricing, mix, self._step)
        ):
            self.quickly(dived)

    def _step(self, windows: Windows, mix: Mix) -> Mix | None:
        if self._effort.done:
            return None
        priced = self._effort.priced(windows, mix, self._floor(mix))
        return (
            priced
            if priced.estimate > self._floor(mix) and priced.excess.sum() < MENDABLE
            else None
        )

    def _floor(self, mix: Mix) -> float:
        """An estimate below this is not worth pursuing."""
        tracker = self._effort.tracker
        if tracker.best is None:
            return mix.estimate - self._pricing.shared.currency
        return tracker.npv + 0.05 * min(tracker.bound - tracker.npv, abs(tracker.npv))

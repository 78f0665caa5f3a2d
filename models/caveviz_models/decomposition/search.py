"""The order of work: price, round, then branch and round again until the gap closes."""

from math import inf

import numpy as np

from caveviz_models.arrays import Floats, Ints
from caveviz_models.decomposition import rounding
from caveviz_models.decomposition.finish import Finisher
from caveviz_models.decomposition.pricing import Pricing
from caveviz_models.decomposition.relaxation import CEILING, Mix, Relaxation
from caveviz_models.decomposition.tree import Branch, Tree, halves
from caveviz_models.decomposition.windows import Windows
from caveviz_models.outcome import Tracker

FEASIBLE = 1e-6  # a mix that breaks the shared limits by less keeps them
PATIENCE = 30  # splits without progress before the search has stalled
PROGRESS = 0.05  # the share by which the gap must fall to count as progress
UNSOLVED_SHARE = 0.7  # of the time; the rest is for explaining why there is no schedule


class Search:
    def __init__(self, finisher: Finisher, *, first_only: bool) -> None:
        self.pricing: Pricing = finisher.pricing
        self.tracker: Tracker = finisher.tracker
        self._finisher, self._first_only = finisher, first_only
        self._tree = Tree()
        self._tried: set[bytes] = set()
        self._give_up = 0 if first_only else (1 - UNSOLVED_SHARE) * self.tracker.remaining

    @property
    def done(self) -> bool:
        if self.tracker.best is None:
            return self.tracker.done or self.tracker.remaining < self._give_up
        return self.tracker.done or self._first_only

    def resume(self, multipliers: Floats, opening: Ints | None) -> None:
        """Try what an earlier solve found: its prices as a bound, and openings close to its own."""
        self.tracker.tighten(Relaxation(self.pricing, self.pricing.windows).bound(multipliers))
        self.tracker.update(prices=self.pricing.shared.to_prices(multipliers))
        if opening is None or self.done:
            return
        self.tracker.update(stage="Adjusting the last schedule")
        if not (windows := rounding.around(self.pricing, opening, 1)).empty:
            self._round(self._priced(windows, Mix.at(windows, multipliers)))

    def run(self, multipliers: Floats, *, warm: bool) -> None:
        self.tracker.update(stage="Pricing the limits")
        windows = self.pricing.windows
        mix = self._priced(windows, Mix.at(windows, multipliers), depth=0.003 if warm else 0.03)
        self.tracker.update(prices=self.pricing.shared.to_prices(mix.multipliers))
        branch = self._grow(mix, inf)
        self._publish()
        if branch and not self.done:
            self.tracker.update(stage="Rounding to a schedule")
            self._round(branch.mix, thorough=self.tracker.best is None)
        gap, idle = inf, 0
        while (
            self._tree.open and not self.done and idle < PATIENCE * (1 if self.tracker.best else 2)
        ):
            self.tracker.update(stage="Closing the gap" if self.tracker.best else "Searching")
            idle += self._plunge(max(self._tree.open, key=lambda branch: branch.bound))
            if (now := self.tracker.bound - self.tracker.npv) < (1 - PROGRESS) * gap:
                gap, idle = now, 0

    def _plunge(self, branch: Branch | None) -> int:
        """Follow the better half down from a branch, rounding on the way. Counts the splits."""
        splits = 0
        while branch and not self.done and (not splits or branch.bound > self._worth_a_look):
            splits += 1
            if (sides := halves(self.pricing, branch.mix)) is None:
                self._tree.settle(branch)
                self._round(branch.mix, closely=True)
                break
            mixes = [self._priced(side, branch.mix, self._good_enough) for side in sides]
            children = [child for mix in mixes if (child := self._grow(mix, branch.bound))]
            self._tree.open.remove(branch)
            self._publish()
            branch = max(children, key=lambda child: child.mix.estimate, default=None)
            if branch and branch.bound > self._worth_a_look:
                self._round(branch.mix, thorough=splits % 4 == 0)
        return splits

    @property
    def _good_enough(self) -> float:
        """A branch whose bound lies below this cannot hold the gap open."""
        npv = self.tracker.npv
        return npv + 0.9 * abs(npv) * self.tracker.gap / 100 if self.tracker.best else -inf

    @property
    def _worth_a_look(self) -> float:
        """A plunge ends once its branch has fallen halfway from the bound to the best schedule."""
        return max((self.tracker.bound + self.tracker.npv) / 2, self._good_enough)

    def _grow(self, mix: Mix, ceiling: float) -> Branch | None:
        """Add a branch to the tree, unless it is proved to hold no schedule."""
        relaxation, currency = Relaxation(self.pricing, mix.windows), self.pricing.shared.currency
        if mix.excess > FEASIBLE and mix.estimate > self._good_enough:
            mix = self._priced(mix.windows, mix, -1e3 * currency, ceiling=1e3 * CEILING, depth=0.1)
            margin = 1e-7 * currency * (1 + mix.multipliers.sum())
            if relaxation.bound(mix.multipliers, valued=False) < -margin:
                return None
        branch = Branch(mix, min(relaxation.bound(mix.multipliers), ceiling))
        self._tree.open.append(branch)
        return branch

    def _publish(self) -> None:
        if self._tree.bound > -inf:
            self.tracker.tighten(self._tree.bound)
        elif self.tracker.best is None:
            self.tracker.update(status="infeasible")

    def _round(self, mix: Mix, *, thorough: bool = False, closely: bool = False) -> None:
        """Round by rank. If `thorough`, go on to let each opening move a period, and dive."""
        opening = rounding.by_rank(self.pricing, mix)
        self._finish(opening, mix, closely)
        if not thorough or self.done or (close := rounding.around(self.pricing, opening, 1)).empty:
            return
        if moved := self._promising(close, mix):
            self._finish(rounding.by_rank(self.pricing, moved), moved, closely)
            if self.tracker.best is None:
                dived = rounding.by_period(self.pricing, moved, self._promising)
                self._finish(rounding.by_rank(self.pricing, dived), dived, closely)

    def _finish(self, opening: Ints, mix: Mix, closely: bool) -> None:
        if self.done or (not closely and opening.tobytes() in self._tried):
            return
        self._tried.add(opening.tobytes())
        fixed = self.pricing.narrowed(mix.windows, opening, opening)
        if fixed.empty:
            fixed = rounding.around(self.pricing, opening, 0)
        if not fixed.empty and (priced := self._promising(fixed, mix)):
            self._finisher.finish(priced, closely=closely)

    def _promising(self, windows: Windows, mix: Mix) -> Mix | None:
        """The mix inside these windows, if it keeps the limits and could beat the best schedule."""
        if self.done:
            return None
        floor = max(self.tracker.npv, mix.estimate - 0.3 * self.pricing.shared.currency)
        if self.tracker.best:
            floor += 0.05 * min(self.tracker.bound - floor, abs(floor))
        priced = self._priced(windows, mix, floor, finer=2)
        return priced if priced.estimate > floor and priced.excess < 1e-3 else None

    def _priced(
        self, windows: Windows, start: Mix, floor: float = -inf, finer: float = 1, **options: float
    ) -> Mix:
        """Price inside the windows, as closely as the gap calls for, or until below `floor`."""
        tracker, currency = self.tracker, self.pricing.shared.currency
        size = min(abs(tracker.bound) / currency, 1)
        still = (tracker.bound - tracker.npv) / currency if tracker.best else 0.004 * size
        tolerance = np.clip(max(tracker.gap / 100 * size / 12, still / 20), 1e-6, 1e-3) / finer
        return Relaxation(self.pricing, windows).solve(
            start.multipliers,
            start.plans,
            tolerance=float(tolerance),
            enough=lambda estimate: estimate < floor or self.done,
            **options,
        )

"""Branching on how far the front has come, which tightens both the bound and the rounding."""

from dataclasses import dataclass, field
from math import inf

import numpy as np

from caveviz_models.decomposition.pricing import Pricing
from caveviz_models.decomposition.relaxation import Mix
from caveviz_models.decomposition.windows import Windows

WHOLE = 1e-4


@dataclass(frozen=True, eq=False)
class Branch:
    mix: Mix
    bound: float
    """Proved for every schedule inside the mix's windows."""


@dataclass
class Tree:
    """Every schedule lies in one of the branches, or in one that was settled."""

    open: list[Branch] = field(default_factory=list)
    settled: float = -inf
    """The greatest bound of a branch that will not be split."""

    @property
    def bound(self) -> float:
        return max([self.settled, *(branch.bound for branch in self.open)])

    def settle(self, branch: Branch) -> None:
        self.open.remove(branch)
        self.settled = max(self.settled, branch.bound)


def halves(pricing: Pricing, mix: Mix) -> list[Windows] | None:
    """Either one unit has opened by some period or it has not. None if no opening is in doubt.

    The unit and period are those that move the most discounted openings both ways.
    """
    opened, discount = mix.opened, pricing.problem.discount
    in_doubt = (opened > WHOLE) & (opened < 1 - WHOLE)
    if not in_doubt.any():
        return None
    hastened = pricing.order.sums(((1 - opened) * discount).astype(np.float32))
    delayed = pricing.order.sums((opened * discount).astype(np.float32), ahead=True)
    effect = hastened[:, ::-1].cumsum(axis=1)[:, ::-1] * delayed.cumsum(axis=1)
    unit, period = np.unravel_index(np.where(in_doubt, effect, -1).argmax(), effect.shape)
    first, last = np.zeros(len(opened), np.int64), np.full(len(opened), len(discount))
    only = np.arange(len(opened)) == unit
    sides = (
        pricing.within_reach(pricing.narrowed(mix.windows, first, np.where(only, period, last))),
        pricing.narrowed(mix.windows, np.where(only, period + 1, first), last),
    )
    return [side for side in sides if not side.empty]

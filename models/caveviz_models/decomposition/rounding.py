"""From a fractional schedule to whole opening periods."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from caveviz_models.arrays import Floats, Ints
from caveviz_models.decomposition.pricing import Pricing
from caveviz_models.decomposition.relaxation import Mix
from caveviz_models.decomposition.windows import Windows


def by_rank(pricing: Pricing, mix: Mix) -> Ints:
    """Open the units in order of mean opening period, as many in each period as the mix does."""
    counts = np.floor(mix.opened.sum(axis=0) + 0.5)
    return np.searchsorted(counts, _rank(pricing, -mix.opened.sum(axis=1)), side="right")


def by_period(pricing: Pricing, mix: Mix, reprice: Callable[[Windows, Mix], Mix | None]) -> Mix:
    """Settle who opens in one period after another, pricing the rest again in between.

    Ends early, with openings still fractional, when `reprice` gives up.
    """
    periods = pricing.problem.periods
    for t in range(periods):
        opened = mix.opened[:, t]
        chosen = _rank(pricing, -opened, -mix.opened.sum(axis=1)) < int(opened.sum() + 0.5)
        first, last = np.where(chosen, 0, t + 1), np.where(chosen, t, periods)
        windows = pricing.narrowed(mix.windows, first, last)
        if np.abs(opened - chosen).max() < 1e-6:
            mix = replace(mix, windows=windows)
        elif not windows.empty and (repriced := reprice(windows, mix)):
            mix = repriced
        else:
            break
    return mix


def around(pricing: Pricing, opening: Ints, reach: int) -> Windows:
    """Windows of `reach` periods either side of openings, once those obey precedence."""
    order, widest = pricing.order, pricing.windows
    wanted = widest.first.copy()
    wanted[: order.units] = opening
    opening = order.pushed_later(np.clip(wanted, widest.first, widest.last))[: order.units]
    return pricing.narrowed(widest, opening - reach, opening + reach)


def _rank(pricing: Pricing, *keys: Floats) -> Ints:
    """Each unit's place by these keys, then by advance."""
    return np.argsort(np.lexsort((pricing.advance_rank, *(key.round(6) for key in keys[::-1]))))

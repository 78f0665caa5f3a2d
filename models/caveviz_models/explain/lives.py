"""How many periods each unit can take to be drawn, going by the limits on its rate alone."""

import numpy as np

from caveviz_models.arrays import Ints
from caveviz_models.audit import TONNES
from caveviz_models.limits import Limits
from caveviz_models.problem import Units

NEVER = 10**6
MOST_STARTS = 6


def shortest_lives(units: Units, limits: Limits, *, keep_minimum: bool = True) -> Ints:
    """The fewest periods in which each unit can yield what is due, or `NEVER` within the horizon.

    The least and the most that it can have yielded are carried forward from each opening period.
    """
    low, high = limits.draw_rate
    periods, size = len(low), units.size[:, None]
    # Once the limits stop changing, a later opening is no different. So the last start stands
    # for all later ones, with the loosest rates that any of them could meet.
    changes = np.flatnonzero((low != low[-1]) | (high != high[-1]))
    starts = np.arange(min(changes.max(initial=-1) + 2, MOST_STARTS))
    lows, highs = np.tile(low, (len(starts), 1)), np.tile(high, (len(starts), 1))
    lows[-1] = np.minimum.accumulate(low[::-1])[::-1]
    highs[-1] = np.maximum.accumulate(high[::-1])[::-1]
    least, most = np.zeros((2, len(units), len(starts)))
    lives = np.full(len(units), NEVER)
    for life in range(1, periods + 1):
        starts = starts[: periods - life + 1]
        now = starts, starts + life - 1
        least, most = least[:, : len(starts)], most[:, : len(starts)]
        top_rate = np.minimum(size * highs[now], 1e15)
        # Under a concave curve, holding back never finishes a reserve sooner.
        share = limits.rate_share(most / units.reserve[:, None])
        most = np.minimum(most + top_rate * share, units.most[:, None])
        least = least + keep_minimum * size * lows[now]
        least[least > most + TONNES] = np.inf
        finished = (np.isfinite(least) & (most >= units.least[:, None] - TONNES)).any(axis=1)
        lives[finished & (lives == NEVER)] = life
        if (lives < NEVER).all():
            break
    return lives

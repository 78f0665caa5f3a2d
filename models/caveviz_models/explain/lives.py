"""How many periods each unit can take to be drawn, going by the limits on its rate alone."""

import numpy as np

from caveviz_models.arrays import Floats, Ints
from caveviz_models.audit import TONNES
from caveviz_models.limits import Limits
from caveviz_models.problem import Units

NEVER = 10**6


def shortest_lives(units: Units, limits: Limits, *, keep_minimum: bool = True) -> Ints:
    """The fewest periods in which each unit can yield what is due, or `NEVER` within the horizon.

    The least and the most that it can have yielded are carried forward from each opening period.
    """
    low, high = limits.draw_rate
    periods, size = len(low), units.size[:, None]
    # Once the limits stop changing, a later opening is no different.
    changes = np.flatnonzero((low != low[-1]) | (high != high[-1]))
    starts = np.arange(changes.max(initial=-1) + 2)
    least, most = np.zeros((2, len(units), len(starts)))
    lives = np.full(len(units), NEVER)
    for life in range(1, periods + 1):
        now = starts[: periods - life + 1] + life - 1
        least, most = least[:, : len(now)], most[:, : len(now)]
        top_rate = np.minimum(size * high[now], 1e15)
        most = np.minimum(_furthest(units, limits, most, top_rate), units.most[:, None])
        least = least + keep_minimum * size * low[now]
        least[least > most + TONNES] = np.inf
        finished = (np.isfinite(least) & (most >= units.least[:, None] - TONNES)).any(axis=1)
        lives[finished & (lives == NEVER)] = life
        if (lives < NEVER).all():
            break
    return lives


def _furthest(units: Units, limits: Limits, drawn: Floats, top_rate: Floats) -> Floats:
    """No unit that has yielded `drawn` or less can be past this, one period later."""
    reserve = units.reserve[:, None]
    # Where the curve falls steeply, holding back to one of its corners can get further.
    (a, b), (c, d) = limits.curve[:-1].T, limits.curve[1:].T
    corners = np.divide(c - a, b - d, out=np.zeros(len(a)), where=b != d)
    peaks = np.divide(a[:1] - c, d, out=np.zeros(len(c)), where=d != 0)
    furthest = drawn
    for corner in (np.inf, 0, *corners, *peaks):
        before = np.clip(corner * reserve, 0, drawn)
        furthest = np.maximum(furthest, before + top_rate * limits.rate_share(before / reserve))
    return furthest

"""The scenario's limits, spelled out for each period."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from caveviz_models.arrays import Floats
from caveviz_models.scenario.limits import Between, ScheduleSettings, entry
from caveviz_models.scenario.solve import Level


class Range(NamedTuple):
    """One entry for each period. An omitted limit is 0 below and infinite above."""

    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Limits:
    """The limits that apply at one level. `active` and `new` count what that level schedules."""

    capacity: Range
    draw_rate: Range
    """Of one drawpoint."""
    curve: Floats
    """Rows of (intercept, slope): the share of the maximum rate is the least of these lines."""
    active: Floats
    new: Range
    grade: Mapping[str, Range]
    counted: str
    """`drawpoints` or `clusters`, as in the scenario's keys."""

    def rate_share(self, fraction_drawn: Floats) -> Floats:
        """The share of the maximum rate allowed once a fraction of the reserve has been drawn."""
        share: Floats = (self.curve[:, 0] + self.curve[:, 1] * fraction_drawn[..., None]).min(-1)
        return np.maximum(share, 0)


def limits_by_period(settings: ScheduleSettings, level: Level) -> Limits:
    def spelled(limit: float | tuple[float, ...] | None, omitted: float) -> Floats:
        limit = omitted if limit is None else limit
        return np.array([entry(limit, period) for period in range(settings.periods)], dtype=float)

    def between(limit: Between) -> Range:
        return Range(spelled(limit.min, 0), spelled(limit.max, np.inf))

    clusters = level == "cluster"
    openings = settings.new_clusters if clusters else settings.new_drawpoints
    active = settings.active_clusters if clusters else settings.active_drawpoints
    new = between(openings)
    # Period 1 is held by the active limit alone, unless a list speaks for it.
    if not isinstance(openings.min, tuple):
        new.low[0] = 0
    if not isinstance(openings.max, tuple):
        new.high[0] = np.inf
    grades = settings.grade if level == "slice" else {}
    return Limits(
        capacity=between(settings.capacity),
        draw_rate=between(settings.draw_rate),
        curve=_lines(settings.draw_rate.curve),
        active=spelled(active.max, np.inf),
        new=new,
        grade={element.lower(): between(limit) for element, limit in grades.items()},
        counted="clusters" if clusters else "drawpoints",
    )


def _lines(curve: tuple[tuple[float, float], ...] | None) -> Floats:
    """The lines under which a concave curve lies. The first is level with its highest point."""
    drawn, share = np.array(curve or [(0, 1), (1, 1)], dtype=float).T
    slope = np.diff(share) / np.diff(drawn)
    pieces = np.column_stack([share[:-1] - slope * drawn[:-1], slope])
    return np.vstack([[share.max(), 0], pieces[slope != 0]])

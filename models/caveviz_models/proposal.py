"""Boundaries that cut a mine into phases of equal tonnage, parallel to the cave front."""

import numpy as np
import shapely

from caveviz_models.arrays import Floats
from caveviz_models.errors import Fault, InputError
from caveviz_models.front import ABREAST, front_origin
from caveviz_models.layout import PartLayout
from caveviz_models.words import counted

ARC_STEP = np.radians(10)
Polyline = list[list[float]]


def equal_phases(part: PartLayout, count: int) -> list[Polyline]:
    """Boundaries for `count` phases, as equal in reserve tonnes as whole rows allow.

    Each is the front at some advance: a line, a V or an arc. Where it crosses a bay of the
    footprint, the pieces on either side become phases of their own.
    """
    advance = part.advance_at(part.footprint.xy)
    levels = _levels(advance, part.reserves.tonnes[part.drawpoints], count)
    margin = part.footprint.outline.convex_hull.buffer(part.footprint.spacing / 2)
    clipped = [shapely.line_merge(_front(part, level).intersection(margin)) for level in levels]
    return [
        shapely.get_coordinates(piece).round(3).tolist()
        for piece in shapely.get_parts(clipped)
        if piece.intersects(part.footprint.outline)
    ]


def _levels(advance: Floats, tonnes: Floats, count: int) -> Floats:
    """The advances, between rows of drawpoints, that make the squared tonnages' sum least."""
    order = np.argsort(advance[tonnes > 0])
    ahead, total = advance[tonnes > 0][order], np.cumsum(tonnes[tonnes > 0][order])
    gaps = np.flatnonzero(np.diff(ahead) > ABREAST)
    if not 1 <= count <= len(gaps) + 1:
        cause = f"The front passes {counted(len(gaps) + 1, 'row')} of drawpoints with a reserve"
        raise InputError(Fault(cause, f"Ask for 1 to {len(gaps) + 1} phases."))
    behind = np.concatenate([[0], total[gaps], total[-1:]])
    least, previous = np.where(behind > 0, behind**2, np.inf), []
    for _ in range(count - 1):
        costs = [least[:end] + (behind[end] - behind[:end]) ** 2 for end in range(1, len(behind))]
        previous.append([0, *(int(cost.argmin()) for cost in costs)])
        least = np.array([np.inf, *(cost.min() for cost in costs)])
    cuts = [len(behind) - 1]
    for step in reversed(previous):
        cuts.append(step[cuts[-1]])
    chosen = gaps[np.array(cuts[:0:-1], dtype=int) - 1]
    levels: Floats = (ahead[chosen] + ahead[chosen + 1]) / 2
    return levels


def _front(part: PartLayout, level: float) -> shapely.LineString:
    """All the points at one advance, far enough to cross the whole mine."""
    settings, xy = part.settings.advance, part.footprint.xy
    origin = front_origin(settings, xy.mean(axis=0))
    if settings.front.shape == "point":
        return _circle(origin, level, xy)
    azimuth = np.radians(settings.azimuth)
    forward = np.array([np.sin(azimuth), np.cos(azimuth)])
    across = np.array([forward[1], -forward[0]])
    reach = np.abs((xy - origin) @ across).max() + 4 * part.footprint.spacing
    tip = origin + level * forward
    if settings.front.shape == "line":
        return shapely.LineString([tip - reach * across, tip + reach * across])
    back = tip - forward * reach / np.tan(np.radians(settings.front.angle) / 2)
    return shapely.LineString([back - reach * across, tip, back + reach * across])


def _circle(centre: Floats, radius: float, xy: Floats) -> shapely.LineString:
    """Few enough vertices to drag, with one more wherever a chord would miss a drawpoint."""
    east, north = (xy - centre).T
    distance = np.hypot(east, north)
    missed = (distance < radius) & (distance > radius * np.cos(ARC_STEP / 2))
    bearings = np.arctan2(north, east)[missed] % (2 * np.pi)
    angles = np.union1d(np.arange(0, 2 * np.pi - ARC_STEP / 2, ARC_STEP), bearings)
    ring = centre + radius * np.column_stack([np.cos(angles), np.sin(angles)])
    return shapely.LineString([*ring, ring[0]])

"""The exact share of each block that lies in each slice of each column."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from caveviz_models.arrays import Floats, Ints
from caveviz_models.cutting.blocks import BlockModel, Report, unreported

UPRIGHT_BATCH = 100_000  # blocks handled at once, which bounds the memory
TILTED_BATCH = 4_000
ROUNDING = 1e-11  # a smaller share of a block is an artefact of arithmetic

Shares = tuple[Ints, Ints, Ints, Floats]
"""Block, cell, slice, and the share of that block in that slice of that cell."""


@dataclass(frozen=True, eq=False)
class Prisms:
    """Upright columns on plan cells, each cut into `count` slices from its own floor."""

    cells: NDArray[Any]
    """Shapely polygons."""
    floors: Floats
    thickness: float
    count: int

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.cells)

    @cached_property
    def edges(self) -> tuple[Ints, Floats]:
        """Where each cell's edges start, and their ends as (edge, end, xy), anticlockwise."""
        rings, cell = shapely.get_rings(shapely.orient_polygons(self.cells), return_index=True)
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        joined = np.flatnonzero(ring[:-1] == ring[1:])
        first = np.searchsorted(cell[ring[joined]], np.arange(len(self.cells) + 1))
        return first, np.stack([xy[joined], xy[joined + 1]], axis=1)

    def spanned(self, cell: Ints, low: Floats, high: Floats) -> tuple[Ints, Ints]:
        """The first slice that a range of elevations touches, and the one after its last."""
        floor = self.floors[cell]
        first = np.clip(np.floor((low - floor) / self.thickness), 0, self.count)
        after = np.clip(np.ceil((high - floor) / self.thickness), 0, self.count)
        return first.astype(np.int64), after.astype(np.int64)


def cut(
    model: BlockModel, contents: Sequence[Floats], prisms: Prisms, report: Report = unreported
) -> Floats:
    """Share out what the blocks hold, such as tonnes or metal. Shaped (content, cell, slice)."""
    totals = np.zeros((len(contents), len(prisms.cells) * prisms.count))
    near = _near(model, prisms)
    size, shares = (UPRIGHT_BATCH, _upright) if model.upright else (TILTED_BATCH, _tilted)
    for start in range(0, len(near), size):
        report(start / len(near), "Cutting columns")
        block, cell, level, share = shares(model, near[start : start + size], prisms)
        real = share > ROUNDING
        block, place, share = block[real], (cell * prisms.count + level)[real], share[real]
        for total, content in zip(totals, contents, strict=True):
            np.add.at(total, place, share * content[block])
    return totals.reshape(len(contents), len(prisms.cells), prisms.count)


def _near(model: BlockModel, prisms: Prisms) -> Ints:
    """The blocks within the prisms' bounds, with those above one another together."""
    west, south, east, north = shapely.total_bounds(prisms.cells)
    low = (west, south, prisms.floors.min())
    high = (east, north, prisms.floors.max() + prisms.count * prisms.thickness)
    inside = np.ones(len(model), dtype=bool)
    for centre, reach, least, most in zip(model.centres.T, model.reach.T, low, high, strict=True):
        inside &= (centre + reach > least) & (centre - reach < most)
    near = np.flatnonzero(inside)
    return near[np.lexsort(model.centres[near, :2].T)]


def _upright(model: BlockModel, blocks: Ints, prisms: Prisms) -> Shares:
    """Share in plan times share in height. A stack of like blocks is clipped in plan once."""
    plan = np.column_stack([model.centres[blocks, :2], model.sizes[blocks, :2]])
    first = np.flatnonzero(np.r_[True, (plan[1:] != plan[:-1]).any(axis=1), True])
    stack, cell = _candidates(model, blocks[first[:-1]], prisms)
    sides = model.axes[:2, :2]
    corner = plan[first[stack], :2] - plan[first[stack], 2:] @ sides / 2
    pair, _, areas = _clip(prisms, cell, corner, sides, plan[first[stack], 2:])
    in_plan = np.bincount(pair, areas, len(stack))
    stack, cell, in_plan = (values[in_plan > ROUNDING] for values in (stack, cell, in_plan))

    pair, member = _ranges(first[stack], first[stack + 1])
    block, cell, in_plan = blocks[member], cell[pair], in_plan[pair]
    height = model.sizes[block, 2]
    low = model.centres[block, 2] - height / 2
    pair, level = _ranges(*prisms.spanned(cell, low, low + height))
    base = (prisms.floors[cell] - low)[pair] + level * prisms.thickness
    inside = np.minimum(base + prisms.thickness, height[pair]) - np.maximum(base, 0)
    return block[pair], cell[pair], level, inside * (in_plan / height)[pair]


def _tilted(model: BlockModel, blocks: Ints, prisms: Prisms) -> Shares:
    """A block's volume above a level is that under its upper faces less that under its lower."""
    member, cell = _candidates(model, blocks, prisms)
    block = blocks[member]
    centre, size, reach = model.centres[block], model.sizes[block], model.reach[block, 2]
    first, after = prisms.spanned(cell, centre[:, 2] - reach, centre[:, 2] + reach)
    levels = first[:, None] + np.arange((after - first).max(initial=0) + 1)
    elevations = prisms.floors[cell, None] + levels * prisms.thickness
    above = np.zeros(levels.shape)
    for normal, along, outward in _sloping_faces(model.axes):
        sides = model.axes[along]
        corner = centre + (outward * size[:, [normal]] * model.axes[normal]) / 2
        corner -= size[:, along] @ sides / 2
        pair, ends, areas = _clip(prisms, cell, corner[:, :2], sides[:, :2], size[:, along])
        rises = (ends * (size[:, along] * sides[:, 2])[pair, None]).sum(axis=2)
        rises = np.sort(np.column_stack([np.zeros(len(pair)), rises]), axis=1)
        depth = _mean_excess(rises, elevations[pair] - corner[pair, 2:])
        weight = outward * model.axes[normal, 2] * areas / size[pair, normal]
        for level, excess in enumerate(depth.T):
            above[:, level] += np.bincount(pair, weight * excess, len(block))
    pair, step = np.nonzero(levels[:, :-1] < after[:, None])
    return block[pair], cell[pair], levels[pair, step], -np.diff(above)[pair, step]


def _sloping_faces(axes: Floats) -> Iterator[tuple[int, list[int], int]]:
    """Each face that shows in plan: its normal axis, its two other axes, and its side."""
    for normal in range(3):
        if abs(axes[normal, 2]) > 1e-9:
            along = [axis for axis in range(3) if axis != normal]
            yield from ((normal, along, outward) for outward in (-1, 1))


def _mean_excess(heights: Floats, levels: Floats) -> Floats:
    """The mean of max(z − level, 0) over plane triangles, from their corners' sorted heights."""
    low, middle, high = (corner[:, None] - levels for corner in heights.T)
    excess: Floats = np.where(middle > 0, (low + middle + high) / 3, 0)
    # Where the level crosses a triangle, one corner is alone on its side and bears a pyramid.
    for alone, tip, other in ((middle <= 0, high, low), (middle > 0, low, high)):
        at = alone & (low < 0) & (high > 0)
        excess[at] += np.abs(tip[at]) ** 3 / (3 * (tip[at] - middle[at]) * (tip[at] - other[at]))
    return excess


def _candidates(model: BlockModel, blocks: Ints, prisms: Prisms) -> tuple[Ints, Ints]:
    """Places in `blocks`, and the cells whose bounds meet theirs."""
    centre, reach = model.centres[blocks, :2], model.reach[blocks, :2]
    member, cell = prisms.tree.query(shapely.box(*(centre - reach).T, *(centre + reach).T))
    return member, cell


def _clip(
    prisms: Prisms, cell: Ints, corner: Floats, sides: Floats, lengths: Floats
) -> tuple[Ints, Floats, Floats]:
    """Clip cells to parallelograms, each seen as a unit square with its corner at the origin.

    A boundary that is pressed onto the square wherever it strays outside encloses just the
    overlap. That is returned as a fan of triangles from the origin: the pair that each belongs
    to, its two other corners, and its signed area.
    """
    first, edges = prisms.edges
    pair, edge = _ranges(first[cell], first[cell + 1])
    offsets = (edges[edge] - corner[pair, None]).reshape(-1, 2)
    ends = (offsets @ np.linalg.inv(sides)).reshape(-1, 2, 2) / lengths[pair, None]
    # An edge wholly left of the square or below it is pressed onto an axis, and adds no area.
    counts = (np.maximum(ends[:, 0], ends[:, 1]) > 0).all(axis=1)
    pair, start, step = pair[counts], ends[counts, 0], ends[counts, 1] - ends[counts, 0]
    divisor = np.where(step == 0, 1, step)
    times = [np.broadcast_to([0.0, 1.0], start.shape), -start / divisor, (1 - start) / divisor]
    crossings = np.sort(np.clip(np.hstack(times), 0, 1), axis=1)
    x, y = (np.clip(start[:, [i]] + crossings * step[:, [i]], 0, 1) for i in range(2))
    areas = (x[:, :-1] * y[:, 1:] - x[:, 1:] * y[:, :-1]) * (np.sign(np.linalg.det(sides)) / 2)
    edge, piece = np.nonzero(areas)
    corners = [np.column_stack([x[edge, at], y[edge, at]]) for at in (piece, piece + 1)]
    return pair[edge], np.stack(corners, axis=1), areas[edge, piece]


def _ranges(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Many ranges end to end: the range that each entry comes from, and its value."""
    lengths = np.maximum(stops - starts, 0)
    owner = np.repeat(np.arange(len(starts)), lengths)
    return owner, np.arange(len(owner)) + (starts - np.cumsum(lengths) + lengths)[owner]

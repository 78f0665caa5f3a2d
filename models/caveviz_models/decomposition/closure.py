"""The best opening periods under precedence: a maximum closure, found by one minimum cut."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from caveviz_models.arrays import Bools, Floats, Ints
from caveviz_models.decomposition.order import Order
from caveviz_models.decomposition.windows import Windows

UNCUT = 2**30  # scipy's capacities are 32-bit


class Closure:
    """A graph with a vertex for "this node has opened by this period" inside each window."""

    def __init__(self, order: Order, windows: Windows, may_open: Bools) -> None:
        period = np.arange(may_open.shape[1])
        free = (period >= windows.first[:, None]) & (period < windows.last[:, None])
        self._windows, self._units = windows, order.units
        self._node, self._period = np.nonzero(free)
        vertex = np.where(free, free.cumsum().reshape(free.shape) - 1, -1)
        shut = np.zeros_like(free)
        shut[: order.units] = ~may_open
        before, after = vertex[order.arcs[:, 0]], vertex[order.arcs[:, 1]]
        implications = [
            (after, before),
            (vertex[:, :-1], vertex[:, 1:]),
            (np.where(shut, vertex, -1)[:, 1:], vertex[:, :-1]),  # it cannot open in this period
        ]
        arcs = np.vstack([np.column_stack([a.ravel(), b.ravel()]) for a, b in implications])
        self._arcs = arcs[(arcs >= 0).all(axis=1)].astype(np.int32)

    def best(self, worth: Floats) -> tuple[Ints, float]:
        """The best opening of each unit, and an upper bound on the worth of any such choice.

        `worth` is by unit and opening period; staying shut is worth nothing.
        """
        units, count = self._units, len(self._node)
        worth = np.pad(np.where(np.isfinite(worth), worth, 0), ((0, 0), (0, 1)))
        steps = np.zeros((len(self._windows.first), worth.shape[1] - 1))
        steps[:units] = -np.diff(worth, axis=1)
        gain = steps[self._node, self._period]
        base = float(worth[np.arange(units), self._windows.last[:units]].sum())
        if not (gain > 0).any():
            return self._windows.last[:units].copy(), base
        grain = gain[gain > 0].sum() / (UNCUT - 1 - count)
        whole = np.maximum(np.ceil(gain / grain), -UNCUT + 1).astype(np.int32)  # up, for the bound
        chosen = self._closed_set(whole)
        opening = self._windows.last - np.bincount(self._node[chosen], minlength=len(steps))
        return opening[:units], base + grain * float(whole[chosen].sum(dtype=np.int64))

    def _closed_set(self, gain: Ints) -> Ints:
        count = len(gain)
        source, sink = count, count + 1
        vertex = np.arange(count, dtype=np.int32)
        tails = np.concatenate([self._arcs[:, 0], np.where(gain > 0, source, vertex)])
        heads = np.concatenate([self._arcs[:, 1], np.where(gain > 0, vertex, sink)])
        room = np.concatenate([np.full(len(self._arcs), UNCUT - 1, np.int32), np.abs(gain)])
        graph = csr_array((room, (tails, heads)), shape=(count + 2, count + 2))
        left = graph - maximum_flow(graph, source, sink).flow
        left.eliminate_zeros()
        reached: Ints = breadth_first_order(left, source, return_predecessors=False)[1:]
        return reached

"""What a footprint is worth at each elevation of the undercut."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from caveviz_models.arrays import Bools, Floats, Ints
from caveviz_models.cutting.blocks import BlockModel, Report
from caveviz_models.cutting.design import Design
from caveviz_models.cutting.mixing import mixing_matrix
from caveviz_models.cutting.rock import rock_in

SMALLEST_CAVE = 10  # drawpoints; a smaller group that pays is too narrow to cave by itself


@dataclass(frozen=True, eq=False)
class Survey:
    """One entry for each elevation, lowest first. Values are undiscounted."""

    elevations: Floats
    value: Floats
    tonnes: Floats
    opened: Bools
    """By elevation and cell."""

    @property
    def best(self) -> int:
        """The highest of equals, which needs the least development."""
        tie = 1e-9 * np.abs(self.value).max()
        return int(np.flatnonzero(self.value >= self.value.max() - tie)[-1])


def revenue_per_tonne(model: BlockModel, design: Design) -> Floats:
    return np.asarray(sum(f * model.grades[name.lower()] for name, f in design.revenue.items()))


def survey_undercuts(
    model: BlockModel, cells: NDArray[Any], design: Design, choose: bool, report: Report
) -> Survey:
    """Draw each column to its best height from every elevation, a slice apart.

    With `choose`, only the columns that pay are opened. Tilted blocks are taken as upright.
    """
    step, (bottom, top) = design.slice_height, model.bounds[:, 2].round(3)
    if design.undercut is not None:
        bottom = design.undercut - step * max(np.floor((design.undercut - bottom) / step), 0)
    elif not model.upright:
        bottom = step * np.ceil(bottom / step)
    if not model.upright:  # blocks stood upright leave small gaps that are no part of the model
        model, design = model.stood_upright(), design.model_copy(update={"waste_density": None})
    revenue = revenue_per_tonne(model, design)
    rock = rock_in(model, [revenue], cells, np.full(len(cells), bottom), design, report)
    worth = rock.contents[0] - design.cost * rock.tonnes
    rows = np.flatnonzero((worth > 0).any(axis=1)) if choose else np.arange(len(cells))
    worth, tonnes, drawn = worth[rows], rock.tonnes[rows], _drawn_shares(design)
    touching = _touching(cells[rows]) if choose else None

    count = max(int(np.ceil((top - bottom) / step)), 1)
    survey = Survey(
        elevations=bottom + step * np.arange(count),
        value=np.zeros(count),
        tonnes=np.zeros(count),
        opened=np.zeros((count, len(cells)), dtype=bool),
    )
    for level in range(count):
        column = slice(level, level + design.slices)
        shares = drawn[: worth[:, column].shape[1]]
        cumulative = worth[:, column] @ shares
        value = cumulative.max(axis=1) - design.drawpoint_cost
        reserve = (tonnes[:, column] * shares.T[cumulative.argmax(axis=1)]).sum(axis=1)
        opened = reserve > 0 if touching is None else _caves(value > 0, touching)
        survey.value[level], survey.tonnes[level] = value[opened].sum(), reserve[opened].sum()
        survey.opened[level, rows] = opened
    return replace(survey, elevations=survey.elevations.round(3))


def _drawn_shares(design: Design) -> Floats:
    """The share of each slice that has been drawn at each permitted height of draw."""
    mixed = mixing_matrix(design.slices, design.dilution_entry)[:, : design.slices]
    drawn = np.column_stack([np.zeros(design.slices), mixed.cumsum(axis=1)])
    lowest = int(np.ceil(design.min_height / design.slice_height - 1e-9))
    return drawn[:, min(lowest, design.slices) :]


def _touching(cells: NDArray[Any]) -> Ints:
    """Pairs of cells, shaped (2, pair)."""
    return np.asarray(shapely.STRtree(cells).query(cells, "dwithin", 0.01), dtype=np.int64)


def _caves(pays: Bools, touching: Ints) -> Bools:
    """The paying columns, without small isolated groups unless there are no others."""
    pairs = touching[:, pays[touching].all(axis=0)]
    graph = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(pays), len(pays)))
    group = connected_components(graph, directed=False)[1]
    size = np.bincount(group)[group]
    kept: Bools = pays & (size >= min(SMALLEST_CAVE, size.max(initial=0)))
    return kept

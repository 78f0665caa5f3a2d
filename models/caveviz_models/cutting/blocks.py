"""A block model in memory."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from caveviz_models.arrays import Floats, freeze

Report = Callable[[float, str], None]
"""Told the fraction done and the stage."""


def unreported(fraction: float, stage: str) -> None:
    """The report of a caller who wants none."""


def part_of(report: Report, start: float, end: float) -> Report:
    """The report of a step that takes the whole from one fraction to another."""
    return lambda fraction, stage: report(start + fraction * (end - start), stage)


@dataclass(frozen=True, eq=False)
class BlockModel:
    """Boxes of rock that share three axes, in metres and tonnes on the mine grid."""

    centres: Floats
    sizes: Floats
    """Of each block, along each of the axes."""
    axes: Floats
    """Rows of perpendicular unit vectors."""
    tonnes: Floats
    grades: Mapping[str, Floats]
    """By lower-case element name."""
    grade_units: Mapping[str, str] = field(default_factory=dict)
    name: str = "Block model"
    notes: tuple[str, ...] = ()
    """What was inferred or assumed in reading it."""

    def __post_init__(self) -> None:
        freeze(self)

    def __len__(self) -> int:
        return len(self.tonnes)

    @cached_property
    def reach(self) -> Floats:
        """How far each block extends from its centre in x, y and z."""
        reach: Floats = self.sizes @ np.abs(self.axes / 2)
        return reach

    @cached_property
    def bounds(self) -> Floats:
        """The lowest and the highest corner of the whole."""
        return np.array([(self.centres - self.reach).min(0), (self.centres + self.reach).max(0)])

    @property
    def upright(self) -> bool:
        """Whether the third axis is vertical."""
        return bool(np.abs(self.axes[2, :2]).max() < 1e-7)

    def stood_upright(self) -> "BlockModel":
        """The same rock for a quick look: each block stood up, and nudged in line with others."""
        if self.upright:
            return self
        order = np.argsort(np.abs(self.axes[:, 2]), kind="stable")
        east, north = self.axes[order[0], :2] / np.hypot(*self.axes[order[0], :2])
        axes = np.array([[east, north, 0], [-north, east, 0], [0, 0, 1]])
        step = self.sizes[:, order[:2]].min() / 2
        centres = np.column_stack([(self.centres[:, :2] / step).round() * step, self.centres[:, 2]])
        return replace(self, centres=centres, axes=axes, sizes=self.sizes[:, order])


def turned_axes(azimuth: float) -> Floats:
    """Upright axes whose second points along an azimuth, in degrees clockwise from north."""
    sine, cosine = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    return np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]]).round(15)

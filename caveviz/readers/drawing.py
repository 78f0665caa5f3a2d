"""What the readers of drawings, GIS layers and surfaces hand over."""

from dataclasses import dataclass, field

import numpy as np

from caveviz.geo.site import Line, Surface
from caveviz_models.arrays import Floats

MAX_LAYER_BYTES = 250_000_000


@dataclass
class Drawing:
    """A file's geometry in its own coordinates. An elevation that it does not give is NaN."""

    lines: list[Line] = field(default_factory=list)
    """Polygons come as their closed rings."""
    points: Floats = field(default_factory=lambda: np.empty((0, 3)))
    mesh: Surface | None = None
    crs: str | None = None
    unit: float | None = None
    """Metres in the unit of length that the file declares."""
    warnings: list[str] = field(default_factory=list)

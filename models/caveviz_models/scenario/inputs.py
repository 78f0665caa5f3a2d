"""The `[data]` and `[site]` sections: where the mine comes from and where on earth it is."""

from typing import Any

from pydantic import model_validator

from caveviz_models.scenario.base import Number, Positive, Section


class Source(Section):
    """One input file. A bare path stands for `{ path = ... }`."""

    path: str
    """Relative to the scenario file."""
    sheet: str | None = None
    """The sheet of a workbook."""

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str) else value


class Data(Section):
    """The tables that describe one mine."""

    drawpoints: Source
    """Name, x, y and z of each drawpoint."""
    slices: Source
    """Drawpoint, height of the top, tonnes, value per tonne and grades of each slice."""
    tunnels: Source | None = None
    """Name and both ends of each tunnel."""
    bhod: Source | None = None
    """Best height of draw of each drawpoint."""


class Grid(Section):
    """How the mine grid lies in the coordinate reference system."""

    origin: tuple[Number, Number, Number] = (0, 0, 0)
    """Where the grid's zero lies in the CRS."""
    rotation: Number = 0
    """Degrees clockwise from the CRS's north to the grid's."""
    scale: Positive = 1


class Site(Section):
    """Where the mine is, and what is shown around it."""

    crs: str | None = None
    """Anything that pyproj reads; omitted for a bare mine grid."""
    grid: Grid | None = None
    topography: Source | None = None

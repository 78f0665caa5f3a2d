"""Coordinate reference systems, through pyproj, which is imported only when a study has one."""

import re
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from caveviz_models.arrays import Floats
from caveviz_models.errors import Fault, InputError

if TYPE_CHECKING:
    import pyproj

LONLAT = "EPSG:4326"
_NAMES_A_FILE = re.compile(
    r"(grids|init|file)\s*=\s*\S*[/\\]|(PARAMETERFILE|EXTENSION)\s*[\[(][^\])]*[/\\]", re.IGNORECASE
)


@lru_cache(maxsize=32)
def parse_crs(name: str) -> "pyproj.CRS":
    """The horizontal part of anything that pyproj reads."""
    import pyproj

    remedy = 'Give an EPSG code such as "EPSG:32753", or the text of a .prj file.'
    if _NAMES_A_FILE.search(name):
        raise InputError(Fault("A CRS may not name a file by its path", remedy))
    try:
        return pyproj.CRS.from_user_input(name).to_2d()
    except (pyproj.exceptions.CRSError, ValueError):
        cause = f"'{name[:60]}' is not a known coordinate reference system"
        raise InputError(Fault(cause, remedy)) from None


def reproject(xy: Floats, source: str, target: str) -> Floats:
    """Rows of easting and northing, or longitude and latitude. A point that fails is infinite."""
    if source == target:
        return xy
    flat = xy.reshape(-1, 2)
    # As lists, since pyproj takes an array of one point for a scalar.
    moved = _transformer(source, target).transform(flat[:, 0].tolist(), flat[:, 1].tolist())
    return np.column_stack(moved).reshape(xy.shape)


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> "pyproj.Transformer":
    import pyproj

    start, end = parse_crs(source), parse_crs(target)
    try:
        return pyproj.Transformer.from_crs(start, end, always_xy=True)
    except pyproj.exceptions.ProjError:
        cause = f"There is no way to convert from {start.name} to {end.name}"
        raise InputError(Fault(cause, "Check both CRS.")) from None


def is_in_area(xy: Floats, name: str, margin: float = 3) -> bool:
    """Whether a point lies within `margin` degrees of where the CRS is meant to be used."""
    lon, lat = reproject(xy, name, LONLAT)
    if not np.isfinite([lon, lat]).all():
        return False
    if (area := parse_crs(name).area_of_use) is None:
        return True
    width = (area.east - area.west) % 360 or 360
    is_between = (lon - area.west + margin) % 360 <= width + 2 * margin
    return bool(is_between and area.south - margin <= lat <= area.north + margin)

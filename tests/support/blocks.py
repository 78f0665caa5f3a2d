"""Small synthetic block models."""

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

from caveviz_models.cutting.blocks import BlockModel

TILTED = Rotation.from_euler("zxz", [25, 18, -10], degrees=True).as_matrix()


def lattice(shape, size):
    """Centres of a regular model with a corner at the origin, the last axis changing fastest."""
    return (np.indices(shape).reshape(3, -1).T + 0.5) * size


def split(centres, sizes, which, parts):
    """The blocks with the chosen ones replaced by sub-blocks."""
    sizes = np.broadcast_to(sizes, centres.shape).astype(float)
    offsets = lattice(parts, 1 / np.array(parts)) - 0.5
    small = (centres[which, None] + offsets * sizes[which, None]).reshape(-1, 3)
    small_sizes = np.repeat(sizes[which] / parts, len(offsets), axis=0)
    return np.vstack([centres[~which], small]), np.vstack([sizes[~which], small_sizes])


def make_blocks(local, sizes, cu=1.0, density=2.5, axes=None, origin=(0, 0, 0)):
    """A model from centres along its own axes."""
    axes = np.eye(3) if axes is None else axes
    sizes = np.broadcast_to(sizes, local.shape).astype(float)
    grades = {"cu": np.broadcast_to(cu, len(local)).astype(float)}
    return BlockModel(local @ axes + origin, sizes, axes, density * sizes.prod(axis=1), grades)


def orebody(centres):
    """2 % copper in a box from 40 to 160 in plan and from 30 to 110 in elevation."""
    return np.where(((centres > (40, 40, 30)) & (centres < (160, 160, 110))).all(axis=1), 2.0, 0)


def block_table(shape=(20, 20, 15), size=10):
    """The orebody in a regular model, as a table to be written out."""
    centres = lattice(shape, size)
    table = pd.DataFrame(centres, columns=["x", "y", "z"])
    return table.assign(density=2.5, cu_pct=orebody(centres))

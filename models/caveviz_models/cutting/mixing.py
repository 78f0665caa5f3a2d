"""Static vertical mixing, with one parameter."""

import numpy as np
from scipy.special import xlogy

from caveviz_models.arrays import Floats


def mixing_matrix(count: int, dilution_entry: float) -> Floats:
    """The share of each of `count` equal slices that is drawn in each slice. Rows add up to 1.

    With p the dilution entry, rock from height H is spread evenly between the drawn heights p·H
    and (2 − p)·H. The drawn column is therefore the taller, and p = 1 changes nothing.
    """
    p = dilution_entry
    if p > 1 - 1e-6:
        return np.eye(count)
    source = np.arange(count + 1.0)[:, None]
    drawn = np.arange(1, np.ceil((2 - p) * count - 1e-9) + 1)
    # Rock below `whole` has all arrived by a drawn height y; between there and `some`, the
    # share (y − p·H) / (2·(1 − p)·H) has, whose integral over H is a logarithm.
    whole, some = np.minimum(source, drawn / (2 - p)), np.minimum(source, drawn / p)
    ratio = np.divide(some, whole, out=np.ones_like(some), where=whole > 0)
    arrived = whole + (xlogy(drawn, ratio) - p * (some - whole)) / (2 * (1 - p))
    shares = np.diff(np.diff(arrived, axis=0), axis=1, prepend=0)
    shares[shares < 1e-9] = 0
    matrix: Floats = shares / shares.sum(axis=1, keepdims=True)
    return matrix

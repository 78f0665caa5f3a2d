"""Many solves of one study: the search for a direction or a starting point, and sweeps.

Both hand their solves to a `Pool`, which is this machine or a Dask cluster.
"""

from caveviz.batch.results import Sweep
from caveviz.batch.revaluing import revalue
from caveviz.batch.sweeping import sweep

__all__ = ["Sweep", "revalue", "sweep"]

"""A schedule small enough to work out by hand, for testing what is made from a run.

Three columns of 10 m slices stand 15 m apart, each on a square of 15 m:

    drawpoint   slices (tonnes, value per tonne, cu)            period 1     2      3
    first       (1000, 10, 2)  (1000, 6, 1)  (1000, -5, 0.2)        1500   500
    second      (2000, 8, 1.5) (2000, 4, 1)                               1000   3000
    third       (500, -1, 0.1)

The first column's top slice and all of the third do not pay, so the reserve is 6,000 t.
"""

from dataclasses import replace

import pandas as pd

import caveviz
from support.mines import make_mine, make_study

COLUMNS = [
    [(1000, 10, 2), (1000, 6, 1), (1000, -5, 0.2)],
    [(2000, 8, 1.5), (2000, 4, 1)],
    [(500, -1, 0.1)],
]
DRAW = [(0, 1, 1500), (0, 2, 500), (1, 2, 1000), (1, 3, 3000)]
PERIOD_TONNES = [1500, 1500, 3000]
CASH = [13_000, 11_000, 16_000]
NPV = 13_000 / 1.1 + 11_000 / 1.1**2 + 16_000 / 1.1**3

AWKWARD_NAMES = ("=cmd()", '</script>&"Peña"', "007")
ORIGIN = (500_000.125, 9_550_200.375, 590)
UTM = {"site.crs": "EPSG:32753", "site.grid": {"origin": list(ORIGIN), "rotation": 90}}
"""Grid north points east, so the columns run southwards from the origin."""
TWO_PHASES = {"advance.boundaries": [[[7.5, -20], [7.5, 20]]]}


def hand_run(folder, settings=None, names=("D1", "D2", "D3")):
    base = {"height_of_draw.min_height": 0, "schedule.periods": 3, "schedule.capacity.max": 3000}
    study = make_study(folder, replace(make_mine(COLUMNS), names=names), base | (settings or {}))
    rows = [(names[index], period, tonnes) for index, period, tonnes in DRAW]
    return caveviz.audit(study, pd.DataFrame(rows, columns=["drawpoint", "period", "tonnes"]))

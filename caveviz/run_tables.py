"""A schedule as the three tables of a result folder."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from caveviz_models.arrays import Floats, Ints
from caveviz_models.schedule import DRAWN, Schedule


def draw_table(schedule: Schedule) -> pd.DataFrame:
    at = drawpoint, period = np.nonzero(schedule.tonnes)
    tonnes = schedule.tonnes[at]
    columns = {
        "drawpoint": np.array(schedule.problem.layout.mine.names, dtype=object)[drawpoint],
        "period": period + 1,
        "tonnes": tonnes,
        "height": schedule.height[at].round(3),
        "value": schedule.value[at].round(2),
    }
    grades = {element: metal[at] / tonnes for element, metal in schedule.metal.items()}
    return pd.DataFrame(columns | _grade_columns(grades, columns))


def period_table(schedule: Schedule) -> pd.DataFrame:
    discounted = schedule.cash_flow * schedule.problem.discount
    first = {
        "period": np.arange(1, schedule.problem.periods + 1),
        "tonnes": schedule.period_tonnes.round(3),
    }
    rest = {
        "active_drawpoints": schedule.active.sum(axis=0),
        "new_drawpoints": schedule.new.sum(axis=0),
        **_cluster_counts(schedule),
        "cash_flow": schedule.cash_flow.round(2),
        "discounted_cash_flow": discounted.round(2),
        "cumulative_npv": discounted.cumsum().round(2),
    }
    return pd.DataFrame(first | _grade_columns(schedule.head_grade, first | rest) | rest)


def drawpoint_table(schedule: Schedule) -> pd.DataFrame:
    """Where the schedule chooses the height of draw, the height and reserve are its choice."""
    layout = schedule.problem.layout
    mine, reserves = layout.mine, layout.reserves
    table = pd.DataFrame(
        {
            "drawpoint": mine.names,
            "x": mine.xyz[:, 0],
            "y": mine.xyz[:, 1],
            "phase": layout.phase,
            "cluster": _blank_zeros(layout.cluster if layout.clustered else 0 * layout.phase),
            "height_of_draw": np.where(reserves.optional, schedule.height[:, -1], reserves.height),
            "reserve": np.where(reserves.optional, schedule.drawn[:, -1], reserves.tonnes),
            "open_period": _blank_zeros(schedule.open_period),
            "close_period": _blank_zeros(schedule.close_period),
        }
    ).round({"height_of_draw": 3, "reserve": 3})
    if layout.scenario.mines:
        names = [part.name for part in layout.scenario.mines]
        table["mine"] = np.repeat(names, [len(part) for part in mine.parts])
    return table


def _cluster_counts(schedule: Schedule) -> dict[str, Ints]:
    if schedule.problem.level != "cluster":
        return {}
    active = schedule.unit_tonnes > DRAWN
    new = active & (active.cumsum(axis=1) == 1)
    return {"active_clusters": active.sum(axis=0), "new_clusters": new.sum(axis=0)}


def _grade_columns(grades: Mapping[str, Floats], taken: Mapping[str, Any]) -> dict[str, Floats]:
    """An element that is named like another column gets a suffix."""
    return {f"{e}_grade" if e in taken else e: grade.round(6) for e, grade in grades.items()}


def _blank_zeros(numbers: Ints) -> Any:
    return pd.arrays.IntegerArray(numbers.astype(np.int64), numbers == 0)

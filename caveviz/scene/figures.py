"""The headline figures of a run or a study, formatted once for every page and picture."""

from typing import TypedDict

from caveviz.run import Run
from caveviz.scene.mine import grade_labels
from caveviz.study import Study
from caveviz_models.mine import Mine
from caveviz_models.words import counted, money, tonnage


class Figure(TypedDict):
    key: str
    label: str
    value: str
    unit: str


def headline(run: Run) -> list[Figure]:
    """NPV, tonnes, the mean grade of each element, life and gap."""
    schedule = run.schedule
    tonnes = float(schedule.period_tonnes.sum())
    metal = [float(metal.sum()) for metal in schedule.metal.values()]
    years = int(schedule.close_period.max()) / run.study.scenario.schedule.periods_per_year
    life = f"{round(years, 2):g} {'year' if years == 1 else 'years'}"
    gap = "–" if run.gap_percent is None else f"{run.gap_percent:.2f} %"
    return [
        _figure("npv", "NPV", money(run.npv)),
        _figure("tonnes", "Ore drawn", tonnage(tonnes)),
        *_grades(run.study.mine, metal, tonnes),
        _figure("life", "Life", life),
        _figure("gap", "Proved gap", gap),
    ]


def reserve_figures(study: Study) -> list[Figure]:
    """What stands in for the headline while there is no schedule."""
    reserves = study.layout.reserves
    tonnes = float(reserves.tonnes.sum())
    return [
        _figure("drawpoints", "Drawpoints", f"{len(study.mine):,}"),
        _figure("tonnes", "Reserve", tonnage(tonnes)),
        *_grades(study.mine, [float(metal.sum()) for metal in reserves.metal.values()], tonnes),
        _figure("value", "Undiscounted value", money(float(reserves.value.sum()))),
    ]


def verdict(run: Run) -> str:
    """The audit in three words."""
    count = len(run.violations)
    return f"{counted(count, 'violation')} found" if count else "All rules met"


def _grades(mine: Mine, metal: list[float], tonnes: float) -> list[Figure]:
    return [
        _figure(grade["key"], f"{grade['label']} grade", f"{_grade(sum_ / tonnes)} {grade['unit']}")
        for grade, sum_ in zip(grade_labels(mine), metal, strict=True)
        if tonnes > 0
    ]


def _grade(grade: float) -> str:
    return f"{grade:,.0f}" if abs(grade) >= 99.95 else f"{grade:#.3g}"


def _figure(key: str, label: str, text: str) -> Figure:
    value, _, unit = text.partition(" ")
    return {"key": key, "label": label, "value": value, "unit": unit}

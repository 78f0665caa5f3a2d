"""The rules of a schedule, checked on its tonnes alone and with no code from any solver."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from caveviz_models.arrays import Bools, Floats, Ints
from caveviz_models.schedule import DRAWN, Schedule
from caveviz_models.words import counted, listed

TONNES = 1.0
PERIOD_SHARE = 1e-6
GRADE = 1e-4

RULES = {
    "capacity": "Each period's tonnes lie between the limits",
    "draw_rate": "Everything active is drawn between the limits on the rate",
    "continuity": "Once opened, a drawpoint is drawn in every period until it closes",
    "active": "No more are active than the limit",
    "new": "Each period's openings lie between the limits",
    "precedence": "Nothing opens before its predecessors",
    "grade": "Each period's head grades lie between the limits",
    "reserves": "Each column is drawn to its height of draw",
}


@dataclass(frozen=True)
class Violation:
    """One breach of one rule."""

    rule: str
    message: str
    period: int | None = None
    unit: str | None = None
    """The name of the drawpoint or cluster."""

    def __str__(self) -> str:
        return self.message


def violations(schedule: Schedule) -> Iterator[Violation]:
    """Every breach, rule by rule. A cluster-level schedule is held to the cluster rules."""
    for rule in (_capacity, _draw_rate, _continuity, _active, _new, _precedence, _grade, _reserves):
        yield from rule(schedule)


def sharing_notes(schedule: Schedule) -> list[str]:
    """Where sharing out a cluster's draw takes its drawpoints past their own limits."""
    problem = schedule.problem
    if problem.level != "cluster":
        return []
    low, high = problem.limits.draw_rate
    sides = {
        "above the maximum": schedule.tonnes > high + TONNES,
        "below the minimum": schedule.active & (schedule.tonnes < low - TONNES),
    }
    return [
        f"Sharing the clusters' draw takes {counted(len(found), 'drawpoint')} {side} draw rate: "
        f"{listed(problem.layout.mine.names[index] for index in found)}."
        for side, past in sides.items()
        if len(found := np.flatnonzero(past.any(axis=1)))
    ]


def _capacity(schedule: Schedule) -> Iterator[Violation]:
    low, high = schedule.problem.limits.capacity
    slack = PERIOD_SHARE * np.maximum(schedule.period_tonnes, 1)
    yield from _outside("capacity", "{:,.0f} t", schedule.period_tonnes, low, high, slack)


def _draw_rate(schedule: Schedule) -> Iterator[Violation]:
    units, limits, tonnes = schedule.problem.units, schedule.problem.limits, schedule.unit_tonnes
    before = tonnes.cumsum(axis=1) - tonnes
    share = limits.rate_share(before / units.reserve[:, None])
    low = np.where(tonnes > DRAWN, units.size[:, None] * limits.draw_rate.low, 0)
    high = units.size[:, None] * limits.draw_rate.high * share
    for unit in np.flatnonzero(((tonnes < low - TONNES) | (tonnes > high + TONNES)).any(axis=1)):
        name = units.names[unit]
        yield from _outside(
            "draw_rate", "{:,.0f} t", tonnes[unit], low[unit], high[unit], TONNES, name
        )


def _continuity(schedule: Schedule) -> Iterator[Violation]:
    active = schedule.unit_tonnes > DRAWN
    resumes = active[:, 1:] & ~active[:, :-1] & (active.cumsum(axis=1)[:, :-1] > 0)
    for unit, idle in np.argwhere(resumes).tolist():
        name = schedule.problem.units.names[unit]
        message = f"{name} is idle in period {idle + 1} and drawn again in period {idle + 2}."
        yield Violation("continuity", message, idle + 1, name)


def _active(schedule: Schedule) -> Iterator[Violation]:
    limits = schedule.problem.limits
    count = (schedule.unit_tonnes > DRAWN).sum(axis=0)
    yield from _outside("active", f"{{:.0f}} active {limits.counted}", count, 0, limits.active, 0)


def _new(schedule: Schedule) -> Iterator[Violation]:
    limits, periods = schedule.problem.limits, schedule.problem.periods
    count = np.bincount(_openings(schedule), minlength=periods + 1)[:periods]
    yield from _outside("new", f"{{:.0f}} new {limits.counted}", count, *limits.new, 0)


def _precedence(schedule: Schedule) -> Iterator[Violation]:
    problem, opens = schedule.problem, _openings(schedule)
    pairs = problem.precedence.pairs
    broken = pairs[opens[pairs[:, 0]] > opens[pairs[:, 1]]].tolist()
    for before, after in problem.precedence.stages:
        last = before[opens[before].argmax()]
        broken += [[last, unit] for unit in after[opens[after] < opens[last]]]
    for first, second in broken:
        name, period = problem.units.names[second], int(opens[second]) + 1
        when = "never opens" if opens[first] == problem.periods else f"opens in {opens[first] + 1}"
        predecessor = problem.units.names[first]
        message = f"{name} opens in period {period}, but its predecessor {predecessor} {when}."
        yield Violation("precedence", message, period, name)


def _grade(schedule: Schedule) -> Iterator[Violation]:
    for element, (low, high) in schedule.problem.limits.grade.items():
        form = element.replace("{", "{{").replace("}", "}}") + " {:.4f}"
        yield from _outside("grade", form, schedule.head_grade[element], low, high, GRADE)


def _reserves(schedule: Schedule) -> Iterator[Violation]:
    units, total = schedule.problem.units, schedule.unit_tonnes.sum(axis=1)
    shut = units.optional & (_openings(schedule) == schedule.problem.periods)
    short: Bools = ~shut & (total < units.least - TONNES)
    for unit in np.flatnonzero(short | (total > units.most + TONNES)):
        name = units.names[unit]
        due = (
            f"{units.least[unit]:,.0f} t is due"
            if short[unit]
            else f"it holds {units.most[unit]:,.0f} t"
        )
        yield Violation("reserves", f"{name} yields {total[unit]:,.0f} t, but {due}.", unit=name)
    # A drawpoint with no reserve has no share, and one in a cluster has its part of the total.
    own, shares = schedule.drawn[:, -1], units.shared_out(total[:, None])[:, 0]
    for index in np.flatnonzero(np.abs(own - shares) > TONNES):
        name = schedule.problem.layout.mine.names[index]
        due = f"its share is {shares[index]:,.0f} t" if units.share[index] else "it has no reserve"
        yield Violation("reserves", f"{name} yields {own[index]:,.0f} t, but {due}.", unit=name)


def _openings(schedule: Schedule) -> Ints:
    """Each unit's first period from 0, or the number of periods if it stays shut."""
    active = schedule.unit_tonnes > DRAWN
    return np.asarray((active.cumsum(axis=1) == 0).sum(axis=1))


def _outside(
    rule: str,
    form: str,
    values: Floats | Ints,
    low: Floats | float,
    high: Floats,
    slack: Floats | float,
    unit: str | None = None,
) -> Iterator[Violation]:
    """The periods in which `values` leave their limits; `form` writes one value."""
    sides = (
        ("below the minimum", values < low - slack, np.broadcast_to(low, values.shape)),
        ("above the maximum", values > high + slack, high),
    )
    for side, broken, limit in sides:
        for at in np.flatnonzero(broken).tolist():
            place = f"{unit}, period {at + 1}" if unit else f"Period {at + 1}"
            message = f"{place}: {form.format(values[at])}, {side} of {limit[at]:,.10g}."
            yield Violation(rule, message, at + 1, unit)

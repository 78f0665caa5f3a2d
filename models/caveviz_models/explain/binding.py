"""Which limits hold a schedule back, and roughly what easing each is worth."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import floor, log10

import numpy as np

from caveviz_models.arrays import Floats
from caveviz_models.audit import TONNES
from caveviz_models.outcome import Prices
from caveviz_models.schedule import DRAWN, Schedule
from caveviz_models.words import money, period_spans, tonnage

AT_LIMIT = 0.002  # the search aims a little inside the limits


@dataclass(frozen=True)
class Binding:
    """A limit that the schedule reaches."""

    key: str
    periods: tuple[int, ...]
    worth: float | None
    """NPV gained by easing it by one unit in each of `periods`; None where it has no price."""
    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class _Use:
    """How much of a limit each period uses."""

    key: str
    name: str
    used: Floats
    limit: Floats
    step: float
    """An easing of a size that a planner might consider."""
    step_words: str
    price_units: Floats | float = 1.0
    """Units of the price in one unit of the limit."""


def binding_limits(schedule: Schedule, prices: Prices) -> tuple[Binding, ...]:
    """The limits that the schedule reaches in some period, the costliest first."""
    found = []
    for use in _uses(schedule):
        applies = np.isfinite(use.limit) & ((use.limit > 0) | use.key.endswith(".max"))
        limit = np.where(applies, use.limit, np.nan)
        reached = np.abs(use.used - limit) <= AT_LIMIT * limit
        if not reached.any():
            continue
        periods = tuple((np.flatnonzero(reached) + 1).tolist())
        text, worth, weight = f"{use.name} binds in {period_spans(periods)}", None, 0.0
        if (price := prices.get(use.key)) is not None:
            worth = float((price * use.price_units)[reached].sum())
            weight = float((price * use.price_units * limit)[reached].sum())
            text += _worth_words(use, worth, len(periods), schedule.npv)
        found.append((-weight, Binding(use.key, periods, worth, f"{text}.")))
    return (*(binding for _, binding in sorted(found, key=lambda x: x[0])), *_rates(schedule))


def _worth_words(use: _Use, worth: float, periods: int, npv: float) -> str:
    gain = worth * use.step
    if gain <= 1e-7 * abs(npv):
        return ", but easing it would add next to nothing"
    rough = round(gain, 1 - floor(log10(gain)))
    each = " in each of them" if periods > 1 else ""
    return f": {use.step_words}{each} is worth about {money(rough)}"


def _uses(schedule: Schedule) -> Iterator[_Use]:
    limits, tonnes = schedule.problem.limits, schedule.period_tonnes
    active, noun = schedule.unit_active, limits.counted
    new = schedule.unit_new.sum(axis=0)
    step = _round_step(tonnes.max())
    for side, word, index in (("max", "more", 1), ("min", "less", 0)):
        name = "Capacity" if side == "max" else "The minimum capacity"
        key, limit = f"schedule.capacity.{side}", limits.capacity[index]
        yield _Use(key, name, tonnes, limit, step, f"{tonnage(step)} {word}")
        key, name = f"schedule.new_{noun}.{side}", f"The {side}imum on new {noun}"
        yield _Use(key, name, new, limits.new[index], 1, f"one {word}")
        for element, grades in limits.grade.items():
            key, name = f"schedule.grade.{element}.{side}", f"The {side}imum {element} grade"
            grade = schedule.head_grade[element]
            change = _round_step(np.nan_to_num(grade).max())
            yield _Use(key, name, grade, grades[index], change, f"{change:g} {word}", tonnes)
    key, name = f"schedule.active_{noun}.max", f"The limit on active {noun}"
    yield _Use(key, name, active.sum(axis=0), limits.active, 1, "one more")


def _round_step(size: float) -> float:
    """The power of ten that is from half a percent to five percent of a size."""
    return float(10 ** floor(log10(size / 20))) if size > 0 else 1.0


def _rates(schedule: Schedule) -> Iterator[Binding]:
    """The draw rate is each column's own limit, so it has no price that the mine shares."""
    units, limits, tonnes = schedule.problem.units, schedule.problem.limits, schedule.unit_tonnes
    active, each = tonnes > DRAWN, tonnes / units.size[:, None]
    share = limits.rate_share((tonnes.cumsum(axis=1) - tonnes) / units.reserve[:, None])
    sides = {
        "max": each >= limits.draw_rate.high * np.maximum(share, 1e-9) - TONNES,
        "min": (each <= limits.draw_rate.low + TONNES) & (limits.draw_rate.low > 0),
    }
    for side, reached in sides.items():
        if count := int((reached & active).sum()):
            periods = tuple((np.flatnonzero((reached & active).any(axis=0)) + 1).tolist())
            text = (
                f"The {side}imum draw rate binds in {count:,} of {active.sum():,} "
                f"{limits.counted.removesuffix('s')}-periods."
            )
            yield Binding(f"schedule.draw_rate.{side}", periods, None, text)

"""Counting arguments, each of which proves that some limits cannot all be met."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from caveviz_models.arrays import Bools, Floats, Ints
from caveviz_models.audit import GRADE, PERIOD_SHARE, TONNES
from caveviz_models.explain.lives import NEVER, shortest_lives
from caveviz_models.limits import Limits
from caveviz_models.problem import Problem
from caveviz_models.words import counted, listed, period_spans, tonnage

SLACK = 1 + PERIOD_SHARE


@dataclass(frozen=True)
class Conflict:
    cause: str
    limits: tuple[str, ...]
    """Keys under `schedule`, the most natural one to ease first."""
    periods: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Case:
    """A problem's units under some limits, which need not be the problem's own."""

    problem: Problem
    limits: Limits

    @property
    def periods(self) -> int:
        return len(self.limits.active)

    @property
    def horizon(self) -> tuple[int, ...]:
        return tuple(range(1, self.periods + 1))

    @property
    def noun(self) -> str:
        return self.limits.counted.removesuffix("s")

    @property
    def active_key(self) -> str:
        return f"active_{self.limits.counted}.max"

    def new_key(self, side: str) -> str:
        return f"new_{self.limits.counted}.{side}"

    @property
    def due(self) -> Bools:
        """The units that must be drawn."""
        return ~self.problem.units.optional

    @property
    def reserve(self) -> float:
        return float(self.problem.units.least[self.due].sum())

    @cached_property
    def lives(self) -> Ints:
        return shortest_lives(self.problem.units, self.limits)

    @property
    def opened(self) -> Floats:
        """The most units that can have opened by each period."""
        return np.minimum(self.limits.new.high, self.limits.active).cumsum()

    def yield_of(self, count: Floats) -> Floats:
        """The most that this many units can yield in each period."""
        sizes = np.append(0, np.sort(self.problem.units.size)[::-1].cumsum())
        drawpoints = sizes[np.minimum(count, len(sizes) - 1).astype(int)]
        rate = np.minimum(self.limits.draw_rate.high, 1e15) * self.limits.curve[0, 0]
        most: Floats = drawpoints * rate
        return most

    def named(self, which: Bools) -> str:
        units = self.problem.units
        each = (f"{units.names[i]} ({tonnage(units.least[i])})" for i in np.flatnonzero(which))
        return listed(each, most=3)


def too_small(case: Case) -> Conflict | None:
    units, low = case.problem.units, case.limits.draw_rate.low.min()
    if not (small := case.due & (units.most < units.size * low - TONNES)).any():
        return None
    verb = "holds" if small.sum() == 1 else "hold"
    each = " from each drawpoint" if case.noun == "cluster" else ""
    cause = f"{case.named(small)} {verb} less than the minimum draw rate of {tonnage(low)}{each}"
    return Conflict(cause, ("draw_rate.min",), ())


def curve_starts_low(case: Case) -> Conflict | None:
    low, high = case.limits.draw_rate
    first = high * case.limits.rate_share(np.zeros(1))
    if not case.due.any() or (first >= low - TONNES).any():
        return None
    cause = (
        f"Nothing can open, since the rate curve starts at {_amount(first)}, "
        f"below the minimum draw rate of {_amount(low)}"
    )
    return Conflict(cause, ("draw_rate.min", "draw_rate.max"), case.horizon)


def over_capacity(case: Case) -> Conflict | None:
    high = case.limits.capacity.high
    if case.reserve <= high.sum() * SLACK:
        return None
    room = f"of {tonnage(high[0])}" if _steady(high) else f"that take {tonnage(high.sum())} in all"
    cause = f"{tonnage(case.reserve)} does not fit in {counted(case.periods, 'period')} {room}"
    return Conflict(cause, ("periods", "capacity.max"), case.horizon)


def too_tall(case: Case) -> Conflict | None:
    if not (case.due & (case.lives == NEVER)).any():
        return None
    lives = shortest_lives(case.problem.units, case.limits, keep_minimum=False)
    if not (tall := case.due & (lives == NEVER)).any():
        return None
    curve = " on the rate curve" if len(case.limits.curve) > 1 else ""
    cause = (
        f"{case.named(tall)} cannot be drawn in {counted(case.periods, 'period')} "
        f"at a draw rate of {_amount(case.limits.draw_rate.high)}{curve}"
    )
    return Conflict(cause, ("periods", "draw_rate.max"), case.horizon)


def between_rates(case: Case) -> Conflict | None:
    if not (awkward := case.due & (case.lives == NEVER)).any():
        return None
    low, high = case.limits.draw_rate
    cause = (
        f"No whole number of periods draws {case.named(awkward)} "
        f"at a draw rate between {_amount(low)} and {_amount(high)}"
    )
    return Conflict(cause, ("draw_rate.min", "draw_rate.max", "periods"), ())


def too_few_active(case: Case) -> Conflict | None:
    active, (_, capacity) = case.limits.active, case.limits.capacity
    most = np.minimum(capacity, case.yield_of(active)).sum()
    needed = int(case.lives[case.due].sum())
    limit = f"With {_count(active)} active {case.limits.counted}"
    periods = counted(case.periods, "period")
    if case.reserve > most * SLACK:
        cause = f"{limit}, {periods} yield {tonnage(most)} at most, of {tonnage(case.reserve)}"
    elif needed > active.sum():
        cause = (
            f"{limit}, {periods} give {active.sum():,.0f} {case.noun}-periods of draw, "
            f"but the reserves need {needed:,} even at the maximum draw rate"
        )
    else:
        return None
    return Conflict(cause, (case.active_key, "periods", "draw_rate.max"), case.horizon)


def too_few_openings(case: Case) -> Conflict | None:
    count, precedence = len(case.problem.units), case.problem.precedence
    last = np.full(count + len(precedence.stages), case.periods)
    last[:count] = np.where(case.due, case.periods - case.lives, case.periods).clip(0)
    before, after = precedence.arcs(count).T
    while (last[before] > last[after]).any():
        np.minimum.at(last, before, last[after])
    needed = np.bincount(last[:count], minlength=case.periods + 1).cumsum()[:-1]
    short = needed - case.opened
    if short.max() <= 0:
        return None
    at = int(short.argmax())
    cause = (
        f"{counted(needed[at], case.noun)} must open by period {at + 1} to be drawn in time, "
        f"but the limits on new and active {case.limits.counted} let only "
        f"{case.opened[at]:,.0f} open by then"
    )
    return Conflict(
        cause, (case.new_key("max"), "periods", case.active_key), case.horizon[: at + 1]
    )


def slow_start(case: Case) -> Conflict | None:
    limits, units = case.limits, case.problem.units
    held = np.append(0, np.sort(units.most)[::-1].cumsum())
    rates = np.minimum(limits.capacity.high, case.yield_of(np.minimum(limits.active, case.opened)))
    drawn = 0.0
    for rate, opened in zip(rates, np.minimum(case.opened, len(units)), strict=True):
        drawn = min(drawn + rate, held[int(opened)])
    if drawn * SLACK >= case.reserve:
        return None
    cause = (
        f"The limit on new {limits.counted} holds back the draw, so that "
        f"{counted(case.periods, 'period')} yield {tonnage(drawn)} at most, "
        f"of {tonnage(case.reserve)}"
    )
    keys = (case.new_key("max"), "periods", case.active_key, "capacity.max")
    return Conflict(cause, keys, case.horizon)


def too_little_rock(case: Case) -> Conflict | None:
    low, held = case.limits.capacity.low, case.problem.units.most.sum()
    if low.sum() <= held * SLACK + TONNES * len(case.problem.units):
        return None
    cause = (
        f"The mine holds {tonnage(held)}, but the minimum capacity asks for "
        f"{tonnage(low.sum())} over {counted(case.periods, 'period')}"
    )
    return Conflict(cause, ("capacity.min",), _periods(low > 0))


def cannot_feed(case: Case) -> Conflict | None:
    low, active = case.limits.capacity.low, case.limits.active
    most = case.yield_of(np.minimum(active, case.opened))
    if not (short := low > most * SLACK).any():
        return None
    cause = (
        f"In {period_spans(_periods(short))}, the {case.limits.counted} that can be active yield "
        f"{_amount(most[short])}, below the minimum capacity of {_amount(low[short])}"
    )
    keys = ("capacity.min", case.active_key, case.new_key("max"), "draw_rate.max")
    return Conflict(cause, keys, _periods(short))


def too_many_openings(case: Case) -> Conflict | None:
    low, count = case.limits.new.low, len(case.problem.units)
    asks = f"The minimum on new {case.limits.counted} asks for"
    if low.sum() > count:
        cause = f"{asks} {low.sum():,.0f} openings in all, but there are only {count:,}"
        return Conflict(cause, (case.new_key("min"),), _periods(low > 0))
    if (over := low > case.limits.active).any():
        cause = f"{asks} more than may be active in {period_spans(_periods(over))}"
        return Conflict(cause, (case.new_key("min"), case.active_key), _periods(over))
    return None


def unreachable_grade(case: Case) -> Conflict | None:
    for element, (low, high) in case.limits.grade.items():
        for side, sign, limit in (("min", 1, low), ("max", -1, high)):
            if found := _grade_shortfall(case, element, sign, sign * limit - GRADE):
                fact, periods = found
                values = limit[np.array(periods) - 1]
                word = "below the minimum" if side == "min" else "above the maximum"
                cause = f"{fact}, {word} grade of {_span(values, '{:.4g}'.format)}"
                return Conflict(cause, (f"grade.{element}.{side}",), periods)
    return None


def _grade_shortfall(
    case: Case, element: str, sign: int, least: Floats
) -> tuple[str, tuple[int, ...]] | None:
    """What keeps sign × grade below `least`, and in which periods."""
    units = case.problem.units
    columns, grade = units.columns, sign * units.columns.grades[element]
    best = "richest" if sign > 0 else "poorest"
    if case.due.all():
        mean = grade @ columns.tonnes / columns.tonnes.sum()
        if mean < least.min():
            return f"The reserves average {sign * mean:.4g} {element}", case.horizon
    fed = (case.limits.capacity.low > 0) | (case.limits.new.low > 0)
    if (short := fed & (grade.max() < least)).any():
        return f"The {best} slice has {sign * grade.max():.4g} {element}", _periods(short)
    # The first period with draw takes only the bottoms of columns, and the last only their tops.
    owner = np.repeat(np.arange(len(units)), np.diff(columns.first_slice))
    metal = np.append(0, np.cumsum(grade * columns.tonnes))
    base, top = columns.first_slice[owner], columns.first_slice[owner + 1]
    bottoms = ((metal[1:] - metal[base]) / (columns.edges[1:] - columns.edges[base])).max()
    tops = ((metal[top] - metal[:-1]) / (columns.edges[top] - columns.edges[:-1])).max()
    if (case.due.any() or fed.any()) and bottoms < least.min():
        fact = f"Draw starts at the bottoms of columns, the {best} with {sign * bottoms:.4g}"
        return f"{fact} {element}", case.horizon[:1]
    if case.due.all() and tops < least.min():
        fact = f"Draw ends at the tops of columns, the {best} with {sign * tops:.4g}"
        return f"{fact} {element}", case.horizon[-1:]
    return None


Proof = Callable[[Case], Conflict | None]
PROOFS: tuple[Proof, ...] = (
    too_small,
    curve_starts_low,
    over_capacity,
    too_tall,
    between_rates,
    too_few_active,
    too_few_openings,
    slow_start,
    too_little_rock,
    cannot_feed,
    too_many_openings,
    unreachable_grade,
)
"""In the order in which they are tried. Each one's wording takes it that those before it passed."""


def _periods(which: Bools) -> tuple[int, ...]:
    return tuple((np.flatnonzero(which) + 1).tolist())


def _steady(limit: Floats) -> bool:
    return bool((limit == limit[0]).all())


def _span(limit: Floats, words: Callable[[float], str]) -> str:
    finite = limit[np.isfinite(limit)]
    if not len(finite):
        return "any amount"
    return " to ".join(dict.fromkeys([words(finite.min()), words(finite.max())]))


def _amount(limit: Floats) -> str:
    return _span(limit, tonnage)


def _count(limit: Floats) -> str:
    return _span(limit, "{:,.0f}".format)

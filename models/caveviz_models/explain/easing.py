"""Easing the limits of a scenario to round values, and saying so."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from caveviz_models.problem import Problem, build_problem
from caveviz_models.scenario.limits import MAX_PERIODS, ScheduleSettings
from caveviz_models.words import counted, listed, tonnage

Easing = Mapping[str, float]
"""New values by key under `schedule`. In a list by period, the entries that are tighter change."""

CLOSE = 0.03
MOST_PERIODS_MARGIN = 1.0  # a much longer horizon is slow to try, and no use as advice
_PHRASES = {
    "capacity.max": "{} a period",
    "capacity.min": "a minimum capacity of {}",
    "draw_rate.max": "a maximum draw rate of {}",
    "draw_rate.min": "a minimum draw rate of {}",
    "active_drawpoints.max": "{} active drawpoints",
    "active_clusters.max": "{} active clusters",
    "new_drawpoints.max": "{} new drawpoints a period",
    "new_clusters.max": "{} new clusters a period",
    "new_drawpoints.min": "a minimum of {} new drawpoints a period",
    "new_clusters.min": "a minimum of {} new clusters a period",
}


@dataclass(frozen=True)
class Levers:
    """The limits of one problem that could be eased."""

    problem: Problem

    @property
    def _settings(self) -> ScheduleSettings:
        return self.problem.layout.scenario.schedule

    def suspects(self) -> list[str]:
        """The keys that apply at the problem's level, in the order in which to suspect them."""
        limits = self.problem.limits
        keys = [f"grade.{element}.{side}" for element in limits.grade for side in ("min", "max")]
        keys += ["capacity.min", f"new_{limits.counted}.min", f"new_{limits.counted}.max"]
        keys += [f"active_{limits.counted}.max", "capacity.max", "draw_rate.min", "draw_rate.max"]
        # More periods resolve nearly anything, which says little about the cause.
        return [key for key in [*keys, "periods"] if self.ladder(key)]

    def tightest(self, key: str) -> float | None:
        """The limit as it stands, in the period where it is tightest."""
        if (current := self._current(key)) is None:
            return None
        entries = current[: self._settings.periods] if isinstance(current, tuple) else [current]
        return float(max(entries) if key.endswith(".min") else min(entries))

    def ladder(self, key: str) -> Sequence[float]:
        """The round values to which a limit can be eased, nearest first."""
        if (now := self.tightest(key)) is None:
            return ()
        if key == "periods":
            return range(int(now) + 1, MAX_PERIODS + 1)
        if key.startswith(("active_", "new_")):
            if key.endswith(".min"):
                return range(int(now) - 1, -1, -1)
            return range(int(now) + 1, len(self.problem.units) + 1)
        values = _round_numbers(-4, 6) if key.startswith("grade.") else _round_numbers(2, 10)
        if key.endswith(".min"):
            return [value for value in (*reversed(values), 0) if value < now]
        return [value for value in values if value > now]

    def change(self, easing: Easing) -> dict[str, Any]:
        """The settings, by full dotted key, as `Study.with_settings` takes them."""
        return {self.full_key(key): self._eased(key, value) for key, value in easing.items()}

    def full_key(self, key: str) -> str:
        return ".".join(["schedule", *self._path(key)])

    def settings(self, easing: Easing) -> ScheduleSettings:
        table = self._settings.model_dump()
        for key, value in easing.items():
            *sections, name = self._path(key)
            section = table
            for step in sections:
                section = section[step]
            section[name] = self._eased(key, value)
        return ScheduleSettings.model_validate(table)

    def eased_problem(self, easing: Easing) -> Problem:
        layout = self.problem.layout
        scenario = layout.scenario.model_copy(update={"schedule": self.settings(easing)})
        return build_problem(replace(layout, scenario=scenario), self.problem.level)

    def words(self, easing: Easing) -> str:
        """What follows "allow": `15 periods and 2.65 Mt a period`."""
        return listed((self._phrase(key, value) for key, value in easing.items()), most=20)

    def name(self, key: str) -> str:
        """`the minimum cu grade`."""
        if key == "periods":
            return "the number of periods"
        *subject, side = self._path(key)
        noun = " ".join(reversed(subject)).replace("_", " ")
        return f"the {side}imum {'on ' * key.startswith(('active_', 'new_'))}{noun}"

    def further(self, easing: Easing, margin: float) -> dict[str, float]:
        """Each value eased by about a further fraction of itself, as far as its ladder goes."""
        result = {}
        for key, value in easing.items():
            sign = -1 if key.endswith(".min") else 1
            factor = 1 + (min(margin, MOST_PERIODS_MARGIN) if key == "periods" else margin)
            ladder, target = self.ladder(key), sign * value * factor**sign
            result[key] = next((rung for rung in ladder if sign * rung >= target), ladder[-1])
        return result

    def halfway(self, key: str, fails: float, solves: float) -> float | None:
        """A round value between two others, unless they are as close as matters."""
        low, high = sorted([fails, solves])
        inside = [value for value in self.ladder(key) if low < value < high]
        return inside[len(inside) // 2] if inside and high - low > CLOSE * high else None

    def _phrase(self, key: str, value: float) -> str:
        if key == "periods":
            return counted(int(value), "period")
        if key.startswith("grade."):
            _, element, side = self._path(key)
            phrase = f"a {side}imum {element} grade of {value:g}"
        else:
            amount = f"{value:,.0f}" if key.startswith(("active_", "new_")) else tonnage(value)
            phrase = _PHRASES[key].format(amount)
        eased = self._eased(key, value)
        if isinstance(eased, list) and len(set(eased)) > 1:
            phrase += f" where the limit is now {'higher' if key.endswith('.min') else 'lower'}"
        return phrase

    def _path(self, key: str) -> list[str]:
        """The key's parts, with an element spelled as the scenario spells it."""
        if not key.startswith("grade."):
            return key.split(".")
        element, side = key.removeprefix("grade.").rsplit(".", 1)
        return ["grade", next(e for e in self._settings.grade if e.lower() == element), side]

    def _current(self, key: str) -> Any:
        value: Any = self._settings
        for step in self._path(key):
            value = value[step] if isinstance(value, dict) else getattr(value, step)
        return value

    def _eased(self, key: str, value: float) -> float | list[float]:
        current, looser = self._current(key), min if key.endswith(".min") else max
        return [looser(old, value) for old in current] if isinstance(current, tuple) else value


@cache
def _round_numbers(first: int, last: int) -> tuple[float, ...]:
    """Every number of three significant digits from 10^first to 10^last."""
    return tuple(
        digits * 10**power if power >= 0 else digits / 10**-power
        for power in range(first - 2, last - 2)
        for digits in range(100, 1000)
    )

"""Trying eased limits with the decomposition, to find a change that is known to solve."""

from dataclasses import dataclass, field
from time import monotonic

from caveviz_models.decomposition import decompose
from caveviz_models.explain.checks import is_refuted
from caveviz_models.explain.easing import Easing, Levers
from caveviz_models.outcome import Tracker
from caveviz_models.schedule import Schedule

MARGINS = (0.0, 0.04, 0.12, 0.3, 1.0, 1000.0)
"""How much further to ease a change that did not solve. The last as good as removes the limit."""
TRIAL_SECONDS, LEISURE_SECONDS, USUAL_UNITS = 6.0, 18.0, 300


@dataclass
class Trials:
    """Times are for a mine of the usual size, and grow with a larger one."""

    tracker: Tracker
    levers: Levers
    began: float = field(default_factory=monotonic)
    _results: dict[tuple[tuple[str, float], ...], Schedule | None] = field(default_factory=dict)
    _failures: int = 0

    @property
    def _scale(self) -> float:
        return max(len(self.tracker.problem.units) / USUAL_UNITS, 1.0) ** 1.5

    @property
    def at_leisure(self) -> bool:
        """Whether there is time for a trial that would only improve an answer."""
        spent = monotonic() - self.began
        return spent < LEISURE_SECONDS * self._scale and self.tracker.remaining > 0

    def schedule(self, easing: Easing) -> Schedule | None:
        """An audited schedule under the eased limits, if the decomposition soon finds one."""
        key = tuple(sorted(easing.items()))
        if key not in self._results:
            self._results[key] = None if is_refuted(self.levers, easing) else self._try(easing)
        return self._results[key]

    def escalated(self, easing: Easing) -> Easing | None:
        """The change, or one that goes further in the same limits, that solves."""
        # A grade's proof only bounds the mean, which every period must then hit exactly.
        graded = any(key.startswith("grade.") for key in easing)
        for margin in MARGINS[2:] if graded else MARGINS:
            if self.schedule(further := self.levers.further(easing, margin)):
                return further
        return None

    def fewest_limits(self, easing: Easing) -> Easing | None:
        """Ease every limit until that solves, then put back each one that was not needed."""
        keys = list(dict.fromkeys([*easing, *self.levers.keys()]))
        nearest = {key: easing.get(key, self.levers.ladder(key)[0]) for key in keys}
        for margin in MARGINS[-3:]:
            eased = self.levers.further(nearest, margin)
            if self.schedule(eased):
                break
        else:
            return None
        for key in reversed(keys):
            rest = {other: value for other, value in eased.items() if other != key}
            if rest and self.schedule(rest):
                eased = rest
        return eased

    def narrowed(self, easing: Easing) -> Easing:
        """A change that solves, brought as near to the present limits as time allows."""
        for key in easing:
            fails = self.levers.tightest(key) or 0.0
            while self.at_leisure and (value := self.levers.halfway(key, fails, easing[key])):
                if self.schedule(nearer := {**easing, key: value}):
                    easing = nearer
                else:
                    fails = value
        return easing

    def _try(self, easing: Easing) -> Schedule | None:
        if not self.tracker.remaining:
            return None
        self.tracker.update(stage=f"No schedule. Trying {self.levers.words(easing)}")
        # On a slow machine every trial would fail, so patience grows until one has succeeded.
        patience = 1 if any(self._results.values()) else 1.3**self._failures
        seconds = min(TRIAL_SECONDS * self._scale * patience, self.tracker.remaining)
        trial = Tracker(self.levers.eased_problem(easing), self.tracker.gap, seconds)
        settings = self.tracker.problem.layout.scenario.solve
        decompose(trial, solver=settings.solver, threads=settings.threads, first_only=True)
        self._failures += trial.status() == "not_found"
        return trial.best

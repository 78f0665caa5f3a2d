"""What is asked of a solver, and what it answers."""

from dataclasses import dataclass, field
from time import monotonic
from typing import Protocol


@dataclass(frozen=True)
class Request:
    seconds: float
    gap: float
    """As a fraction of the objective."""
    threads: int | None
    warm: bool
    made: float = field(default_factory=monotonic)

    @property
    def remaining(self) -> float:
        """Seconds left, since translating a large model takes some of them."""
        return max(self.seconds - (monotonic() - self.made), 0.0)


@dataclass(frozen=True)
class SolverResult:
    found: bool = False
    """Whether a solution has been loaded into the model."""
    proved_infeasible: bool = False
    optimal: bool = False
    """Within the gap that was asked for."""
    objective: float | None = None
    bound: float | None = None
    """No solution of this model has a better objective."""


class Watcher(Protocol):
    """Hears from a MILP solver while it works."""

    def solution(self) -> None:
        """A better solution has just been loaded into the model."""

    def bound(self, bound: float) -> None:
        """The bound on this model's objective has moved."""

    @property
    def satisfied(self) -> bool:
        """Whether the solver may stop."""

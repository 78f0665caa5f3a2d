"""The `[solve]` section."""

from typing import Annotated, Literal

from pydantic import Field

from caveviz_models.scenario.base import Amount, AnyCase, Count, Positive, Section

Level = Literal["cluster", "drawpoint", "slice"]
Method = Literal["decomposition", "single-step", "multi-step"]


class SolveSettings(Section):
    """How to search for a schedule, and when to stop."""

    level: Annotated[Level, AnyCase] = "slice"
    """What is scheduled and valued: clusters, whole columns, or slices."""
    method: Annotated[Method, AnyCase] = "decomposition"
    """The fast decomposition, or one of the published methods."""
    gap: Amount = 1
    """Stop once the schedule is proved within this many percent of the best possible."""
    time_limit: Annotated[Positive, Field(le=30 * 86_400)] = 120
    """Seconds of wall clock."""
    solver: Annotated[str, AnyCase] = "highs"
    """Any MILP solver that Pyomo finds."""
    threads: Annotated[Count, Field(ge=1, le=1024)] | None = None
    """Threads for the MILP solver; its own choice when omitted."""
    cold: bool = False
    """Start without an earlier run, and a published method without the decomposition's schedule."""
    detail_periods: Annotated[Count, Field(ge=1)] | None = None
    """Limit a published method's finest model to this many first periods; all when omitted."""

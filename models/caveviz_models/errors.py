"""The errors that a user is meant to read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from caveviz_models.words import first_lines

SHOWN_FAULTS = 25


class CavevizError(Exception):
    """Base of every error that caveviz raises on purpose."""


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: where it is, its cause and its remedy."""

    cause: str
    remedy: str
    file: str | None = None
    row: int | None = None
    """Counted from 1, as an editor or a spreadsheet shows it."""
    key: str | None = None
    """The dotted scenario key, when the fault is in a setting."""

    def __str__(self) -> str:
        place = ", ".join(
            filter(None, [self.file, f"row {self.row}" if self.row else None, self.key])
        )
        text = f"{self.cause.rstrip('.')}. {self.remedy}"
        return f"{place}: {text}" if place else text


class InputError(CavevizError):
    """Bad input, with all its faults together in `faults`."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(first_lines(self.faults, SHOWN_FAULTS))


@dataclass(frozen=True)
class Reason:
    """Why there is no schedule, in a planner's words."""

    text: str
    limits: tuple[str, ...] = ()
    """Dotted scenario keys of the limits in conflict."""
    periods: tuple[int, ...] = ()
    change: Mapping[str, Any] = field(default_factory=dict)
    """Settings, by dotted key, that remove the conflict."""

    def __str__(self) -> str:
        return self.text


class NoScheduleError(CavevizError):
    """A schedule was asked of a run that has none; `reasons` says why."""

    def __init__(self, *reasons: Reason) -> None:
        super().__init__(*reasons)
        self.reasons = reasons

    def __str__(self) -> str:
        return "\n".join(str(reason) for reason in self.reasons) or "No schedule was found."


def raise_faults(faults: Iterable[Fault]) -> None:
    """Raise the faults together, if there are any."""
    if found := tuple(faults):
        raise InputError(*found)

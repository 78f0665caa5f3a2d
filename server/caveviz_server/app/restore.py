"""Giving a study the sketch and settings that one of its runs had."""

from typing import Any

from caveviz import Study
from caveviz_models.errors import Fault, InputError
from caveviz_models.scenario import PART_SECTIONS

RESTORED = ("economics", "schedule", "solve", *PART_SECTIONS)


def restore(study: Study, earlier: Study) -> Study:
    """Only the keys that differ are touched, so the file keeps its comments.

    The data, the site, the name and the saved views stay as they are.
    """
    if len(study.scenario.mines) != len(earlier.scenario.mines):
        cause = "That run was solved with another number of mines"
        raise InputError(Fault(cause, "Open its folder as a study instead."))
    return study.with_settings(_differences(_settings(study), _settings(earlier)))


def _settings(study: Study) -> dict[str, Any]:
    given = study.scenario.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    mines = {
        str(index): {key: mine[key] for key in PART_SECTIONS if key in mine}
        for index, mine in enumerate(given.get("mines", ()))
    }
    return {key: given[key] for key in RESTORED if key in given} | {"mines": mines}


def _differences(now: dict[str, Any], then: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for key in {**now, **then}:
        old, new = now.get(key), then.get(key)
        if isinstance(old, dict) and isinstance(new, dict):
            changes |= _differences(old, new, f"{prefix}{key}.")
        elif old != new:
            changes[prefix + key] = new
    return changes

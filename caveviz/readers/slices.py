"""The slice table, plain or as PCBC writes it, with the name on a column's first row only."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from caveviz.readers.grades import SliceColumns
from caveviz.readers.headers import SHORT_TON
from caveviz.readers.names import find_drawpoints, read_names, refuse_repeats
from caveviz.readers.table import Table
from caveviz_models.arrays import Floats
from caveviz_models.errors import Fault
from caveviz_models.mine import Mine

MAX_HEIGHT = 5_000  # metres


def read_slices(
    table: Table,
    extras: SliceColumns,
    drawpoints: Sequence[str] | None,
    home: str,
    *,
    units: str | None,
    needs_value: bool,
) -> dict[str, Any]:
    """The slice fields of a `Mine`, which hold only if the table then has no faults.

    Without `drawpoints`, whose file is `home`, the table is only checked.
    """
    names = _filled_names(table)
    top = table.lengths("height", units)
    remedy = "Give the height of the slice's top above its drawpoint."
    table.refuse(top <= 0, "The height is not above 0", remedy, shown=top)
    table.refuse(top > MAX_HEIGHT, f"The height is above {MAX_HEIGHT:,} m", remedy, shown=top)
    tonnes, value = table.masses("tonnes"), _values(table, needs_value)
    known = sorted(set(names)) if drawpoints is None else drawpoints
    owner = find_drawpoints(table, names, known, home)
    refuse_repeats(
        table,
        [np.where(owner < 0, np.nan, owner), top.round(6)],
        "The column already has a slice at this height",
        "Remove one, or look for a missing name above. Heights count from the drawpoint.",
        lambda at: f"{names[at]} at {top[at]:g} m",
    )
    order = np.lexsort((top, owner))
    return {
        "first_slice": np.searchsorted(owner[order], np.arange(len(known) + 1)),
        "top": top[order],
        "tonnes": tonnes[order],
        "value": value[order],
        "grades": {name: values[order] for name, values in extras.grades.items()},
        "properties": {name: values[order] for name, values in extras.properties.items()},
        "grade_units": extras.units,
    }


def _filled_names(table: Table) -> Any:
    """Names carried down, but only in a table that never names a column twice running."""
    names = read_names(table, allow_empty=True)
    given = names != ""
    if not (given[1:] & (names[1:] == names[:-1])).any():
        names = names[np.maximum.accumulate(np.where(given, np.arange(len(names)), 0))]
    table.refuse(names == "", "The slice has no drawpoint", "Name it, or remove the row.")
    return names


def _values(table: Table, needed: bool) -> Floats:
    """Per tonne. When economics will replace them, faults in them do not matter."""
    if "value" not in table.columns:
        return np.full(len(table), np.nan)
    values = table.numbers("value") if needed else table.try_numbers("value")[0]
    unit, in_short_tons = table.header("value").unit, table.header("tonnes").tonnes == SHORT_TON
    if re.search(r"([$€£d]|per)(st|shortton)$", unit) or (in_short_tons and "tonne" not in unit):
        return values / SHORT_TON
    return values


def elevation_faults(mine: Mine, file: str) -> list[Fault]:
    """Catch heights that are counted from sea level and not from the drawpoint."""
    first = mine.first_slice[:-1][np.diff(mine.first_slice) > 1]
    lowest, thickness = mine.top[first], mine.top[first + 1] - mine.top[first]
    above = lowest - mine.xyz[mine.owner[first], 2]
    is_no_heavier = mine.tonnes[first] < 2 * mine.tonnes[first + 1]
    suspect = (lowest > 5 * thickness) & (above >= 0) & (above <= 2 * thickness) & is_no_heavier
    if not len(first) or suspect.mean() < 0.9:
        return []
    cause = f"The heights look like elevations: the lowest slices reach {np.median(lowest):,.0f} m"
    return [Fault(cause, "Subtract each drawpoint's elevation from its heights.", file)]

"""The library's messages, reworded for a planner who has forms and has never seen a scenario."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from caveviz_models.errors import SHOWN_FAULTS, Fault, InputError
from caveviz_models.words import listed

LABELS = {
    "schedule.capacity.max": "Capacity",
    "schedule.draw_rate.max": "Draw rate",
    "schedule.active_drawpoints.max": "Active drawpoints",
    "schedule.new_drawpoints.max": "New drawpoints",
    "schedule.discount_rate": "Discount rate",
    "schedule.periods": "Periods",
    "economics.cost": "Cost",
    "economics.drawpoint_cost": "Drawpoint cost",
    "height_of_draw.max_height": "Greatest height of draw",
    "advance.direction": "Direction",
}
"""The settings that are most often varied."""
_PATTERNS = {
    r"economics\.(revenue|cost)\.(.+)": r"\2 \1",
    r"schedule\.grade\.(.+)\.(min|max)": r"\1 grade, \2imum",
    r"schedule\.(\w+)\.(min|max)": r"\1, \2imum",
    r"site\.crs": "coordinate system",
    r"(?:mines\.\d+\.)?(?:(?:schedule|advance|solve|site|data)\.)?(.+)": r"\1",
}
_OPTIONS = "among the file's options"
_PHRASES = {
    r"(Rename or remove|Add or rename) [^.]* with columns = \{.*\}\.": (
        "Choose the right column in the file's lists."
    ),
    r"To choose, write \{ path = .*\}\.": "To choose, click the file's name in the Data panel.",
    r"Leave some out with ignore = \[\.\.\.\]": "Untick some",
    r', as decimal = "\." or decimal = ","': f", {_OPTIONS}",
    r', like (encoding = "cp1250"|\{ path = .*\})| = "\.\.\."': f" {_OPTIONS}",
    r'(Under \[data\], )?(write|add) units = .*("m"|\[data\]|this file)': (
        f"choose the lengths {_OPTIONS}"
    ),
    r'add crs = "EPSG:4326" to this file and a crs to \[site\]': (
        f"give EPSG:4326 {_OPTIONS}, and the mine's own coordinate system"
    ),
    r'with crs = "grid" or crs = "?([^"]*)"': rf"with grid or \1 as the CRS {_OPTIONS}",
    r"give each its own \[\[mines\]\] table": "import one, and add the other as another mine",
    r'The method is "file", but no bhod table gives a height': "No table gives a height of draw",
    r'Name a table with a row for each drawpoint as data\.bhod, or use "best"': (
        "Import a table of them, or draw to the height of greatest value"
    ),
    r"\[economics\]": "Economics",
    r"\[site\]": "Site in the Data panel",
    r"site\.grid(\.origin)?": "the mine grid's zero",
    r"(height_of_draw\.)?\bmin_height\b": "the least height of draw",
    r"(height_of_draw\.)?\bmax_height\b": "the greatest height of draw",
    r"\b(slice_height|block_size|waste_density)\b": lambda key: f"the {key[0].replace('_', ' ')}",
    r"advance\.adjacency": "“Neighbours within”",
    r"clusters\.max_size": "“Most drawpoints in one”",
    r"Change economics keys or schedule\.discount_rate": "Vary prices, costs or the discount rate",
    r"\b(min|max)(?= \([\d-]| or raise max\.)|(?<=or raise )(max)(?=\.)": r"the \1\2imum",
}


def label(key: str) -> str:
    """A setting's name in words."""
    found = (m.expand(to) for pattern, to in _PATTERNS.items() if (m := re.fullmatch(pattern, key)))
    return LABELS.get(key) or re.sub(r"[._]", " ", next(found, key)).capitalize()


def reworded(text: str) -> str:
    """The text with fields and controls in place of scenario keys."""
    for pattern, words in _PHRASES.items():

        def swap(found: re.Match[str], words: Any = words) -> str:
            new: str = words(found) if callable(words) else found.expand(words)
            before = found.string[: found.start()]
            return new[0].upper() + new[1:] if not before or before.endswith(". ") else new

        text = re.sub(pattern, swap, text)
    return text


def fault_line(fault: Fault) -> str:
    """A fault with its place. One on a line of a scenario file is for someone who edits that."""
    file = fault.file and Path(fault.file).name
    if file and file.endswith(".toml"):
        return str(fault)
    cause, remedy, key = reworded(fault.cause), reworded(fault.remedy), fault.key
    return str(replace(fault, cause=cause, remedy=remedy, file=file, key=key and label(key)))


def fault_lines(error: InputError) -> list[str]:
    more = len(error.faults) - SHOWN_FAULTS
    return [*map(fault_line, error.faults[:SHOWN_FAULTS]), *[f"… and {more:,} more."] * (more > 0)]


def plain(error: InputError) -> str:
    """A refusal without its file and key, since it is shown beside the field."""
    return " ".join(fault_line(Fault(fault.cause, fault.remedy)) for fault in error.faults[:3])


def change_in_words(change: Mapping[str, Any]) -> str:
    """For the button that makes a change: an explanation may offer several, and it makes one."""

    def step(key: str, value: Any) -> str:
        name = f"“{label(key)}”"
        if value is None:
            return f"clear {name}"
        if isinstance(value, int | float | str):
            return f"set {name} to {value if isinstance(value, str) else format(value, ',.10g')}"
        return f"change {name}"

    text = listed(step(*each) for each in change.items())
    return text[:1].upper() + text[1:]

"""Cells that an xlsx workbook shows as percentages, and stores a hundred times smaller."""

import re
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pandas as pd

from caveviz.readers.headers import GRADE_UNITS, Header

_STYLES = "xl/styles.xml"
_TINY = 0.1  # percent
_BUILT_IN = {"9", "10"}  # the formats 0% and 0.00%
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


def show_percentages(rows: list[list[Any]], path: Path, sheet: str) -> set[int]:
    """Make each such cell 1.33 where it shows 1.33 %, as saving it as CSV would.

    Returns the columns that were changed.
    """
    changed = set()
    for row, column in _percent_cells(path, sheet):
        cell = rows[row][column] if row < len(rows) and column < len(rows[row]) else None
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            rows[row][column] = float(f"{100 * cell:.15g}")
            changed.add(column)
    return changed


def unseen_percentages(cells: pd.DataFrame, headers: Sequence[Header], path: Path) -> list[str]:
    """Headers of columns that may hold percentages, in a workbook whose formats cannot be read."""
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if _STYLES in archive.namelist():
                return []
    return [
        header.text
        for column, header in enumerate(headers)
        if (GRADE_UNITS.get(header.unit) == "%" or header.words == ("cu",))
        and 0 < pd.to_numeric(cells[column], errors="coerce").max() < _TINY
    ]


def column_number(letters: bytes) -> int:
    """1 for `A`, and 27 for `AA`."""
    return sum((letter - 64) * int(26**place) for place, letter in enumerate(reversed(letters)))


def _percent_cells(path: Path, sheet: str) -> list[tuple[int, int]]:
    if not zipfile.is_zipfile(path):
        return []
    with zipfile.ZipFile(path) as archive:
        if _STYLES not in archive.namelist() or not (styles := _percent_styles(archive)):
            return []
        xml = archive.read(_sheet_part(archive, sheet))
    either = "|".join(map(str, styles))
    styled = rf'<(?:\w+:)?c(?=[^>]* s="(?:{either})")[^>]* r="([A-Z]+)(\d+)"'
    cells = re.findall(styled.encode(), xml)
    return [(int(row) - 1, column_number(letters) - 1) for letters, row in cells]


def _elements(archive: zipfile.ZipFile, part: str, path: str) -> list[ElementTree.Element]:
    return ElementTree.fromstring(archive.read(part)).findall(path)


def _percent_styles(archive: zipfile.ZipFile) -> set[int]:
    formats = _BUILT_IN | {
        each.get("numFmtId")
        for each in _elements(archive, _STYLES, "{*}numFmts/*")
        if "%" in _LITERAL.sub("", each.get("formatCode", ""))
    }
    styles = _elements(archive, _STYLES, "{*}cellXfs/*")
    return {index for index, style in enumerate(styles) if style.get("numFmtId") in formats}


def _sheet_part(archive: zipfile.ZipFile, name: str) -> str:
    sheets = _elements(archive, "xl/workbook.xml", "{*}sheets/*")
    sheet = next(each for each in sheets if each.get("name") == name)
    link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "*")
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    return f"xl/{target.removeprefix('/').removeprefix('xl/')}"

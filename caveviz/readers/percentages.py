"""Cells that an xlsx workbook shows as percentages, and stores a hundred times smaller."""

import re
import zipfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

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


def column_number(letters: bytes) -> int:
    """1 for `A`, and 27 for `AA`."""
    return sum((letter - 64) * int(26**place) for place, letter in enumerate(reversed(letters)))


def _percent_cells(path: Path, sheet: str) -> list[tuple[int, int]]:
    if not zipfile.is_zipfile(path):
        return []
    with zipfile.ZipFile(path) as archive:
        if "xl/styles.xml" not in archive.namelist() or not (styles := _percent_styles(archive)):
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
        for each in _elements(archive, "xl/styles.xml", "{*}numFmts/*")
        if "%" in _LITERAL.sub("", each.get("formatCode", ""))
    }
    styles = _elements(archive, "xl/styles.xml", "{*}cellXfs/*")
    return {index for index, style in enumerate(styles) if style.get("numFmtId") in formats}


def _sheet_part(archive: zipfile.ZipFile, name: str) -> str:
    sheets = _elements(archive, "xl/workbook.xml", "{*}sheets/*")
    sheet = next(each for each in sheets if each.get("name") == name)
    link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "*")
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    return f"xl/{target.removeprefix('/').removeprefix('xl/')}"

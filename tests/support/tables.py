"""A synthetic mine of three columns as text, to be saved in all the ways that people save files."""

import pytest

from caveviz import load_study
from caveviz_models.errors import InputError

DRAWPOINTS = """\
drawpoint,x,y,z
A1,1000.5,2000,590
A2,1015.5,2000,590
B1,1008,2016.25,590
"""
SLICES = """\
drawpoint,height,tonnes,value,cu,au
A1,10,3007.59,25.5,1.5,0.5
A1,20,5790,-0.09,0.7,0.25
A2,10,4000,12,1.25,0.125
A2,22.5,6000,4,1,0
B1,10,1234,8,0.9,0.1
"""
SCENARIO = """\
name = "Synthetic"

[data]
drawpoints = "drawpoints.csv"
slices = "slices.csv"

[schedule]
periods = 4
discount_rate = 0.1
capacity = { max = 10_000 }
draw_rate = { max = 5_000 }
"""


def write_study(folder, drawpoints=DRAWPOINTS, slices=SLICES, scenario=SCENARIO, **others):
    """Each file is text or bytes. `tunnels_csv=...` writes tunnels.csv."""
    files = {"drawpoints.csv": drawpoints, "slices.csv": slices, "scenario.toml": scenario}
    files |= {name.replace("_", "."): content for name, content in others.items()}
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def study_of(folder, settings=None, **files):
    return load_study(write_study(folder, **files), settings=settings)


def faults_of(folder, settings=None, **files):
    with pytest.raises(InputError) as caught:
        study_of(folder, settings, **files)
    return caught.value.faults


def rows_of(text):
    return [line.split(",") for line in text.splitlines()]


def text_of(rows, separator=","):
    return "".join(separator.join(row) + "\n" for row in rows)


def assert_is_the_mine(mine):
    assert mine.names == ("A1", "A2", "B1")
    assert mine.xyz.tolist() == [[1000.5, 2000, 590], [1015.5, 2000, 590], [1008, 2016.25, 590]]
    assert mine.first_slice.tolist() == [0, 2, 4, 5]
    assert mine.top.tolist() == [10, 20, 10, 22.5, 10]
    assert mine.tonnes.tolist() == [3007.59, 5790, 4000, 6000, 1234]
    assert mine.value.tolist() == [25.5, -0.09, 12, 4, 8]
    assert [(name, grade.tolist()) for name, grade in mine.grades.items()] == [
        ("cu", [1.5, 0.7, 1.25, 1, 0.9]),
        ("au", [0.5, 0.25, 0.125, 0, 0.1]),
    ]

"""The app as a planner starts it: a real `caveviz serve` on loopback, and ways to work its page."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from support.browser import PATIENCE_MS

expect.set_options(timeout=PATIENCE_MS)

ORE_BODY = "x,y,z,density,cu\n" + "".join(
    f"{x},{y},{z},2.5,{1.5 * (60 < z < 160)}\n"
    for x, y, z in product(range(5, 90, 10), range(5, 90, 10), range(5, 200, 10))
)
"""A block model of 10 m cubes, with ore from 60 m to 160 m."""


@dataclass
class Served:
    process: subprocess.Popen
    url: str
    log: Path

    @property
    def origin(self):
        return f"http://{urlsplit(self.url).netloc}"

    @property
    def key(self):
        return parse_qs(urlsplit(self.url).query)["secret"][0]


@contextmanager
def serving(home, *arguments):
    """Run a command such as `serve STUDY`. Studies that the app makes go to `home / "studies"`."""
    log = home / "server.log"
    command = [sys.executable, "-m", "caveviz_server", *map(str, arguments)]
    with log.open("a") as errors:
        process = subprocess.Popen(
            [*command, "--port", "0", "--no-browser"],
            env=os.environ | {"CAVEVIZ_STUDIES": str(home / "studies"), "TMPDIR": str(home)},
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
        )
    with process:
        try:
            url = process.stdout.readline().strip()
            assert url.startswith("http://127.0.0.1:"), log.read_text()
            yield Served(process, url, log)
        finally:
            process.kill()
    assert "Traceback" not in log.read_text(), log.read_text()


def eventually(condition):
    """The first true value of `condition`."""
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while not (value := condition()):
        assert time.monotonic() < deadline, "It did not happen in time"
        time.sleep(0.05)
    return value


def open_panel(tab, name):
    if tab[f"open-{name}"].get_attribute("aria-pressed") != "true":
        tab[f"open-{name}"].click()
    return tab[f"panel-{name}"]


def field(tab, key):
    """The frame around a setting's input, with its label and its error."""
    return tab.page.locator(f'[data-setting="{key}"]')


def enter(tab, key, text):
    box = field(tab, key).locator("input")
    box.fill(text)
    box.press("Enter")


def sketch(tab, *points):
    """Draw a boundary with the mouse, through points given as fractions of the plan."""
    tab["tool-draw"].click()
    box = tab["plan"].bounding_box()
    for x, y in points:
        tab.page.mouse.click(box["x"] + x * box["width"], box["y"] + y * box["height"])
    tab.page.keyboard.press("Enter")


def solve(tab):
    """Press Solve, and wait for its run."""
    open_panel(tab, "runs")
    expect(tab["search"]).to_be_visible()
    before = tab["run"].count()
    tab["solve"].click()
    expect(tab["run"]).to_have_count(before + 1)
    expect(tab["job"]).to_have_count(0)

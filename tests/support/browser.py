"""Chromium for the tests, with a record of what each page logs and asks for."""

import io
import os
import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import Page, sync_playwright

SETTING = "CAVEVIZ_TEST_BROWSER"
PROGRAMS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
FLAGS = (
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
)
PATIENCE_MS = 90_000  # software WebGL on a busy machine


@dataclass
class Tab:
    """A page, and all that it has logged as an error, requested and exchanged."""

    page: Page
    errors: list = field(default_factory=list)
    requests: list = field(default_factory=list)
    frames: list = field(default_factory=list)
    """Websocket messages, in both directions."""

    def __post_init__(self):
        self.page.on("console", self._logged)
        self.page.on("pageerror", lambda error: self.errors.append(error.stack or str(error)))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("websocket", self._connected)

    def _logged(self, message):
        if message.type == "error":
            self.errors.append(message.text)

    def _connected(self, socket):
        for event in ("framesent", "framereceived"):
            socket.on(event, lambda frame: self.frames.append(frame))

    def __getitem__(self, test_id):
        return self.page.get_by_test_id(test_id)

    def pixels(self, test_id):
        """The element's picture, shaped (row, column, rgb)."""
        picture = self.page.screenshot(clip=self[test_id].bounding_box())
        return np.asarray(Image.open(io.BytesIO(picture)).convert("RGB"), dtype=int)


def changed_share(before, after):
    """The share of pixels that differ visibly between two pictures."""
    return float((np.abs(before - after).max(axis=2) > 24).mean())


@contextmanager
def chromium(*flags):
    """A browser. Without one the test is skipped, or fails where CI is set."""
    with sync_playwright() as playwright:
        program = _find(playwright.chromium.executable_path)
        browser = playwright.chromium.launch(executable_path=program, args=[*FLAGS, *flags])
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def open_tab(browser, url, *, size=(1366, 768), theme="light"):
    """A tab with storage of its own."""
    viewport = {"width": size[0], "height": size[1]}
    context = browser.new_context(viewport=viewport, color_scheme=theme, locale="en-GB")
    context.set_default_timeout(PATIENCE_MS)
    try:
        tab = Tab(context.new_page())
        tab.page.goto(url)
        yield tab
    finally:
        context.close()


def _find(downloaded):
    if chosen := os.environ.get(SETTING):
        return shutil.which(chosen) or pytest.fail(f"{SETTING} names no program: {chosen}")
    for program in (*map(shutil.which, PROGRAMS), downloaded):
        if program and Path(program).is_file():
            return program
    give_up = pytest.fail if os.environ.get("CI") else pytest.skip
    return give_up(f"No Chromium found. Run `playwright install chromium`, or set {SETTING}.")

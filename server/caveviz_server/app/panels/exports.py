"""The Export menu: files are written in the background, then offered to the tab that asked."""

import asyncio
from functools import partial
from typing import Any

from caveviz import Run, Study, export
from caveviz.exports import FORMATS
from caveviz.storage.names import safe_name
from caveviz_server.app.jobs import Job
from caveviz_server.app.shelf import Shelf
from caveviz_server.app.workbench import Panel, Workbench, action


class CancelledError(Exception):
    """Ends an export from inside its progress callback."""


class Exports(Panel):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._finished: list[dict[str, Any]] = []
        offered = [
            {"suffix": suffix, **vars(kind)}
            for suffix, kind in FORMATS.items()
            if not kind.companions
        ]
        bench.show(formats=offered, downloads=[])

    @action
    def start(self, suffix: str, tab: str, period: int | None = None) -> None:
        """Export what is on the stage: the compared runs, the run shown, or else the study."""
        session = self.session
        keys = [session.shown] if session.shown else []
        if FORMATS[suffix].several and len(session.compared) > 1:
            keys = list(session.compared)
        work = partial(self._export, session.study, session.shelf, keys, suffix, tab, period)
        self.bench.exports.add(Job(FORMATS[suffix].label, work, {"fraction": 0}))

    @action
    def cancel(self, number: int) -> None:
        self.bench.exports.stop(number)

    async def _export(
        self,
        study: Study,
        shelf: Shelf,
        keys: list[str],
        suffix: str,
        tab: str,
        period: int | None,
        job: Job,
    ) -> None:
        def progress(fraction: float) -> None:
            if job.stop.is_set():
                raise CancelledError
            job.progress = {"fraction": fraction}

        def write() -> dict[str, Any]:
            runs = [run for run in map(shelf.load, keys) if run.solved]
            subject: Study | Run | list[Run] = runs if len(runs) > 1 else next(iter(runs), study)
            if suffix == ".caveviz":
                subject = study  # with all its runs
            name = f"{study.name} - {subject.name}" if isinstance(subject, Run) else study.name
            file = self.bench.transfers.new_folder() / f"{safe_name(name)}{suffix}"
            export(subject, file, progress=progress, period=period)
            return {"name": file.name, "address": self.bench.transfers.offer(file)}

        try:
            made = await asyncio.to_thread(write)
        except CancelledError:
            return
        self._finished = [made, *self._finished[:4]]
        self.bench.show(downloads=self._finished)
        self.bench.server.js_call("tab", "download", tab, made["address"])

"""The result folder: a run written whole, with its own copy of the study."""

import json
import os
from dataclasses import asdict, replace
from datetime import UTC, datetime
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from caveviz.readers.draw import read_draw
from caveviz.run import Progress, Run
from caveviz.storage.atomic import atomic_folder
from caveviz.storage.csv import write_table
from caveviz.storage.names import safe_name
from caveviz.storage.pack import is_packed, unpacked
from caveviz.storage.snapshot import write_snapshot
from caveviz.study import Study, load_study
from caveviz_models.errors import Fault, InputError, Reason
from caveviz_models.outcome import Outcome
from caveviz_models.scenario import FORMAT

RUNS = "runs"
SUMMARY = "summary.json"
SEARCH = "search.json"


def save_run(
    run: Run, folder: str | PathLike[str] | None, name: str | None, overwrite: bool
) -> Run:
    if folder is None:
        target, name = _place_in_study(run.study, name or run.name or default_name(run), overwrite)
    else:
        target = Path(folder)
        name = name or run.name or target.resolve().name
    check_target(target, overwrite)
    with atomic_folder(target, overwrite=overwrite) as staged:
        write_run(replace(run, name=name), staged)
    return replace(run, name=name, path=target.resolve())


def write_run(run: Run, folder: Path) -> None:
    """Write the files of a run into an empty folder."""
    write_snapshot(run.study, folder)
    if run.solved:
        for table in ("draw", "periods", "drawpoints"):
            write_table(getattr(run, table), folder / f"{table}.csv")
    search = {
        "history": [asdict(step) for step in run.history],
        "prices": {key: prices.tolist() for key, prices in run.outcome.prices.items()},
        "notes": run.outcome.notes,
        "details": list(run.outcome.details),
    }
    summary = run.summary | {
        "name": run.name,
        "fingerprint": run.study.fingerprint,
        "saved": datetime.now(UTC).isoformat(),
    }
    for file, content in ((SEARCH, search), (SUMMARY, summary)):
        (folder / file).write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")


def check_target(folder: Path, overwrite: bool) -> None:
    """Refuse a folder that a run may not be written to. Only a run is ever replaced."""
    if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
        return
    if not (folder / SEARCH).is_file():
        cause, remedy = "This exists and is not a run", "Name a new or empty folder."
    elif not overwrite:
        cause, remedy = "This already holds a run", "Name another folder, or ask to overwrite it."
    else:
        return
    raise InputError(Fault(cause, remedy, str(folder)))


def check_writable(folder: Path) -> None:
    """Find out before a solve, and not after, that its result could not be saved here."""
    existing = next(place for place in (folder, *folder.resolve().parents) if place.exists())
    trial = existing / f".trial-{os.getpid()}"
    try:
        trial.mkdir()
        trial.rmdir()
    except OSError as error:
        cause = f"A run cannot be saved here: {error.strerror}"
        raise InputError(Fault(cause, "Name another result folder.", str(existing))) from None


def default_name(run: Run) -> str:
    """Such as `WE, 4 phases`."""
    study = run.study
    words = [
        " and ".join(
            "From a point" if advance.front.shape == "point" else _direction(advance.direction)
            for advance in (part.advance for part in study.scenario.parts)
        )
    ]
    if (phases := study.layout.phase.max()) > len(study.scenario.parts):
        words.append(f"{phases} phases")
    if study.scenario.solve.level != "slice":
        words.append(f"{study.scenario.solve.level} level")
    return ", ".join(words)


def _direction(direction: str | float) -> str:
    return direction if isinstance(direction, str) else f"Azimuth {direction:.4g}"


def _place_in_study(study: Study, name: str, overwrite: bool) -> tuple[Path, str]:
    stem, runs = safe_name(name), study.runs_folder
    if overwrite or not (runs / stem).exists():
        return runs / stem, name
    number = next(n for n in count(2) if not (runs / f"{stem} ({n})").exists())
    return runs / f"{stem} ({number})", f"{name} ({number})"


def list_runs(study_folder: Path) -> list[Path]:
    """The result folders of a study, oldest first."""
    found = [f for f in (study_folder / RUNS).glob(f"*/{SEARCH}") if f.parent.name[0] != "."]
    return [file.parent for file in sorted(found, key=lambda f: (f.stat().st_mtime, f))]


def load_run(path: str | PathLike[str]) -> Run:
    """Open a result folder, or the newest run of a study's folder or `.caveviz` file.

    The schedule is audited again, and every figure is worked out afresh from its tonnes.
    """
    folder = _run_folder(Path(path))
    summary = read_json(folder / SUMMARY)
    if summary.get("format") != FORMAT:
        cause = f"The run has format {summary.get('format')}, and this caveviz reads {FORMAT}"
        raise InputError(Fault(cause, "Upgrade caveviz.", str(folder / SUMMARY)))
    search = read_json(folder / SEARCH)
    study = load_study(folder, confined=True)
    tonnes = None
    if summary.get("npv") is not None:
        tonnes = read_draw(folder / "draw.csv", study.mine, study.scenario.schedule.periods)
    try:
        outcome = Outcome(
            status=None if summary["status"] == "given" else summary["status"],
            stage="Done",
            tonnes=tonnes,
            npv=summary["npv"],
            bound=None if summary["bound"] is None else float(summary["bound"]),
            prices={key: np.array(prices, float) for key, prices in search["prices"].items()},
            reasons=tuple(
                Reason(r["text"], tuple(r["limits"]), tuple(r["periods"]), r["change"])
                for r in summary["reasons"]
            ),
            notes=tuple(search["notes"]),
            details={key: summary[key] for key in search["details"]},
        )
        history = tuple(Progress(**step) for step in search["history"])
        name = str(summary["name"] or folder.name)
        return Run(study, outcome, float(summary["seconds"]), history, name, folder.resolve())
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise _damaged(folder, f"an entry is missing or wrong ({error})") from error


def _run_folder(path: Path) -> Path:
    folder = unpacked(path) if is_packed(path) else path.parent if path.is_file() else path
    if (folder / SUMMARY).exists():
        return folder
    if runs := list_runs(folder):
        return runs[-1]
    cause = "There is no run here" if path.exists() else "This does not exist"
    raise InputError(Fault(cause, "Name a folder that a solve wrote.", str(path)))


def read_json(file: Path) -> dict[str, Any]:
    try:
        content = json.loads(file.read_bytes())
    except (OSError, ValueError) as error:
        raise _damaged(file, str(error)) from error
    if not isinstance(content, dict):
        raise _damaged(file, "it holds no table of entries")
    return content


def _damaged(path: Path, how: str) -> InputError:
    remedy = "Restore it from a copy, or solve again."
    return InputError(Fault(f"The run is damaged: {how}", remedy, str(path)))

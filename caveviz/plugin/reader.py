"""`pyvista.read` for a packed study."""

from pathlib import Path

import pyvista as pv

from caveviz.exports.pack import unpacked
from caveviz.meshes import to_mesh
from caveviz.meshes.sources import newest_schedule
from caveviz.run_folder import RUNS, load_run
from caveviz.study import load_study


def read_packed(path: str, /, *, run: str | None = None) -> pv.MultiBlock:
    """The study's meshes, with the periods of the named run or else of the newest."""
    if "://" in path:
        raise pv.LocalFileRequiredError(path)
    if run is not None:
        return to_mesh(load_run(unpacked(Path(path, RUNS, run))))
    study = load_study(path)
    return to_mesh(newest_schedule(study) or study)

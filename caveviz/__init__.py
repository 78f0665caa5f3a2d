"""Block-cave scheduling: studies, solves, runs, meshes and exports.

The names in `__all__` are the public API; every module below is internal. They are imported on
first use, so that `import caveviz` costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from caveviz.batch import Sweep, revalue, sweep
    from caveviz.blocks import columns_from_blocks
    from caveviz.exports import export
    from caveviz.meshes import to_mesh
    from caveviz.model_file import write_model
    from caveviz.notebook import show
    from caveviz.run import Progress, Run, audit
    from caveviz.run_folder import load_run
    from caveviz.samples import sample
    from caveviz.solving.solve import solve
    from caveviz.starter import init_study
    from caveviz.study import Study, load_study
    from caveviz_models.errors import CavevizError, InputError, NoScheduleError

__version__ = "0.1.0"

__all__ = [
    "CavevizError",
    "InputError",
    "NoScheduleError",
    "Progress",
    "Run",
    "Study",
    "Sweep",
    "audit",
    "columns_from_blocks",
    "export",
    "init_study",
    "load_run",
    "load_study",
    "revalue",
    "sample",
    "show",
    "solve",
    "sweep",
    "to_mesh",
    "write_model",
]

_HOMES = {
    "caveviz.batch": ("Sweep", "revalue", "sweep"),
    "caveviz.blocks": ("columns_from_blocks",),
    "caveviz.exports": ("export",),
    "caveviz.meshes": ("to_mesh",),
    "caveviz.model_file": ("write_model",),
    "caveviz.notebook": ("show",),
    "caveviz.run": ("Progress", "Run", "audit"),
    "caveviz.run_folder": ("load_run",),
    "caveviz.samples": ("sample",),
    "caveviz.solving.solve": ("solve",),
    "caveviz.starter": ("init_study",),
    "caveviz.study": ("Study", "load_study"),
    "caveviz_models.errors": ("CavevizError", "InputError", "NoScheduleError"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'caveviz' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

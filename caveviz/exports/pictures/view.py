"""The 3D part of a picture, drawn off screen."""

from dataclasses import dataclass

import numpy as np
import pyvista as pv
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap
from PIL import Image

from caveviz.exports.pictures.launch import BlankViewError, Shot
from caveviz.meshes import arrays as names
from caveviz.meshes import state
from caveviz.meshes.blocks import grid_blocks
from caveviz.meshes.sources import study_and_schedule
from caveviz.plugin.component import CaveComponent
from caveviz.scene.colours import phase_colour
from caveviz_models.arrays import Floats
from caveviz_models.mine import Mine

ELEVATION = np.radians(27)
MARGIN = 1.06
NUMBERED = {names.PHASE: "Phase", names.CLUSTER: "Cluster", names.PERIOD: "Period of draw"}


@dataclass(frozen=True)
class Legend:
    """How the slices are coloured."""

    title: str
    colours: Colormap
    limits: tuple[float, float]
    whole_numbers: bool


class CaveView:
    """The columns and their floor on the mine grid, seen from a camera that stays still."""

    def __init__(self, shot: Shot, size: tuple[int, int]) -> None:
        study, schedule = study_and_schedule(shot.source)
        self._moving = schedule is not None
        blocks = grid_blocks(shot.source)
        for name in {"topography", "lines"}.intersection(blocks.keys()):
            del blocks[name]  # beside them the cave would be a speck
        reserves = state.reserves(state.slices_of(blocks))
        array = _array_of(shot.colour, study.mine)
        self.legend = _legend(shot.colour, state.cells(reserves, array), study.mine)
        self._plotter = pv.Plotter(
            off_screen=True, window_size=list(size), theme=pv.themes.DocumentTheme()
        )
        self._cave = CaveComponent(self._plotter)
        style = {"cmap": self.legend.colours, "clim": self.legend.limits, "show_scalar_bar": False}
        if self._moving:
            self._cave.add_schedule(blocks, scalars=array, slider=False, **style)
        else:
            self._cave.add_mine(blocks, scalars=array, **style)
        if shot.view:
            self._plotter.camera_position = [shot.view.position, shot.view.focus, shot.view.up]
        else:
            points = np.vstack([reserves.points, blocks["phases"].points])
            self._aim(points, study.scenario.parts[0].advance.azimuth, size[0] / size[1])
        self._plotter.reset_camera_clipping_range()

    def at(self, period: float) -> Image.Image:
        if self._moving:
            self._cave.period = period
        pixels = self._plotter.screenshot(return_img=True)
        if pixels is None or not pixels.any():
            raise BlankViewError
        return Image.fromarray(np.asarray(pixels))

    def close(self) -> None:
        self._plotter.close()

    def _aim(self, points: Floats, advance: float, aspect: float) -> None:
        """Look from behind the front and to its right, where the drawn columns hide nothing."""
        bearing = np.radians(advance + 128)
        flat = np.array([np.sin(bearing), np.cos(bearing), 0])
        back = np.cos(ELEVATION) * flat + (0, 0, np.sin(ELEVATION))
        right = np.cross((0, 0, 1), flat)
        axes = np.array([right, np.cross(back, right), back])
        seen = points @ axes.T
        low, high = seen.min(axis=0), seen.max(axis=0)
        focus, (width, height, depth) = (low + high) / 2 @ axes, high - low
        camera = self._plotter.camera
        self._plotter.camera_position = [focus + back * 2 * (depth + width), focus, (0, 0, 1)]
        camera.enable_parallel_projection()
        camera.parallel_scale = MARGIN * max(height, width / aspect) / 2


def _array_of(colour: str, mine: Mine) -> str:
    measured = [*mine.grades, *mine.properties]
    return dict(zip(measured, names.array_names(measured), strict=True)).get(colour, colour)


def _legend(colour: str, values: Floats, mine: Mine) -> Legend:
    if colour in NUMBERED:
        count = max(int(values.max()), 1)
        colours = ListedColormap([phase_colour(number + 1) for number in range(count)])
        if colour == names.PERIOD:
            colours = ListedColormap(colormaps["plasma"](np.linspace(0.05, 0.95, count)))
        return Legend(NUMBERED[colour], colours, (0.5, count + 0.5), whole_numbers=True)
    title = "Value per tonne" if colour == names.VALUE else colour.capitalize()
    title += " grade" if colour in mine.grades else ""
    title += f" ({unit})" if (unit := mine.grade_units.get(colour)) else ""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0, 0)
    limits = (low, high) if high > low else (low - 0.5, high + 0.5)
    return Legend(title, colormaps["viridis"], limits, whole_numbers=False)

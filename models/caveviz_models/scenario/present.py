"""The `[present]` section: what is saved for showing a study. It never affects a schedule."""

from caveviz_models.scenario.base import Number, Section

Vector = tuple[Number, Number, Number]


class View(Section):
    """A saved camera, in mine coordinates."""

    name: str
    position: Vector
    focus: Vector
    up: Vector = (0, 0, 1)


class Present(Section):
    views: tuple[View, ...] = ()

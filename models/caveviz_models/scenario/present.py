"""The `[present]` section: what is saved for showing a study. It never affects a schedule."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from caveviz_models.scenario.base import Number, Section

MAX_VIEWS = 30

Vector = tuple[Number, Number, Number]


class View(Section):
    """A saved camera, in metres on the mine grid. The vertical stays upright."""

    name: Annotated[str, Field(min_length=1)]
    position: Vector
    """Where the eye is."""
    focus: Vector
    """The point in the middle of the picture."""
    exaggeration: Annotated[Number, Field(ge=0.5, le=5)] = 1
    """Of heights."""
    parallel: bool = False
    """Without perspective."""

    @model_validator(mode="after")
    def _looks_somewhere(self) -> Self:
        if self.position == self.focus:
            raise ValueError("The view's position is also its focus. Move one of them.")
        return self


class Present(Section):
    """What present mode and the exported page offer."""

    views: Annotated[tuple[View, ...], Field(max_length=MAX_VIEWS)] = ()
    """The keys 1 to 9 choose the first nine."""

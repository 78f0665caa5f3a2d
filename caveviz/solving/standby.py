"""A solving process started ahead of need, so that its imports overlap the reading of files."""

import atexit

from caveviz.solving.child import Child

_PRELOAD = ("caveviz_models.methods",)
_waiting: list[Child] = []


def prepare() -> None:
    """Have a process ready for the next solve."""
    if not _waiting:
        _waiting.append(Child(_PRELOAD))


def take() -> Child:
    try:
        return _waiting.pop()
    except IndexError:
        return Child(_PRELOAD)


@atexit.register
def _dismiss() -> None:
    while _waiting:
        _waiting.pop().close()

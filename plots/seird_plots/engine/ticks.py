"""matplotlib places and measures the same ticks twenty times in one drawing. Here, it remembers.

That takes two private methods of an axis. Where one has gone, drawing just takes longer.
"""

from typing import Any

from matplotlib.figure import Figure

_METHODS = ("_update_ticks", "_get_ticklabel_bboxes")


def remember_ticks(figure: Figure) -> None:
    """For a figure that is finished, so that only its layout may still change."""
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis) if ax.name == "rectilinear" else ():
            for name in _METHODS:
                if hasattr(axis, name):
                    setattr(axis, name, _Remembered(axis, name))


class _Remembered:
    def __init__(self, axis: Any, name: str) -> None:
        self._ax, self._method = axis.axes, getattr(axis, name)
        self._state = self._answer = None

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        ax = self._ax
        state: Any = ax.bbox.bounds, ax.viewLim.bounds, ax.figure.dpi, arguments, keywords
        if state != self._state:
            self._state, self._answer = state, self._method(*arguments, **keywords)
        return self._answer

"""Axes that several fits can share, and that stay the user's to label and to scale."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, cast
from weakref import WeakKeyDictionary, WeakSet

import numpy as np

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.container import Container
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D


class Scale(NamedTuple):
    """What an axis measures, and the label and the factor of any second scale on the opposite side."""

    label: str
    second: tuple[str, float] | None = None


# These are tied to what is drawn, and not to the axes, so that `ax.clear()` starts afresh.
_scales_of_lines: WeakKeyDictionary[Line2D, tuple[Scale, Scale]] = WeakKeyDictionary()
_second_axes: WeakSet[Artist] = WeakSet()


def subplots(**options: Any) -> tuple[Figure, Any]:
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained", **options)


@contextmanager
def showing(ax: Axes, x: Sequence[float], y: Sequence[float]) -> Iterator[None]:
    """Let autoscaling see only these places of what is drawn meanwhile.

    Fixed limits would cut off the next curve. A logarithmic axis starts at the least of the places that is positive.
    """
    before = ax.dataLim.frozen()
    yield
    for axis, places in enumerate([[*x, *before.intervalx, before.minposx], [*y, *before.intervaly, before.minposy]]):
        points = np.column_stack([places, places])
        ax.dataLim.update_from_data_xy(points, ignore=True, updatex=axis == 0, updatey=axis == 1)
    ax.autoscale_view()


def explain(ax: Axes, artist: Artist | Container, text: str) -> None:
    """Give `artist` an entry in the legend, unless an earlier curve has the same one."""
    if text not in ax.get_legend_handles_labels()[1]:
        artist.set_label(text)


def finish(ax: Axes, line: Line2D, x: Scale, y: Scale) -> Figure:
    """Label `ax` for `line` and for all the fits that it has already. A label of the user's own stays."""
    earlier = [_scales_of_lines[each] for each in ax.lines if each in _scales_of_lines]
    _scales_of_lines[line] = x, y
    for child in ax.get_children():
        if child in _second_axes:
            child.remove()
    for index, (axis, scale) in enumerate([(ax.xaxis, x), (ax.yaxis, y)]):
        others = [scales[index] for scales in earlier]
        if axis.label.get_text() in ("", _label(others)):
            # A unit comes from a header, so a dollar sign in it is no formula.
            axis.set_label_text(_label([*others, scale]), parse_math=False)
        # One scale in au would be wrong for a disk at another distance.
        if scale.second is not None and all(other.second == scale.second for other in others):
            _add_second(ax, "right" if index else "top", *scale.second)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False)
    return cast("Figure", ax.figure)


def _label(scales: list[Scale]) -> str:
    return "\n".join(dict.fromkeys(scale.label for scale in scales))


def _add_second(ax: Axes, side: Literal["top", "right"], label: str, factor: float) -> None:
    functions: Any = (lambda value: value * factor, lambda value: value / factor)
    if side == "top":
        second = ax.secondary_xaxis(side, functions=functions)
        second.set_xlabel(label)
    else:
        second = ax.secondary_yaxis(side, functions=functions)
        second.set_ylabel(label)
    _second_axes.add(second)

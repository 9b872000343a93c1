"""The deprojected, binned visibilities with their model."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._records import Array, Record
from .axes import Scale, explain, finish, showing, subplots

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_KILO = 1e3
# A bin whose error is more than this many times the median holds few rows. It does not set the range of the axis.
_NOISIEST = 3


def visibilities(bins: Record, is_deprojected: bool, ax: Axes | None, style: dict[str, Any]) -> Figure:
    x = Scale("Deprojected baseline (kλ)" if is_deprojected else "Baseline (kλ)")
    if ax is None:
        ax, lower = subplots(nrows=2, sharex=True, height_ratios=(2, 1))[1]
        _part(lower, bins, bins.imaginary, bins.model_imaginary, x, Scale("Imaginary part (mJy)"), style)
        lower.get_legend().remove()
        ax.xaxis.label.set_visible(False)
    return _part(ax, bins, bins.real, bins.model_real, x, Scale("Real part (mJy)"), style)


def _part(ax: Axes, bins: Record, data: Array, model: Array, x: Scale, y: Scale, style: dict[str, Any]) -> Figure:
    baselines, data, model, error = bins.baseline_lambda / _KILO, data * _KILO, model * _KILO, bins.error * _KILO
    in_view = error <= _NOISIEST * np.median(error)
    with showing(ax, [0, *baselines], [0, *model, *(data - error)[in_view], *(data + error)[in_view]]):
        (line,) = ax.plot(baselines, model, **style)
        line.sticky_edges.x.append(0)
        points = ax.errorbar(baselines, data, error, fmt=".", color=line.get_color(), elinewidth=0.8, alpha=0.6)
    if style.get("label") is None:
        explain(ax, line, "Model")
        explain(ax, points, "Data")
    return finish(ax, line, x, y)

"""The data, the model and the residual on the sky."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._records import Array, Record
from .axes import subplots

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def images(result: Record, model: Array, residual: Array, pixel_to_sky: list[list[float]]) -> Figure:
    from matplotlib.patches import Ellipse
    from matplotlib.transforms import Affine2D

    to_sky = Affine2D(np.array(pixel_to_sky))
    east, north, reach = _field(result, to_sky.transform(np.argwhere(np.isfinite(residual))[:, ::-1]))
    rms = result.noise.rms or np.nanstd(residual)
    brightness = {"cmap": "inferno", "vmin": -2 * rms, "vmax": max(np.nanmax(model), 0) + 3 * rms}
    panels = {
        "Data" if result.get("visibilities") is None else "Dirty image": (model + residual, brightness),
        "Model": (model, brightness),
        "Residual": (residual, {"cmap": "RdBu_r", "vmin": -4 * rms, "vmax": 4 * rms}),
    }
    figure, axes = subplots(ncols=3, sharex=True, sharey=True, figsize=(10, 4.5))
    for ax, (title, (image, colors)) in zip(axes, panels.items(), strict=True):
        shown = ax.imshow(image, origin="lower", interpolation="none", transform=to_sky + ax.transData, **colors)
        bar = figure.colorbar(shown, orientation="horizontal", extend="both")
        bar.set_label(result.image_unit, parse_math=False)
        bar.ax.ticklabel_format(axis="x", scilimits=(-2, 4))
        ax.set(title=title, xlabel="East offset (arcsec)", facecolor="0.66")
        ax.set(xlim=(east + reach, east - reach), ylim=(north - reach, north + reach))
        if (beam := result.beam) is not None:
            inset = 0.92 * reach - beam.major_arcsec / 2
            size = beam.minor_arcsec, beam.major_arcsec
            ax.add_patch(Ellipse((east + inset, north - inset), *size, angle=-beam.pa_deg, fc="white", ec="black"))
    axes[0].set_ylabel("North offset (arcsec)")
    return figure


def _field(result: Record, positions: Array) -> tuple[float, float, float]:
    """Give the centre and half-width of the sky to show: about the disk, or else all the unmasked `positions`."""
    geometry, least, most = result.geometry, positions.min(axis=0), positions.max(axis=0)
    if result.detected and geometry.r_max_arcsec and geometry.offset_east_arcsec and geometry.offset_north_arcsec:
        return geometry.offset_east_arcsec.value, geometry.offset_north_arcsec.value, 1.1 * geometry.r_max_arcsec
    east, north = (least + most) / 2
    return east, north, (most - least).max() / 2

"""Matplotlib figures, for the user to restyle and add to. Matplotlib is slow to import, so that waits until needed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ._records import Array, HeightProfile, Profile, RadialProfile, Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_ARROWS = 20


def radial(profile: RadialProfile, distance_pc: float | None, ax: Axes | None) -> Figure:
    ax, r = _radius_axes(ax, profile, distance_pc), profile.r_arcsec
    color = _curve(ax, r, profile.value, profile.lo, profile.hi)
    for band, label in ((profile.band_95, "95%"), (profile.first_fit, "First fit")):
        if band is not None:
            ax.fill_between(r, band.lo, band.hi, color=color, alpha=0.12, linewidth=0, label=label)
    for side, label, style in zip(profile.sides, ("Towards PA", "Opposite"), ("--", ":"), strict=False):
        ax.plot(r, side.value, style, color=color, linewidth=1, label=label)
    return _finish(ax, f"Brightness ({profile.unit})")


def height(profile: HeightProfile, distance_pc: float | None, ax: Axes | None) -> Figure:
    ax, r, unresolved = _radius_axes(ax, profile, distance_pc), profile.r_arcsec, profile.upper_limit
    color = _curve(ax, r, *(np.where(unresolved, np.nan, curve) for curve in (profile.value, profile.lo, profile.hi)))
    if unresolved.any():
        is_95 = np.isfinite(profile.limit_95).any()
        limits, label = (profile.limit_95, "95% limit") if is_95 else (profile.hi, "84% limit")
        shown = np.flatnonzero(unresolved)[:: max(1, len(r) // _MOST_ARROWS)]
        ax.plot(r[shown], limits[shown], "v", color=color, markersize=4, label=label)
    if profile.hwhm_per_height != 1:
        ax.secondary_yaxis("right", functions=_scaling(profile.hwhm_per_height)).set_ylabel("HWHM (arcsec)")
    return _finish(ax, f"Height, {profile.measure} (arcsec)")


def phase(function: Record, ax: Axes | None) -> Figure:
    ax = ax or _subplots()[1]
    _curve(ax, function.angle_deg, function.curve.value, function.curve.lo, function.curve.hi)
    ax.set(xlabel="Scattering angle (degrees)", xlim=(0, 180))
    return _finish(ax, "Polarised phase function" if function.polarized else "Phase function")


def images(result: Record, model: Array, residual: Array, pixel_to_sky: list[list[float]]) -> Figure:
    from matplotlib.patches import Ellipse
    from matplotlib.transforms import Affine2D

    to_sky = Affine2D(np.array(pixel_to_sky))
    east, north, reach = _field(result, to_sky.transform(np.argwhere(np.isfinite(residual))[:, ::-1]))
    rms = result.noise.rms or np.nanstd(residual)
    brightness = {"cmap": "inferno", "vmin": -2 * rms, "vmax": max(np.nanmax(model), 0) + 3 * rms}
    panels = {
        "Data": (model + residual, brightness),
        "Model": (model, brightness),
        "Residual": (residual, {"cmap": "RdBu_r", "vmin": -4 * rms, "vmax": 4 * rms}),
    }
    figure, axes = _subplots(ncols=3, sharex=True, sharey=True, figsize=(10, 4.5))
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


def _subplots(**options: Any) -> tuple[Figure, Any]:
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained", **options)


def _scaling(factor: float) -> tuple[Any, Any]:
    return (lambda value: value * factor, lambda value: value / factor)


def _radius_axes(ax: Axes | None, profile: Profile, distance_pc: float | None) -> Axes:
    ax = ax or _subplots()[1]
    ax.set_xlabel("Radius (arcsec)")
    ax.set_xlim(0, max(profile.r_arcsec[-1], ax.get_xlim()[1] if ax.has_data() else 0))
    if distance_pc is not None:
        ax.secondary_xaxis("top", functions=_scaling(distance_pc)).set_xlabel("Radius (au)")
    return ax


def _curve(ax: Axes, x: Array, value: Array, lo: Array, hi: Array) -> Any:
    """Draw a line with its band, and give its colour."""
    color = ax.plot(x, value, label="Median")[0].get_color()
    ax.fill_between(x, lo, hi, color=color, alpha=0.3, linewidth=0, label="16–84%")
    return color


def _finish(ax: Axes, y_label: str) -> Figure:
    # A unit comes from a header, so a dollar sign in it is no formula.
    ax.set_ylabel(y_label, parse_math=False)
    ax.set_ylim(bottom=0)
    ax.legend(frameon=False)
    return cast("Figure", ax.figure)

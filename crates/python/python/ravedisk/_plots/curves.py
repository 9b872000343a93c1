"""The profiles and the phase function. `style` holds the user's keywords for the line, which the rest then follows."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._records import Array, HeightProfile, RadialProfile, Record
from .axes import Scale, explain, finish, showing, subplots

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_ARROWS = 20
_BAND_ALPHA = 0.3
_OUTER_BAND_ALPHA = 0.12
# A band, or a loose upper limit, is shown up to so many times the curve's peak, so that it does not flatten the curve.
_HIGHEST_BAND = 1.7
_HIGHEST_LIMIT = 2.0
# Where there is no dust a profile falls without end. A logarithmic axis follows it down to this share of its peak.
_FAINTEST = 1e-4


class _Curve:
    """A line, with the bands and the marks that belong to it. If the user labels it, that is its only legend entry."""

    def __init__(self, ax: Axes, x: Array, value: Array, style: dict[str, Any]) -> None:
        self.ax, self.x, self._is_labelled = ax, x, style.get("label") is not None
        (self.line,) = ax.plot(x, value, **style)
        # No margin is added beyond these.
        self.line.sticky_edges.x.extend([0, x[-1]])
        self.line.sticky_edges.y.append(0)
        self.explain(self.line, "Median")

    def explain(self, artist: Artist, text: str) -> None:
        if not self._is_labelled:
            explain(self.ax, artist, text)

    def band(self, lo: Array, hi: Array, text: str, alpha: float) -> None:
        self.explain(self.ax.fill_between(self.x, lo, hi, linewidth=0, **self._like_the_line(alpha)), text)

    def plot(self, x: Array, y: Array, text: str, **style: Any) -> None:
        self.explain(self.ax.plot(x, y, **style, **self._like_the_line(1))[0], text)

    def _like_the_line(self, alpha: float) -> dict[str, Any]:
        own = self.line.get_alpha()
        return {"color": self.line.get_color(), "alpha": alpha * (1 if own is None else own)}


def radial(profile: RadialProfile, distance_pc: float | None, ax: Axes | None, style: dict[str, Any]) -> Figure:
    ax, r = ax or subplots()[1], profile.r_arcsec
    highest = (profile.band_95 or profile).hi
    sides = [_largest(side.value) for side in profile.sides]
    with showing(ax, [0, *r], [*_span(profile.value, highest), *sides]):
        curve = _Curve(ax, r, profile.value, style)
        curve.band(profile.lo, profile.hi, "16–84%", _BAND_ALPHA)
        for band, text in ((profile.band_95, "95%"), (profile.first_fit, "First fit")):
            if band is not None:
                curve.band(band.lo, band.hi, text, _OUTER_BAND_ALPHA)
        for side, text, dashes in zip(profile.sides, ("Towards PA", "Opposite"), ("--", ":"), strict=False):
            curve.plot(r, side.value, text, linestyle=dashes, linewidth=1)
    return finish(ax, curve.line, _radius(distance_pc), Scale(f"Brightness ({profile.unit.replace('sec2', 'sec²')})"))


def height(profile: HeightProfile, distance_pc: float | None, ax: Axes | None, style: dict[str, Any]) -> Figure:
    ax, r = ax or subplots()[1], profile.r_arcsec
    value, lo, hi = (np.where(profile.upper_limit, np.nan, each) for each in (profile.value, profile.lo, profile.hi))
    level, limits = ("95%", profile.limit_95) if np.isfinite(profile.limit_95).any() else ("84%", profile.hi)
    arrows = _spaced(r, profile.upper_limit & np.isfinite(limits))
    in_view = np.minimum(limits[arrows], _HIGHEST_LIMIT * _largest(value) or np.inf)
    with showing(ax, [0, *r], [*_span(value, hi), *in_view]):
        curve = _Curve(ax, r, value, style)
        curve.band(lo, hi, "16–84%", _BAND_ALPHA)
        if arrows:
            curve.plot(r[arrows], limits[arrows], f"{level} limit", linestyle="none", marker="v", markersize=4)
    hwhm = None if np.isclose(profile.hwhm_per_height, 1) else ("HWHM (arcsec)", profile.hwhm_per_height)
    return finish(ax, curve.line, _radius(distance_pc), Scale(f"Height, {profile.measure} (arcsec)", hwhm))


def phase(function: Record, ax: Axes | None, style: dict[str, Any]) -> Figure:
    ax = ax or subplots()[1]
    with showing(ax, [0, *function.angle_deg, 180], _span(function.curve.value, function.curve.hi)):
        curve = _Curve(ax, function.angle_deg, function.curve.value, style)
        curve.line.sticky_edges.x.append(180)
        curve.band(function.curve.lo, function.curve.hi, "16–84%", _BAND_ALPHA)
    name = "Polarised phase function" if function.polarized else "Phase function"
    return finish(ax, curve.line, Scale("Scattering angle (degrees)"), Scale(name))


def _radius(distance_pc: float | None) -> Scale:
    return Scale("Radius (arcsec)", None if distance_pc is None else ("Radius (au)", distance_pc))


def _largest(values: Array) -> float:
    return float(values[np.isfinite(values)].max(initial=0))


def _span(value: Array, hi: Array) -> list[float]:
    """Give the foot of a linear axis, the foot of a logarithmic one, and the top of both."""
    peak = _largest(value)
    if peak == 0:
        return [0, _largest(hi)]
    faintest = max(float(value[value > 0].min()) / _HIGHEST_BAND, _FAINTEST * peak)
    return [0, faintest, float(np.clip(_largest(hi), peak, _HIGHEST_BAND * peak))]


def _spaced(r: Array, is_wanted: Any) -> list[int]:
    """Choose some of the wanted radii, so far apart that their arrows do not touch each other or the axis."""
    spacing, chosen = r[-1] / _MOST_ARROWS, list[int]()
    for index in np.flatnonzero(is_wanted & (r > spacing / 3)).tolist():
        if not chosen or r[index] - r[chosen[-1]] >= spacing:
            chosen.append(index)
    return chosen

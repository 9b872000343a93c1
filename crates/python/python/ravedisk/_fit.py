"""The result of a fit."""

from __future__ import annotations

import base64
import html
import io
import json
import os
import tempfile
import tomllib
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from astropy.io import fits
from astropy.table import QTable

from . import _native, _plots
from ._records import Array, Derived, Estimate, Geometry, HeightProfile, RadialProfile, Record
from ._settings import expanded

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FILES = (
    *("result.json", "settings.toml", "model.fits", "residual.fits"),
    *("radial.ecsv", "height.ecsv", "face-on.fits", "draws.fits"),
)


class Fit(Record):
    """The result of `fit` or `load`. It pickles, and shows itself in a notebook.

    Every field of ``result.json`` is an attribute: ``fit.radial.value``, ``fit.height.lo``,
    ``fit.geometry.pa_deg.value``, ``fit.derived.peak_radius_arcsec``. What was not fitted is None.
    """

    detected: bool
    geometry: Geometry
    radial: RadialProfile | None
    height: HeightProfile | None
    disk_flux: Estimate | None
    star_flux: Estimate | None
    derived: Derived
    distance_pc: float | None
    warnings: list[str]
    guesses: Record

    def __init__(self, files: dict[str, bytes], stored: _native.Stored | None = None) -> None:
        super().__init__(json.loads(files["result.json"]))
        self._files = files
        if stored is not None:
            self._stored = stored

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that give this fit, as in ``settings.toml``."""
        return tomllib.loads(self._files["settings.toml"].decode())

    @property
    def model(self) -> Array:
        """The model, on the image's pixels and in its unit."""
        return self._image("model.fits")

    @property
    def residual(self) -> Array:
        """The image less the model. Masked pixels are NaN."""
        return self._image("residual.fits")

    def table(self, name: Literal["radial", "height"] = "radial") -> QTable:
        """Give the radial or the height profile as an astropy table, with units."""
        self._require(name)
        return QTable.read(self._files[f"{name}.ecsv"].decode().splitlines(), format="ascii.ecsv")

    def draws(self) -> fits.HDUList:
        """Give the draws from the posterior, as in ``draws.fits``."""
        if "draws.fits" not in self._files:
            raise ValueError("this fit has no draws")
        return fits.HDUList.fromstring(self._files["draws.fits"])

    def plot_radial(self, ax: Axes | None = None, **style: Any) -> Figure:
        """Draw the radial profile with matplotlib, on `ax` or in a new figure.

        `style` takes the keywords of ``ax.plot``, such as ``label``, ``color`` and ``linestyle``. The bands follow
        the line's colour. Several fits can share `ax`, which has a scale in au only while they share a distance.
        """
        return _plots.radial(self._require("radial"), self.distance_pc, ax, style)

    def plot_height(self, ax: Axes | None = None, **style: Any) -> Figure:
        """Draw the height profile, as `plot_radial` draws the radial one."""
        return _plots.height(self._require("height"), self.distance_pc, ax, style)

    def plot_phase(self, ax: Axes | None = None, **style: Any) -> Figure:
        """Draw the phase function, as `plot_radial` draws the radial profile."""
        return _plots.phase(self._require("phase"), ax, style)

    def plot_images(self) -> Figure:
        """Draw the data, the model and the residual with matplotlib, with north up and east to the left."""
        return _plots.images(self, self.model, self.residual, self._stored.pixel_to_sky())

    def write(self, folder: str | os.PathLike[str], *, plots: bool = True, pdf: bool = False) -> None:
        """Write all that ``rave fit`` does to `folder`, in place of an earlier result there."""
        self._stored.write(expanded(folder), self._files, plots, pdf)

    def __repr__(self) -> str:
        rows = self._stored.key_quantities()
        width = max((len(label) for label, _ in rows), default=0)
        lines = [f"  {label:<{width}}  {value}" for label, value in rows]
        return "\n".join([self._stored.verdict(), *lines, *(f"Warning: {warning}" for warning in self.warnings)])

    def _repr_html_(self) -> str:
        def tag(name: str, text: str) -> str:
            return f"<{name}>{html.escape(text)}</{name}>"

        def picture(name: str) -> str:
            return (
                f'<img alt="{name}" src="data:image/svg+xml;base64,{base64.b64encode(svgs[name].encode()).decode()}">'
            )

        svgs = self._stored.svgs()
        warnings = "".join(tag("li", warning) for warning in self.warnings)
        rows = "".join(f"<tr>{tag('th', key)}{tag('td', value)}</tr>" for key, value in self._stored.key_quantities())
        pictures = "".join(picture(name) for name in ("images", "radial", "height", "phase-function") if name in svgs)
        return f"<div>{tag('strong', self._stored.verdict())}<ul>{warnings}</ul><table>{rows}</table>{pictures}</div>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fit) and self._files == other._files

    def __reduce__(self) -> tuple[type[Fit], tuple[dict[str, bytes]]]:
        return Fit, (self._files,)

    @cached_property
    def _stored(self) -> _native.Stored:
        with tempfile.TemporaryDirectory() as folder:
            for name in self._files.keys() & FILES:
                Path(folder, name).write_bytes(self._files[name])
            return _native.Stored(folder)

    def _image(self, name: str) -> Array:
        image: Array = fits.getdata(io.BytesIO(self._files[name])).squeeze().astype(float)
        return image

    def _require(self, name: str) -> Any:
        if self.get(name) is None:
            raise ValueError(f"this fit has no {name!r}" + ("" if self.detected else ", as no disk was detected"))
        return self[name]

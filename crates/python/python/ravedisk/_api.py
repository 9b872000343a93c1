"""The package's three functions."""

import json
import os
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from astropy.io import fits

from . import _native
from ._errors import RaveWarning
from ._fit import FILES, Fit
from ._settings import Image, build_request, expanded, plain, tabulated


def fit(
    image: Image | None = None,
    *,
    config: str | os.PathLike[str] | None = None,
    progress: Callable[[str, int, int], object] | None = None,
    **settings: Any,
) -> Fit:
    """Recover a disk's brightness and height against radius, and its geometry.

    Other threads run meanwhile, and Ctrl-C stops it. Each of the result's warnings is also issued as a `RaveWarning`.

    Parameters
    ----------
    image
        The path of a FITS file, an astropy image HDU, CCDData or NDData, or an array. An array needs `pixel_scale`,
        and `beam` or `psf`. Its first row is the southern one and its first column the eastern one. NaN and masked
        pixels are ignored. An NDData's uncertainty is the `error_map`, unless another is given.
    config
        A TOML file of settings, such as a result's ``settings.toml``. Keywords win over it.
    progress
        Called with a stage's name, the steps done and the steps in all.
    **settings
        The flags of ``rave fit``, with ``_`` for ``-``. None leaves a setting as it is.

        - A number is in the flag's unit (arcsec, degrees, pc, Jy), unless it is an astropy quantity.
        - `pa`, `inc` and `star_flux` take a number to hold fixed, or ``(mean, sigma)`` for a prior.
        - `beam` is one FWHM or ``(major, minor, pa)``. `center` is the pixel ``(x, y)``, counted from 1.
        - `psf`, `mask`, `primary_beam` and `error_map` take whatever `image` does. A mask is True where it hides.
        - `vertical` may be a function of the distance from the midplane, and `phase` a function of the cosine of
          the scattering angle. Only their shapes count.
        - Nothing is written unless `out` names a folder.

    Raises
    ------
    SettingError, InputError, FitError, OSError
    """
    result = Fit(build_request(config, {"image": image, **settings}).run(progress))
    for warning in result.warnings:
        warnings.warn(warning, RaveWarning, stacklevel=2)
    return result


def load(folder: str | os.PathLike[str]) -> Fit:
    """Read the folder that ``rave fit`` or `Fit.write` wrote."""
    folder = expanded(folder)
    stored = _native.Stored(folder)
    paths = [Path(folder, name) for name in FILES]
    return Fit({path.name: path.read_bytes() for path in paths if path.is_file()}, stored)


def simulate(model: str | os.PathLike[str] | Mapping[str, Any], *, seed: int | None = None) -> fits.PrimaryHDU:
    """Observe a model disk, and give an HDU that `fit` takes.

    Parameters
    ----------
    model
        A TOML file as for ``rave simulate``, or a dictionary of the same tables, with plain numbers in arcsec,
        degrees and Jy. Its `vertical` and `phase` may be functions, as for `fit`.
    seed
        Another draw of the noise than the model's own.
    """
    if isinstance(model, Mapping):
        tables = {name: tabulated(name, value) for name, value in model.items() if value is not None}
        data = _native.simulate(None, json.dumps(tables, default=plain, allow_nan=False), seed)
    else:
        data = _native.simulate(expanded(model), "{}", seed)
    hdu = fits.HDUList.fromstring(data)[0]
    return fits.PrimaryHDU(hdu.data.astype(float), hdu.header)

"""astropy's and numpy's images as the pixels and the header that the compiled part reads."""

import contextlib
import re
import warnings
from typing import Any

import numpy as np
from astropy.io import fits
from astropy.nddata import NDData, StdDevUncertainty
from astropy.wcs import WCS
from numpy.typing import NDArray

from ._errors import SettingError

# Cards of an earlier WCS, which would contradict an object's own.
_WCS_CARD = re.compile(r"(CTYPE|CUNIT|CRPIX|CRVAL|CDELT|CROTA)\d|(CD|PC|PV|A|B|AP|BP)_?\d+_\d+|PC\d{6}|[AB]P?_ORDER")


def pixels(name: str, image: Any) -> tuple[bytes, tuple[int, ...], str]:
    """Give an HDU, an NDData, one of spectral-cube's objects or an array as doubles, their shape and a header."""
    if isinstance(image, fits.HDUList):
        raise SettingError(f"{name} is a whole HDUList; give one HDU, such as hdus[0], or the file's path")
    is_hdu = isinstance(image, fits.PrimaryHDU | fits.ImageHDU | fits.CompImageHDU)
    if is_hdu:
        # Reading the data applies BSCALE and takes it out of the header, so that comes first.
        data, header = image.data, image.header
    elif isinstance(image, NDData):
        data, header = image.data, _header(name, image)
    elif all(hasattr(image, part) for part in ("mask", "unit", "wcs", "header")):
        data, header = _from_spectral_cube(name, image)
    else:
        data, header = image, fits.Header()
    values = np.asarray(getattr(data, "unmasked", data))
    if values.dtype.kind not in "biuf" or values.ndim < 2:
        raise SettingError(f"{name} holds no image; give a path, an image HDU or a 2-D array of real numbers")
    if is_hdu:
        values = _physical(values, image)
    owner = image if isinstance(image, NDData) else data
    if (unit := getattr(owner, "unit", None)) is not None:
        header = fits.Header([*header.cards], copy=True)
        header["BUNIT"] = str(unit).replace(" / ", "/")
    if (mask := getattr(owner, "mask", None)) is not None:
        if np.asarray(mask).dtype.kind not in "biuf":
            raise SettingError(f"the mask of {name} is not an array; give the values, with NaN where they are masked")
        # A pixel that is masked in a mask hides too.
        values = np.where(mask, 1.0 if name == "mask" else np.nan, values)
    return values.astype(np.float64, copy=False).tobytes(), values.shape, header.tostring()


def errors(image: Any) -> NDArray[np.float64] | None:
    """Give the standard deviation of each pixel, if `image` is an NDData that has an uncertainty."""
    if not isinstance(image, NDData) or image.uncertainty is None:
        return None
    try:
        with np.errstate(divide="ignore", invalid="ignore"):
            deviation = image.uncertainty.represent_as(StdDevUncertainty)
        values = deviation.array if image.unit is None else deviation.quantity.to_value(image.unit)
        return np.broadcast_to(np.asarray(values, dtype=np.float64), image.data.shape)
    except (TypeError, ValueError):
        raise SettingError(
            "the image's uncertainty gives no standard deviation for each pixel; "
            "make it a StdDevUncertainty, or give no_error_map=True"
        ) from None


def _from_spectral_cube(name: str, image: Any) -> tuple[Any, fits.Header]:
    """Give a Slice, a Projection or a SpectralCube as a quantity with NaN where it is masked, and its header."""
    if hasattr(type(image), "beams"):
        raise SettingError(f"{name} has a beam for each channel; give one plane, such as cube[0], or the file's path")
    values = image.unmasked_data[...].value if hasattr(image, "unmasked_data") else image.value
    # Its mask is an object that says which pixels to keep.
    if hasattr(image.mask, "include"):
        values = np.where(image.mask.include(data=values, wcs=image.wcs), values, np.nan)
    header = image.header.copy()
    # A plane's own beam is in `meta`, and the header may still have the cube's.
    if (beam := getattr(image, "meta", {}).get("beam")) is not None:
        header.update(beam.to_header_keywords())
    return values << image.unit, header


def _physical(values: NDArray[Any], hdu: Any) -> NDArray[Any]:
    """Apply whatever astropy has left of BSCALE, BZERO and BLANK."""
    is_integer = values.dtype.kind in "iu"
    if not is_integer and not getattr(hdu, "_do_not_scale_image_data", False):
        return values
    scale, zero, blank = hdu.header.get("BSCALE", 1), hdu.header.get("BZERO", 0), hdu.header.get("BLANK")
    physical = values.astype(np.float64)
    # FITS cannot store these types, so astropy has added BZERO already, though it keeps the card.
    if is_integer and (values.dtype.kind == "u") == (values.dtype.itemsize > 1):
        stored = physical - zero
    else:
        stored, physical = values, physical * scale + zero
    return np.where(stored == blank, np.nan, physical) if is_integer and isinstance(blank, int) else physical


def _header(name: str, image: NDData) -> fits.Header:
    """Gather the cards of `meta` and of the WCS."""
    header = fits.Header()
    cards = image.meta.cards if isinstance(image.meta, fits.Header) else image.meta.items()
    for card in cards:
        # `meta` may hold anything, and what no card can hold says nothing that a fit reads.
        with contextlib.suppress(ValueError, TypeError, fits.VerifyError), warnings.catch_warnings(action="ignore"):
            if image.wcs is None or not _WCS_CARD.fullmatch(str(card[0]).upper()):
                header.append(fits.Card.fromstring(fits.Card(*card).image))
    if isinstance(image.wcs, WCS):
        header.update(image.wcs.to_header(relax=True))
    elif image.wcs is not None:
        raise SettingError(f"the WCS of {name} is not a FITS WCS; give it an astropy.wcs.WCS, or give its data alone")
    return header

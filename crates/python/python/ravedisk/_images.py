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
    """Give an HDU, an NDData or an array as doubles, their shape and a header."""
    if isinstance(image, fits.HDUList):
        raise SettingError(f"{name} is a whole HDUList; give one HDU, such as hdus[0], or the file's path")
    is_hdu = isinstance(image, fits.PrimaryHDU | fits.ImageHDU | fits.CompImageHDU)
    if is_hdu:
        # Reading the data applies BSCALE and takes it out of the header, so that comes first.
        data, header = image.data, image.header
    elif isinstance(image, NDData):
        data, header = image.data, _header(name, image)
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

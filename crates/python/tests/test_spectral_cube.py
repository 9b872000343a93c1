"""spectral-cube's objects, whose masks are true at the pixels to keep."""

from types import SimpleNamespace

import astropy.units as u
import numpy as np
import pytest
from astropy.io import fits
from numpy.testing import assert_allclose, assert_array_equal

import ravedisk
from ravedisk import _images


class Plane(u.Quantity):
    """As much of a Slice or a Projection as is read, for where spectral-cube is not installed."""


def test_a_mask_that_includes_keeps_its_pixels_and_the_header_comes_along(hdu, quick):
    kept = np.ones(hdu.shape, bool)
    kept[:3] = False
    plane = Plane(1e3 * hdu.data, "mJy/beam")
    plane.mask, plane.header, plane.wcs = SimpleNamespace(include=lambda **_: kept), hdu.header, None
    fit = ravedisk.fit(plane, **quick)
    assert_array_equal(np.isnan(fit.residual), ~kept)
    assert fit.disk_flux.value == pytest.approx(0.01, rel=0.05)


def test_a_mask_that_is_no_array_is_refused(hdu):
    plane = Plane(hdu.data, "Jy/beam")
    plane.mask = object()
    with pytest.raises(ravedisk.SettingError, match="mask of image"):
        ravedisk.fit(plane)


@pytest.mark.filterwarnings("ignore")
def test_slices_projections_and_cubes_bring_their_pixels_wcs_and_beam(hdu):
    library = pytest.importorskip("spectral_cube")
    beams = pytest.importorskip("radio_beam").Beams([0.4, 0.6] * u.arcsec, [0.3, 0.3] * u.arcsec, [60, 60] * u.deg)
    header = hdu.header.copy()
    header.update(CTYPE3="FREQ", CUNIT3="Hz", CRVAL3=2.3e11, CDELT3=1e6, CRPIX3=1)
    data = np.stack([hdu.data, hdu.data])
    kept = np.ones(data.shape, bool)
    kept[:, :3] = False
    expected = np.where(kept, data, np.nan)
    cube = library.SpectralCube.read(fits.PrimaryHDU(data, header)).with_mask(kept)
    varying = library.VaryingResolutionSpectralCube(data * cube.unit, cube.wcs, header=header, beams=beams)
    cases = [
        (cube[1], expected[1], 0.4),
        (cube[1].to("mJy/beam"), 1e3 * expected[1], 0.4),
        (cube[1][:, 5:], expected[1, :, 5:], 0.4),
        (cube.mean(axis=0), expected[1], 0.4),
        (library.Projection.from_hdu(hdu), hdu.data, 0.4),
        (cube, expected, 0.4),
        (varying[1], hdu.data, 0.6),
    ]
    for image, pixels, major in cases:
        values, shape, text = _images.pixels("image", image)
        found = fits.Header.fromstring(text)
        assert_allclose(np.frombuffer(values).reshape(shape), pixels)
        assert 3600 * found["BMAJ"] == pytest.approx(major)
        assert shape[-1] - found["CRPIX1"] == pytest.approx(hdu.shape[1] - header["CRPIX1"])
        assert u.Unit(found["BUNIT"]) == image.unit
    with pytest.raises(ravedisk.SettingError, match="one plane"):
        ravedisk.fit(varying)

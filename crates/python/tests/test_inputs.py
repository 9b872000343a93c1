import math
from types import SimpleNamespace

import astropy.units as u
import numpy as np
import pytest
from astropy.io import fits
from astropy.nddata import CCDData, NDData, UnknownUncertainty, VarianceUncertainty
from astropy.utils.masked import Masked
from astropy.wcs import WCS
from numpy.testing import assert_allclose, assert_array_equal

import ravedisk
from ravedisk import _images

BARE = {"pixel_scale": 0.1, "beam": (0.4, 0.3, 60), "unit": "Jy/beam"}


def assert_same(one, other):
    """To within the sampler's own noise, as the last bit of an input changes its draws."""
    assert_allclose(one.radial.value, other.radial.value, atol=0.02 * other.radial.value.max())
    assert one.disk_flux.value == pytest.approx(other.disk_flux.value, rel=0.005)


def test_the_default_fit_recovers_a_simulated_ring(hdu):
    fit = ravedisk.fit(hdu)
    assert fit.geometry.pa_deg.value == pytest.approx(30, abs=0.5)
    assert fit.disk_flux.value == pytest.approx(0.01, rel=0.05)
    assert fit.derived.peak_radius_arcsec.value == pytest.approx(2, abs=0.15)
    assert np.interp(2, fit.height.r_arcsec, fit.height.value) == pytest.approx(0.2, rel=0.2)
    assert np.median(fit.draws()[1].data["disk_flux"]) == pytest.approx(fit.disk_flux.value, rel=0.01)


def test_a_path_an_hdu_and_an_array_agree(hdu, quick, fit, tmp_path):
    hdu.writeto(tmp_path / "ring.fits")
    assert_same(ravedisk.fit(tmp_path / "ring.fits", **quick), fit)
    with pytest.warns(ravedisk.RaveWarning, match="(?i)north"):
        assert_same(ravedisk.fit(np.asfortranarray(hdu.data.astype(">f8")), **BARE, **quick), fit)


def test_a_scaled_hdu_is_scaled_once(hdu, quick, tmp_path):
    scaled = hdu.copy()
    scaled.scale("int16", "minmax")
    scaled.writeto(tmp_path / "scaled.fits")
    with fits.open(tmp_path / "scaled.fits") as hdus:
        from_hdu = ravedisk.fit(hdus[0], **quick)
    assert from_hdu.disk_flux.value == pytest.approx(
        ravedisk.fit(tmp_path / "scaled.fits", **quick).disk_flux.value, 0.005
    )


@pytest.mark.parametrize("raw", [False, True])
@pytest.mark.parametrize("kind", [fits.ImageHDU, fits.CompImageHDU])
@pytest.mark.parametrize(("dtype", "scale", "zero"), [("i2", 0.5, 3), ("i2", 1, 32768), ("u1", 1, -128), ("f4", 2, 1)])
def test_an_hdu_gives_its_physical_values_however_it_was_opened(tmp_path, raw, kind, dtype, scale, zero):
    stored = np.array([[1, 2], [3, 7]], dtype)
    written = kind(stored)
    written.header.update(BSCALE=scale, BZERO=zero)
    expected = stored.astype(float) * scale + zero
    if scale == 0.5:
        written.header["BLANK"], expected[1, 1] = 7, np.nan
    fits.HDUList([fits.PrimaryHDU(), written]).writeto(tmp_path / "scaled.fits")
    with fits.open(tmp_path / "scaled.fits", do_not_scale_image_data=raw) as hdus:
        assert_array_equal(np.frombuffer(_images.pixels("image", hdus[1])[0]), expected.ravel())


@pytest.mark.parametrize("kind", [CCDData, NDData])
def test_nddata_brings_its_wcs_unit_mask_and_uncertainty(hdu, quick, kind):
    mirrored = hdu.header.copy()
    mirrored["CDELT1"] *= -1
    mask = np.zeros(hdu.data.shape, bool)
    mask[:3] = True
    variance = VarianceUncertainty(np.full(mask.shape, 4.0))
    given = {"unit": "mJy/beam", "mask": mask, "wcs": WCS(mirrored), "meta": hdu.header, "uncertainty": variance}
    image = kind(1e3 * hdu.data[:, ::-1], **given)
    fit = ravedisk.fit(image, inc=quick["inc"])
    assert fit.geometry.pa_deg.value == pytest.approx(30, abs=0.5)
    assert fit.disk_flux.value == pytest.approx(0.01, rel=0.05)
    assert_array_equal(np.isnan(fit.residual), mask)
    assert "error-map" in fit.settings
    assert_array_equal(_images.errors(image), 2)
    image.uncertainty = UnknownUncertainty(variance.array)
    with pytest.raises(ravedisk.SettingError, match="no_error_map"):
        ravedisk.fit(image)


def test_quantities_are_converted(hdu, fit):
    image = (hdu.data * u.Jy / u.beam).to(u.mJy / u.beam)
    beam = SimpleNamespace(major=400 * u.mas, minor=(0.3 * u.arcsec).to(u.deg), pa=60 * u.deg)
    given = {"pa": np.pi / 6 * u.rad, "inc": 86 * u.deg, "beam": beam}
    converted = ravedisk.fit(image, pixel_scale=100 * u.mas / u.pix, distance=0.05 * u.kpc, **given)
    assert_same(converted, fit)
    assert converted.distance_pc == pytest.approx(50)
    settings = ravedisk.fit(hdu, rms=20 * u.uJy / u.beam, **{**given, "inc": (86 * u.deg, 30 * u.arcmin)}).settings
    assert (settings["rms"], settings["inc"]) == (pytest.approx(2e-5), "86.0+-0.5")


def test_an_array_serves_as_the_psf(hdu, quick, fit):
    north, west = 0.1 * np.mgrid[-12:13, -12:13]
    sin, cos = np.sin(np.radians(60)), np.cos(np.radians(60))
    psf = 0.5 ** (((north * cos - west * sin) / 0.2) ** 2 + ((north * sin + west * cos) / 0.15) ** 2)
    from_psf = ravedisk.fit(hdu.data / psf.sum(), pixel_scale=0.1, psf=psf, unit="Jy/pixel", **quick)
    assert from_psf.disk_flux.value == pytest.approx(fit.disk_flux.value, rel=0.02)
    assert from_psf.beam.pa_deg == pytest.approx(60, abs=2)


def test_each_way_to_mask_hides_the_same_pixels(hdu, quick):
    hidden = np.zeros(hdu.shape, bool)
    hidden[3:9, 5:20] = True
    for image, mask in [(hdu, hidden), (np.ma.array(hdu.data, mask=hidden), None), (Masked(hdu.data, hidden), None)]:
        assert_array_equal(np.isnan(ravedisk.fit(image, mask=mask, **BARE, **quick).residual), hidden)


def test_saved_settings_fit_again_but_never_without_an_array_that_they_had(hdu, quick, fit, tmp_path):
    fit.write(tmp_path / "plain", plots=False)
    assert_same(ravedisk.fit(hdu, config=tmp_path / "plain/settings.toml"), fit)
    ravedisk.fit(hdu, mask=hdu.data < -9e-5, out=tmp_path / "masked", plots=False, **quick)
    with pytest.raises(FileNotFoundError, match="array-in-memory"):
        ravedisk.fit(hdu, config=tmp_path / "masked/settings.toml")


def test_functions_match_the_plug_ins_that_they_spell_out(ring):
    def image(**parts):
        return ravedisk.simulate({**ring, "noise": None, **parts}).data

    lorentzian, forward = image(vertical="lorentzian"), image(phase={"name": "henyey-greenstein", "g": 0.4})
    assert_allclose(image(vertical=lambda z: 7 / (1 + (z / 300) ** 2)), lorentzian, atol=3e-3 * lorentzian.max())
    tabulated = image(phase=lambda cosine: (1.16 - 0.8 * cosine) ** -1.5)
    assert_allclose(tabulated / tabulated.max(), forward / forward.max(), atol=3e-3)


def test_a_function_is_saved_as_a_table_and_its_height_is_the_hwhm(hdu, quick, fit):
    own = ravedisk.fit(hdu, vertical=lambda z: 1 / math.exp(z * z), **quick)
    assert (own.settings["vertical"]["name"], own.height.measure) == ("table", "HWHM")
    at_ring = [np.interp(2, height.r_arcsec, height.value) for height in (own.height, fit.height)]
    assert at_ring[0] / at_ring[1] == pytest.approx(math.sqrt(2 * math.log(2)), rel=0.03)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"distanse": 10}, "did you mean distance"),
        ({"inc": 100}, "^inc 100"),
        ({"inc": float("nan")}, "^inc nan"),
        ({"r_max": 100 * u.au}, "r_max 100.0 AU: give it in arcsec"),
        ({"rms": 1 * u.K}, "rms 1.0 K"),
        ({"beam": (1, 2)}, "^beam"),
        ({"vertical": "gausian"}, "gaussian"),
        ({"vertical": lambda z: 1}, "must fall to half"),
        ({"phase": lambda cosine: cosine}, "not negative"),
        ({"psf": [1, 2, 3]}, "psf holds no image"),
        ({"mask": fits.HDUList()}, "give one HDU"),
    ],
)
def test_a_bad_setting_is_named(hdu, settings, message):
    with pytest.raises(ravedisk.SettingError, match=message):
        ravedisk.fit(hdu, **settings)


def test_bad_input_raises_what_python_would(hdu, ring, tmp_path):
    with pytest.raises(FileNotFoundError, match="absent.fits"):
        ravedisk.fit(tmp_path / "absent.fits")
    with pytest.raises(FileNotFoundError, match="result.json"):
        ravedisk.load(tmp_path)
    with pytest.raises(ravedisk.InputError, match="give pixel_scale"):
        ravedisk.fit(hdu.data, beam=0.4)
    for image in (np.full((9, 9), np.nan), np.empty((0, 9))):
        with pytest.raises(ravedisk.InputError):
            ravedisk.fit(image, **BARE)
    with pytest.raises(ravedisk.InputError, match="radial"):
        ravedisk.simulate({**ring, "radial": [{"shape": "doughnut"}]})

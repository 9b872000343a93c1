"""Frozen: every public name, argument and attribute of release 0.1 (commit 000a1ed).

Never edit this file. If it fails, a change has broken a user's script, so mend the change. It shares no fixture with
the other tests, since those may be edited.
"""

import pickle
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.io import fits
from astropy.nddata import CCDData, StdDevUncertainty
from astropy.table import QTable
from matplotlib.figure import Figure

import ravedisk
from ravedisk import (
    Estimate,
    Fit,
    FitError,
    InputError,
    RaveError,
    RaveWarning,
    Record,
    SettingError,
    fit,
    load,
    simulate,
)

COMMAND_LINES = Path(__file__).parents[3] / "tests/release-0.1/command-lines.txt"

MODEL = {
    "geometry": {"pa": 30, "inc": 86},
    "radial": [{"shape": "gaussian", "radius": 2, "fwhm": 1, "flux": 0.01}],
    "height": {"law": "aspect-ratio", "ratio": 0.1},
    "image": {"size": 64, "pixel_scale": 0.125, "beam": 0.4},
    "noise": {"kind": "natural", "peak_snr": 60},
}
QUICK = {"method": "annuli:fits=3", "pa": 30, "inc": 86, "offset": (0, 0), "height_annuli": 0}

# The attributes of each part of a result, by the fixture that has the part and by its path there.
ATTRIBUTES = {
    ("thermal", ""): (
        "format method detected object distance_pc flux_unit image_unit beam geometry radial height "
        "height_by_inclination disk_flux star_flux background sources derived phase vertical_comparison noise "
        "strips diagnostics warnings"
    ),
    ("thermal", "geometry"): (
        "pa_deg inclination_deg inclination_lower_bound_deg offset_east_arcsec offset_north_arcsec "
        "star_east_arcsec star_north_arcsec r_max_arcsec origin_pixel fixed priors"
    ),
    ("thermal", "radial"): ("unit r_arcsec value lo hi band_95 first_fit sides surface_density surface_density_unit"),
    ("thermal", "radial.band_95"): ("value lo hi"),
    ("thermal", "height"): (
        "distribution measure hwhm_per_height parameters r_arcsec value lo hi upper_limit limit_95"
    ),
    ("thermal", "derived"): (
        "peak_radius_arcsec fwhm_arcsec aspect_ratio aspect_ratio_sigma aspect_ratio_hwhm "
        "aspect_ratio_upper_limit flaring dust_mass_earth radial_resolution_arcsec rings gaps"
    ),
    ("thermal", "derived.rings.0"): ("peak_radius_arcsec fwhm_arcsec inner_slope outer_slope flux"),
    ("thermal", "derived.gaps.0"): ("radius_arcsec depth significance"),
    ("thermal", "sources.0"): ("east_arcsec north_arcsec flux"),
    ("thermal", "diagnostics"): (
        "snr_per_beam detection_sigma reduced_chi_squared asymmetry_sigma sides_agree log_evidence converged "
        "r_hat effective_draws annuli height_annuli"
    ),
    ("thermal", "beam"): ("major_arcsec minor_arcsec pa_deg"),
    ("thermal", "noise"): ("rms correlated_share beam_power"),
    ("scattered", "phase"): ("name parameters polarized near_side_assumed angle_deg curve"),
    ("annuli", "height_by_inclination.0"): ("inclination_deg r_arcsec value lo hi mean_arcsec chi_squared"),
    ("annuli", "strips"): (
        "x_arcsec full_half_width_arcsec midplane_half_width_arcsec full_data full_model midplane_data midplane_model"
    ),
    ("compared", "vertical_comparison.0"): ("distribution log_evidence probability"),
}


@pytest.fixture(scope="module")
def image():
    return simulate(MODEL)


@pytest.fixture(scope="module")
def thermal():
    """Two rings and a compact source."""
    rings = [{"shape": "gaussian", "radius": radius, "fwhm": 0.4, "flux": 0.005} for radius in (1, 2.5)]
    changes = {"geometry": {"pa": 30, "inc": 50}, "radial": rings, "source": [{"flux": 5e-4, "offset": [2.5, -2]}]}
    return fit(simulate(MODEL | changes), pa=30, inc=50, distance=50, draws=100)


@pytest.fixture(scope="module")
def scattered():
    def forward(cosine):
        return 2 + cosine

    image = simulate(MODEL | {"geometry": {"pa": 30, "inc": 60}, "phase": forward})
    return fit(image, phase=forward, pa=30, inc=60, draws=100)


@pytest.fixture(scope="module")
def annuli(image):
    return fit(image, method={"name": "annuli", "fits": 3}, pa=30)


@pytest.fixture(scope="module")
def compared(image):
    return fit(image, vertical="compare", pa=30, inc=86, draws=100)


def test_the_package_has_its_names():
    names = "Estimate Fit FitError InputError RaveError RaveWarning Record SettingError fit load simulate"
    assert set(names.split()) <= set(ravedisk.__all__)
    assert isinstance(ravedisk.__version__, str)
    assert isinstance(ravedisk.VERSION, str)


def test_errors_have_their_bases_and_their_causes(image, tmp_path):
    for error, base in [(SettingError, ValueError), (InputError, ValueError), (FitError, RuntimeError)]:
        assert issubclass(error, base)
        assert issubclass(error, RaveError)
    assert issubclass(RaveError, Exception)
    assert issubclass(RaveWarning, UserWarning)
    with pytest.raises(SettingError):
        fit(image, inc=100)
    with pytest.raises(InputError):
        simulate({"geometry": {}})
    with pytest.raises(FitError):
        fit(image, beam=2.5)
    with pytest.raises(FileNotFoundError):
        fit(tmp_path / "missing.fits")
    with pytest.warns(RaveWarning):
        assert not fit(np.random.default_rng(1).normal(size=image.shape), pixel_scale=0.125, beam=0.4).detected


def test_an_estimate_is_a_named_triple():
    value, lo, hi = estimate = Estimate(value=2, lo=1, hi=3)
    assert (estimate.value, estimate.lo, estimate.hi) == (value, lo, hi) == Estimate(2, 1, 3) == (2, 1, 3)


def test_a_record_is_a_mapping_with_attributes():
    record = Record(fields={"flux": {"value": 2, "lo": 1, "hi": 3}, "curve": [1, None]})
    assert isinstance(record, Mapping)
    assert record.flux == record["flux"] == record.get("flux") == Estimate(2, 1, 3)
    assert (len(record), list(record)) == (2, ["flux", "curve"])
    assert np.isnan(record.curve[1])
    assert "curve" in dir(record)


@pytest.mark.parametrize(("fixture", "path"), ATTRIBUTES)
def test_a_result_has_its_attributes(fixture, path, request):
    part = request.getfixturevalue(fixture)
    for step in filter(None, path.split(".")):
        part = part[int(step)] if step.isdigit() else getattr(part, step)
    assert isinstance(part, Record)
    assert [name for name in ATTRIBUTES[fixture, path].split() if not hasattr(part, name)] == []


def test_a_fit_has_its_arrays_tables_and_draws(thermal):
    assert isinstance(thermal, Fit)
    assert isinstance(thermal.disk_flux, Estimate)
    assert (thermal.radial.value.dtype, thermal.height.upper_limit.dtype) == (float, bool)
    assert thermal.model.shape == thermal.residual.shape == (64, 64)
    assert thermal.settings["distance"] == 50
    assert isinstance(thermal.table(), QTable)
    assert {"r_arcsec", "value", "lo", "hi", "lo_95", "hi_95"} <= set(thermal.table("radial").colnames)
    assert {"r_arcsec", "value", "lo", "hi", "hwhm", "upper_limit"} <= set(thermal.table(name="height").colnames)
    assert isinstance(thermal.draws(), fits.HDUList)
    assert {"disk_flux", "radial", "height"} <= set(thermal.draws()["DRAWS"].columns.names)
    assert {"radial", "height"} <= set(thermal.draws()["RADII"].columns.names)
    assert pickle.loads(pickle.dumps(thermal)) == thermal
    assert "detected" in repr(thermal)
    assert "<img" in thermal._repr_html_()


def test_a_fit_draws_itself(scattered):
    for plot in (scattered.plot_radial, scattered.plot_height, scattered.plot_phase):
        figure, (first, second) = plt.subplots(2)
        assert plot(first) is plot(ax=second) is figure
        assert isinstance(plot(), Figure)
    assert isinstance(scattered.plot_images(), Figure)
    plt.close("all")


def test_a_fit_is_written_and_loaded(thermal, tmp_path):
    thermal.write(tmp_path / "plain", plots=False)
    thermal.write(folder=str(tmp_path / "full"), pdf=True)
    assert load(tmp_path / "plain") == load(folder=str(tmp_path / "full")) == thermal
    assert not (tmp_path / "plain/report.html").exists()
    assert (tmp_path / "full/report.html").exists()
    assert list((tmp_path / "full").rglob("*.pdf"))


def test_simulate_takes_a_file_a_seed_and_functions(image):
    assert isinstance(simulate(COMMAND_LINES.parents[1] / "formats/disk-model-1.toml"), fits.PrimaryHDU)
    assert not np.array_equal(simulate(model=MODEL, seed=5).data, image.data)
    assert not np.array_equal(simulate(MODEL | {"vertical": lambda z: np.exp(-z)}).data, image.data)


def test_fit_takes_a_path_a_config_and_a_progress_function(image, tmp_path):
    image.writeto(tmp_path / "disk.fits")
    steps = []
    first = fit(image=str(tmp_path / "disk.fits"), out=tmp_path / "out", plots=False, distance=None, **QUICK)
    again = fit(config=tmp_path / "out/settings.toml", progress=lambda *step: steps.append(step))
    assert again.disk_flux == first.disk_flux
    assert {tuple(map(type, step)) for step in steps} == {(str, int, int)}


def test_fit_takes_each_form_of_image_and_value(image):
    ones, sky = np.ones(image.shape), {"pixel_scale": 125 * u.mas, "unit": "Jy/beam"}
    beam = SimpleNamespace(major=0.4 * u.arcsec, minor=0.4 * u.arcsec, pa=0 * u.deg)
    psf = np.exp(-4 * np.log(2) * (0.125 / 0.4) ** 2 * np.add.outer(*2 * [np.arange(-7, 8) ** 2]))
    calls = [
        (fits.ImageHDU(image.data, image.header), {"pa": (30, 1), "inc": (86, 1), "star_flux": (1e-6, 1e-6)}),
        (image.data * u.Jy / u.beam, {"pixel_scale": 0.125, "beam": (0.4, 0.4, 0), "center": (32.5, 32.5)}),
        (np.ma.masked_array(image.data, ones < 0), {**sky, "beam": beam, "distance": 40 * u.pc}),
        (CCDData(image.data, unit="Jy/beam", uncertainty=StdDevUncertainty(ones)), {**sky, "beam": 0.4}),
        (image, {"mask": np.tri(64, k=-60, dtype=bool), "error_map": ones, "primary_beam": ones, "psf": psf}),
        (image, {"vertical": lambda z: np.exp(-z * z)}),
    ]
    for given, settings in calls:
        assert fit(given, **QUICK | settings).disk_flux.value == pytest.approx(0.01, rel=0.2), settings


def test_every_flag_of_the_command_is_a_keyword(tmp_path, monkeypatch):
    """Settings are checked before any file is read, so a fit that gets as far as a missing file took them."""
    monkeypatch.chdir(tmp_path)
    lines = [line.split()[1:] for line in COMMAND_LINES.read_text().splitlines() if line.startswith("*")]
    assert lines
    for flags in lines:
        pairs = (flag.removeprefix("--").partition("=") for flag in flags)
        with pytest.raises(FileNotFoundError):
            fit("missing.fits", **{name.replace("-", "_"): value or True for name, _, value in pairs})

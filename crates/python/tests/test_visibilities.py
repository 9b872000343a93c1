"""Fits of arrays, files and Measurement Sets, against skies that `observing` sees."""

import pickle
import re
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy import units
from astropy.coordinates import SkyCoord
from numpy.testing import assert_allclose, assert_array_equal
from observing import (
    LIGHT,
    XX,
    XY,
    YX,
    YY,
    Field,
    Window,
    column,
    contents,
    data_of_rows,
    noise,
    observe,
    point,
    put,
    ring,
    write,
)
from places import RAVE, ROOT

import ravedisk
from ravedisk import InputError, SettingError, Visibilities

RING = ring()
MICRONS = LIGHT / 230e9 * 1e6
SIGMA = 2e-3
QUICK = {"pa": 30, "inc": 60, "draws": 100}
CALIBRATOR = Field("J1037-2934", 9000, 0, "CALIBRATE_PHASE#ON_SOURCE")


def rms(values):
    return np.sqrt(np.nanmean(np.abs(values) ** 2) / 2)


def assert_holds(estimate, truth):
    assert abs(estimate.value - truth) < 4 * (estimate.hi - estimate.lo) / 2


@pytest.fixture(scope="module")
def arrays():
    """u, v, vis and weights, with three columns. The first row has no weight, and a wild value."""
    random = np.random.default_rng(1)
    lengths = random.uniform(1e4, 2.3e5, (1000, 3)) * np.exp(2j * np.pi * random.random((1000, 3)))
    vis = observe(RING, lengths.real, lengths.imag, dish=12) + noise(random, SIGMA, lengths.shape)
    weights = np.full(vis.shape, 4 / SIGMA**2)
    vis[0], weights[0] = 1e3, 0
    return lengths.real, lengths.imag, vis, weights


@pytest.fixture(scope="module")
def data(arrays):
    return Visibilities(*arrays, wavelength=MICRONS, dish=12, phase_center=(150, -60), name="Ring")


@pytest.fixture(scope="module")
def fit(data):
    return ravedisk.fit(data)


@pytest.fixture(scope="module")
def mosaic(tmp_path_factory):
    fields = [CALIBRATOR, Field(), Field(east=8, north=-5)]
    windows = [Window((230e9, 231e9), (XX, XY, YX, YY)), Window((232e9,))]
    path = tmp_path_factory.mktemp("mosaic") / "disk.ms"
    return write(path, RING, fields=fields, windows=windows, dishes=(12,) * 16, times=4, sigma=SIGMA)


@pytest.fixture(scope="module")
def of_mosaic(mosaic):
    return ravedisk.fit(mosaic, **QUICK)


def test_arrays_give_the_disk_where_it_is(fit):
    geometry = fit.geometry
    found = geometry.pa_deg, geometry.inclination_deg, geometry.offset_east_arcsec, geometry.offset_north_arcsec
    for estimate, truth in zip([*found, fit.disk_flux], [30, 60, 0.4, -0.3, 0.01], strict=True):
        assert_holds(estimate, truth)
    assert geometry.offset_east_arcsec.hi - geometry.offset_east_arcsec.lo < 0.1
    (file,) = fit.visibilities.files
    assert (file.points, file.dish_m, fit.object) == (2997, 12, "Ring")
    assert file.weight_scale == pytest.approx(0.25, rel=0.1)


def test_the_model_has_the_arrays_shape_and_the_true_values(fit, arrays):
    u, v, vis, _ = arrays
    (model,), (residual,) = fit.model_visibilities(), fit.residual_visibilities()
    assert np.isnan(model.vis[0]).all()
    assert rms(model.vis - observe(RING, u, v, dish=12)) < 0.1 * SIGMA
    assert_allclose((model.vis + residual.vis)[1:], vis[1:], atol=1e-12)
    assert_allclose(fit.model + fit.residual, fit.dirty_image, atol=1e-8)


def test_the_command_gives_the_same_result_from_the_saved_file(fit, data, tmp_path):
    (saved,) = ravedisk.save_visibilities(data, tmp_path / "ring.npz")
    subprocess.run([RAVE, "fit", saved, "--out", tmp_path / "command", "--no-plots"], check=True)
    of_file = ravedisk.fit(saved)
    assert ravedisk.load(tmp_path / "command") == of_file
    assert (of_file.geometry, of_file.disk_flux) == (fit.geometry, fit.disk_flux)
    (model,) = of_file.model_visibilities()
    assert_allclose(model.vis, fit.model_visibilities()[0].vis[1:].ravel())
    assert_allclose(model.vis, np.load(tmp_path / "command/model-ring.npz")["V"])
    assert (model.dish, model.phase_center, model.name) == (12, (150, -60), "Ring")
    ravedisk.save_visibilities(Visibilities(data.u[:9], data.v[:9], data.vis[:9], 1), saved)
    with pytest.raises(InputError, match="changed or moved"):
        of_file.residual_visibilities()


def test_a_tuple_is_a_set_and_a_list_may_mix_files_and_arrays(arrays, tmp_path):
    first, second = ([array[part] for array in arrays] for part in (slice(500), slice(500, None)))
    alone = ravedisk.fit(tuple(first), wavelength=1.3 * units.mm, dish=700 * units.cm, **QUICK)
    assert_allclose([alone.visibilities.wavelength_um, alone.visibilities.files[0].dish_m], [1300, 7])
    assert not any("ignored" in warning for warning in alone.warnings)

    # Seen from a phase centre 2″ to the east, the sky lies 2″ further west.
    second[2] = second[2] * observe(point(-2, 0, 1), *second[:2])
    (saved,) = ravedisk.save_visibilities(Visibilities(*first), tmp_path / "first.npz")
    both = ravedisk.fit([saved, Visibilities(*second)], phase_centers=[(0, 0), (2, 0)] * units.arcsec, **QUICK)
    assert [file.name for file in both.visibilities.files] == ["first.npz", "arrays 2"]
    assert [rms(each.vis) for each in both.residual_visibilities()] == pytest.approx([SIGMA] * 2, rel=0.05)


def test_a_folder_keeps_its_visibilities_through_loading(fit, tmp_path):
    fit.write(tmp_path / "first")
    loaded = ravedisk.load(tmp_path / "first")
    loaded.write(tmp_path / "second")
    names = [sorted(file.name for file in (tmp_path / name).iterdir()) for name in ("first", "second")]
    assert names[0] == names[1]
    assert {"dirty.fits", "visibilities.png"} < set(names[0])
    (residual,) = (tmp_path / "second").glob("residual-*.npz")
    assert_allclose(np.load(residual)["V"], fit.residual_visibilities()[0].vis[1:].ravel(), atol=1e-12)
    for copy in (loaded, pickle.loads(pickle.dumps(fit))):
        assert copy == fit
        with pytest.raises(ValueError, match="no longer has its data"):
            copy.model_visibilities()


def test_the_figures_hold_the_binned_visibilities(fit):
    bins = fit.visibilities.profile
    real, imaginary = fit.plot_visibilities().axes
    for ax, model, values in [(real, bins.model_real, bins.real), (imaginary, bins.model_imaginary, bins.imaginary)]:
        assert_allclose(ax.lines[0].get_xydata().T, [bins.baseline_lambda / 1e3, model * 1e3])
        assert_allclose(ax.lines[1].get_ydata(), values * 1e3)
    ax = plt.subplots()[1]
    fit.plot_visibilities(ax, label="Band 6", color="red")
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["Band 6"]
    assert [ax.get_title() for ax in fit.plot_images().axes[:3]] == ["Dirty image", "Model", "Residual"]
    assert fit._repr_html_().count("<img") == 4
    plt.close("all")


def test_a_mosaic_is_fitted_with_each_pointings_centre_and_beam(of_mosaic):
    files = of_mosaic.visibilities.files
    assert [file.name for file in files] == ["disk.ms (field 1)", "disk.ms (field 2)"]
    assert_allclose(files[1].phase_center_arcsec, [8, -5], atol=0.01)
    assert_holds(of_mosaic.disk_flux, 0.01)
    assert_holds(files[1].flux_scale, 1)
    for residual in of_mosaic.residual_visibilities():
        assert rms(residual.vis) == pytest.approx(SIGMA / np.sqrt(2), rel=0.05)


def test_a_copy_has_the_targets_rows_with_the_model_or_the_residual(mosaic, of_mosaic, tmp_path):
    before = contents(mosaic)
    of_mosaic.write_measurement_set(tmp_path / "residual.ms")
    of_mosaic.write_measurement_set(tmp_path / "model.ms", "model")
    assert contents(mosaic) == before
    assert set(column(tmp_path / "model.ms", "FIELD_ID")) == {1, 2}
    of_target = np.flatnonzero(column(mosaic, "FIELD_ID"))
    original = data_of_rows(mosaic, of_target)
    model, residual = (data_of_rows(tmp_path / name, range(of_target.size)) for name in ("model.ms", "residual.ms"))
    assert_allclose(model + residual, original, atol=1e-8)
    assert rms(residual) == pytest.approx(SIGMA, rel=0.03)
    assert rms(original) > 1.1 * SIGMA
    with pytest.raises(FileExistsError):
        of_mosaic.write_measurement_set(tmp_path / "model.ms")
    with pytest.raises(SettingError, match="never changed"):
        of_mosaic.write_measurement_set(mosaic / "inside.ms")


def test_settings_fit_the_same_rows_again_or_fail(mosaic, tmp_path):
    first = ravedisk.fit(mosaic, field=2, out=tmp_path / "field", plots=False, **QUICK)
    assert ravedisk.fit(config=tmp_path / "field/settings.toml") == first
    ravedisk.fit(mosaic, spw=0, out=tmp_path / "spw", plots=False, **QUICK)
    with pytest.raises(FileNotFoundError, match=r"disk.ms\[spw=0\]"):
        ravedisk.fit(config=tmp_path / "spw/settings.toml")


def test_a_set_that_has_changed_gives_no_residual(tmp_path):
    path = write(tmp_path / "disk.ms", RING, dishes=(12,) * 16, times=8, sigma=SIGMA)
    fit = ravedisk.fit(path, **QUICK)
    put(path, DATA=2 * column(path, "DATA"))
    for ask in (fit.residual_visibilities, lambda: fit.write_measurement_set(tmp_path / "residual.ms")):
        with pytest.raises(InputError, match="changed or moved"):
            ask()


def test_the_recipe_runs(tmp_path, monkeypatch):
    write(tmp_path / "disk.ms", RING, dishes=(12,) * 16, times=8, sigma=SIGMA)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "crates/python/python"))
    page = (ROOT / "docs/recipes.md").read_text()
    for language, block in re.findall(r"```(bash|python)\n(.*?)```", page, re.DOTALL):
        if language == "python":
            exec(block, {})  # noqa: S102
        else:
            tools = f'rave() {{ "{RAVE}" "$@"; }}; python() {{ "{sys.executable}" "$@"; }}'
            subprocess.run(["bash", "-ec", f"{tools}\n{block}"], check=True)
    assert ravedisk.load("disk-fit").disk_flux == ravedisk.load("disk-python").disk_flux
    assert rms(column("residual.ms", "DATA")) == pytest.approx(SIGMA, rel=0.05)


def test_quantities_and_masks_are_converted():
    metres, hertz = np.array([[100.0], [-50]]), np.array([[100.0, 200]]) * units.GHz
    vis = np.ma.array([[1 + 2j, 3], [4, 5]], mask=[[0, 1], [0, 0]])
    place = SkyCoord(10, -20, unit="deg")
    found = Visibilities(
        metres * units.m, metres * units.cm, vis, 4 / units.mJy**2, wavelength=hertz, phase_center=place
    )
    assert_allclose([found.u, 100 * found.v], [metres * [1e11, 2e11] / LIGHT] * 2)
    assert_array_equal(np.isnan(found.vis), vis.mask)
    assert_allclose([*found.weights.ravel(), *found.phase_center], [4e6] * 4 + [10, -20])
    assert_allclose(Visibilities([1e5], [0], np.array([2j]) * units.mJy, 1).vis, [2e-3j])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"u": [30.0, 300], "v": [10.0, 20]}, "look like metres"),
        ({"u": [30, 300] * units.m, "v": [10, 20] * units.m}, "give the wavelength too"),
        ({"u": [30, 300] * units.m}, "only one of u and v"),
        ({"u": [1e5]}, "one shape"),
        ({"vis": [1.0, 2.0]}, "complex"),
        ({"weights": [1, 2, 3]}, "does not line up"),
        ({"wavelength": 1.3}, "such as 1300"),
        ({"dish": 0}, "positive diameter"),
        ({"phase_center": (10, 100)}, "phase_center"),
        ({"weights": 0}, "no visibility is usable"),
    ],
)
def test_doubtful_arrays_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        ravedisk.fit(Visibilities(**{"u": [1e5, 2e5], "v": [0, 1e4], "vis": [1j, 2j], "weights": 1} | changes))


def test_what_does_not_apply_is_refused(data, hdu, fit, tmp_path):
    for given, settings, message in [
        (data, {"method": "annuli"}, "needs an image"),
        (data, {"mask_radius": 1}, "mask_radius is for an image"),
        (data, {"spw": 0}, "from a Measurement Set"),
        ([data, hdu], {}, "only visibilities"),
        ([], {}, "empty"),
    ]:
        with pytest.raises(SettingError, match=message):
            ravedisk.fit(given, **settings)
    with pytest.raises(InputError, match="count twice"):
        ravedisk.fit([data, data])
    with pytest.raises(SettingError, match="no Measurement Set"):
        fit.write_measurement_set(tmp_path / "residual.ms")

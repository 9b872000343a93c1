"""The likelihood and the posterior, with the libraries that take them."""

import arviz
import dynesty
import emcee
import numpy as np
import pytest

import ravedisk

BRIEF = {"effective_draws": 50, "draws": 200}
HELD = {"pa": 30, "inc": 86, "offset": (0, 0), "star": False, "sky": "none", "psf_error": 0, "r_max": 4}
CONE = {"aspect_ratio": 0.1, "height_model": "constant-aspect"}
RADII = np.linspace(0, 4, 81)


def gaussian(r, radius, fwhm):
    return 0.5 ** ((2 * (r - radius) / fwhm) ** 2)


@pytest.fixture(scope="module")
def problem(hdu):
    return ravedisk.problem(hdu, **HELD)


@pytest.fixture(scope="module")
def belt(hdu):
    spec = "gaussian:radius=1.9..2.1,fwhm=0.8..1.2"
    return ravedisk.fit(hdu, radial=spec, **CONE, **HELD)


def log_likelihood(point, problem):
    flux, radius, fwhm = point
    shape = gaussian(RADII, radius, fwhm)
    brightness = flux * shape / (2 * np.pi * RADII * shape * RADII[1]).sum()
    return problem.log_likelihood(radial=(RADII, brightness), height=(RADII, 0.1 * RADII))


def test_the_likelihood_peaks_at_the_truth_and_takes_a_results_profiles(problem, fit):
    best = problem.log_likelihood()
    assert best - 15 < log_likelihood((0.01, 2, 1), problem) < best + 5
    radial, height = (fit.radial.r_arcsec, fit.radial.value), (fit.height.r_arcsec, fit.height.value)
    assert problem.log_likelihood(pa=30, inc=86, offset=(0, 0), radial=radial, height=height) > best - 15
    for change in [{"pa": 33}, {"inc": 78}, {"offset": (0.1, 0)}, {"height": (RADII, 0.5)}, {"star_flux": 1e-3}]:
        assert problem.log_likelihood(**change) < best - 50, change


@pytest.mark.parametrize(
    "change",
    [
        {"inc": 400},
        {"pa": np.nan},
        {"offset": (1,)},
        {"radial": (RADII, -1)},
        {"radial": (RADII[::-1], 1)},
        {"height": RADII},
    ],
)
def test_what_is_not_a_disk_is_refused(problem, change):
    with pytest.raises(ravedisk.RaveError, match="give"):
        problem.log_likelihood(**change)


def test_emcee_finds_the_same_posterior(problem, belt):
    start = np.array([0.01, 2, 1]) * (1 + 1e-3 * np.random.default_rng(0).normal(size=(10, 3)))
    sampler = emcee.EnsembleSampler(10, 3, log_likelihood, args=[problem])
    sampler.run_mcmc(emcee.State(start, random_state=np.random.RandomState(0).get_state()), 400)
    for theirs, name in zip(
        sampler.get_chain(discard=100, flat=True).T, ["disk_flux", "radial_radius", "radial_fwhm"], strict=True
    ):
        ours = belt.posterior()[name]
        assert theirs.mean() == pytest.approx(ours.mean(), abs=0.5 * ours.std())
        assert theirs.std() == pytest.approx(ours.std(), rel=0.3)


def test_dynesty_finds_the_same_evidence(hdu, belt):
    # The heights decide which cells are fitted, and each cell adds its own term to the evidence.
    problem = ravedisk.problem(hdu, **CONE, **HELD)
    # The flux's prior is log-uniform over two decades. Only this narrow part of it has any likelihood.
    least, most = 0.0095, 0.0105

    def transform(cube):
        return np.array([least * (most / least) ** cube[0], 1.9 + 0.2 * cube[1], 0.8 + 0.4 * cube[2]])

    sampler = dynesty.NestedSampler(
        log_likelihood, transform, 3, nlive=300, logl_args=[problem], rstate=np.random.default_rng(0)
    )
    sampler.run_nested(print_progress=False)
    evidence = sampler.results.logz[-1] + np.log(np.log(most / least) / np.log(100))
    assert belt.diagnostics.log_evidence == pytest.approx(evidence, abs=0.5)


def test_the_posterior_goes_into_arviz(fit):
    posterior = fit.posterior()
    assert posterior["radial"].shape == (*posterior["fwhm_arcsec"].shape, len(fit.radial.r_arcsec))
    assert np.median(posterior["fwhm_arcsec"]) == pytest.approx(fit.derived.fwhm_arcsec.value, rel=0.01)
    assert float(arviz.rhat(arviz.convert_to_dataset(posterior))["aspect_ratio"]) < 1.02


def test_the_corner_plot_shows_what_was_fitted(fit):
    labels = {ax.get_xlabel() for ax in fit.plot_corner(color="red").axes}
    assert "Aspect ratio" in labels
    assert "PA (deg)" not in labels
    with pytest.raises(ravedisk.SettingError, match="choose from"):
        fit.plot_corner(["mass"])


def test_a_python_family_is_its_built_in_twin(hdu, belt):
    family = ravedisk.Function(gaussian, {"radius": (1.9, 2.1), "fwhm": (0.8, 1.2)})
    own = ravedisk.fit(hdu, radial=family, **CONE, **HELD)
    assert own.radial_model.parameters.fwhm == pytest.approx(belt.radial_model.parameters.fwhm, abs=0.01)
    assert own.diagnostics.log_evidence == pytest.approx(belt.diagnostics.log_evidence, abs=0.5)


def test_a_python_distribution_has_its_twins_evidence_and_its_parameter_fitted(hdu):
    twins = ravedisk.fit(hdu, vertical=["gaussian", lambda z: np.exp(-z * z)], **HELD, **BRIEF)
    assert twins.vertical_comparison[1].log_evidence > -0.7

    stretched = ravedisk.Function(lambda z, power: np.exp(-(z**power)), {"power": (0.8, 4)}, {"power": (2, 1)})
    power = ravedisk.fit(hdu, vertical=stretched, **HELD, **BRIEF).posterior()["power"]
    assert power.std() < 0.6
    assert power.mean() == pytest.approx(2, abs=4 * power.std())


@pytest.mark.parametrize("keyword", ["radial", "vertical"])
def test_a_function_that_raises_ends_the_fit_with_its_exception(hdu, keyword, tmp_path):
    def broken(x, scale):
        raise ZeroDivisionError("mine")

    with pytest.raises(ZeroDivisionError, match="mine"):
        ravedisk.fit(hdu, out=tmp_path / "out", **{keyword: ravedisk.Function(broken, {"scale": (1, 2)})}, **HELD)
    assert not (tmp_path / "out" / "result.json").exists()
    with pytest.raises(ravedisk.SettingError, match="no room"):
        ravedisk.Function(broken, {"scale": (2, 1)})

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_rgb

import ravedisk


@pytest.fixture(scope="module")
def other(ring, quick):
    """A wider and brighter disk than `fit`, at another distance."""
    model = ring | {"radial": [{"shape": "gaussian", "radius": 2.6, "fwhm": 1, "flux": 0.1}]}
    return ravedisk.fit(ravedisk.simulate(model), distance=20, vertical="exponential", draws=100, **quick)


@pytest.fixture
def ax():
    yield plt.subplots()[1]
    plt.close("all")


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def second_scales(ax):
    return sorted(child.get_xlabel() + child.get_ylabel() for child in ax.child_axes)


@pytest.mark.parametrize("plot", [ravedisk.Fit.plot_radial, ravedisk.Fit.plot_height])
def test_line_keywords_style_the_line_and_the_bands_follow(fit, other, ax, plot):
    plot(fit, ax, label="near", color="purple", ls="--", lw=3)
    plot(other, ax, label="far", c="green", alpha=0.5)
    assert legend(ax) == ["near", "far"]
    assert (ax.lines[0].get_linestyle(), ax.lines[0].get_linewidth()) == ("--", 3)
    first, last = (ax.collections[index].get_facecolor()[0] for index in (0, -1))
    assert (tuple(first[:3]), tuple(last[:3])) == (to_rgb("purple"), to_rgb("green"))
    assert last[3] <= first[3] / 2
    with pytest.raises(AttributeError, match="colour"):
        plot(fit, ax, colour="red")


def test_each_fit_takes_one_colour_and_the_legend_repeats_nothing(fit, other, ax):
    fit.plot_radial(ax)
    other.plot_radial(ax)
    assert {to_rgb(line.get_color()) for line in ax.lines} == {to_rgb("C0"), to_rgb("C1")}
    assert legend(ax) == ["Median", "16–84%", "95%"]


def test_a_second_scale_is_drawn_once_and_only_if_it_holds_for_every_fit(fit, other, ax):
    fit.plot_height(ax)
    fit.plot_height(ax)
    assert second_scales(ax) == ["HWHM (arcsec)", "Radius (au)"]
    ax.figure.canvas.draw()
    assert ax.child_axes[0].get_xlim() == pytest.approx(50 * np.array(ax.get_xlim()))
    other.plot_height(ax)
    fit.plot_height(ax)
    assert second_scales(ax) == []
    assert ax.get_ylabel().splitlines() == [f"Height, {each.height.measure} (arcsec)" for each in (fit, other)]
    ax.clear()
    other.plot_radial(ax)
    assert second_scales(ax) == ["Radius (au)"]


def test_the_limits_grow_to_hold_every_curve(fit, other, ax):
    fit.plot_radial(ax)
    assert (ax.get_xlim(), ax.get_ylim()[0]) == ((0, fit.radial.r_arcsec[-1]), 0)
    other.plot_radial(ax)
    fit.plot_radial(ax)
    assert ax.get_xlim()[1] == other.radial.r_arcsec[-1] > fit.radial.r_arcsec[-1]
    assert 1 < ax.get_ylim()[1] / other.radial.value.max() < 2
    ax.plot([0, 20], [0, -1])
    assert ax.get_xlim()[1] >= 20
    assert ax.get_ylim()[0] <= -1


def test_the_users_own_limits_labels_and_curves_stay(fit, ax):
    ax.plot([1, 2], [0, 7], label="mine")
    ax.set(xlim=(1, 3), ylabel="Σ")
    fit.plot_radial(ax, label="fit")
    assert (ax.get_xlim(), ax.get_ylabel(), legend(ax)) == ((1, 3), "Σ", ["mine", "fit"])
    assert ax.get_ylim()[1] >= 7


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("is_set_first", [True, False])
@pytest.mark.parametrize("name", ["radial", "height"])
def test_logarithmic_axes_show_the_curve(fit, ax, name, is_set_first):
    steps = [lambda: getattr(fit, f"plot_{name}")(ax), lambda: ax.set(xscale="log", yscale="log")]
    for step in reversed(steps) if is_set_first else steps:
        step()
        ax.figure.canvas.draw()
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    peak = np.nanmax(ax.lines[0].get_ydata())
    assert 1e-3 < left < 1 < right
    assert 1e-5 * peak < bottom < 0.8 * peak < peak < top < 5 * peak

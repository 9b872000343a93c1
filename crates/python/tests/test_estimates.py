import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_allclose

from ravedisk import Estimate

DRAWS = np.random.default_rng(1).lognormal(size=1001)


def summary(draws):
    return Estimate(*np.percentile(draws, [50, 16, 84]).tolist())


@pytest.mark.parametrize(
    "change",
    [
        *(lambda x: x * 2, lambda x: 2 * x, lambda x: x * -1.5, lambda x: x * np.int64(3), lambda x: x / -4),
        *(lambda x: x + 1, lambda x: 1 + x, lambda x: x - 1, lambda x: 90 - x, lambda x: -x),
    ],
)
def test_arithmetic_with_a_number_is_that_of_the_draws(change):
    changed = change(summary(DRAWS))
    assert isinstance(changed, Estimate)
    assert_allclose(changed, summary(change(DRAWS)))


@pytest.mark.parametrize("combine", [lambda x: x + x, lambda x: x - x, lambda x: x * x, lambda x: x / x, sum])
def test_two_estimates_are_not_combined(combine):
    estimate = Estimate(2, 1, 3)
    with pytest.raises(TypeError, match="correlated"):
        combine([estimate, estimate] if combine is sum else estimate)


def test_it_still_joins_a_tuple_and_takes_a_unit():
    estimate, name = Estimate(2, 1, 3), ("flux",)
    assert (name + estimate, estimate + name) == (("flux", 2, 1, 3), (2, 1, 3, "flux"))
    assert_allclose((estimate * u.Jy).to_value(u.mJy), [2000, 1000, 3000])
    assert_allclose(estimate * np.ones(3), estimate)

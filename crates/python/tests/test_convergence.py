import arviz
import numpy as np
import pytest

# A profile is stored at this many radii for each ring of the model.
POINTS_PER_RING = 3


def judged(fit):
    """Every reported number, and both profiles where the disk is bright, by chain and draw."""
    table = fit.draws()["DRAWS"].data
    names = [name for name in table.names if name not in ("chain", "log_density", "radial", "height")]
    brightness = np.asarray(fit.radial.value, dtype=float)
    bright = [i for i in range(0, len(brightness), POINTS_PER_RING) if brightness[i] > brightness.max() / 4]
    columns = [table[name] for name in names] + [table[name][:, i] for name in ("radial", "height") for i in bright]
    chains = len(set(table["chain"]))
    return [np.array(column, dtype=float).reshape(chains, -1) for column in columns if np.ptp(column) > 0]


def test_r_hat_and_the_effective_sizes_are_those_of_arviz(fit):
    columns, diagnostics = judged(fit), fit["diagnostics"]
    assert diagnostics["r_hat"] == pytest.approx(max(arviz.rhat(column) for column in columns), abs=1e-4)
    bulk = min(arviz.ess(column, method="bulk") for column in columns)
    tail = min(arviz.ess(column, method="tail", prob=(0.05, 0.95)) for column in columns)
    assert diagnostics["bulk_effective_draws"] == pytest.approx(bulk, rel=0.02)
    assert diagnostics["tail_effective_draws"] == pytest.approx(tail, rel=0.02)

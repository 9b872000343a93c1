import matplotlib
import pytest

import ravedisk

matplotlib.use("agg")


@pytest.fixture(scope="session")
def ring():
    return {
        "geometry": {"pa": 30, "inc": 86},
        "radial": [{"shape": "gaussian", "radius": 2, "fwhm": 1, "flux": 0.01}],
        "height": {"law": "aspect-ratio", "ratio": 0.1},
        "image": {"size": [81, 91], "pixel_scale": 0.1, "beam": [0.4, 0.3, 60], "object": "<b>Ring</b>"},
        "noise": {"kind": "natural", "peak_snr": 60},
    }


@pytest.fixture(scope="session")
def hdu(ring):
    return ravedisk.simulate(ring)


@pytest.fixture(scope="session")
def quick():
    """The true geometry, which shortens a fit."""
    return {"pa": 30, "inc": 86}


@pytest.fixture(scope="session")
def fit(hdu, quick):
    return ravedisk.fit(hdu, distance=50, **quick)

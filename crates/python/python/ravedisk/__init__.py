"""Radial and vertical profiles of debris disks from one image, or from visibilities.

>>> import ravedisk
>>> fit = ravedisk.fit("disk.fits", distance=57.81)
>>> fit.radial.value, fit.height.lo, fit.geometry.inclination_deg
"""

from ._api import fit, load, simulate
from ._errors import FitError, InputError, RaveError, RaveWarning, SettingError
from ._fit import Fit
from ._native import VERSION
from ._records import Estimate, Record
from ._saving import save_visibilities
from ._visibilities import Visibilities

__version__ = VERSION
__all__ = [
    "Estimate",
    "Fit",
    "FitError",
    "InputError",
    "RaveError",
    "RaveWarning",
    "Record",
    "SettingError",
    "Visibilities",
    "fit",
    "load",
    "save_visibilities",
    "simulate",
]

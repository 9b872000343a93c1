"""Radial and vertical profiles of debris disks from one image.

>>> import ravedisk
>>> fit = ravedisk.fit("disk.fits", distance=57.81)
>>> fit.radial.value, fit.height.lo, fit.geometry.inclination_deg
"""

from ._api import fit, load, simulate
from ._errors import FitError, InputError, RaveError, RaveWarning, SettingError
from ._fit import Fit
from ._native import VERSION
from ._records import Estimate, Record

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
    "fit",
    "load",
    "simulate",
]

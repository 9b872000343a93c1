"""Visibilities that are given as arrays."""

import copy
from collections.abc import Iterator
from numbers import Number
from typing import Any

import numpy as np
from astropy import units
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError
from ._records import Array
from ._rows import BLOCK_SIZE, MICRONS_PER_METRE, SPEED_OF_LIGHT, Block, ComplexArray, RowSet

# As for a table: any of ALMA's wavelengths falls outside if it is given in metres, millimetres or hertz.
_WAVELENGTHS_UM = (100, 250_000)
# As for a table: baselines may be metres if the shortest and the longest are at most these.
_LIKE_METRES = (1000, 40_000)


class Visibilities:
    """Stokes I visibilities of one pointing with one size of dish, which `fit` takes in place of an image.

    The convention is CASA's, V(u, v) = ∫ I(l, m) exp(+2πi(ul + vm)) dl dm, with l to the east. Any argument may be an
    astropy quantity. A point that is masked or not finite in any array, or has no positive weight, is not fitted.
    The arguments become attributes, in the units below. Arrays that need no conversion are not copied.

    Parameters
    ----------
    u, v
        The baselines in wavelengths, in the shape of `vis`. A quantity in metres is divided by `wavelength`, and may
        then have one column for all channels.
    vis
        The complex visibilities in Jy, of any shape.
    weights
        1/σ² of the real part, in Jy⁻². Only their ratios matter, as their scale is fitted.
    wavelength
        In µm, or a frequency as a quantity. This and `weights` are one number, or an array with as many axes as `vis`
        that broadcasts to it.
    dish
        The antennas' diameter in metres. With the wavelength it gives the primary beam.
    phase_center
        ``(ra, dec)`` in degrees, or a SkyCoord. It places this set against others.
    name
        The source's name.

    Raises
    ------
    InputError
    """

    u: Array
    v: Array
    vis: ComplexArray
    weights: Array
    wavelength: Array | None
    dish: float | None
    phase_center: tuple[float, float] | None
    name: str | None

    def __init__(
        self,
        u: ArrayLike,
        v: ArrayLike,
        vis: ArrayLike,
        weights: ArrayLike,
        *,
        wavelength: ArrayLike | None = None,
        dish: float | units.Quantity | None = None,
        phase_center: Any = None,
        name: str | None = None,
    ) -> None:
        self.vis = _in_unit("vis", vis, units.Jy, np.complex128)
        if self.vis.ndim == 0 or self.vis.size == 0:
            raise InputError("vis is empty or a single number; give an array of visibilities")
        self.weights = self._spread("weights", _in_unit("weights", weights, units.Jy**-2))
        self.wavelength = None if wavelength is None else self._spread("wavelength", _microns(wavelength))
        if (_unit_of(u) is None) != (_unit_of(v) is None):
            raise InputError("only one of u and v has a unit; give both in wavelengths, or both as quantities")
        self.u, self.v = self._baselines("u", u), self._baselines("v", v)
        self.dish = None if dish is None else _dish(dish)
        self.phase_center = None if phase_center is None else _direction(phase_center)
        self.name = None if name is None else str(name)
        if _unit_of(u) is None:
            self._refuse_metres()

    def __repr__(self) -> str:
        of_source = "" if self.name is None else f" of {self.name}"
        return f"<Visibilities{of_source}: {' × '.join(map(str, self.vis.shape))} points>"

    @classmethod
    def _of_block(cls, block: Block, dish: float | None, center: Any, name: str | None) -> "Visibilities":
        microns = None if block.hertz is None else SPEED_OF_LIGHT / block.hertz * MICRONS_PER_METRE
        u, v = block.u << units.one, block.v << units.one
        return cls(u, v, block.vis, block.weights, wavelength=microns, dish=dish, phase_center=center, name=name)

    def _with_values(self, vis: ComplexArray) -> "Visibilities":
        changed = copy.copy(self)
        changed.vis = vis.reshape(self.vis.shape)
        return changed

    def _with_wavelength(self, microns: float) -> "Visibilities":
        changed = copy.copy(self)
        changed.wavelength = self._spread("wavelength", _microns(microns))
        return changed

    def _spread(self, name: str, values: Array) -> Array:
        """Broadcast to the shape of `vis`. With fewer axes, an array for the rows might be taken for the channels."""
        lengths = zip(values.shape, self.vis.shape, strict=False)
        if values.ndim not in (0, self.vis.ndim) or any(own not in (1, wanted) for own, wanted in lengths):
            raise InputError(
                f"{name}, of shape {values.shape}, does not line up with vis, of {self.vis.shape}; "
                "give it the same shape, or a length of 1 along an axis on which it does not change"
            )
        return np.broadcast_to(values, self.vis.shape)

    def _baselines(self, name: str, given: Any) -> Array:
        if (unit := _unit_of(given)) is not None and unit.is_equivalent(units.m):
            if self.wavelength is None:
                raise InputError(f"{name} is in {unit}; give the wavelength too")
            metres = self._spread(name, _in_unit(name, given, units.m))
            return metres * MICRONS_PER_METRE / self.wavelength
        lengths = _in_unit(name, given, units.one)
        if lengths.shape != self.vis.shape:
            raise InputError(f"{name} has the shape {lengths.shape}, and vis {self.vis.shape}; give both one shape")
        return lengths

    def _refuse_metres(self) -> None:
        shortest, longest = np.inf, 0.0
        for block in map(Block.usable, self._blocks()):
            lengths = np.hypot(block.u, block.v)
            shortest, longest = lengths.min(initial=shortest), lengths.max(initial=longest)
        if shortest <= _LIKE_METRES[0] and longest <= _LIKE_METRES[1]:
            raise InputError(
                f"baselines of {shortest:.4g} to {longest:.4g} look like metres or kλ; give them in wavelengths, or "
                "multiply u and v by astropy.units.m, or by astropy.units.one if they are wavelengths already"
            )

    def _blocks(self) -> Iterator[Block]:
        for start in range(0, self.vis.size, BLOCK_SIZE):
            part = slice(start, start + BLOCK_SIZE)
            metres = None if self.wavelength is None else self.wavelength.flat[part] / MICRONS_PER_METRE
            hertz = None if metres is None else SPEED_OF_LIGHT / metres
            yield Block(self.u.flat[part], self.v.flat[part], self.vis.flat[part], self.weights.flat[part], hertz)

    def _as_set(self, name: str) -> RowSet:
        rows = RowSet(name, self._blocks, self.vis.size, self.name, self.phase_center, self.dish)
        if rows.is_empty():
            raise InputError(f"{name}: no visibility is usable; check the weights, the masks and the baselines")
        return rows


def _unit_of(given: Any) -> units.UnitBase | None:
    """Find the unit of a quantity, of a table's column, or of a quantity that is inside numpy's masked array."""
    unit = getattr(given, "unit", None)
    if unit is None and isinstance(given, np.ma.MaskedArray):
        unit = getattr(given.data, "unit", None)
    return None if unit is None else units.Unit(unit, parse_strict="silent")


def _in_unit(name: str, given: Any, unit: units.UnitBase, dtype: type = np.float64) -> NDArray[Any]:
    """Give plain numbers in `unit`, with NaN where they were masked."""
    # numpy would join the arrays in a list, and lose their units and masks.
    if isinstance(given, list | tuple) and not all(isinstance(item, Number) for item in given):
        raise InputError(f"{name} is a list of more than numbers; join its parts into one array")
    values = np.asarray(getattr(given, "unmasked", given))
    kinds, wanted = ("c", "complex numbers, re + 1j * im") if dtype is np.complex128 else ("iuf", "real numbers")
    if values.dtype.kind not in kinds:
        raise InputError(f"{name} has the type {values.dtype}; give {wanted}")
    values = values.astype(dtype, copy=False)
    if (own := _unit_of(given)) is not None and own != unit:
        try:
            values = np.asarray(own.to(unit, values, units.spectral() if unit == units.um else []))
        except ValueError:
            raise InputError(f"{name} is in {own}; give it in {str(unit) or 'wavelengths or metres'}") from None
    if hasattr(given, "unmasked") or isinstance(given, np.ma.MaskedArray):
        values = np.where(given.mask, np.nan, values)
    return values


def _microns(wavelength: Any) -> Array:
    microns = _in_unit("wavelength", wavelength, units.um)
    outside = microns[(microns < _WAVELENGTHS_UM[0]) | (microns > _WAVELENGTHS_UM[1])]
    if outside.size:
        raise InputError(
            f"no radio array images disks at {outside[0]:g} µm; "
            "give the wavelength in µm, such as 1300 for 1.3 mm, or as a quantity"
        )
    return microns


def _dish(dish: Any) -> float:
    metres = _in_unit("dish", dish, units.m)
    if metres.ndim or not 0 < metres < np.inf:
        raise InputError("dish must be one positive diameter in metres; make a set for each size of dish")
    return float(metres)


def _direction(place: Any) -> tuple[float, float]:
    if hasattr(place, "icrs"):
        place = place.icrs.ra, place.icrs.dec
    angles = [_in_unit("phase_center", angle, units.deg) for angle in place] if np.iterable(place) else []
    if [angle.ndim for angle in angles] != [0, 0] or not (np.isfinite(angles[0]) and abs(angles[1]) <= 90):
        raise InputError("phase_center must be one (ra, dec) in degrees, or one SkyCoord")
    return float(angles[0]) % 360, float(angles[1])

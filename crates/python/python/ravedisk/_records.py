"""The contents of ``result.json`` as attributes and arrays."""

import operator
from collections.abc import Callable, Iterator, Mapping
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]


class Estimate(NamedTuple):
    """A number with its 16th and 84th percentiles. All three are equal if it was held fixed.

    Adding, subtracting, multiplying or dividing by a plain number gives another `Estimate`. Arithmetic between two
    estimates is a `TypeError`, because its interval depends on how they are correlated.
    """

    value: float
    lo: float
    hi: float

    # A plain tuple is no number, and is joined as ever.
    def __add__(self, other: Any) -> Any:
        return (*self, *other) if type(other) is tuple else _combine(operator.add, self, other)

    def __radd__(self, other: Any) -> Any:
        return (*other, *self) if type(other) is tuple else _combine(operator.add, self, other)

    def __sub__(self, other: Any) -> Any:
        return _combine(operator.sub, self, other)

    def __rsub__(self, other: Any) -> Any:
        return _combine(operator.add, -self, other)

    def __mul__(self, other: Any) -> Any:
        return _combine(operator.mul, self, other)

    def __rmul__(self, other: Any) -> Any:
        return _combine(operator.mul, self, other)

    def __truediv__(self, other: Any) -> Any:
        return _combine(operator.truediv, self, other)

    def __neg__(self) -> "Estimate":
        return Estimate(-self.value, -self.hi, -self.lo)


def _combine(operation: Callable[[float, float], float], estimate: Estimate, other: Any) -> Any:
    """Percentiles follow any monotonic function, and change places if it falls. Arrays and units have their own rules."""
    if isinstance(other, Estimate):
        raise TypeError(
            "two estimates may be correlated, so their intervals cannot be combined; "
            "use their .value, or work on each of the fit's draws()"
        )
    if not isinstance(other, Real):
        return NotImplemented
    value, lo, hi = (operation(number, float(other)) for number in estimate)
    return Estimate(value, min(lo, hi), max(lo, hi))


class Record(Mapping[str, Any]):
    """A part of ``result.json``, whose fields are both attributes and keys. What was not fitted is None.

    Lists of numbers are arrays, with NaN for a gap. The subclasses only declare the types of the main fields.
    """

    def __init__(self, fields: Mapping[str, Any]) -> None:
        self._fields = {name: _convert(value) for name, value in fields.items()}

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._fields:
            raise AttributeError(f"there is no field {name!r}", name=name, obj=self)
        return self._fields[name]

    def __getitem__(self, name: str) -> Any:
        return self._fields[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping):
            return NotImplemented
        return self.keys() == other.keys() and all(_same(self[name], other[name]) for name in self)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __repr__(self) -> str:
        with np.printoptions(threshold=6, precision=4):
            return f"Record({', '.join(f'{name}={value!r}' for name, value in self.items())})"


class Profile(Record):
    """A curve against radius, with its 16th and 84th percentiles."""

    r_arcsec: Array
    value: Array
    lo: Array
    hi: Array


class RadialProfile(Profile):
    """The face-on surface brightness, in `unit`."""

    unit: str


class HeightProfile(Profile):
    """The height in arcsec, in its distribution's own `measure`. It is NaN where there is no emission."""

    distribution: str
    measure: str
    hwhm_per_height: float
    upper_limit: NDArray[np.bool_]


class Geometry(Record):
    """The disk's place on the sky."""

    pa_deg: Estimate | None
    inclination_deg: Estimate | None
    inclination_lower_bound_deg: float | None
    offset_east_arcsec: Estimate | None
    offset_north_arcsec: Estimate | None


class Derived(Record):
    """What is derived from the profiles. Where an upper limit is not None, quote it in place of its estimate."""

    peak_radius_arcsec: Estimate | None
    fwhm_arcsec: Estimate | None
    fwhm_upper_limit_arcsec: float | None
    aspect_ratio: Estimate | None
    aspect_ratio_upper_limit: float | None
    dust_mass_earth: Estimate | None


def _same(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, np.ndarray):
        return np.array_equal(ours, theirs, equal_nan=True)
    return bool(ours == theirs)


def _convert(value: Any) -> Any:
    if isinstance(value, dict):
        is_estimate = value.keys() == set(Estimate._fields) and not isinstance(value["value"], list)
        return Estimate(**value) if is_estimate else Record(value)
    if not isinstance(value, list):
        return value
    if not value or isinstance(value[0], dict | str):
        return [_convert(item) for item in value]
    return np.array(value, dtype=bool if isinstance(value[0], bool) else float)

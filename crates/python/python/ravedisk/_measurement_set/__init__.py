"""CASA's Measurement Sets, read and copied through python-casacore."""

from .reading import MeasurementSet
from .selection import Choice, Selection
from .tables import is_measurement_set
from .writing import write_copy

__all__ = ["Choice", "MeasurementSet", "Selection", "is_measurement_set", "write_copy"]

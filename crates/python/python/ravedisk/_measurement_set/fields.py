"""Where each field lies on the sky."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .tables import Table, opened, printable

# These two differ by 0.02″ at most, and ALMA has used both names for the same coordinates.
_FRAMES = ("ICRS", "J2000")
_SECONDS_PER_DAY = 86_400
ARCSEC_PER_DEGREE = 3600


class Place(NamedTuple):
    """A field's phase centre as (ra, dec) in degrees, and how far from there the antennas pointed."""

    phase_center_deg: tuple[float, float]
    pointing_error_arcsec: float


def place_of(path: Path, field: int) -> Place:
    """Read the place of one field."""
    with opened(path, "FIELD") as fields:
        if (frame := _frame(fields, "PHASE_DIR", field)) not in _FRAMES:
            raise InputError(
                f"{path}: field {field} is in the frame {printable(frame)}; give it a phase centre in ICRS or J2000, "
                "with CASA's phaseshift"
            )
        # Any later terms are those of a polynomial in time.
        center, pointing = (np.degrees(fields.getcell(name, field)[0]) for name in ("PHASE_DIR", "DELAY_DIR"))
        is_comparable = _frame(fields, "DELAY_DIR", field) in _FRAMES and pointing.any()
        error = separation_deg(tuple(center), tuple(pointing)) * ARCSEC_PER_DEGREE if is_comparable else 0.0
        if "EPHEMERIS_ID" in fields.colnames() and (ephemeris := fields.getcell("EPHEMERIS_ID", field)) >= 0:
            # PHASE_DIR is then an offset from a moving place, as for a star with a large parallax.
            ra, dec = _ephemeris(path, Path(fields.name()), ephemeris, fields.getcell("TIME", field))
            center = np.array([ra + center[0] / np.cos(np.radians(dec)), dec + center[1]])
    if not np.isfinite(center).all():
        raise InputError(f"{path}: field {field} has no finite PHASE_DIR; check it with CASA's listobs")
    return Place((float(center[0] % 360), float(center[1])), error)


def separation_deg(first: tuple[float, ...], second: tuple[float, ...]) -> float:
    """Give the angle between two (ra, dec), by the haversine formula."""
    (ra, dec), (other_ra, other_dec) = np.radians(first), np.radians(second)
    along, across = np.sin((dec - other_dec) / 2), np.sin((ra - other_ra) / 2)
    return float(np.degrees(2 * np.arcsin(np.sqrt(min(along**2 + np.cos(dec) * np.cos(other_dec) * across**2, 1)))))


def _frame(fields: Table, column: str, field: int) -> str:
    """Name the frame of a direction, which is either the whole column's or given by a column of codes."""
    measure = fields.getcolkeywords(column).get("MEASINFO", {})
    if "VarRefCol" not in measure:
        return str(measure.get("Ref", "J2000"))
    code = fields.getcell(measure["VarRefCol"], field)
    names = dict(zip(measure.get("TabRefCodes", []), measure.get("TabRefTypes", []), strict=True))
    return str(names.get(code, code))


def _ephemeris(path: Path, folder: Path, number: int, seconds: float) -> tuple[float, float]:
    found = sorted(folder.glob(f"EPHEM{number}_*.tab"))
    if not found:
        raise InputError(f"{path}: ephemeris {number} is missing from its FIELD folder; copy the whole set again")
    with opened(found[0]) as table:
        days, ra, dec = (table.getcol(name) for name in ("MJD", "RA", "DEC"))
    day = seconds / _SECONDS_PER_DAY
    return float(np.interp(day, days, np.unwrap(ra, period=360))), float(np.interp(day, days, dec))

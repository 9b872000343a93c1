"""A small interferometer that shares no code with Rave, and writes Measurement Sets."""

from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from casacore import tables

LIGHT = 299_792_458.0
ARCSEC = np.pi / 648_000
RA, DEC = 150.0, -60.0
TARGET = "OBSERVE_TARGET#ON_SOURCE"
# casacore's codes of correlations.
STOKES_I, RR, RL, LR, LL, XX, XY, YX, YY = 1, 5, 6, 7, 8, 9, 10, 11, 12


class Field(NamedTuple):
    name: str = "disk"
    east: float = 0
    north: float = 0
    intent: str = TARGET


class Window(NamedTuple):
    hertz: tuple[float, ...] = (230e9,)
    correlations: tuple[int, ...] = (XX, YY)
    name: str = "continuum"


def point(east, north, flux):
    """A sky is the arcsec east, the arcsec north and the flux of some points."""
    return np.array([[east], [north], [flux]], dtype=float)


def ring(radius=2.0, sigma=0.3, inc=60, pa=30, flux=0.01, east=0.4, north=-0.3):
    """A flat Gaussian ring."""
    r, angle = np.meshgrid(radius + sigma * np.linspace(-3.2, 3.2, 9), np.arange(64) * np.pi / 32)
    major, minor, pa = r * np.cos(angle), r * np.sin(angle) * np.cos(np.radians(inc)), np.radians(pa)
    fluxes = r * np.exp(-0.5 * ((r - radius) / sigma) ** 2)
    places = east + major * np.sin(pa) + minor * np.cos(pa), north + major * np.cos(pa) - minor * np.sin(pa)
    return np.array([*places, flux * fluxes / fluxes.sum()]).reshape(3, -1)


def observe(sky, u, v, field=None, dish=None, metres=LIGHT / 230e9):
    """V = Σ F exp(+2πi(ul + vm)), under a Gaussian primary beam."""
    east, north, flux = sky if field is None else sky - [[field.east], [field.north], [0]]
    if dish is not None:
        flux = flux * 0.5 ** ((east**2 + north**2) / (1.15 / 2 * metres / dish / ARCSEC) ** 2)
    return np.exp(2j * np.pi * ARCSEC * (np.multiply.outer(u, east) + np.multiply.outer(v, north))) @ flux


def noise(random, sigma, shape):
    return sigma * (random.normal(size=shape) + 1j * random.normal(size=shape))


def write(path, sky, *, fields=None, windows=None, dishes=(12,) * 4, times=2, sigma=0.0, seed=0):
    """Write a row for each time, field, window and pair of antennas, in that order. Each weight is 1/σ², or 1."""
    fields, windows, random = fields or [Field()], windows or [Window()], np.random.default_rng(seed)
    data = tables.makearrcoldesc("DATA", 0j, ndim=2, valuetype="complex")
    tables.default_ms(str(path), tables.maketabdesc([data])).close()
    places = [np.radians([[RA + f.east / 3600 / np.cos(np.radians(DEC)), DEC + f.north / 3600]]) for f in fields]
    fill(path, "FIELD", NAME=[field.name for field in fields], PHASE_DIR=places, DELAY_DIR=places)
    fill(path, "STATE", OBS_MODE=[field.intent for field in fields])
    fill(path, "ANTENNA", DISH_DIAMETER=[float(dish) for dish in dishes])
    fill(path, "SPECTRAL_WINDOW", NAME=[w.name for w in windows], CHAN_FREQ=[np.array(w.hertz) for w in windows])
    # Real sets number these three tables apart, so here they run in opposite orders.
    numbers = range(len(windows))
    fill(path, "POLARIZATION", CORR_TYPE=[np.array(window.correlations) for window in windows])
    fill(path, "DATA_DESCRIPTION", SPECTRAL_WINDOW_ID=numbers[::-1], POLARIZATION_ID=numbers[::-1])

    first, second = np.triu_indices(len(dishes), 1)
    with edit(path) as table:
        for _, number, spw in np.ndindex(times, len(fields), len(windows)):
            window, field = windows[spw], fields[number]
            lengths = random.uniform(12, 300, first.size) * np.exp(2j * np.pi * random.random(first.size))
            u, v = (np.outer(part, window.hertz) / LIGHT for part in (lengths.real, lengths.imag))
            seen = observe(sky, u, v, field, dishes[0] or None)[..., None]
            seen = seen * np.isin(window.correlations, (STOKES_I, RR, LL, XX, YY))
            columns = {
                "UVW": np.column_stack([lengths.real, lengths.imag, random.normal(0, 50, first.size)]),
                "DATA": seen + noise(random, sigma, seen.shape),
                "FLAG": np.zeros(seen.shape, bool),
                "WEIGHT": np.full(seen[:, 0].shape, (sigma or 1) ** -2.0),
                "SIGMA": np.full(seen[:, 0].shape, sigma or 1.0),
                "ANTENNA1": first,
                "ANTENNA2": second,
                "FIELD_ID": np.full(first.size, number),
                "STATE_ID": np.full(first.size, number),
                "DATA_DESC_ID": np.full(first.size, len(windows) - 1 - spw),
            }
            start = table.nrows()
            table.addrows(first.size)
            for name, values in columns.items():
                table.putcol(name, values, start, first.size)
    return path


@contextmanager
def edit(path, subtable=None):
    with tables.table(str(path) if subtable is None else f"{path}::{subtable}", readonly=False, ack=False) as table:
        yield table


def column(path, name):
    with tables.table(str(path), ack=False) as table:
        return table.getcol(name)


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file() and file.name != "table.lock"}


def data_of_rows(path, rows):
    """Join some rows' DATA, which may differ in shape."""
    with tables.table(str(path), ack=False) as table:
        return np.concatenate([table.getcell("DATA", int(row)).ravel() for row in rows])


def put(path, **columns):
    """Replace columns of the main table, or add them. None adds one and leaves it empty."""
    with edit(path) as table:
        for name, values in columns.items():
            if name not in table.colnames():
                kind = "complex" if name.endswith("DATA") else "float"
                table.addcols(tables.makearrcoldesc(name, 0.0, ndim=2, valuetype=kind))
            if values is not None:
                table.putcol(name, values)


def fill(path, subtable, **columns):
    with edit(path, subtable) as table:
        for name, cells in columns.items():
            table.addrows(len(cells) - table.nrows())
            for row, cell in enumerate(cells):
                table.putcell(name, row, cell)

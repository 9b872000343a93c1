"""Stokes I from rows that share a spectral window and their polarisations."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._records import Array
from .._rows import BLOCK_SIZE, SPEED_OF_LIGHT, Block
from .index import Group
from .tables import RowNumbers, Table, opened, selected

# casacore's codes of the correlations that measure I, best first: I itself, RR and LL, or XX and YY.
_MEASURES = ((1,), (5, 8), (9, 12))


@dataclass(frozen=True)
class Window:
    """Some rows whose cells all have the shape (channels, correlations)."""

    path: Path
    number: int
    rows: RowNumbers
    hertz: Array
    correlations: int
    # The places of the correlations that measure I.
    hands: list[int]

    @classmethod
    def of(cls, path: Path, group: Group, rows: RowNumbers) -> "Window":
        """Look up the frequencies and the polarisations of a group's `rows`."""
        with opened(path, "SPECTRAL_WINDOW") as windows, opened(path, "POLARIZATION") as polarizations:
            hertz = windows.getcell("CHAN_FREQ", group.window)
            codes = polarizations.getcell("CORR_TYPE", group.polarization).tolist()
        if not (hertz.size and np.isfinite(hertz).all() and hertz.min() > 0):
            raise InputError(f"{path}: spw {group.window} has a frequency that is not positive; choose others with spw")
        for measure in _MEASURES:
            if hands := [codes.index(code) for code in measure if code in codes]:
                return cls(path, group.window, rows, hertz, len(codes), hands)
        raise InputError(f"{path}: spw {group.window} has none of I, RR, LL, XX and YY; split it again with those")

    def chunks(self) -> Iterator[RowNumbers]:
        """Give the rows, as many at a time as fill a block."""
        step = max(1, BLOCK_SIZE // (self.hertz.size * self.correlations))
        return (self.rows[start : start + step] for start in range(0, self.rows.size, step))

    def blocks(self, column: str) -> Iterator[Block]:
        """Give a block for each of `chunks`, with a point for each channel of each row.

        That is the weighted mean of the usable hands, with the sum of their weights, which is 0 if there is none.
        """
        with opened(self.path) as table:
            # Calibration updates WEIGHT, which then belongs to CORRECTED_DATA. SIGMA stays with DATA.
            noise = "SIGMA" if column == "DATA" and "CORRECTED_DATA" in table.colnames() else "WEIGHT"
            has_spectrum = self._has_spectrum(table, noise)
            for rows in self.chunks():
                with selected(table, rows) as view:
                    values = self.cube(view, column)[..., self.hands]
                    flags = self.cube(view, "FLAG")[..., self.hands] | view.getcol("FLAG_ROW")[:, None, None]
                    weights = self._weights(view, noise, has_spectrum)[..., self.hands]
                    metres = view.getcol("UVW")
                u, v = (np.outer(metres[:, axis], self.hertz / SPEED_OF_LIGHT).ravel() for axis in (0, 1))
                is_usable = ~flags & (weights > 0) & np.isfinite(weights) & np.isfinite(values)
                weights = np.where(is_usable, weights, 0)
                weighted = (weights * np.where(is_usable, values, 0)).sum(axis=-1).ravel()
                total = weights.sum(axis=-1).ravel()
                yield Block(u, v, weighted / np.where(total > 0, total, 1), total, np.tile(self.hertz, rows.size))

    def cube(self, view: Table, column: str) -> NDArray[Any]:
        """Read a column that has a value for each row, channel and correlation."""
        return self._checked(column, view.getcol(column), (self.hertz.size, self.correlations))

    def _checked(self, column: str, values: NDArray[Any], cell: tuple[int, ...]) -> NDArray[Any]:
        if values.shape[1:] != cell:
            raise InputError(
                f"{self.path}: {column} has cells of {values.shape[1:]}, where the subtables give {cell}; "
                "split it again in CASA"
            )
        return values

    def _has_spectrum(self, table: Table, noise: str) -> bool:
        """Tell whether WEIGHT_SPECTRUM, or SIGMA's, is filled. Some writers add it, and leave it empty or at zero."""
        for rows in self.chunks() if f"{noise}_SPECTRUM" in table.colnames() else ():
            with selected(table, rows) as view:
                if (self._spectrum(view, f"{noise}_SPECTRUM", np.zeros((rows.size, 1, 1))) > 0).any():
                    return True
        return False

    def _weights(self, view: Table, noise: str, has_spectrum: bool) -> Array:
        # Since CASA 4.2.2 a row's value is that of one channel, and not of their sum.
        of_rows = self._checked(noise, view.getcol(noise), (self.correlations,))[:, None, :]
        values = (self._spectrum(view, f"{noise}_SPECTRUM", of_rows) if has_spectrum else of_rows).astype(np.float64)
        return values if noise == "WEIGHT" else np.where(values > 0, values, np.inf) ** -2

    def _spectrum(self, view: Table, column: str, otherwise: NDArray[Any]) -> NDArray[Any]:
        """Read a spectrum. In sets that were joined, only some rows may have one."""
        try:
            return self.cube(view, column)
        except RuntimeError:
            filled = np.flatnonzero([view.iscelldefined(column, row) for row in range(view.nrows())])
        values = np.broadcast_to(otherwise, (view.nrows(), self.hertz.size, self.correlations)).copy()
        if filled.size:
            with selected(view, filled) as part:
                values[filled] = self.cube(part, column)
        return values

"""Visibilities as they pass from a reader to a fit or a file: in sets, each a block at a time."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._records import Array

ComplexArray: TypeAlias = NDArray[np.complex128]

SPEED_OF_LIGHT = 299_792_458.0
MICRONS_PER_METRE = 1e6
# The numbers in one array of a block. The arrays that are made from it then take some tens of MB in all.
BLOCK_SIZE = 1 << 18
_PACKED_COLUMNS = 6


class Block(NamedTuple):
    """Flat arrays of one length: u and v in wavelengths, Stokes I in Jy, 1/σ² and, if it is known, the frequency."""

    u: Array
    v: Array
    vis: ComplexArray
    weights: Array
    hertz: Array | None

    @classmethod
    def unpacked(cls, doubles: bytes) -> "Block":
        """Undo `packed`."""
        u, v, real, imaginary, weights, microns = np.frombuffer(doubles).reshape(-1, _PACKED_COLUMNS).T.copy()
        hertz = None if np.isnan(microns).all() else SPEED_OF_LIGHT / microns * MICRONS_PER_METRE
        return cls(u, v, real + 1j * imaginary, weights, hertz)

    @classmethod
    def joined(cls, blocks: Iterable["Block"]) -> "Block":
        """Put the blocks of one set end to end."""
        u, v, vis, weights, hertz = zip(*blocks, strict=True)
        known = None if hertz[0] is None else np.concatenate(hertz)
        return cls(np.concatenate(u), np.concatenate(v), np.concatenate(vis), np.concatenate(weights), known)

    def is_usable(self) -> NDArray[np.bool_]:
        """Tell which rows have a baseline, a positive weight and only finite numbers."""
        keep: NDArray[np.bool_] = (self.weights > 0) & ((self.u != 0) | (self.v != 0))
        for column in self:
            if column is not None:
                keep &= np.isfinite(column)
        return keep

    def usable(self) -> "Block":
        """Leave out the other rows."""
        if (keep := self.is_usable()).all():
            return self
        hertz = None if self.hertz is None else self.hertz[keep]
        return Block(self.u[keep], self.v[keep], self.vis[keep], self.weights[keep], hertz)

    def packed(self) -> bytes:
        """Give the rows as the compiled part takes them."""
        microns = (
            np.full(self.u.size, np.nan) if self.hertz is None else SPEED_OF_LIGHT / self.hertz * MICRONS_PER_METRE
        )
        return np.column_stack([self.u, self.v, self.vis.real, self.vis.imag, self.weights, microns]).tobytes()


@dataclass(frozen=True)
class RowSet:
    """Visibilities with one phase centre, one size of dish, and weights that are all off by one factor."""

    name: str
    blocks: Callable[[], Iterator[Block]]
    # The points in all the blocks, usable or not.
    size: int
    source_name: str | None
    phase_center_deg: tuple[float, float] | None
    dish_m: float | None
    warnings: tuple[str, ...] = ()
    # What was chosen and why, under the keyword that overrides it.
    guesses: dict[str, tuple[str, str]] = field(default_factory=dict)

    def is_empty(self) -> bool:
        """Tell whether no row is usable. This reads only as far as the first that is."""
        return not any(block.usable().u.size for block in self.blocks())

"""Opening casacore's tables, and reading some of their rows."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError

# python-casacore has no type annotations.
Table: TypeAlias = Any
RowNumbers: TypeAlias = NDArray[np.integer[Any]]


def is_measurement_set(path: str | Path) -> bool:
    """Tell one by its contents. CASA's images are folders with a table.dat too, but they have no antennas."""
    return Path(path, "table.dat").is_file() and Path(path, "ANTENNA").is_dir()


@contextmanager
def opened(path: Path, subtable: str | None = None, *, writable: bool = False) -> Iterator[Table]:
    """Open a table, and turn what casacore raises while it is open into an `InputError`."""
    try:
        from casacore.tables import table
    except ImportError as error:
        raise ImportError(
            f'{path} is a Measurement Set, which needs python-casacore ({error}); pip install "ravedisk[ms]"'
        ) from error
    name = str(path) if subtable is None else f"{path}::{subtable}"
    # A reader takes no lock, as it would otherwise wait for ever on a CASA session that has the table open.
    locking = "default" if writable else "usernoread"
    try:
        with table(name, readonly=not writable, lockoptions=locking, ack=False) as found:
            yield found
    except RuntimeError as error:
        if type(error) is not RuntimeError:
            raise
        problem = " ".join(str(error).split())
        raise InputError(f"{path}: casacore failed ({problem}); check it with CASA's listobs") from error


def cells(path: Path, subtable: str, column: str) -> list[Any]:
    """Read a column of a subtable, whose cells may differ in shape."""
    with opened(path, subtable) as table:
        return [table.getcell(column, row) for row in range(table.nrows())]


@contextmanager
def selected(table: Table, rows: RowNumbers) -> Iterator[Table]:
    """Give a view of some rows."""
    with table.selectrows(rows.tolist()) as view:
        yield view


def printable(text: str) -> str:
    """Keep a name from a file on one line, and from steering a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()

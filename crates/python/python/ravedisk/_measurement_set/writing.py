"""A copy of a Measurement Set that holds a model or its residual."""

import errno
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from .._errors import SettingError
from .._rows import Block, ComplexArray
from .reading import MeasurementSet
from .tables import Table, opened, selected
from .window import Window

# Both get the new values, so that it does not matter which one CASA is told to image.
_WRITTEN_COLUMNS = ("DATA", "CORRECTED_DATA")


def write_copy(
    original: MeasurementSet, target: Path, predictors: Sequence[Callable[[Block], ComplexArray]], *, subtract: bool
) -> None:
    """Copy the rows that were read, with the model or the data less it. There is a predictor for each set."""
    if target.exists() or target.is_symlink():
        raise FileExistsError(errno.EEXIST, "it is never replaced; remove it, or choose another name", str(target))
    if target.resolve().is_relative_to(original.path.resolve()):
        raise SettingError(f"{target} is inside {original.path}, which is never changed; choose another place")
    # Rows that were not fitted have no model, and in an image of the residual they would pass for a misfit.
    kept = np.sort(np.concatenate([window.rows for windows in original.windows for window in windows]))
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".rave-", dir=target.parent) as scratch:
        staged = Path(scratch, "copy.ms").absolute()
        with opened(original.path) as table, selected(table, kept) as view:
            view.copy(str(staged), deep=True, valuecopy=True).close()
        with opened(staged, writable=True) as copy:
            for windows, predict in zip(original.windows, predictors, strict=True):
                for window in windows:
                    for rows, block in zip(window.chunks(), window.blocks(original.column), strict=True):
                        with selected(copy, np.searchsorted(kept, rows)) as view:
                            _fill(view, window, original.column, predict(block), subtract=subtract)
        staged.rename(target)


def _fill(view: Table, window: Window, column: str, stokes_i: ComplexArray, *, subtract: bool) -> None:
    data = window.cube(view, column)
    # The model is unpolarised, so the other correlations have none. Nor has a point that was not fitted.
    model = np.zeros_like(data)
    model[..., window.hands] = np.nan_to_num(stokes_i).reshape(len(data), -1, 1)
    for name in _WRITTEN_COLUMNS:
        if name in view.colnames():
            view.putcol(name, data - model if subtract else model)

"""The best model of a fit of visibilities, at the data's own rows."""

import os
from functools import partial
from pathlib import Path

import numpy as np

from . import _native
from ._errors import SettingError
from ._measurement_set import MeasurementSet, write_copy
from ._rows import Block, ComplexArray
from ._settings import expanded
from ._sources import Source
from ._visibilities import Visibilities


class Prediction:
    """A model, and the data that it was fitted to. Files are read again when their rows are needed."""

    def __init__(self, analysis: _native.Analysis, sources: list[Source]) -> None:
        self.analysis = analysis
        self._sources = sources
        # A file may hold several sets, so only their names say which of the fit's sets are those that Python read.
        self._names = analysis.set_names()

    def visibilities(self, *, subtract: bool) -> list[Visibilities]:
        """Give the model of each set, or the data less it."""
        found = []
        for index in range(len(self._names)):
            data = self._data(index)
            model = np.concatenate([self._predict(index, block) for block in data._blocks()])
            found.append(data._with_values(data.vis.ravel() - model if subtract else model))
        return found

    def write_copy(self, target: Path, original: str | os.PathLike[str] | None, *, subtract: bool) -> None:
        """Copy one of the Measurement Sets that were fitted."""
        sets = [source.given for source in self._sources if isinstance(source.given, MeasurementSet)]
        if not sets:
            raise SettingError("no Measurement Set was fitted, so there is none to copy; use write() for other files")
        chosen = [
            each for each in sets if original is None or each.path.resolve() == Path(expanded(original)).resolve()
        ]
        if len(chosen) != 1:
            raise SettingError(f"set original to the one to copy, of: {', '.join(str(each.path) for each in sets)}")
        chosen[0].check_unchanged()
        predictors = [partial(self._predict, self._names.index(rows.name)) for rows in chosen[0].sets]
        write_copy(chosen[0], target, predictors, subtract=subtract)

    def _data(self, index: int) -> Visibilities:
        labels = self.analysis.labels(index)
        for given, rows in ((source.given, rows) for source in self._sources for rows in source.sets):
            if rows.name == self._names[index] and isinstance(given, Visibilities):
                return given
            if rows.name == self._names[index] and isinstance(given, MeasurementSet):
                given.check_unchanged()
                return Visibilities._of_block(Block.joined(map(Block.usable, rows.blocks())), *labels)
        return Visibilities._of_block(Block.unpacked(self.analysis.rows(index)), *labels)

    def _predict(self, index: int, block: Block) -> ComplexArray:
        """Give NaN at the rows that were not fitted."""
        model = np.full(block.u.size, complex(np.nan, np.nan))
        model[block.is_usable()] = np.frombuffer(self.analysis.predict(index, block.usable().packed()), np.complex128)
        return model

"""A Measurement Set as sets of visibilities: one for each observation, field and pair of dish sizes."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from .._errors import InputError
from .._rows import Block, RowSet
from .fields import place_of
from .index import index_rows
from .selection import Selection, choose_column, choose_groups
from .tables import cells, printable
from .window import Window

# At 1.3 mm, a beam of 12 m dishes that is misplaced by this is wrong by 6% at its half-power point.
_MOST_POINTING_ERROR_ARCSEC = 0.5


class _Key(NamedTuple):
    observation: int
    field: int
    dishes: tuple[float, float]


class MeasurementSet:
    """The chosen rows of a Measurement Set. Their numbers are kept, and their data are read when they are needed.

    `windows` has an entry for each of `sets`. A set with no usable row is left out.
    """

    def __init__(self, path: str, selection: Selection, name: str | None = None) -> None:
        self.path = Path(path).absolute()
        self._stamps = _stamps(self.path)
        self.column = choose_column(self.path, selection.column)
        self._selection = selection
        rows = index_rows(self.path)
        by_key: defaultdict[_Key, list[Window]] = defaultdict(list)
        for group in choose_groups(self.path, rows, selection):
            by_key[_Key(group.observation, group.field, group.dishes)].append(Window.of(self.path, group, rows[group]))

        self.sets: list[RowSet] = []
        self.windows: list[list[Window]] = []
        for key, windows in by_key.items():
            found = self._set(key, _name(name or self.path.name, key, list(by_key)), windows)
            if not found.is_empty():
                self.sets.append(found)
                self.windows.append(windows)
        if not self.sets:
            raise InputError(f"{self.path}: no visibility in {self.column} is usable; check its flags and weights")

    def check_unchanged(self) -> None:
        """Refuse to read it again if its rows may no longer be those that were fitted."""
        if _stamps(self.path) != self._stamps:
            raise InputError(f"{self.path} was changed or moved after it was read; fit it again")

    def _set(self, key: _Key, name: str, windows: list[Window]) -> RowSet:
        place, (smaller, larger) = place_of(self.path, key.field), key.dishes
        warnings = []
        if place.pointing_error_arcsec > _MOST_POINTING_ERROR_ARCSEC:
            warnings.append(
                f"The phase centre of {name} was moved {place.pointing_error_arcsec:.1f}″ from where the antennas "
                "pointed, but the primary beam is centred on it. If the disk is large, fit the data as observed."
            )
        # The product of two dishes' voltage patterns has the curvature of one dish of their r.m.s. size.
        dish_m = math.sqrt((smaller**2 + larger**2) / 2) if smaller > 0 else None
        guesses = {
            "column": (self.column, "CORRECTED_DATA if there is one, else DATA"),
            "field": (str(key.field), "the scans' intents"),
            "spw": (",".join(map(str, sorted({window.number for window in windows}))), "the windows with data"),
        }
        guesses = {setting: guess for setting, guess in guesses.items() if setting not in self._selection.texts()}
        return RowSet(
            name=name,
            blocks=partial(_blocks, windows, self.column),
            size=sum(window.rows.size * window.hertz.size for window in windows),
            source_name=printable(cells(self.path, "FIELD", "NAME")[key.field]) or None,
            phase_center_deg=place.phase_center_deg,
            dish_m=dish_m,
            warnings=tuple(warnings),
            guesses=guesses | ({} if dish_m is None else {"dish": (f"{dish_m:g}", "the ANTENNA table")}),
        )


def _stamps(path: Path) -> dict[Path, tuple[int, int]]:
    """Give the size and the time of change of each file that holds the main table's columns."""
    return {file: (file.stat().st_size, file.stat().st_mtime_ns) for file in path.glob("table.f*")}


def _blocks(windows: list[Window], column: str) -> Iterator[Block]:
    for window in windows:
        yield from window.blocks(column)


def _name(file: str, key: _Key, keys: list[_Key]) -> str:
    """Name a set by its file, and by what tells it from the others there."""
    dishes = " × ".join(f"{size:g}" for size in sorted(set(key.dishes)))
    labels = f"observation {key.observation}", f"field {key.field}", f"{dishes} m"
    telling = [label for label, values in zip(labels, zip(*keys, strict=True), strict=True) if len(set(values)) > 1]
    return printable(file) + (f" ({', '.join(telling)})" if telling else "")

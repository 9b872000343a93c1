"""Which fields, spectral windows and column of a Measurement Set are read."""

from collections.abc import Collection, Iterable
from numbers import Integral
from pathlib import Path
from typing import NamedTuple, TypeAlias

from .._errors import InputError, SettingError
from .fields import place_of, separation_deg
from .index import Group
from .tables import cells, opened, printable

Choice: TypeAlias = int | str | Iterable[int | str]

# Pointings of one name that lie farther apart than this are no mosaic of a disk.
_WIDEST_MOSAIC_DEG = 0.25
# ALMA's names for the windows that repeat another's mean, or hold its radiometers and power detectors.
_AUXILIARY_WINDOWS = ("#CH_AVG", "WVR#", "#SQLD")
# A message lists no more than this many fields or windows.
_MOST_LISTED = 20


class Selection(NamedTuple):
    """The user's choices. None leaves one to the rules below."""

    field: Choice | None = None
    spw: Choice | None = None
    column: str | None = None

    def texts(self) -> dict[str, str]:
        """Give the choices that were made, as a flag would spell them."""
        return {
            name: str(choice) if isinstance(choice, str) or not isinstance(choice, Iterable) else _joined(choice)
            for name, choice in self._asdict().items()
            if choice is not None
        }


def choose_column(path: Path, asked: str | None) -> str:
    """Take the calibrated data if there are any."""
    with opened(path) as table:
        present = [name for name in table.colnames() if name.endswith("DATA") and name != "FLOAT_DATA"]
    wanted = ["CORRECTED_DATA", "DATA"] if asked is None else [str(asked).upper(), f"{asked}_DATA".upper()]
    for name in wanted:
        if name in present:
            return name
    if not present:
        raise InputError(f"{path} has no column of visibilities; give an interferometer's Measurement Set")
    raise SettingError(f"{path} has no column {printable(wanted[0])}; set column to one of {', '.join(present)}")


def choose_groups(path: Path, groups: Collection[Group], selection: Selection) -> list[Group]:
    """Keep the scans of the target, in the windows that hold its data."""
    if not groups:
        raise InputError(f"{path} has no cross-correlation; give an interferometer's Measurement Set")
    targets = {group.field for group in groups if not group.is_calibration}
    fields = _choose_fields(path, {group.field for group in groups}, targets, selection.field)
    # The target has scans that calibrate too, such as those of the system temperature.
    kept = [
        group for group in groups if group.field in fields and not (group.is_calibration and group.field in targets)
    ]
    windows = _choose_windows(path, {group.window for group in kept}, selection.spw)
    return [group for group in kept if group.window in windows]


def _choose_fields(path: Path, observed: set[int], targets: set[int], asked: Choice | None) -> set[int]:
    names = {field: printable(name) for field, name in enumerate(cells(path, "FIELD", "NAME")) if field in observed}
    listing = _listed(
        [f"{field} {name}" + ("" if field in targets else " (calibrator)") for field, name in names.items()]
    )
    if isinstance(asked, str) and asked == "all" and asked not in names.values():
        return targets or observed
    if asked is not None:
        return _matching(path, "field", asked, names, listing)
    if len({names[field] for field in targets}) == 1:
        first, *others = (place_of(path, field).phase_center_deg for field in sorted(targets))
        if all(separation_deg(first, other) <= _WIDEST_MOSAIC_DEG for other in others):
            return targets
    raise SettingError(
        f"{path} does not say which one source is the target; set field to its name, or to the numbers of its "
        f"pointings, from: {listing}"
    )


def _choose_windows(path: Path, observed: set[int], asked: Choice | None) -> set[int]:
    if asked is not None:
        return _matching(path, "spw", asked, dict.fromkeys(observed), _listed([str(each) for each in sorted(observed)]))
    names = enumerate(cells(path, "SPECTRAL_WINDOW", "NAME"))
    auxiliary = {window for window, name in names if any(mark in name for mark in _AUXILIARY_WINDOWS)}
    return observed - auxiliary or observed


def _matching(
    path: Path, keyword: str, asked: Choice, names: dict[int, str] | dict[int, None], listing: str
) -> set[int]:
    """Give the numbers that are `asked` for: by number or name, in a list or in text with commas."""
    if isinstance(asked, str):
        items: list[object] = [asked] if asked in names.values() else [item.strip() for item in asked.split(",")]
    else:
        items = list(asked) if isinstance(asked, Iterable) else [asked]
    chosen: set[int] = set()
    for item in items or ["[]"]:
        # As in CASA, digits are a number before they are a name.
        found = {number for number in names if isinstance(item, Integral | str) and str(item) == str(number)}
        found = found or {number for number, name in names.items() if isinstance(item, str) and item == name}
        if not found:
            raise SettingError(f"{path} has no data for {keyword} {printable(str(item))}; choose from: {listing}")
        chosen |= found
    return chosen


def _joined(items: Iterable[object]) -> str:
    return ",".join(map(str, items))


def _listed(items: list[str]) -> str:
    more = f", and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(items[:_MOST_LISTED]) + more

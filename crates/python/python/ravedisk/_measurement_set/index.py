"""The rows of the main table, sorted by what they observed and how."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._rows import BLOCK_SIZE
from .tables import RowNumbers, cells, opened

# Diameters that agree to this many decimals of a metre are one size of dish.
_DISH_DECIMALS = 1


class Group(NamedTuple):
    """What some rows share. Their cells then have one shape."""

    observation: int
    field: int
    # The smaller and the larger dish on the baseline, in metres. An unknown size is 0.
    dishes: tuple[float, float]
    window: int
    polarization: int
    is_calibration: bool


def index_rows(path: Path) -> dict[Group, RowNumbers]:
    """List the rows of each group, in their order. Autocorrelations are left out."""
    diameters = np.nan_to_num(np.round(cells(path, "ANTENNA", "DISH_DIAMETER"), _DISH_DECIMALS)).clip(min=0)
    sizes, size_of_antenna = np.unique(diameters, return_inverse=True)
    windows, polarizations = (
        cells(path, "DATA_DESCRIPTION", name) for name in ("SPECTRAL_WINDOW_ID", "POLARIZATION_ID")
    )
    # A STATE_ID of -1 says nothing of the intent, and picks the last of these.
    calibrates = np.array([*map(_is_calibration, cells(path, "STATE", "OBS_MODE")), False])
    counts = {"FIELD_ID": len(cells(path, "FIELD", "NAME")), "DATA_DESC_ID": len(windows)}
    counts |= {"ANTENNA1": len(diameters), "ANTENNA2": len(diameters)}

    parts: defaultdict[Group, list[RowNumbers]] = defaultdict(list)
    with opened(path) as table:
        number_type = np.min_scalar_type(table.nrows())
        for start in range(0, table.nrows(), BLOCK_SIZE):
            ids = {name: table.getcol(name, start, BLOCK_SIZE) for name in (*counts, "OBSERVATION_ID", "STATE_ID")}
            for name, count in counts.items():
                if ids[name].min() < 0 or ids[name].max() >= count:
                    raise InputError(f"{path}: a row's {name} is not in its subtable; check it with CASA's listobs")
            first, second = size_of_antenna[ids["ANTENNA1"]], size_of_antenna[ids["ANTENNA2"]]
            keys = np.array(
                [
                    *(ids["OBSERVATION_ID"], ids["FIELD_ID"], ids["DATA_DESC_ID"]),
                    *(np.minimum(first, second), np.maximum(first, second)),
                    calibrates[ids["STATE_ID"].clip(-1, len(calibrates) - 1)],
                ]
            )
            for rows in _equal_columns(keys, np.flatnonzero(ids["ANTENNA1"] != ids["ANTENNA2"])):
                observation, field, setup, smaller, larger, is_calibration = keys[:, rows[0]].tolist()
                dishes = float(sizes[smaller]), float(sizes[larger])
                group = Group(observation, field, dishes, windows[setup], polarizations[setup], bool(is_calibration))
                parts[group].append((start + rows).astype(number_type))
    return {group: np.sort(np.concatenate(parts.pop(group))) for group in sorted(parts)}


def _equal_columns(keys: RowNumbers, columns: RowNumbers) -> list[RowNumbers]:
    """Split `columns` into those for which all the `keys` are equal."""
    columns = columns[np.lexsort(keys[:, columns])]
    changes = np.flatnonzero(np.diff(keys[:, columns]).any(axis=0)) + 1
    return np.split(columns, changes) if columns.size else []


def _is_calibration(intents: str) -> bool:
    """Read a scan's intents, such as ``CALIBRATE_PHASE#ON_SOURCE,CALIBRATE_WVR#ON_SOURCE``."""
    if "OBSERVE_TARGET" in intents:
        return "OFF_SOURCE" in intents and "ON_SOURCE" not in intents
    return "CALIBRATE" in intents or "CHECK_SOURCE" in intents

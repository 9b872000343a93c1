"""What `fit` is given in place of an image: files of visibilities, Measurement Sets and arrays."""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from . import _native
from ._errors import SettingError
from ._measurement_set import MeasurementSet, Selection, is_measurement_set
from ._rows import RowSet
from ._settings import expanded
from ._visibilities import Visibilities

Data: TypeAlias = str | os.PathLike[str] | Visibilities
Progress: TypeAlias = Callable[[str, int, int], object]

# What the setting `field` can hold. A Measurement Set's fields may be named too.
_NUMBERED_FIELDS = re.compile(r"all|\d+( *, *\d+)*")


class Source(NamedTuple):
    """One of those, with the sets that Python reads from it. A file is left to the compiled part, and has none."""

    given: str | MeasurementSet | Visibilities
    sets: list[RowSet]


def listed(image: Any, settings: dict[str, Any]) -> list[str | Visibilities] | None:
    """Give the paths and the visibilities that `image` stands for, or None if it is an image in memory."""
    items = list(image) if isinstance(image, list | tuple | Iterator) else [image]
    are_data = [isinstance(item, str | os.PathLike | Visibilities) for item in items]
    if not items:
        raise SettingError("the list of data is empty; give a path, or check the pattern that was to find some")
    if all(are_data):
        return [item if isinstance(item, Visibilities) else expanded(item) for item in items]
    if any(are_data):
        raise SettingError("only visibilities are fitted together; give a list of paths and ravedisk.Visibilities")
    if len(items) == 4 and np.iscomplexobj(items[2]):
        return [Visibilities(*items, wavelength=settings.pop("wavelength", None))]
    return None


def open_sources(request: _native.Request, items: list[str | Visibilities], selection: Selection) -> list[Source]:
    """Name `items` in the request's settings, and find the sets in them. No Measurement Set's data are read yet."""
    are_sets = [isinstance(item, str) and is_measurement_set(item) for item in items]
    if not any(are_sets) and (selection.spw is not None or selection.column is not None):
        raise SettingError("spw and column choose from a Measurement Set, and none is given; leave them out")
    unrecorded = _record(request, selection, takes_names=any(are_sets))
    if "field" not in unrecorded and (recorded := request.get("field")) is not None:
        # Saved settings hold the fields as a list.
        selection = selection._replace(field=recorded.strip("[]"))

    sources, paths = [], []
    names = [Path(item).name if isinstance(item, str) else None for item in items]
    for index, (item, is_set) in enumerate(zip(items, are_sets, strict=True)):
        if isinstance(item, Visibilities):
            sources.append(_of_arrays(request, item, "the arrays" if len(items) == 1 else f"arrays {index + 1}"))
            paths.append(_native.IN_MEMORY)
        elif is_set:
            found = MeasurementSet(item, selection, item if names.count(names[index]) > 1 else None)
            sources.append(Source(found, _ignoring(request, found.sets, "wavelength", "uv_unit")))
            # This is then no path, so the saved settings cannot quietly fit other rows.
            paths.append(str(Path(item)) + "".join(f"[{name}={text}]" for name, text in unrecorded.items()))
        else:
            sources.append(Source(item, []))
            paths.append(item)
    if paths:
        request.set_files(paths)
    return sources


def averaged(sources: list[Source], progress: Progress | None) -> list[str | list[_native.Averaged]]:
    """Read the sets, a block at a time."""
    count = sum(len(source.sets) or 1 for source in sources)
    done, total = 0, sum(rows.size for source in sources for rows in source.sets)

    def packed(rows: RowSet) -> Iterator[bytes]:
        nonlocal done
        for block in rows.blocks():
            if progress is not None:
                progress("reading", done, total)
            done += block.u.size
            yield block.usable().packed()

    return [
        source.given
        if isinstance(source.given, str)
        else [_native.Averaged(rows, packed(rows), count) for rows in source.sets]
        for source in sources
    ]


def _record(request: _native.Request, selection: Selection, *, takes_names: bool) -> dict[str, str]:
    """Put the field among the settings if it can be, and give the choices that cannot."""
    texts = selection.texts()
    if "field" in texts and (not takes_names or _NUMBERED_FIELDS.fullmatch(texts["field"])):
        request.set("field", texts.pop("field"))
    elif "field" in texts:
        request.set("field", "auto")
    return texts


def _of_arrays(request: _native.Request, arrays: Visibilities, name: str) -> Source:
    if arrays.wavelength is None and (microns := request.get("wavelength")) is not None:
        arrays = arrays._with_wavelength(float(microns))
        return Source(arrays, _ignoring(request, [arrays._as_set(name)], "uv_unit", "field"))
    return Source(arrays, _ignoring(request, [arrays._as_set(name)], "wavelength", "uv_unit", "field"))


def _ignoring(request: _native.Request, sets: list[RowSet], *settings: str) -> list[RowSet]:
    """Warn of those `settings` that are given, as they do not apply to these sets."""
    given = [name for name in settings if request.get(name) is not None]
    unused = tuple(f"The setting {name} is ignored, because these data settle it themselves." for name in given)
    return [replace(rows, warnings=rows.warnings + unused) for rows in sets]

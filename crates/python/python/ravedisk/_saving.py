"""Visibilities as .npz files for the command."""

import errno
import os
import re
import shutil
import tempfile
import warnings
import zipfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from ._errors import InputError, RaveWarning, SettingError
from ._measurement_set import Choice, MeasurementSet, Selection, is_measurement_set
from ._rows import Block, RowSet
from ._settings import expanded
from ._visibilities import Visibilities

# The arrays for the fields of a `Block`. The first four are named as frank names them.
_ARRAYS = {"u": np.float64, "v": np.float64, "V": np.complex128, "weights": np.float64, "freq": np.float64}


def save_visibilities(
    data: str | os.PathLike[str] | Visibilities,
    path: str | os.PathLike[str],
    *,
    field: Choice | None = None,
    spw: Choice | None = None,
    column: str | None = None,
) -> list[Path]:
    """Save a Measurement Set or arrays for ``rave fit``, and give the paths of the files.

    There is a file for each observation, field and size of dish. If there are several, ``disk.npz`` becomes
    ``disk-1.npz``, ``disk-2.npz`` and so on. What an earlier call saved under the same name is replaced, and no other
    file is.

    Parameters
    ----------
    data
        The path of a Measurement Set, or `Visibilities`.
    path
        The file to write, which ends in ``.npz``.
    field, spw, column
        What to read of a Measurement Set, as for `fit`.

    Raises
    ------
    SettingError, InputError, OSError
    """
    target = Path(expanded(path))
    if target.suffix != ".npz":
        raise SettingError(f"{target} does not end in .npz; give a name such as disk.npz")
    sets = _sets(data, Selection(field, spw, column))
    digits = len(str(len(sets)))
    numbered = [target.with_stem(f"{target.stem}-{number + 1:0{digits}}") for number in range(len(sets))]
    paths = numbered if len(sets) > 1 else [target]
    mark = b"ravedisk.save_visibilities: " + os.fsencode(target.name)
    for each in paths:
        if os.path.lexists(each) and not _has_mark(each, mark):
            problem = f"it was not saved by Rave as {target.name}; move it, or choose another name"
            raise FileExistsError(errno.EEXIST, problem, str(each))

    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".rave-", dir=target.parent) as scratch:
        for rows, each in zip(sets, paths, strict=True):
            _write(rows, Path(scratch, each.name), mark)
        for each in paths:
            Path(scratch, each.name).replace(each)
    # An earlier call may have saved more sets, which disk-*.npz would then fit along with these.
    of_family = re.compile(re.escape(target.stem) + r"(-\d+)?\.npz")
    for other in list(target.parent.iterdir()):
        if of_family.fullmatch(other.name) and other not in paths and _has_mark(other, mark):
            other.unlink()
    for warning in (warning for rows in sets for warning in rows.warnings):
        warnings.warn(warning, RaveWarning, stacklevel=2)
    return paths


def _sets(data: object, selection: Selection) -> list[RowSet]:
    if isinstance(data, Visibilities):
        if any(choice is not None for choice in selection):
            raise SettingError("field, spw and column choose from a Measurement Set; leave them out for arrays")
        return [data._as_set("the arrays")]
    if not isinstance(data, str | os.PathLike):
        raise SettingError("give the path of one Measurement Set, or one ravedisk.Visibilities")
    path = expanded(data)
    if not is_measurement_set(path):
        Path(path).stat()
        raise InputError(f"{path} is no Measurement Set; give the folder that holds table.dat and ANTENNA")
    return MeasurementSet(path, selection).sets


def _has_mark(path: Path, mark: bytes) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment == mark
    except (OSError, zipfile.BadZipFile):
        return False


def _write(rows: RowSet, path: Path, mark: bytes) -> None:
    """Write what `numpy.savez` would. An archive takes one array after another, so each waits in a file of its own."""
    ra, dec = rows.phase_center_deg or (None, None)
    scalars = {"dish_m": rows.dish_m, "ra_deg": ra, "dec_deg": dec, "object": rows.source_name}
    with ExitStack() as stack:
        waiting = {name: stack.enter_context(tempfile.TemporaryFile(dir=path.parent)) for name in _ARRAYS}
        count = 0
        for block in map(Block.usable, rows.blocks()):
            count += block.u.size
            for (name, dtype), values in zip(_ARRAYS.items(), block, strict=True):
                if values is not None:
                    waiting[name].write(values.astype(dtype, copy=False).tobytes())

        archive = stack.enter_context(zipfile.ZipFile(path, "w"))
        archive.comment = mark
        for name, file in waiting.items():
            if file.tell():
                file.seek(0)
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    header = {"descr": np.dtype(_ARRAYS[name]).str, "fortran_order": False, "shape": (count,)}
                    np.lib.format.write_array_header_1_0(member, header)
                    shutil.copyfileobj(file, member)
        for name, value in scalars.items():
            if value is not None:
                with archive.open(f"{name}.npy", "w") as member:
                    np.save(member, value)

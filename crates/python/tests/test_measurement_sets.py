"""What is read from a Measurement Set, as `save_visibilities` shows it."""

import json
import os
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from casacore import tables
from numpy.testing import assert_allclose, assert_array_equal
from observing import (
    DEC,
    LIGHT,
    LL,
    LR,
    RA,
    RL,
    RR,
    STOKES_I,
    XX,
    XY,
    YX,
    YY,
    Field,
    Window,
    column,
    contents,
    edit,
    fill,
    observe,
    point,
    put,
    write,
)
from places import RAVE

import ravedisk
from ravedisk import InputError, SettingError

STAR = point(1.0, -0.5, 2.0)
THREE_CHANNELS = [Window((232e9, 231e9, 230e9))]
CALIBRATOR = Field("J1037-2934", 9000, 0, "CALIBRATE_PHASE#ON_SOURCE,CALIBRATE_WVR#ON_SOURCE")
MOSAIC = [CALIBRATOR, Field(), Field(east=10, north=-4)]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "disk.ms"


def read(path, **choices):
    return [dict(np.load(file)) for file in ravedisk.save_visibilities(path, path.with_suffix(".npz"), **choices)]


def test_each_channel_of_each_window_has_its_own_baseline(path):
    windows = [*THREE_CHANNELS, Window((215e9, 216e9), (RR, RL, LR, LL)), Window((240e9,), (STOKES_I,))]
    before = contents(write(path, STAR, windows=windows))
    (found,) = read(path)
    assert_allclose(found["V"], observe(STAR, found["u"], found["v"], dish=12), rtol=1e-6)
    hertz, counts = np.unique(found["freq"], return_counts=True)
    assert (list(hertz / 1e9), set(counts)) == ([215, 216, 230, 231, 232, 240], {12})
    assert_array_equal(found["weights"], np.where(found["freq"] == 240e9, 1, 2))
    assert_allclose(
        np.unique((found["u"] * LIGHT / found["freq"]).round(6)), np.sort(column(path, "UVW")[:, 0]), atol=1e-6
    )
    assert_allclose([found[name] for name in ("dish_m", "ra_deg", "dec_deg")], [12, RA, DEC])
    assert found["object"] == "disk"
    assert contents(path) == before


@pytest.mark.parametrize("correlations", [(XX, XY, YX, YY), (RR, RL, LR, LL)])
def test_stokes_i_is_the_weighted_mean_of_the_parallel_hands(path, correlations):
    write(path, STAR, windows=[Window(correlations=correlations)])
    put(path, DATA=np.tile([1 + 1j, 50, 70, 5 - 3j], (12, 1, 1)), WEIGHT=np.tile([3.0, 9, 9, 1], (12, 1)))
    (found,) = read(path)
    assert (set(found["V"]), set(found["weights"])) == ({2 + 0j}, {4})


def test_flags_bad_numbers_and_autocorrelations_are_left_out(path):
    write(path, STAR, windows=THREE_CHANNELS)
    names = "DATA", "FLAG", "FLAG_ROW", "WEIGHT", "ANTENNA2", "UVW"
    cells = {name: column(path, name) for name in names}
    expected = np.full((12, 3), 2)
    cells["FLAG"][0, 1], expected[0, 1] = True, 0
    cells["FLAG"][1, 2, 0], cells["DATA"][1, 2, 0], expected[1, 2] = True, 1e9, 1
    cells["FLAG_ROW"][2], expected[2] = True, 0
    cells["WEIGHT"][3], expected[3] = [-1, 1], 1
    cells["DATA"][4, 0, 1], expected[4, 0] = np.nan, 1
    cells["ANTENNA2"][5], expected[5] = column(path, "ANTENNA1")[5], 0
    cells["UVW"][6], expected[6] = 0, 0
    cells["WEIGHT"][7], expected[7] = [np.inf, np.nan], 0
    put(path, **cells)
    (found,) = read(path)
    assert_array_equal(found["weights"], expected[expected > 0])
    assert_allclose(found["V"], observe(STAR, found["u"], found["v"], dish=12), rtol=1e-6)


def test_corrected_data_come_first_and_sigma_goes_with_the_raw_data(path):
    data = column(write(path, STAR, windows=THREE_CHANNELS), "DATA")
    put(path, CORRECTED_DATA=3 * data, MODEL_DATA=5 * data, SIGMA=np.full((12, 2), 0.5))
    for asked, factor, weight in [(None, 3, 2), ("corrected", 3, 2), ("data", 1, 8), ("MODEL_DATA", 5, 2)]:
        (found,) = read(path, column=asked)
        assert_allclose(found["V"], factor * data[..., 0].ravel(), rtol=1e-6)
        assert set(found["weights"]) == {weight}
    with pytest.raises(SettingError, match="no column RESIDUAL; set column to one of DATA, CORRECTED_DATA"):
        read(path, column="residual")


def test_a_weight_spectrum_counts_only_where_it_is_filled(path):
    write(path, STAR, windows=THREE_CHANNELS)
    spectrum = np.tile([[1.0], [0], [4]], (1, 2))
    put(path, WEIGHT_SPECTRUM=None)
    assert_array_equal(read(path)[0]["weights"], [2] * 36)
    with edit(path) as table:
        table.putcell("WEIGHT_SPECTRUM", 1, spectrum)
    assert_array_equal(read(path)[0]["weights"], [2, 2, 2, 2, 8] + [2] * 30)
    put(path, WEIGHT_SPECTRUM=np.zeros((12, 3, 2)))
    assert_array_equal(read(path)[0]["weights"], [2] * 36)
    put(path, WEIGHT_SPECTRUM=np.tile(spectrum, (12, 1, 1)))
    assert_array_equal(read(path)[0]["weights"], [2, 8] * 12)


def test_a_mosaic_gives_a_set_for_each_pointing_and_none_for_its_calibrator(path):
    write(path, STAR, fields=MOSAIC)
    for choice in (None, "disk", "all", [1, 2], np.array([1, 2]), "1, 2"):
        for found, field in zip(read(path, field=choice), MOSAIC[1:], strict=True):
            assert_allclose([found["ra_deg"], found["dec_deg"]], [RA + 2 * field.east / 3600, DEC + field.north / 3600])
            assert_allclose(found["V"], observe(STAR, found["u"], found["v"], field, 12), rtol=1e-6)
    assert [found["object"] for found in read(path, field=0)] == ["J1037-2934"]
    with pytest.raises(SettingError, match=r"no data for field 7; choose from: 0 J1037-2934 \(calibrator\), 1 disk"):
        read(path, field=7)


@pytest.mark.parametrize("other", [Field("another"), Field("disk", north=7200)])
def test_one_of_several_targets_must_be_chosen(path, other):
    write(path, STAR, fields=[Field(), other])
    with pytest.raises(SettingError, match=f"which one source.*0 disk, 1 {other.name}"):
        read(path)
    assert len(read(path, field=1)) == 1


def test_the_targets_calibration_scans_and_almas_auxiliary_windows_are_left_out(path):
    write(path, STAR, windows=[Window(name="BB_1#SW-01#FULL_RES"), Window((231e9,), name="BB_1#SW-01#CH_AVG")])
    fill(path, "STATE", OBS_MODE=["OBSERVE_TARGET#ON_SOURCE", "CALIBRATE_ATMOSPHERE#OFF_SOURCE"])
    put(path, STATE_ID=np.repeat([1, 0], 12))
    assert list(read(path)[0]["freq"]) == [230e9] * 6
    assert list(read(path, spw=1)[0]["freq"]) == [231e9] * 6
    with pytest.raises(SettingError, match="no data for spw 5; choose from: 0, 1"):
        read(path, spw="0,5")


def test_each_observation_and_each_pair_of_dishes_is_a_set(path):
    write(path, STAR, dishes=(12, 7, 12, 7, 12))
    put(path, OBSERVATION_ID=np.repeat([0, 1], 10))
    sets = [(found["dish_m"].round(1), found["u"].size) for found in read(path)]
    assert sets == [(7, 1), (9.8, 6), (12, 3)] * 2
    fill(path, "ANTENNA", DISH_DIAMETER=[0.0] * 5)
    assert ["dish_m" in found for found in read(path)] == [False, False]


def test_a_moved_phase_centre_is_a_warning_and_a_galactic_one_an_error(path):
    fill(write(path, STAR), "FIELD", DELAY_DIR=[np.radians([[RA, DEC + 3 / 3600]])])
    with pytest.warns(ravedisk.RaveWarning, match="moved 3.0″"):
        read(path)
    with edit(path, "FIELD") as fields:
        fields.putcolkeyword("PHASE_DIR", "MEASINFO", {"type": "direction", "Ref": "GALACTIC"})
    with pytest.raises(InputError, match="frame GALACTIC"):
        read(path)


def test_a_field_with_an_ephemeris_lies_where_that_puts_it(path):
    write(path, STAR)
    with edit(path, "FIELD") as fields:
        fields.addcols(tables.makescacoldesc("EPHEMERIS_ID", 0))
    offset = [np.radians([[0.001, 0.002]])]
    fill(path, "FIELD", EPHEMERIS_ID=[0], TIME=[60_000.5 * 86_400], PHASE_DIR=offset, DELAY_DIR=offset)
    with pytest.raises(InputError, match="ephemeris 0 is missing"):
        read(path)
    cells = {"MJD": [60_000.0, 60_001.0], "RA": [359.9, 0.3], "DEC": [59.9, 60.1]}
    description = tables.maketabdesc([tables.makescacoldesc(name, 0.0) for name in cells])
    with tables.table(str(path / "FIELD/EPHEM0_star.tab"), description, nrow=2, ack=False) as ephemeris:
        for name, values in cells.items():
            ephemeris.putcol(name, np.array(values))
    (found,) = read(path)
    assert_allclose([found["ra_deg"], found["dec_deg"]], [0.102, 60.002])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda path: put(path, FLAG_ROW=np.ones(12, bool)), "no visibility in DATA is usable"),
        (lambda path: put(path, ANTENNA2=column(path, "ANTENNA1")), "no cross-correlation"),
        (lambda path: put(path, FIELD_ID=np.full(12, 4)), "FIELD_ID is not in its subtable"),
        (lambda path: fill(path, "POLARIZATION", CORR_TYPE=[np.array([XY, YX])]), "none of I, RR"),
        (lambda path: fill(path, "SPECTRAL_WINDOW", CHAN_FREQ=[np.array([1e11, 2e11])]), "has cells of"),
        (lambda path: fill(path, "SPECTRAL_WINDOW", CHAN_FREQ=[np.zeros(1)]), "not positive"),
        (lambda path: fill(path, "DATA_DESCRIPTION", SPECTRAL_WINDOW_ID=[3]), "casacore failed"),
        (lambda path: (path / "table.dat").write_bytes(b"cut"), "casacore failed"),
        (lambda path: (path / "table.f0").unlink(), "casacore failed"),
        (lambda path: (path / "table.dat").unlink(), "no Measurement Set"),
    ],
)
def test_a_damaged_set_is_an_error_of_one_line_and_nothing_is_saved(path, damage, message):
    damage(write(path, STAR))
    with pytest.raises(InputError, match=message) as caught:
        read(path)
    assert "\n" not in str(caught.value)
    assert list(path.parent.iterdir()) == [path]


def test_without_casacore_the_extra_is_named(path, monkeypatch):
    write(path, STAR)
    monkeypatch.setitem(sys.modules, "casacore.tables", None)
    with pytest.raises(ImportError, match=r"pip install \"ravedisk\[ms\]\""):
        ravedisk.fit(path)


def test_a_large_set_is_read_in_blocks(path):
    write(path, STAR, windows=[Window(tuple(230e9 + 1e6 * np.arange(1000)))], dishes=(12,) * 20, times=12)
    tracemalloc.start()
    (saved,) = ravedisk.save_visibilities(path, path.with_suffix(".npz"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < saved.stat().st_size / 3
    assert_array_equal(np.load(saved)["V"], column(path, "DATA")[..., 0].ravel())


def test_saving_replaces_only_what_it_saved_under_that_name(path, tmp_path):
    write(path, STAR, fields=MOSAIC)
    (tmp_path / "disk-7.npz").write_text("mine")
    read(path)
    read(path, field=1)
    assert sorted(file.name for file in tmp_path.glob("*.npz")) == ["disk-7.npz", "disk.npz"]
    with pytest.raises(FileExistsError):
        ravedisk.save_visibilities(path, tmp_path / "disk-7.npz", field=1)
    assert (tmp_path / "disk-7.npz").read_text() == "mine"
    with pytest.raises(SettingError, match="npz"):
        ravedisk.save_visibilities(path, tmp_path / "disk.uvfits")


def test_the_module_saves_what_the_command_reads(path, tmp_path):
    def save(*arguments):
        package = {**os.environ, "PYTHONPATH": str(Path(ravedisk.__file__).parents[1])}
        command = [sys.executable, "-m", "ravedisk.save", "disk.ms", "disk.npz", *arguments]
        return subprocess.run(command, cwd=tmp_path, env=package, capture_output=True, text=True, check=False)

    write(path, STAR, fields=MOSAIC, windows=THREE_CHANNELS, dishes=(7,) * 4)
    done, failed = save(), save("--field", "nobody")
    assert (done.returncode, done.stdout, done.stderr) == (0, "disk-1.npz\ndisk-2.npz\n", "")
    assert (failed.returncode, failed.stderr[:7], failed.stderr.count("\n")) == (1, "error: ", 1)
    info = json.loads(subprocess.check_output([RAVE, "info", tmp_path / "disk-1.npz", "--json"]))
    assert (info["points"], info["dish_m"], info["object"], info["warnings"]) == (36, 7, "disk", [])
    assert_allclose([*info["phase_center_deg"], info["wavelength_um"]], [RA, DEC, 1e6 * LIGHT / 231e9], rtol=1e-4)

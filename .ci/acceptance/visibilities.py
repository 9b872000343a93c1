"""Real visibilities, as CASA, MIRIAD, AIPS and the fitting codes wrote them, against what is known of each file."""

import json
import tarfile
from typing import NamedTuple

from harness import Check, Json, Session


class Reading(NamedTuple):
    points: int
    baselines: tuple[float, float]
    wavelength_um: float | None


# From the data folder's visibilities/README.md, whose baselines are in wavelengths.
READINGS = {
    "hd145560-alma-spw1.uvfits": Reading(6_750, (10_893, 297_749), 1288.7),
    "hd145560-alma-spw3.uvfits": Reading(6_750, (11_586, 316_694), 1211.6),
    "hd61005-sma.uvfits": Reading(123_122, (5_724, 139_189), 1359.6),
    "halo-and-galaxy.uvfits": Reading(14_448, (11_095, 380_921), 1303.4),
    "dmtau-sma-9chan.uvfits": Reading(71_766, (9_836, 52_521), 1300.5),
    "vlba-two-bands.uvfits": Reading(5_946, (4_390_805, 232_380_783), 36_972.8),
    "as209-alma.npz": Reading(6_516, (12_425, 1_216_031), None),
    "as209-frank-sample.txt": Reading(196, (16_289, 6_059_460), None),
}

# Half of the last digit that is given, and for a baseline also the precision of a 32-bit number.
ROUNDED_WAVELENGTHS = 0.5
ROUNDED_TENTHS = 0.05
SINGLE_PRECISION = 1e-7


def info(session: Session, name: str, *flags: object) -> Json:
    found: Json = json.loads(session.succeed("info", session.data / "visibilities" / name, "--json", *flags).stdout)
    return found


def visibilities_are_read_as_known(session: Session) -> None:
    for name, known in READINGS.items():
        found = info(session, name)
        session.expect(f"{name} has {found['points']} points, wanted {known.points}", found["points"] == known.points)
        for length, wanted in zip(found["baselines_lambda"], known.baselines, strict=True):
            session.near(f"{name}: baseline", length, wanted, ROUNDED_WAVELENGTHS + SINGLE_PRECISION * wanted)
        if known.wavelength_um is None:
            session.expect(f"{name} gives no wavelength", found["wavelength_um"] is None)
        else:
            # The known mean is over the evenly spaced channels. Rave's is over the points, so flags can move it.
            least, most = found["wavelength_range_um"]
            session.near(f"{name}: middle wavelength", (least + most) / 2, known.wavelength_um, ROUNDED_TENTHS)
            session.within(f"{name}: mean wavelength", found["wavelength_um"], least, most)


def a_table_in_metres_needs_its_wavelength(session: Session) -> None:
    run = session.run("info", session.data / "visibilities/galario-mock.txt")
    session.expect(run.stderr.strip(), run.status == 1 and "--wavelength" in run.stderr)
    found = info(session, "galario-mock.txt", "--wavelength", 1000)
    session.expect(f"it has {found['points']} points", found["points"] == 13_923)
    for length, metres in zip(found["baselines_lambda"], (21.3, 719.2), strict=True):
        session.near("baseline in metres", length / 1000, metres, ROUNDED_TENTHS)


def casa_and_numpy_give_the_same_weights(session: Session) -> None:
    exported, original = info(session, "halo-and-galaxy.uvfits"), info(session, "../alma/halo-and-galaxy/uv.npz")
    session.near("the ratio of their noise", exported["rms_jy"] / original["rms_jy"], 1, 10 * SINGLE_PRECISION)


def a_measurement_set_is_to_be_exported(session: Session) -> None:
    with tarfile.open(session.data / "visibilities/alma-one-baseline.ms.tar.gz") as archive:
        archive.extractall(session.scratch, filter="data")
    (folder,) = session.scratch.glob("*.ms")
    run = session.run("info", folder)
    session.expect(run.stderr.strip(), run.status == 1 and "exportuvfits" in run.stderr)


CHECKS: list[Check] = [
    visibilities_are_read_as_known,
    a_table_in_metres_needs_its_wavelength,
    casa_and_numpy_give_the_same_weights,
    a_measurement_set_is_to_be_exported,
]

"""Measurement Sets as CASA wrote them, through the Python package that `crates/python/develop.sh` has built."""

import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path

from harness import TIMEOUT_SECONDS, Check, Json, Session

PACKAGE = Path(__file__).resolve().parents[2] / "crates/python/python"
FIT = "import sys, ravedisk; ravedisk.fit(sys.argv[1], out='from-python', plots=False)"

ESTIMATES = [
    ("disk_flux",),
    ("geometry", "pa_deg"),
    ("geometry", "inclination_deg"),
    ("geometry", "offset_east_arcsec"),
    ("geometry", "offset_north_arcsec"),
    ("derived", "peak_radius_arcsec"),
    ("derived", "fwhm_arcsec"),
    ("derived", "aspect_ratio"),
]
# The formats round the data differently, and one changed bit gives other draws. With 100 effective draws, two medians
# then differ by 0.18σ r.m.s.
SAMPLING_SIGMAS = 0.5


def unpack(session: Session, name: str) -> Path:
    with tarfile.open(session.data / f"visibilities/{name}.ms.tar.gz") as archive:
        archive.extractall(session.scratch, filter="data")
    (folder,) = session.scratch.glob("*.ms")
    return folder


def python(session: Session, *arguments: object) -> subprocess.CompletedProcess[str]:
    command = ["timeout", str(TIMEOUT_SECONDS), sys.executable, *map(str, arguments)]
    with_package = {**os.environ, "PYTHONPATH": str(PACKAGE)}
    return subprocess.run(command, capture_output=True, text=True, cwd=session.scratch, env=with_package, check=False)


def succeed(session: Session, *arguments: object) -> None:
    if (done := python(session, *arguments)).returncode:
        raise RuntimeError(done.stderr.strip())


def estimate(result: Json, keys: tuple[str, ...]) -> Json:
    for key in keys:
        result = result[key]
    return result


def expect_the_same(session: Session, name: str, found: Json, original: Json) -> None:
    for keys in ESTIMATES:
        own, wanted = estimate(found, keys), estimate(original, keys)
        sigmas = (own["value"] - wanted["value"]) / ((wanted["hi"] - wanted["lo"]) / 2)
        session.near(f"{name}: the shift of {keys[-1]} in σ", sigmas, 0, SAMPLING_SIGMAS)
    own, wanted = found["radial"], original["radial"]
    session.near(f"{name}: the last radius", own["r_arcsec"][-1] / wanted["r_arcsec"][-1], 1, 1e-3)
    rings = zip(own["value"], wanted["value"], wanted["lo"], wanted["hi"], strict=False)
    shifts = [((value - other) / ((hi - lo) / 2)) ** 2 for value, other, lo, hi in rings if hi > lo]
    session.within(f"{name}: the profile's r.m.s. shift in σ", (sum(shifts) / len(shifts)) ** 0.5, 0, SAMPLING_SIGMAS)
    session.expect(f"{name} has {len(found['sources'])} sources", len(found["sources"]) == len(original["sources"]))


def every_format_gives_one_result(session: Session) -> None:
    truth = json.loads((session.data / "alma/halo-and-galaxy/truth.json").read_text())
    original = session.fit("alma/halo-and-galaxy/uv.npz", "--wavelength", truth["wavelength_micron"], "--dish", 12)
    expect_the_same(session, "UVFITS", session.fit("visibilities/halo-and-galaxy.uvfits"), original)

    folder = unpack(session, "halo-and-galaxy")
    succeed(session, "-c", FIT, folder)
    direct = json.loads((session.scratch / "from-python/result.json").read_text())
    expect_the_same(session, "the Measurement Set", direct, original)

    succeed(session, "-m", "ravedisk.save", folder, "saved.npz")
    expect_the_same(session, "the saved file", session.fit(session.scratch / "saved.npz"), original)


def one_baseline_is_read_but_not_fitted(session: Session) -> None:
    folder = unpack(session, "alma-one-baseline")
    succeed(session, "-m", "ravedisk.save", folder, "saved.npz")
    found = json.loads(session.succeed("info", "saved.npz", "--json").stdout)
    # Its 40 rows have 11 channels each, and none is flagged.
    read = found["points"], found["dish_m"], found["object"]
    session.expect(f"the points, the dish and the source are {read}", read == (440, 12, "GAMA567624"))

    run = session.run("fit", "saved.npz", "--out", "out")
    session.expect(run.stderr.strip(), run.status == 1 and "baselines" in run.stderr)
    error = "".join(python(session, "-c", FIT, folder).stderr.splitlines()[-1:])
    session.expect(f"Python says: {error}", error.startswith("ravedisk.") and "baselines" in error)


CHECKS: list[Check] = [every_format_gives_one_result, one_baseline_is_read_but_not_fitted]

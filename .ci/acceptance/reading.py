"""Files as other programs write them, and ours as astropy reads them."""

import json
import math
import re
import warnings
from typing import Any

import numpy as np
from astropy import units
from astropy.io import fits
from astropy.table import Table
from astropy.wcs import WCS, FITSFixedWarning

from harness import Check, Session

NO_DISK = {"hd16743-alma-pb.fits", "hd207129-pacs-psf.fits.gz"}


def agrees(found: Any, expected: Any) -> bool:
    if isinstance(expected, dict):
        return isinstance(found, dict) and all(agrees(found.get(key), item) for key, item in expected.items())
    if isinstance(expected, float):
        return found is not None and math.isclose(found, expected, rel_tol=1e-4)
    return bool(found == expected)


def info_matches_astropy(session: Session) -> None:
    for name, expected in json.loads((session.data / "formats/expected.json").read_text()).items():
        run = session.run("info", session.data / name, "--json")
        if expected.get("refused"):
            session.expect(f"{name} is refused in a line", run.status == 1 and len(run.stderr.splitlines()) == 1)
        else:
            session.expect(name, run.status == 0 and agrees(json.loads(run.stdout), expected))


def every_file_fits_or_names_a_flag(session: Session) -> None:
    for path in sorted([*session.data.glob("real/*.fits*"), *session.data.glob("formats/*.fits*")]):
        shows_disk = path.parent.name == "real" and path.name not in NO_DISK
        run = session.run("fit", path, "--no-plots", "--out", "out")
        names_flag = re.search(r"--[a-z]", run.stderr) is not None
        refused = run.status == 1 and len(run.stderr.splitlines()) == 1 and (names_flag or not shows_disk)
        session.expect(f"{path.name}: {run.stderr.strip() if run.status else 'fitted'}", run.status == 0 or refused)


def astropy_reads_what_we_write(session: Session) -> None:
    image = session.data / "real/hd16743-alma.fits"
    (session.scratch / "survey.csv").write_text(f"name,image,distance\nout,{image},57.81\n")
    session.succeed("batch", "survey.csv", "--out", ".", "--no-plots")
    session.simulate("geometry = {pa = 0, inc = 0}\nstar.flux = 1\nimage = {size = 9, pixel-scale = 1, beam = 3}")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        tables = {path.stem: Table.read(path) for path in session.scratch.rglob("*.ecsv")}
        headers = {}
        for path in session.scratch.rglob("*.fits"):
            with fits.open(path, memmap=False) as hdus:
                hdus.verify("exception")
                if hdus[0].data is not None:
                    headers[path.stem] = (WCS(hdus[0].header), units.Unit(hdus[0].header["BUNIT"]))
    session.expect(f"astropy's warnings: {[str(warning.message) for warning in caught]}", not caught)
    brightness = units.Jy / units.arcsec**2
    session.expect(
        "the profile is in Jy/arcsec²", tables["radial"]["value"].unit == headers["face-on"][1] == brightness
    )
    session.expect("the height is in arcsec", tables["height"]["value"].unit == units.arcsec)
    session.expect("the summary's PA is in degrees", tables["summary"]["pa_deg"].unit == units.deg)
    with warnings.catch_warnings(action="ignore", category=FITSFixedWarning):
        original = WCS(fits.getheader(image)).celestial
    pixels = np.array([[0, 0], [200, 30]])
    for name in ("model", "residual"):
        wcs, unit = headers[name]
        same_sky = np.allclose(wcs.wcs_pix2world(pixels, 0), original.wcs_pix2world(pixels, 0), rtol=0, atol=1e-8)
        session.expect(f"{name}.fits has the input's WCS and unit", same_sky and unit == units.Jy / units.beam)


CHECKS: list[Check] = [info_matches_astropy, every_file_fits_or_names_a_flag, astropy_reads_what_we_write]

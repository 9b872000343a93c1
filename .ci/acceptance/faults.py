"""Inputs that once gave a confident wrong answer: the data folder's `faults/`, and the CLEAN images of its `alma/`."""

import json
import subprocess
import sys

from harness import Check, Session

# These were observed with baselines short enough for the whole disk.
LACK_NOTHING = {"narrow-ring", "two-arrays"}
MOST_SIGMA = 3


def every_fault_stays_mended(session: Session) -> None:
    command = [sys.executable, str(session.data / "bench/faults.py"), "--rave", str(session.rave)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    wrong = [line for line in done.stdout.splitlines() if not line.endswith("holds")]
    session.expect("; ".join(wrong) or done.stderr.strip(), done.returncode == 0)


def clean_images_give_their_flux_or_a_warning(session: Session) -> None:
    cases = sorted(path.parent for path in session.data.glob("alma/*/truth.json"))
    session.expect(f"{len(cases)} cases were found", {case.name for case in cases} > LACK_NOTHING)
    for case in cases:
        result = session.fit(case / "image-1.fits", "--primary-beam", case / "pb.fits")
        flux, truth = result["disk_flux"], json.loads((case / "truth.json").read_text())["disk_flux_jy"]
        sigma = abs(truth - flux["value"]) / abs(flux["hi" if truth > flux["value"] else "lo"] - flux["value"])
        warns = any("visibilities" in warning for warning in result["warnings"])
        holds = sigma < MOST_SIGMA and not warns if case.name in LACK_NOTHING else sigma < MOST_SIGMA or warns
        session.expect(
            f"{case.name} is {sigma:.1f}σ off, with {'a' if warns else 'no'} warning of missing scales", holds
        )


CHECKS: list[Check] = [every_fault_stays_mended, clean_images_give_their_flux_or_a_warning]

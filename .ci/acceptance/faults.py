"""Small inputs that once gave a confident wrong answer. The data folder's `faults/faults.json` has the right ones."""

import json
import subprocess
import sys

from harness import Check, Session

# Rave does not yet model what these need: the PSF's error, an uncertain sky, photon noise, and some limits. Those that
# hold at all do so only for some draws. docs/trust.md lists them as traps.
NOT_MENDED = {
    "bare-star",
    "curved-sky",
    "faint-pedestal",
    "mass-of-empty-sky",
    "no-background-means-none",
    "no-thickness-1",
    "no-thickness-2",
    "photon-noise",
    "ring-and-star",
    "ring-at-the-edge",
    "unresolved-width",
}


def mended_faults_stay_mended(session: Session) -> None:
    names = sorted(set(json.loads((session.data / "faults/faults.json").read_text())) - NOT_MENDED)
    command = [sys.executable, str(session.data / "bench/faults.py"), "--rave", str(session.rave), *names]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    wrong = [line for line in done.stdout.splitlines() if not line.endswith("holds")]
    session.expect("; ".join(wrong) or done.stderr.strip(), done.returncode == 0)


CHECKS: list[Check] = [mended_faults_stay_mended]

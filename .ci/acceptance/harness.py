"""Runs the command, and keeps the verdicts of one check."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

# A command that takes longer than this has hung.
TIMEOUT_SECONDS = 180

Json = dict[str, Any]


@dataclass
class Run:
    status: int
    stdout: str
    stderr: str
    cpu_seconds: float
    megabytes: float


@dataclass
class Session:
    rave: Path
    data: Path
    scratch: Path
    lines: list[str] = field(default_factory=list)
    passed: bool = True

    def run(self, *arguments: object) -> Run:
        """Run `rave`. GNU time measures it, since a child of this process would inherit its peak memory."""
        with tempfile.NamedTemporaryFile("r") as usage:
            timed = ["/usr/bin/time", "-q", "-f", "%U %S %M", "-o", usage.name, "timeout", str(TIMEOUT_SECONDS)]
            command = [*timed, str(self.rave), *map(str, arguments)]
            done = subprocess.run(command, capture_output=True, text=True, cwd=self.scratch, check=False)
            user, system, kilobytes = map(float, usage.read().split())
        return Run(done.returncode, done.stdout, done.stderr, user + system, kilobytes / 1024)

    def succeed(self, *arguments: object) -> Run:
        run = self.run(*arguments)
        if run.status:
            raise RuntimeError(f"rave {' '.join(map(str, arguments))}: exit {run.status}: {run.stderr.strip()}")
        return run

    def fit(self, image: str | Path, *flags: object) -> Json:
        """Fit an image of the data folder into `scratch/out`, and return its result."""
        self.succeed("fit", self.data / image, "--out", "out", "--no-plots", *flags)
        result: Json = json.loads((self.scratch / "out/result.json").read_text())
        return result

    def simulate(self, model: str) -> Path:
        (self.scratch / "model.toml").write_text(model)
        self.succeed("simulate", "model.toml", "--out", "simulated.fits")
        return self.scratch / "simulated.fits"

    def score(self, *arguments: str) -> Json:
        """Return the benchmark's table: a row for each case, and the row `all`."""
        command = [sys.executable, str(self.data / "bench/score.py"), "--json", "--rave", str(self.rave), *arguments]
        one_thread = {**os.environ, "RAYON_NUM_THREADS": "1"}
        done = subprocess.run(command, capture_output=True, text=True, env=one_thread, check=False)
        if done.returncode:
            raise RuntimeError(done.stderr.strip())
        table: Json = json.loads(done.stdout)
        return table

    def expect(self, claim: str, holds: bool) -> None:
        self.lines.append(f"{'ok  ' if holds else 'FAIL'} {claim}")
        self.passed &= bool(holds)

    def within(self, what: str, value: float, least: float, most: float) -> None:
        self.expect(f"{what} = {value:.4g}, wanted {least:.4g} to {most:.4g}", least <= value <= most)

    def near(self, what: str, value: float, expected: float, tolerance: float) -> None:
        self.within(what, value, expected - tolerance, expected + tolerance)

    def fits_in(self, run: Run, megabytes: float) -> None:
        """Time is only shown. It depends on the machine and the build, so `cargo xtask bench` is its judge."""
        self.within(f"in {run.cpu_seconds:.1f} CPU seconds, peak MB", run.megabytes, 0, megabytes)


Check = Callable[[Session], None]


def value(result: Json, *keys: str) -> float:
    """Return the best value of the estimate under `keys`."""
    for key in keys:
        result = result[key]
    return float(result["value"])

"""Check the format, the lints, and the tests of what has changed. `.ci/run quick` sets this up and runs it."""

import argparse
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

from changes import DEFAULT_BASES, ROOT, Package, affected, changed_files, is_revision, output, owner, workspace

# Tests of packages that have not changed themselves stop this long after the start, to end within four minutes.
BUDGET_SECONDS = 225

PYTHON_SUFFIXES = (".py", ".pyi")
PYTHON_SETTINGS = ("pyproject.toml", "ruff.toml")
PYTHON_PACKAGE = ROOT / "crates/python"


@dataclass
class Checks:
    """Runs checks and remembers those that did not pass, so that the later ones still report."""

    start: float = field(default_factory=time.monotonic)
    failed: list[str] = field(default_factory=list)
    unfinished: list[str] = field(default_factory=list)

    def elapsed(self) -> float:
        """Return the seconds since the start."""
        return time.monotonic() - self.start

    def run(self, *command: str, name: str = "", folder: Path = ROOT) -> bool:
        """Run one check to its end, and return whether it passed."""
        name = name or " ".join(command)
        print(f"=== {self.elapsed():.0f} s: {name}", flush=True)
        if not shutil.which(command[0]):
            self.failed.append(f"{name}: {command[0]} is missing; plain .ci/run installs it in target/venv")
            return False
        passed = subprocess.run(command, cwd=folder, check=False).returncode == 0
        if not passed:
            self.failed.append(name)
        return passed

    def run_while_time_lasts(self, *command: str, name: str, folder: Path = ROOT) -> None:
        """Run Rust tests until the budget is spent. One that has failed by then still counts."""
        if self.elapsed() >= BUDGET_SECONDS:
            self.unfinished.append(name)
            return
        print(f"=== {self.elapsed():.0f} s: {name}", flush=True)
        with tempfile.TemporaryFile("w+", errors="replace") as log:
            tests = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, process_group=0)
            try:
                status = tests.wait(BUDGET_SECONDS - self.elapsed())
            except subprocess.TimeoutExpired:
                status = None
                self.unfinished.append(name)
            finally:
                # Tests start commands of their own, which must stop with them.
                if tests.poll() is None:
                    os.killpg(tests.pid, signal.SIGKILL)
                    tests.wait()
            log.seek(0)
            printed = log.read()
        print(printed, flush=True)
        if status or " ... FAILED" in printed:
            self.failed.append(name)


def test_programs(selection: list[str], packages: list[Package]) -> list[tuple[Package | None, str, str]]:
    """Return the package, the name and the path of each test program that is built."""
    lines = output("cargo", "test", *selection, "--no-run", "--quiet", "--message-format=json").splitlines()
    messages = [json.loads(line) for line in lines if line.startswith("{")]
    return [
        (owner(Path(built["manifest_path"]).resolve(), packages), built["target"]["name"], built["executable"])
        for built in messages
        if built.get("executable") and built["profile"]["test"]
    ]


def check_changes(checks: Checks, files: list[Path], selection: list[str]) -> None:
    """Run the checks that `files` call for. `selection` is cargo's choice of packages and features."""
    packages = workspace()
    changed, dependents = affected(files, packages)
    for label, group in (("Changed", changed), ("Also affected", dependents)):
        print(f"{label}: {', '.join(package.name for package in group) or 'no package'}")

    checks.run("cargo", "fmt", "--all", "--check")
    if any(file.suffix in PYTHON_SUFFIXES or file.name in PYTHON_SETTINGS for file in files):
        checks.run("ruff", "check")
        checks.run("ruff", "format", "--check")
        checks.run("mypy")
    checks.run("cargo", "clippy", *selection, "--all-targets", "--quiet", "--", "--deny", "warnings")
    if any(file.is_relative_to(ROOT / "fuzz") for file in files):
        checks.run(sys.executable, ".ci/fuzz.py", *selection)

    # Asking cargo for one package's tests would change its dependencies' features. So all are built, and some run.
    if not (changed or dependents) or not checks.run("cargo", "test", *selection, "--no-run", "--quiet"):
        return
    programs = test_programs(selection, packages)

    def run_tests(package: Package) -> None:
        run = checks.run if package in changed else checks.run_while_time_lasts
        for name, path in [(name, path) for holder, name, path in programs if holder == package]:
            run(path, name=f"tests of {package.name} ({name})", folder=package.folder)

    for package in changed:
        run_tests(package)
    if any(file.is_relative_to(PYTHON_PACKAGE) for file in files):
        checks.run(str(PYTHON_PACKAGE / "develop.sh"), "--locked", "--quiet")
        checks.run("pytest", str(PYTHON_PACKAGE / "tests"))
    for package in dependents:
        run_tests(package)
    # These cannot be built ahead or run for one package, so they come last.
    checks.run_while_time_lasts("cargo", "test", *selection, "--doc", "--no-fail-fast", name="examples in doc comments")


def main() -> int:
    """Run the checks, and return the exit status."""
    parser = argparse.ArgumentParser(prog=".ci/run quick", description=__doc__)
    parser.add_argument("base", nargs="?", help=f"by default the first of {', '.join(DEFAULT_BASES)} that exists")
    parser.add_argument("--selection", required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    candidates = DEFAULT_BASES if arguments.base is None else (arguments.base,)
    base = next(filter(is_revision, candidates), None)
    if base is None:
        parser.error(f"there is no revision {' or '.join(candidates)}; name the one that changes count from")

    checks, files = Checks(), changed_files(base)
    print(f"Files changed since {base}: {len(files)}")
    check_changes(checks, files, arguments.selection.split())
    for name in checks.unfinished:
        print(f"OUT OF TIME, so left to plain .ci/run: {name}")
    for name in checks.failed:
        print(f"FAILED: {name}")
    print(f"{len(checks.failed)} failed and {len(checks.unfinished)} unfinished, in {checks.elapsed():.0f} s.")
    return bool(checks.failed)


if __name__ == "__main__":
    sys.exit(main())

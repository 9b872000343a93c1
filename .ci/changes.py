"""What has changed since a revision, and the packages that it can affect."""

import json
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# With no revision given, changes count from the first of these that exists.
DEFAULT_BASES = ("@{upstream}", "origin/main", "main")

# These say how every package is built.
BUILD_SETTINGS = ("Cargo.toml", "Cargo.lock", ".cargo")


@dataclass(frozen=True)
class Package:
    """A member of the workspace."""

    name: str
    folder: Path
    dependencies: frozenset[str]


def output(*command: str) -> str:
    """Return what a command prints, and raise if it fails."""
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout


def is_revision(name: str) -> bool:
    """Return whether git knows a commit by this name."""
    command = ["git", "rev-parse", "--verify", "--end-of-options", f"{name}^{{commit}}"]
    return subprocess.run(command, cwd=ROOT, capture_output=True, check=False).returncode == 0


def changed_files(base: str) -> list[Path]:
    """Return the files, committed or not, that have changed since this branch left `base`."""
    fork = output("git", "merge-base", base, "HEAD").strip()
    # A moved file changes the package that it left, too.
    tracked = output("git", "diff", "--name-only", "--no-renames", "-z", fork, "--")
    untracked = output("git", "ls-files", "--others", "--exclude-standard", "-z")
    return [ROOT / name for name in (tracked + untracked).split("\0") if name]


def workspace() -> list[Package]:
    """Return the members of the workspace."""
    members = json.loads(output("cargo", "metadata", "--format-version=1", "--no-deps"))["packages"]
    return [
        Package(
            member["name"],
            Path(member["manifest_path"]).resolve().parent,
            frozenset(dependency["name"] for dependency in member["dependencies"]),
        )
        for member in members
    ]


def owner(file: Path, packages: list[Package]) -> Package | None:
    """Return the innermost package that holds `file`."""
    holders = [package for package in packages if file.is_relative_to(package.folder)]
    return max(holders, key=lambda package: len(package.folder.parts), default=None)


def reads(package: Package, entry: str) -> bool:
    """Return whether a package may read a file or folder of the root, as the test of the manual reads `docs`."""
    in_a_path = re.compile(rf'"(\.\./|/)*{re.escape(entry)}["/]')
    return entry in BUILD_SETTINGS or any(in_a_path.search(file.read_text()) for file in package.folder.rglob("*.rs"))


def affected(files: list[Path], packages: list[Package]) -> tuple[list[Package], list[Package]]:
    """Return the packages that hold one of `files`, and the others that these can break, the nearest first."""
    owners = {file: owner(file, packages) for file in files}
    changed = [package for package in packages if package in owners.values()]
    outside = {file.relative_to(ROOT).parts[0] for file in files if owners[file] is None}
    reached = list(changed)
    while True:
        names = {package.name for package in reached}
        others = [package for package in packages if package.name not in names]
        nearest = [other for other in others if other.dependencies & names or any(reads(other, at) for at in outside)]
        if not nearest:
            return changed, reached[len(changed) :]
        reached += nearest

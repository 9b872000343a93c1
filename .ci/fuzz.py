"""Check the format, types and lints of the fuzz targets. The arguments are cargo's choice of packages and features.

The targets are a workspace of their own, for which cargo would check every dependency again, in minutes. So clippy is
run on them directly, against the libraries that it has already checked for the main workspace.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from changes import ROOT, output

FUZZ_WORKSPACE = ("--manifest-path", "fuzz/Cargo.toml")
DENY_WARNINGS = ("--deny", "warnings")


def checked_libraries(subcommand: str, *arguments: str) -> dict[str, Path]:
    """Run cargo, and return the metadata file of each library that it checked, by the library's name."""
    lines = output("cargo", subcommand, "--quiet", "--message-format=json-render-diagnostics", *arguments).splitlines()
    built = [message for message in map(json.loads, lines) if message["reason"] == "compiler-artifact"]
    return {
        library["target"]["name"]: Path(file)
        for library in built
        if "lib" in library["target"]["kind"] and not library["profile"]["test"]
        for file in library["filenames"]
        if file.endswith(".rmeta")
    }


def main(selection: list[str]) -> int:
    """Check each target, and return the exit status."""
    (package,) = json.loads(output("cargo", "metadata", *FUZZ_WORKSPACE, "--format-version=1", "--no-deps"))["packages"]
    libraries = checked_libraries("check", *FUZZ_WORKSPACE, "--package=libfuzzer-sys", "--target-dir=target/fuzz")
    libraries |= checked_libraries("clippy", *selection, "--all-targets", "--", *DENY_WARNINGS)
    names = [dependency["name"].replace("-", "_") for dependency in package["dependencies"]]
    flags = [f"--edition={package['edition']}", "--emit=metadata", *DENY_WARNINGS]
    flags += [f"--extern={name}={libraries[name]}" for name in names]
    flags += {f"-Ldependency={file.parent}" for file in libraries.values()}
    with tempfile.TemporaryDirectory() as scratch:
        commands = [["cargo", "fmt", *FUZZ_WORKSPACE, "--check"]]
        commands += [["clippy-driver", *flags, "--out-dir", scratch, each["src_path"]] for each in package["targets"]]
        statuses = [subprocess.run(command, cwd=ROOT, check=False).returncode for command in commands]
    return any(statuses)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

"""Save a Measurement Set as files for `rave fit`, and print their names."""

import argparse
import sys
import warnings

from ._errors import RaveError, RaveWarning
from ._saving import save_visibilities

__all__: list[str] = []


def _main() -> int:
    parser = argparse.ArgumentParser(prog="python -m ravedisk.save", description=__doc__)
    parser.add_argument("data", metavar="DISK.ms", help="the Measurement Set")
    parser.add_argument("path", metavar="DISK.npz", help="the file to write; several are numbered")
    parser.add_argument("--field", metavar="NAME|N,N", help="the fields [default: the target's]")
    parser.add_argument("--spw", metavar="N,N", help="the spectral windows [default: all]")
    parser.add_argument("--column", metavar="NAME", help="the data [default: CORRECTED_DATA, else DATA]")
    try:
        with warnings.catch_warnings(record=True, action="always", category=RaveWarning) as caught:
            paths = save_visibilities(**vars(parser.parse_args()))
    except (RaveError, OSError, ImportError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    for warning in caught:
        print(f"warning: {warning.message}", file=sys.stderr)
    print(*paths, sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(_main())

"""The checkout, and the command that is built from it."""

import os
from pathlib import Path

ROOT = Path(__file__).parents[3]
RAVE = os.environ.get("RAVE", ROOT / "target/debug/rave")

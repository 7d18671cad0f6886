"""`python -m gdal_kpi`, and pip's `gdal_kpi`: both start the compiled command."""
from __future__ import annotations

import os
import subprocess
import sys

from . import loader
from .errors import LibraryError


def main() -> int:
    try:
        command = [str(loader.program()), *sys.argv[1:]]
    except LibraryError as error:
        print(f"ERROR: {error}", file=sys.stderr)
        return 1
    if sys.platform == "win32":  # where exec would not wait
        return subprocess.call(command)
    os.execv(command[0], command)


if __name__ == "__main__":
    sys.exit(main())

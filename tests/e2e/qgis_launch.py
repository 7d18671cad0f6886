"""Starts QGIS in a process of its own, since it changes the settings of GDAL for all of it."""
import importlib.util
import shutil
import sys
from pathlib import Path

import pytest

import support

HERE = Path(__file__).parent
needs_qgis = pytest.mark.skipif(not importlib.util.find_spec("qgis"), reason="needs python3-qgis")
needs_window = pytest.mark.skipif(not (shutil.which("qgis") and shutil.which("xvfb-run")) or
                                  support.SANITIZED, reason="needs qgis and xvfb, and no sanitizer")
# Left alone, the window fetches news and fonts as it starts.
OFFLINE = r"""[core]
NewsFeed\httpsfeedqgisorg\disabled=true
httpsfeedqgisorg\disabled=true
[fonts]
downloadMissingFonts=false
"""


def environment(**more):
    """In a zone that is far from UTC, and with no gdal_kpi but what the plugin finds."""
    return {"QT_QPA_PLATFORM": "offscreen", "TZ": "NPT-5:45",
            "PYTHONPATH": support.INHERITED["PYTHONPATH"],
            "QGIS_CUSTOM_CONFIG_PATH": str(Path.cwd()), **more}


def without_window(script, *arguments):
    return support.run(sys.executable, HERE / script, *arguments, env=environment())


def in_window(script, **variables):
    """Runs the script in the desktop program, on a virtual screen."""
    Path("offline.ini").write_text(OFFLINE)
    return support.run(
        "xvfb-run", "-a", "-s", "-screen 0 1280x1024x24", "qgis", "--nologo", "--noplugins",
        "--noversioncheck", "--globalsettingsfile", Path("offline.ini").resolve(), "--code",
        HERE / script, env=environment(**{
            "QT_QPA_PLATFORM": "xcb", "PYTHONPATH": support.search_path("PYTHONPATH", HERE),
            **variables}))

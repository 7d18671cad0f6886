"""What the package raises and warns with."""
from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class Error(Exception):
    """Any failure. Its text names the input, the cause and the remedy."""


class Cancelled(Error):
    """A progress function returned False."""


class LibraryError(Error):
    """A library of gdal-kpi is missing, or cannot be loaded."""


class KpiWarning(UserWarning):
    """The work was done, but something about it should be looked at."""


def warn(messages: Iterable[str]) -> None:
    """Blames the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, KpiWarning, stacklevel=level)

"""When each band of a layer shows."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from gdal_kpi import abi
from gdal_kpi.view import Address, View
from numpy.typing import NDArray
from qgis.core import Qgis, QgsDateTimeRange, QgsRasterLayerTemporalProperties

from .features import as_instant

HAS_RANGE_PER_BAND = Qgis.QGIS_VERSION_INT >= 33800


@dataclass(frozen=True)
class BandTimes:
    """As in the library's styles, a band lasts for its period, or until the next one starts."""
    dates: NDArray[np.datetime64]  # by which the bands are named; they may mark a period's end
    starts: NDArray[np.datetime64]
    ends: NDArray[np.datetime64]
    has_periods: bool  # or else instants

    @staticmethod
    def of(address: Address) -> BandTimes | None:
        """None for one band, which shows at all times."""
        with View(address, abi.VIEW_POINTS) as view:
            dates, ends, bounds = view.times(), view.ends(), view.time_bounds()
        if dates is None or len(dates) < 2:
            return None
        if ends is not None:  # of summaries; those of a cycle lie in its first year or day
            return BandTimes(dates, dates, ends, True)
        if bounds is not None:
            return BandTimes(dates, bounds[:, 0], bounds[:, 1], True)
        last_end = dates[-1] + (dates[-1] - dates[-2])
        return BandTimes(dates, dates, np.append(dates[1:], last_end), False)

    def span(self) -> Any:
        return QgsDateTimeRange(as_instant(self.starts[0]), as_instant(self.ends[-1]), True, False)

    def ranges(self) -> list[Any]:
        return [QgsDateTimeRange(as_instant(start), as_instant(end), True, False)
                for start, end in zip(self.starts, self.ends)]

    def index_of(self, date: np.datetime64) -> int:
        """Of the band with that date, or else of the one before it; from 0."""
        return max(0, int(np.searchsorted(self.dates, date, "right")) - 1)

    def band_at(self, shown: Any) -> int:
        """The last band that starts within or before the range, as QGIS 3.38 chooses; from 1."""
        if not shown.end().isValid():
            return len(self.starts)
        end = np.datetime64(shown.end().toMSecsSinceEpoch(), "ms")
        has_end = shown.includeEnd() or shown.begin() == shown.end()
        return max(1, int(np.searchsorted(self.starts, end, "right" if has_end else "left")))

    def give_to(self, layer: Any) -> None:
        """Older versions get the whole span, within which TimeSlider switches the band."""
        properties = layer.temporalProperties()
        if HAS_RANGE_PER_BAND:
            properties.setMode(Qgis.RasterTemporalMode.FixedRangePerBand)
            properties.setFixedRangePerBand(dict(enumerate(self.ranges(), 1)))
        else:
            properties.setMode(QgsRasterLayerTemporalProperties.ModeFixedTemporalRange)
            properties.setFixedTemporalRange(self.span())

"""Draws a series with Qt alone, since QGIS does not always come with matplotlib."""
# mypy: allow-subclassing-any
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from qgis.PyQt.QtCore import QPointF, QRectF, QSize, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPalette, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QToolTip, QWidget

from .axis_ticks import Ticks, time_ticks, value_ticks
from .series import Numbers, Series

MODEL_COLOUR, STATION_COLOUR = QColor("#2b7bba"), QColor("#e6670a")
BAND_COLOUR, GRID_COLOUR = QColor(43, 123, 186, 70), QColor(128, 128, 128, 60)
COMPASS: Ticks = [(0, "0 N"), (90, "90 E"), (180, "180 S"), (270, "270 W"), (360, "360 N")]
HOUR = 3_600_000
GAP = 8  # pixels between things
WHEEL_CLICKS_TO_HALVE = 3
Align = Qt.AlignmentFlag


def _milliseconds(times: NDArray[np.datetime64] | None) -> Numbers:
    return np.zeros(1) if times is None else times.astype(np.int64).astype(float)


def _runs(values: Numbers) -> list[NDArray[np.intp]]:
    """The indexes of each stretch without NaN."""
    known = np.flatnonzero(np.isfinite(values))
    return np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(known) else []


class SeriesPlot(QWidget):
    """The wheel zooms in time, a drag pans, and a click picks a time."""
    picked = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.setMinimumHeight(140)
        self.series: Series | None = None
        self.text = ""  # the station's entry in the legend, or what stands in place of a series
        self._now: float | None = None
        self._frame = QRectF()
        self._grip: tuple[float, float] | None = None  # the x and the time where a button went down

    def sizeHint(self) -> Any:
        return QSize(600, 190)

    def show_text(self, text: str) -> None:
        self.series, self.text = None, text
        self.update()

    def show_series(self, series: Series, station_text: str) -> None:
        self.series, self.text = series, station_text
        self._times = _milliseconds(series.times)
        first, last = self._times[[0, -1]]
        self._dots = np.empty((2, 0))
        if series.station:
            dots = np.array([_milliseconds(series.station.times), series.station.readings])
            self._dots = dots[:, (dots[0] >= first) & (dots[0] <= last) & np.isfinite(dots[1])]
        margin = (last - first) / 100 or HOUR
        self._whole = first - margin, last + margin
        self.show_all()

    def show_all(self) -> None:
        if self.series:
            self._show_span(self.series, self._whole[0], self._whole[1] - self._whole[0])

    def _show_span(self, series: Series, start: float, length: float) -> None:
        """The axis of the values follows what is in sight."""
        start = min(max(start, self._whole[0]), self._whole[1] - length)
        self._span = start, start + length
        first, last = np.searchsorted(self._times, self._span)
        self._seen = slice(max(first - 1, 0), last + 1)
        dots = self._dots[1, (self._dots[0] >= start) & (self._dots[0] <= start + length)]
        lines = series.values, *(series.band or ())
        drawn = np.concatenate([dots, *(line[self._seen] for line in lines)])
        if np.isfinite(drawn).any():
            low, high = drawn[np.isfinite(drawn)].min(), drawn[np.isfinite(drawn)].max()
            margin = max((high - low) / 20, abs(high) * 1e-6) or 1
            self._range = (0, 360) if series.wraps else (low - margin, high + margin)
        self.update()

    def mark_time(self, milliseconds: float | None) -> None:
        self._now = milliseconds
        self.update()

    def _x(self, time: Any) -> Any:
        first, last = self._span
        return self._frame.left() + self._frame.width() * (time - first) / (last - first)

    def _time_at(self, x: float) -> float:
        first, last = self._span
        return float(first + (last - first) * (x - self._frame.left()) / self._frame.width())

    def _y(self, value: Any) -> Any:
        low, high = self._range
        return self._frame.bottom() - self._frame.height() * (value - low) / (high - low)

    def _points(self, times: Numbers, values: Numbers) -> list[Any]:
        return list(map(QPointF, self._x(times).tolist(), self._y(values).tolist()))

    def paintEvent(self, event: Any) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().color(QPalette.ColorRole.Base))
            if not self.series:
                painter.drawText(self.rect(), Align.AlignCenter | Qt.TextFlag.TextWordWrap,
                                 self.text)
                return
            self._draw_axes(painter, self.series)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._draw_legend(painter, self.series)
            painter.setClipRect(self._frame)
            self._draw_model(painter, self.series)
            self._draw_dots(painter, self._points(*self._dots))
            if self._now is not None and self.series.times is not None:
                painter.setPen(QPen(self.palette().text(), 1, Qt.PenStyle.DashLine))
                x = self._x(self._now)
                painter.drawLine(QPointF(x, self._frame.top()), QPointF(x, self._frame.bottom()))

    def _draw_axes(self, painter: Any, series: Series) -> None:
        width, line = self.fontMetrics().horizontalAdvance, self.fontMetrics().height()
        values = COMPASS if series.wraps else value_ticks(*self._range, self.height() // (2 * line))
        left = max((width(label) for _, label in values), default=0) + 2 * GAP
        frame = self._frame = QRectF(self.rect()).adjusted(left, line + 2 * GAP, -GAP, -line - GAP)
        times = [] if series.times is None else time_ticks(
            *self._span, int(frame.width() / (width("0000-00-00 00:00") + GAP)))
        for value, label in values:
            y = self._y(value)
            painter.fillRect(QRectF(frame.left(), y, frame.width(), 1), GRID_COLOUR)
            painter.drawText(QRectF(0, y - line, left - GAP, 2 * line),
                             Align.AlignRight | Align.AlignVCenter, label)
        for time, label in times:
            x = self._x(time)
            painter.fillRect(QRectF(x, frame.top(), 1, frame.height()), GRID_COLOUR)
            if width(label) / 2 <= x <= self.width() - width(label) / 2:
                painter.drawText(QPointF(x - width(label) / 2, frame.bottom() + line), label)

    def _draw_legend(self, painter: Any, series: Series) -> None:
        metrics, x = self.fontMetrics(), self._frame.left()
        middle = GAP + metrics.height() / 2
        entries = [(series.label, MODEL_COLOUR, 2), ("90% band" if series.band else "",
                                                     BAND_COLOUR, 10), (self.text, None, 0)]
        for text, colour, height in (entry for entry in entries if entry[0]):
            if colour:
                painter.fillRect(QRectF(x, middle - height / 2, 2 * GAP, height), colour)
            else:
                self._draw_dots(painter, [QPointF(x + 1.5 * GAP, middle)])
            painter.setPen(self.palette().color(QPalette.ColorRole.Text))
            painter.drawText(QPointF(x + 2.5 * GAP, GAP + metrics.ascent()), text)
            x += metrics.horizontalAdvance(text) + 5 * GAP

    def _draw_model(self, painter: Any, series: Series) -> None:
        """A direction goes the short way round: out at one edge, and in at the other."""
        for run in _runs(series.values[self._seen]):
            run = run + self._seen.start
            times, values = self._times[run], series.values[run]
            if len(run) == 1:  # a short level stretch
                reach = (self._span[1] - self._span[0]) * GAP / self._frame.width()
                run, times, values = run.repeat(2), times + [-reach, reach], values.repeat(2)
            pieces = [(slice(None), np.zeros(len(run)))]
            if series.wraps:
                turns = np.round((np.unwrap(values, period=360) - values) / 360)
                pieces = [(near, 360 * (turns[near] - turn))
                          for turn in np.arange(turns.min() - 1, turns.max() + 2)
                          for near in _slices(abs(turns - turn) <= 2)]
            for part, shift in pieces:
                if series.band:
                    low, high = (edge[run][part] + shift for edge in series.band)
                    self._draw_band(painter, times[part], low, high)
                painter.setPen(QPen(MODEL_COLOUR, 1.6 if len(run) < self.width() else 1))
                painter.drawPolyline(QPolygonF(self._points(times[part], values[part] + shift)))

    def _draw_band(self, painter: Any, times: Numbers, low: Numbers, high: Numbers) -> None:
        """With one corner for each column of pixels, since Qt is slow to fill more."""
        starts = np.unique(np.floor(self._x(times)), return_index=True)[1]
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(BAND_COLOUR)
        painter.drawPolygon(QPolygonF(
            self._points(times[starts], np.fmin.reduceat(low, starts))
            + self._points(times[starts], np.fmax.reduceat(high, starts))[::-1]))

    def _draw_dots(self, painter: Any, points: list[Any]) -> None:
        size = 5 if len(points) < self.width() / 4 else 2.5
        painter.setPen(QPen(STATION_COLOUR, size, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
        painter.drawPoints(QPolygonF(points))

    def wheelEvent(self, event: Any) -> None:
        if self.series and len(self._times) > 2:
            (first, last), fixed = self._span, self._time_at(event.position().x())
            length = (last - first) * 0.5 ** (event.angleDelta().y() / 120 / WHEEL_CLICKS_TO_HALVE)
            length = min(max(length, 2 * np.diff(self._times).min()), np.ptp(self._whole))
            self._show_span(self.series, fixed - (fixed - first) * length / (last - first), length)

    def mousePressEvent(self, event: Any) -> None:
        if self.series and event.button() == Qt.MouseButton.LeftButton:
            self._grip = event.pos().x(), self._time_at(event.pos().x())

    def mouseReleaseEvent(self, event: Any) -> None:
        grip, self._grip = self._grip, None
        if grip and abs(event.pos().x() - grip[0]) < GAP / 2 and self.series \
                and self.series.times is not None:
            self.picked.emit(self.series.times[self._nearest(event)])

    def mouseMoveEvent(self, event: Any) -> None:
        if self.series and self._grip:
            first, last = self._span
            self._show_span(self.series, first + self._grip[1] - self._time_at(event.pos().x()),
                            last - first)
        elif self.series:
            QToolTip.showText(self.mapToGlobal(event.pos()),
                              self._describe(self.series, self._nearest(event)))

    def _nearest(self, event: Any) -> int:
        return int(np.argmin(abs(self._x(self._times) - event.pos().x())))

    def _describe(self, series: Series, index: int) -> str:
        lines = [f"Model: {series.values[index]:.4g}"]
        if series.times is not None:
            time = str(series.times[index].astype("datetime64[s]"))
            lines.insert(0, time.replace("T", " ") + " UTC")
        if series.band:
            low, high = (edge[index] % 360 if series.wraps else edge[index] for edge in series.band)
            lines.append(f"90% band: {low:.4g} to {high:.4g}")
        lines += [f"Station: {reading:.6g}"
                  for reading in self._dots[1, self._dots[0] == self._times[index]]]
        return "\n".join(lines)


def _slices(mask: NDArray[np.bool_]) -> list[slice]:
    return [slice(run[0], run[-1] + 1) for run in _runs(np.where(mask, 0.0, np.nan))]

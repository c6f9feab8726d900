"""Selection by time from a spooled device, whose rows may be in any order."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kinetar.arrays import Floats, Indices
from kinetar.readers.formats.series import Device, Kind, Series
from kinetar.readers.spool import Column, SpooledDevice

PART_ROWS = 360_000
"""About how many timestamps a part has: an hour's at 100 Hz."""
OVERVIEW_ROWS = 1_000_000
"""About how many timestamps an overview has. That of a shorter recording is all of it."""
_EXCERPTS = 20
_MIN_JUMP_S = 1.0
_MARKS_PER_PART = 256

Interval = tuple[float, float]
"""A start in seconds, and an end that is not included."""
ALL_TIME: Interval = (-np.inf, np.inf)


@dataclass(frozen=True)
class Stretch:
    """Some of the readings of a device, in the order of the file.

    Attributes:
        device: The readings. A series that has none in the stretch is left out.
        rows: For each series, the index of each sample in the whole, or None if it is the whole.
    """

    device: Device
    rows: dict[Kind, Indices | None]


class _ClockIndex:
    """The earliest and the latest time in each chunk of a column, and evenly spaced `marks_s`."""

    def __init__(self, column: Column, stride: int) -> None:
        starts, lows, highs, marks = [0], [], [], []
        for chunk in column.chunks():
            marks.append(chunk[-starts[-1] % stride :: stride].copy())
            starts.append(starts[-1] + len(chunk))
            lows.append(chunk.min())
            highs.append(chunk.max())
        self._starts, self._low_s, self._high_s = starts, np.array(lows), np.array(highs)
        self.marks_s: Floats = np.sort(np.concatenate(marks))

    def chunks_in(self, intervals: Sequence[Interval]) -> list[tuple[int, int]]:
        """Return the first row and the stop of each chunk that may have a time in `intervals`."""
        found = np.any([(self._high_s >= a) & (self._low_s < b) for a, b in intervals], axis=0)
        return [(self._starts[n], self._starts[n + 1]) for n in np.flatnonzero(found)]


class Timeline:
    """The readings of the spooled `device`, by time."""

    def __init__(self, device: SpooledDevice) -> None:
        self._device = device
        self._stride = max(1, PART_ROWS // _MARKS_PER_PART)
        clocks = dict.fromkeys(series.time_s for series in device.series.values())
        self._indices = {clock: _ClockIndex(clock, self._stride) for clock in clocks}
        self._marks_s = np.sort(np.concatenate([i.marks_s for i in self._indices.values()]))
        self.is_short = max(map(len, clocks)) <= OVERVIEW_ROWS

    def part_intervals(self) -> list[Interval]:
        """Divide all time into intervals with about `PART_ROWS` timestamps, at times of samples."""
        step = PART_ROWS // self._stride
        return list(pairwise([-np.inf, *np.unique(self._marks_s[step::step]).tolist(), np.inf]))

    def during(self, interval: Interval) -> Stretch:
        """Return the readings in `interval`. Those of `ALL_TIME` may share the spool's memory."""
        return self._select({clock: [interval] for clock in self._indices})

    def overview(self) -> Stretch:
        """Return excerpts from throughout the recording, with both ends of every series."""
        length = max(1, OVERVIEW_ROWS // _EXCERPTS // self._stride)
        marks_s = self._marks_s
        firsts = np.linspace(0, len(marks_s) - 1 - length, _EXCERPTS).astype(int)
        excerpts = [(marks_s.item(first), marks_s.item(first + length)) for first in firsts]
        return self._select(
            {
                clock: [
                    (-np.inf, index.marks_s[:length][-1]),
                    *excerpts,
                    (index.marks_s[-length:][0], np.inf),
                ]
                for clock, index in self._indices.items()
            }
        )

    def row_of_jump(self, stretch: Stretch, kind: Kind, row: int) -> int:
        """Return the file's row at which the clock last went back, up to `row` of `stretch`."""
        if (rows := stretch.rows.get(kind)) is None:
            return row
        clock = self._device.series[kind].time_s
        for stop in range(int(rows[row]) + 1, 1, -PART_ROWS):
            start = max(0, stop - PART_ROWS - 1)
            if len(jumps := np.flatnonzero(np.diff(clock.read(start, stop)) < -_MIN_JUMP_S)):
                return start + int(jumps[-1]) + 1
        return int(rows[row])

    def _select(self, intervals: dict[Column, list[Interval]]) -> Stretch:
        spooled = self._device
        stretch = Stretch(Device({}, set(spooled.caveats), spooled.ios_signs, spooled.role), {})
        for clock, wanted in intervals.items():
            columns = {k: s.values for k, s in spooled.series.items() if s.time_s is clock}
            if wanted == [ALL_TIME]:
                time_s, rows = clock.read(), None
                values = {kind: column.read() for kind, column in columns.items()}
            else:
                times, numbers = [], []
                pieces: dict[Kind, list[Floats]] = {kind: [] for kind in columns}
                for start, stop in self._indices[clock].chunks_in(wanted):
                    chunk = clock.read(start, stop)
                    inside = np.any([(chunk >= a) & (chunk < b) for a, b in wanted], axis=0)
                    if len(kept := np.flatnonzero(inside)):
                        times.append(chunk[kept])
                        numbers.append(start + kept)
                        for kind, column in columns.items():
                            pieces[kind].append(column.read(start, stop).take(kept, axis=0))
                if not times:
                    continue
                time_s, rows = np.concatenate(times), np.concatenate(numbers)
                values = {kind: np.concatenate(each) for kind, each in pieces.items()}
            for kind, readings in values.items():
                stretch.device.series[kind] = Series(time_s, readings)
                stretch.rows[kind] = rows
        return stretch

"""Goes through a recording of any length hour by hour, to look for faults in little memory.

The hours are counted from the first sample, so what is found does not depend on how the recording
was divided into parts.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kinetar.arrays import Indices, Mask
from kinetar.errors import InputError
from kinetar.long_sensor import joined
from kinetar.recording import Sensor, part_of
from kinetar.results import Span

HOUR_S = 3600
_CONTEXT_ROWS = 10_000


@dataclass(frozen=True)
class Hour:
    """An hour of samples.

    Attributes:
        samples: The samples, in the order in which they were received.
        with_context: The same, after the end of the hour before. If a reading was being repeated
            there, the context reaches back to before the repetition began.
        after_s: The time after which a stall or a gap must end, to be counted in this hour.
        until_s: The time up to which it must end. A later one is counted in the next hour, which
            sees what follows it.
    """

    samples: Sensor
    with_context: Sensor
    after_s: float
    until_s: float

    def own(self, spans: Iterable[Span]) -> list[Span]:
        """Return those `spans`, found in `with_context`, that are counted in this hour."""
        return [span for span in spans if self.after_s < span.end_s <= self.until_s]


def hours(parts: Iterable[Sensor], span_s: tuple[float, float]) -> Iterator[Hour]:
    """Yield each hour that has samples.

    Args:
        parts: The parts of a `LongSensor`.
        span_s: The first and the last time of the recording. Outlying times beyond them join the
            first or the last hour.
    """
    regrouped = _regrouped(parts, span_s)
    context: list[Sensor] = []
    samples, after_s = next(regrouped, None), -np.inf
    while samples:
        following, with_context = next(regrouped, None), joined([*context, samples])
        until_s = np.inf
        if following:
            ordered = _sorted(with_context)
            last_row = max(0, len(ordered) - _CONTEXT_ROWS)
            until_s = max(after_s, float(ordered.time_s[last_row]))
            context = list(_piece(ordered, _context_rows(ordered, last_row)))
        yield Hour(samples, with_context, after_s, until_s)
        samples, after_s = following, until_s


def _regrouped(parts: Iterable[Sensor], span_s: tuple[float, float]) -> Iterator[Sensor]:
    first_s, last_s = span_s
    pieces: list[Sensor] = []
    current = 0.0
    for part in parts:
        numbers = np.floor((part.time_s.clip(first_s, last_s) - first_s) / HOUR_S)
        is_sorted = (numbers[1:] >= numbers[:-1]).all()
        order = None if is_sorted else np.argsort(numbers, kind="stable")
        numbers = numbers if order is None else numbers[order]
        edges = [0, *(np.flatnonzero(np.diff(numbers)) + 1), len(part)]
        for start, stop in pairwise(edges):
            if numbers[start] != current and pieces:
                yield joined(pieces)
                pieces = []
            current = numbers[start]
            pieces += _piece(part, slice(start, stop) if order is None else order[start:stop])
    if pieces:
        yield joined(pieces)


def _piece(sensor: Sensor, rows: Mask | Indices | slice) -> Iterator[Sensor]:
    """Yield the `rows` of `sensor`, unless they have no readings."""
    with suppress(InputError):
        yield part_of(sensor, rows)


def _sorted(sensor: Sensor) -> Sensor:
    time_s = sensor.time_s
    if (time_s[1:] >= time_s[:-1]).all():
        return sensor
    return part_of(sensor, np.argsort(time_s, kind="stable"))


def _context_rows(sensor: Sensor, last_row: int) -> Mask:
    """Mark the rows around `last_row`, and around the start of a repetition that includes it.

    A repetition may last for days, so only a sample of the rows in its middle is marked.
    """
    kept = np.zeros(len(sensor), bool)
    kept[max(0, last_row - _CONTEXT_ROWS) :] = True
    for readings in (sensor.accel_ms2, sensor.gyro_rads):
        if readings is None or not len(
            rows := np.flatnonzero(~np.isnan(readings[: last_row + 1, 0]))
        ):
            continue
        differs = readings[: last_row + 1] != readings[rows[-1]]
        changes = rows[(differs[:, 0] | differs[:, 1] | differs[:, 2])[rows]]
        start = int(changes[-1]) if len(changes) else 0
        kept[max(0, start - _CONTEXT_ROWS) : start + _CONTEXT_ROWS] = True
        kept[start : last_row : 1 + (last_row - start) // _CONTEXT_ROWS] = True
    return kept

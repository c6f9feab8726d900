"""Cuts a recording into the batches a phone would send, each with the time it would leave."""

from dataclasses import dataclass

import numpy as np

from kinetar.arrays import Floats
from kinetar.recording import Recording
from kinetar_server.recordings.batches import MAX_BATCH_SAMPLES, Batch
from kinetar_server.recordings.kinds import SCORED_TASK

_LONGEST_WAIT_S = 5.0  # A stray time stamp must not stall the relay for years.


@dataclass(frozen=True)
class Departure:
    due_s: float
    batch: Batch


def schedule(recording: Recording, batch_s: float = SCORED_TASK.batch_s) -> list[Departure]:
    """Each sensor's samples keep their order and their time stamps, however odd."""
    sensors = list(recording.sensors.values())
    origin_s = min(sensor.time_s[0] for sensor in sensors)
    cuts = [
        (due_s, index, rows)
        for index, sensor in enumerate(sensors)
        for due_s, rows in _cut(sensor.time_s, origin_s, batch_s)
    ]
    cuts.sort(key=lambda cut: cut[0])
    return [
        Departure(due_s, Batch.pack(number, index, sensors[index], rows))
        for number, (due_s, index, rows) in enumerate(cuts)
    ]


def _cut(time_s: Floats, origin_s: float, batch_s: float) -> list[tuple[float, slice]]:
    steps_s = np.clip(np.diff(time_s, prepend=origin_s), -_LONGEST_WAIT_S, _LONGEST_WAIT_S)
    elapsed_s = np.maximum.accumulate(np.cumsum(steps_s))
    begins = np.diff(elapsed_s // batch_s, prepend=-1) > 0
    begins[::MAX_BATCH_SAMPLES] = True
    starts = np.flatnonzero(begins).tolist()
    return [
        (float(elapsed_s[stop - 1]), slice(start, stop))
        for start, stop in zip(starts, [*starts[1:], len(time_s)], strict=True)
    ]

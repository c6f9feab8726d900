"""Division of a recording into the batches that a phone would send, with their sending times."""

from dataclasses import dataclass

import numpy as np

from kinetar.recording import Recording, Sensor
from kinetar_server.recordings.batches import Batch, max_batch_samples
from kinetar_server.recordings.kinds import SCORED_TASK

# Limit the time between samples, so that one wrong timestamp cannot stall the relay for years.
_MAX_STEP_S = 5.0


@dataclass(frozen=True)
class ScheduledBatch:
    """A batch, and the time `due_s` at which to send it, in seconds after the start."""

    due_s: float
    batch: Batch


def schedule(recording: Recording, batch_s: float = SCORED_TASK.batch_s) -> list[ScheduledBatch]:
    """Cut `recording` into batches of about `batch_s` seconds, in the order of sending.

    Each sensor's samples keep their order and their timestamps, even if those are implausible.
    """
    sensors = list(recording.sensors.values())
    origin_s = min(sensor.time_s[0] for sensor in sensors)
    cuts = [
        (due_s, index, rows)
        for index, sensor in enumerate(sensors)
        for due_s, rows in _cut(sensor, origin_s, batch_s)
    ]
    cuts.sort(key=lambda cut: cut[0])
    return [
        ScheduledBatch(due_s, Batch.pack(number, index, sensors[index], rows))
        for number, (due_s, index, rows) in enumerate(cuts)
    ]


def _cut(sensor: Sensor, origin_s: float, batch_s: float) -> list[tuple[float, slice]]:
    """Return the sending time in seconds and the rows of each batch of one sensor."""
    time_s = sensor.time_s
    steps_s = np.clip(np.diff(time_s, prepend=origin_s), -_MAX_STEP_S, _MAX_STEP_S)
    elapsed_s = np.maximum.accumulate(np.cumsum(steps_s))
    starts_batch = np.diff(elapsed_s // batch_s, prepend=-1) > 0
    starts_batch[:: max_batch_samples(sensor)] = True
    starts = np.flatnonzero(starts_batch).tolist()
    return [
        (float(elapsed_s[stop - 1]), slice(start, stop))
        for start, stop in zip(starts, [*starts[1:], len(time_s)], strict=True)
    ]

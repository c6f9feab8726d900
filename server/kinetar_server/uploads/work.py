"""Reading of uploaded files in a worker process.

Only samples and predefined caveat codes are taken from a file for storage.
"""

import hashlib
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kinetar import InputError, Placement, ReadOptions, Recording
from kinetar.caveats import Caveat
from kinetar.long_sensor import LongSensor
from kinetar.progress import sub_progress
from kinetar.readers.reading import open_one, read_headings, read_start
from kinetar.readers.summary import summarise
from kinetar.readers.tables import limits
from kinetar.readers.tables.containers import NamedBytes
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.workers import progress
from kinetar_server.recordings import batches
from kinetar_server.recordings.batches import check_length
from kinetar_server.recordings.kinds import Part, RecordingKind
from kinetar_server.uploads.device_clock import start_of
from kinetar_server.uploads.schemas import Inspection

MAX_FORM_UNPACKED_BYTES = 256 * limits.MIB
_MAX_FORM_STORED_BYTES = 192 * limits.MIB  # A form's parts are all held in memory, several times.
_BATCH_POSITION_BYTES = 5  # A batch begins with its number and the index of its sensor.
_DECODING_SHARE = 0.5  # This much of the progress bar stands for decoding, and the rest for parts.

SensorFiles = Sequence[NamedBytes] | Sequence[Path]
Files = Mapping[Placement, SensorFiles]


@dataclass(frozen=True)
class PackedPart:
    """One part of an upload, packed for the store.

    Attributes:
        start_s: Its start, in seconds after that of the first part.
        end_s: Its end, on the same clock.
        batches: Its samples.
        caveats: What was assumed in reading each sensor's file. The keys are all the placements, in
            the order of the batches' sensor indices.
        digest: The `samples_digest` of its samples.
    """

    start_s: float
    end_s: float
    batches: list[batches.Batch]
    caveats: dict[Placement, tuple[Caveat, ...]]
    digest: bytes


@dataclass(frozen=True)
class Reading:
    """What to read, and how.

    Attributes:
        kind: The kind of the recording, which checks it and cuts it into parts.
        task: The task's name.
        files: Each sensor's files.
        options: How to read each sensor's files, where the defaults do not serve.
        max_unpacked_bytes: The limit on the uncompressed size of each sensor's files.
        scratch: The folder for the nameless temporary files of a long recording. The system's own
            may be in memory, or on a disk that is not meant for patients' data.
    """

    kind: RecordingKind[Any]
    task: str
    files: Files
    options: Mapping[Placement, ReadOptions]
    max_unpacked_bytes: int
    scratch: Path


_open_parts: Iterator[PackedPart | None] = iter(())
"""The parts that `next_part` has yet to return, in the worker process of an import."""


def read(reading: Reading) -> list[PackedPart]:
    """Return all parts of `reading` at once.

    Raises:
        InputError: If the files are unreadable, or the samples unusable.
        ServiceError: With `too-long`, if a part or the whole has too many samples.
    """
    parts, size_bytes = [], 0
    for part in _parts(reading, _decode(reading)):
        parts.append(part)
        size_bytes += sum(len(batch.payload) for batch in part.batches)
        if size_bytes > _MAX_FORM_STORED_BYTES:
            raise ServiceError(
                ErrorCode.TOO_LONG,
                "These are too many samples for one request: use the upload page, or send the "
                "files in chunks to /api/v1/uploads.",
            )
    return parts


def open_parts(reading: Reading) -> float:
    """Decode and check the files of `reading`, and make their parts those of `next_part`.

    Returns:
        The duration in seconds that the kind's `start_time` takes.

    Raises:
        InputError: If the files are unreadable.
    """
    global _open_parts
    sensors = _decode(reading)
    duration_s = reading.kind.duration_s(_overview(sensors))

    def with_progress() -> Iterator[PackedPart | None]:
        for part in _parts(reading, sensors):
            share = min(1, part.end_s / (duration_s or 1))
            progress.report(_DECODING_SHARE + (1 - _DECODING_SHARE) * share, "Storing")
            yield part
        yield None

    _open_parts = with_progress()
    return duration_s


def next_part() -> PackedPart | None:
    """Return the next part of what `open_parts` has opened, or None after the last.

    Raises:
        InputError: If the samples are unusable.
        ServiceError: With `too-long`, if the part has too many samples. With `unavailable`, if
            nothing is open because the worker process has been replaced.
    """
    for part in _open_parts:
        return part
    raise ServiceError(ErrorCode.UNAVAILABLE, "The reading process ended: tell the server's admin.")


def _decode(reading: Reading) -> dict[Placement, LongSensor]:
    tempfile.tempdir = str(reading.scratch)
    step = _DECODING_SHARE / len(reading.files)
    return {
        place: open_one(
            files,
            _single_file_name(files),
            reading.options.get(place, ReadOptions()),
            reading.max_unpacked_bytes,
            sub_progress(progress.report, number * step, (number + 1) * step),
        )
        for number, (place, files) in enumerate(reading.files.items())
    }


def _overview(sensors: Mapping[Placement, LongSensor]) -> Recording:
    return Recording({place: sensor.overview for place, sensor in sensors.items()})


def _parts(reading: Reading, sensors: Mapping[Placement, LongSensor]) -> Iterator[PackedPart]:
    reading.kind.check_samples(reading.task, _overview(sensors))
    return map(pack_part, reading.kind.split(sensors))


def pack_part(part: Part) -> PackedPart:
    """Pack the samples of `part` into batches.

    Raises:
        ServiceError: With `too-long`, if it has too many samples.
    """
    sensors = part.recording.sensors
    packed = batches.split_into_batches(sensors.values())
    check_length(batches=len(packed), samples=sum(batch.samples for batch in packed))
    caveats = {place: sensor.caveats for place, sensor in sensors.items()}
    digest = samples_digest(packed, list(sensors))
    return PackedPart(part.start_s, part.end_s, packed, caveats, digest)


def samples_digest(packed: Iterable[batches.Batch], placements: Sequence[str]) -> bytes:
    """Return a digest of each placement's samples, which does not depend on the sensors' order.

    Digests are stored, so a change to this function needs a migration that clears them.

    Args:
        packed: The batches of an upload, in order.
        placements: The placement that each sensor index stands for.
    """
    sensors = [hashlib.sha256(placement.encode()) for placement in placements]
    for batch in packed:
        sensors[batch.sensor_index].update(batch.payload[_BATCH_POSITION_BYTES:])
    return hashlib.sha256(b"".join(sorted(sensor.digest() for sensor in sensors))).digest()


def inspect(files: SensorFiles, options: ReadOptions, max_unpacked_bytes: int) -> Inspection:
    """Describe how one sensor's files are read, or why they cannot be.

    Args:
        files: The files. Of a long recording, only the start is read.
        options: How to read them.
        max_unpacked_bytes: The limit on their uncompressed size.
    """
    columns = read_headings(files, max_unpacked_bytes)
    try:
        export, is_partial = read_start(
            files, _single_file_name(files), options, max_unpacked_bytes
        )
    except InputError as error:
        return Inspection(summary=None, problem=str(error), columns=columns)
    return Inspection(
        summary=summarise(export),
        problem=None,
        columns=columns,
        is_partial=is_partial,
        starts_at=start_of(export),
    )


def _single_file_name(files: SensorFiles) -> str | None:
    return files[0].name if len(files) == 1 else None

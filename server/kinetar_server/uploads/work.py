"""Reading of uploaded files in a worker process.

Only samples and predefined caveat codes are taken from a file for storage.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from kinetar import InputError, Placement, ReadOptions, Recording
from kinetar.caveats import Caveat
from kinetar.readers.reading import read_export, read_headings, read_one
from kinetar.readers.summary import summarise
from kinetar.readers.tables.containers import NamedBytes
from kinetar.readers.tables.limits import MIB
from kinetar_server.recordings import batches
from kinetar_server.recordings.batches import check_length
from kinetar_server.recordings.kinds import Part, RecordingKind
from kinetar_server.uploads.schemas import Inspection

_MAX_UNPACKED_BYTES = 256 * MIB
_BATCH_POSITION_BYTES = 5  # A batch begins with its number and the index of its sensor.

Files = Mapping[Placement, Sequence[NamedBytes]]


@dataclass(frozen=True)
class PackedPart:
    """One part of an upload, packed for the store.

    Attributes:
        start_s: Its start, in seconds after that of the first part.
        batches: Its samples.
        caveats: What was assumed in reading each sensor's file. The keys are all the placements, in
            the order of the batches' sensor indices.
        digest: The `samples_digest` of its samples.
    """

    start_s: float
    batches: list[batches.Batch]
    caveats: dict[Placement, tuple[Caveat, ...]]
    digest: bytes


def read(
    kind: RecordingKind[Any], task: str, files: Files, options: Mapping[Placement, ReadOptions]
) -> tuple[list[PackedPart], float]:
    """Read uploaded files into the recordings to store.

    Args:
        kind: The kind of the recording, which checks it and cuts it into parts.
        task: The task's name.
        files: Each sensor's files.
        options: How to read each sensor's files, where the defaults do not serve.

    Returns:
        The parts, and the duration in seconds that the kind's `start_time` takes.

    Raises:
        InputError: If the files are unreadable, or the samples unusable.
        ServiceError: With `too-long`, if a part has too many samples.
    """
    recording = Recording(
        {
            place: read_one(
                sensor_files,
                _single_file_name(sensor_files),
                options.get(place, ReadOptions()),
                _MAX_UNPACKED_BYTES,
            )
            for place, sensor_files in files.items()
        }
    )
    kind.check_samples(task, recording)
    parts, duration_s = kind.split(recording)
    return list(map(pack_part, parts)), duration_s


def pack_part(part: Part) -> PackedPart:
    """Pack the samples of `part` into batches.

    Raises:
        ServiceError: With `too-long`, if it has too many samples.
    """
    sensors = part.recording.sensors
    packed = batches.split_into_batches(sensors.values())
    check_length(batches=len(packed), samples=sum(batch.samples for batch in packed))
    caveats = {place: sensor.caveats for place, sensor in sensors.items()}
    return PackedPart(part.start_s, packed, caveats, samples_digest(packed, list(sensors)))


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


def inspect(files: Sequence[NamedBytes], options: ReadOptions) -> Inspection:
    """Describe how one sensor's `files` are read under `options`, or why they cannot be."""
    columns = read_headings(files, _MAX_UNPACKED_BYTES)
    try:
        export = read_export(files, _single_file_name(files), options, _MAX_UNPACKED_BYTES)
    except InputError as error:
        return Inspection(summary=None, problem=str(error), columns=columns)
    return Inspection(summary=summarise(export), problem=None, columns=columns)


def _single_file_name(files: Sequence[NamedBytes]) -> str | None:
    return files[0].name if len(files) == 1 else None

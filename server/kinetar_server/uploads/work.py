"""Reads uploaded files, in a worker. Only samples and fixed caveats come out of them."""

from collections.abc import Mapping, Sequence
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

Files = Mapping[Placement, Sequence[NamedBytes]]


@dataclass(frozen=True)
class Upload:
    """One part of an upload, packed for the store."""

    start_s: float
    batches: list[batches.Batch]
    caveats: dict[Placement, tuple[Caveat, ...]]
    """By its placements, in their order."""


def read(
    kind: RecordingKind[Any], task: str, files: Files, options: Mapping[Placement, ReadOptions]
) -> tuple[list[Upload], float]:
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
                own, _label(own), options.get(place, ReadOptions()), _MAX_UNPACKED_BYTES
            )
            for place, own in files.items()
        }
    )
    kind.check_samples(task, recording)
    parts, duration_s = kind.split(recording)
    return list(map(pack_part, parts)), duration_s


def pack_part(part: Part) -> Upload:
    sensors = part.recording.sensors
    split = batches.split(sensors.values())
    check_length(batches=len(split), samples=sum(batch.samples for batch in split))
    return Upload(part.start_s, split, {place: own.caveats for place, own in sensors.items()})


def inspect(files: Sequence[NamedBytes], options: ReadOptions) -> Inspection:
    columns = read_headings(files, _MAX_UNPACKED_BYTES)
    try:
        export = read_export(files, _label(files), options, _MAX_UNPACKED_BYTES)
    except InputError as error:
        return Inspection(summary=None, problem=str(error), columns=columns)
    return Inspection(summary=summarise(export), problem=None, columns=columns)


def _label(files: Sequence[NamedBytes]) -> str | None:
    return files[0].name if len(files) == 1 else None

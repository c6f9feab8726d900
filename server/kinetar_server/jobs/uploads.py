"""Reads uploaded files, in a worker. Only samples and fixed caveats come out of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kinetar import InputError, Placement, ReadOptions, Recording
from kinetar.caveats import Caveat
from kinetar.pipeline.preparation import check
from kinetar.readers.containers import NamedBytes
from kinetar.readers.limits import MIB
from kinetar.readers.reading import headings_of, read_export, read_one
from kinetar.readers.summary import summarise
from kinetar.tasks import find_task
from kinetar_server.models.recordings import Inspection
from kinetar_server.streaming import batches
from kinetar_server.streaming.protocol import check_length
from kinetar_server.vocabulary import DAILY_WEAR
from kinetar_server.wear import parts

MAX_UPLOAD_BYTES = 128 * MIB
_MAX_UNPACKED_BYTES = 256 * MIB

Files = Mapping[Placement, Sequence[NamedBytes]]


@dataclass(frozen=True)
class Upload:
    """A task's recording, or one part of daily wear."""

    start_s: float
    batches: list[batches.Batch]
    caveats: dict[Placement, tuple[Caveat, ...]]
    """By its placements, in their order."""


def read(
    task: str, files: Files, options: Mapping[Placement, ReadOptions]
) -> tuple[list[Upload], float]:
    """With how long daily wear lasts."""
    recording = Recording(
        {
            place: read_one(
                own, _label(own), options.get(place, ReadOptions()), _MAX_UNPACKED_BYTES
            )
            for place, own in files.items()
        }
    )
    if task == DAILY_WEAR:
        cut = parts.cut(recording)
        return list(map(packed, cut)), parts.duration_s(cut)
    check(recording, find_task(task))
    return [packed(parts.Part(0, recording))], 0


def packed(part: parts.Part) -> Upload:
    sensors = part.recording.sensors
    split = batches.split(sensors.values())
    check_length(batches=len(split), samples=sum(batch.samples for batch in split))
    return Upload(part.start_s, split, {place: own.caveats for place, own in sensors.items()})


def inspect(files: Sequence[NamedBytes], options: ReadOptions) -> Inspection:
    columns = headings_of(files, _MAX_UNPACKED_BYTES)
    try:
        export = read_export(files, _label(files), options, _MAX_UNPACKED_BYTES)
    except InputError as error:
        return Inspection(summary=None, problem=str(error), columns=columns)
    return Inspection(summary=summarise(export), problem=None, columns=columns)


def _label(files: Sequence[NamedBytes]) -> str | None:
    return files[0].name if len(files) == 1 else None

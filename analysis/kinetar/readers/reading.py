"""The entry points that read sensors from files."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TypeVar

import numpy as np

from kinetar.errors import InputError
from kinetar.long_sensor import HeldSensor, LongSensor
from kinetar.progress import Progress, ignore_progress
from kinetar.readers import landmarks
from kinetar.readers.assembly import NoMotionError, SpooledSensor
from kinetar.readers.binary import BINARY_FORMATS
from kinetar.readers.discovery import find_devices
from kinetar.readers.options import ReadOptions
from kinetar.readers.spool import Spool
from kinetar.readers.tables import limits
from kinetar.readers.tables.containers import NamedBytes, Unpacker
from kinetar.readers.tables.table import guess_table
from kinetar.readers.tables.text import Document
from kinetar.recording import Sensor

_S = TypeVar("_S")
_Path = str | PathLike[str]
Source = _Path | bytes | Sequence[_Path | NamedBytes]


@dataclass(frozen=True)
class Export:
    """All sensors that `read_all` found in a source.

    Attributes:
        format: The name of the detected format, such as `sensor-logger`. If the sensors came in
            different formats, their names are joined by commas.
        sensors: The sensors, keyed by `phone`, `watch`, `camera`, `sensor-1`, `sensor-2` and so
            on. The names in the file are never used, because they may identify a device.
    """

    format: str
    sensors: Mapping[str, Sensor]


@dataclass(frozen=True)
class SpooledExport:
    """An `Export` whose sensors may be too long to hold in memory."""

    format: str
    sensors: Mapping[str, LongSensor]


def read(source: Source, *, name: str | None = None, options: ReadOptions | None = None) -> Sensor:
    """Read the samples of one sensor from the export of an app or device.

    The format, encoding, delimiter and units are detected. Any assumption that was needed is
    recorded in `Sensor.caveats`. docs/formats.md lists the formats and the size limits.

    Args:
        source: The path of a file, folder or archive; a list of paths that together hold one
            recording; or the bytes of a file.
        name: The file's name, if `source` is bytes. Some formats need it to tell which sensor the
            file holds. Error messages start with it.
        options: Overrides for columns, units and sample rate, and the choice of a device.

    Returns:
        The samples in seconds, m/s², rad/s and µT, on common timestamps. A missing reading is NaN.

    Raises:
        InputError: If the source is unreadable, damaged or too large; if it has no accelerometer or
            gyroscope readings; if its units or timestamps are unknown or implausible; or if it
            holds several sensors and `options.device` selects none. The message says what to do.
    """
    return read_one(source, name, options or ReadOptions(), limits.MAX_TOTAL_BYTES)


def read_all(
    source: Source, *, name: str | None = None, options: ReadOptions | None = None
) -> Export:
    """Read every sensor from the export of an app or device.

    This works like `read`, but accepts a source with several sensors, such as a phone and a watch.

    Args:
        source: The path of a file, folder or archive; a list of paths that together hold one
            recording; or the bytes of a file.
        name: The file's name, if `source` is bytes. Some formats need it to tell which sensor the
            file holds. Error messages start with it.
        options: Overrides for columns, units and sample rate, which apply to all sensors. If
            `options.device` is set, only that sensor is returned.

    Returns:
        The name of the format and at least one sensor, in seconds, m/s², rad/s and µT.

    Raises:
        InputError: If the source is unreadable, damaged or too large; if it has no accelerometer or
            gyroscope readings; if its units or timestamps are unknown or implausible; or if
            `options.device` matches no sensor. The message says what to do.
    """
    return read_export(source, name, options or ReadOptions(), limits.MAX_TOTAL_BYTES)


def read_one(source: Source, name: str | None, options: ReadOptions, max_bytes: int) -> Sensor:
    """Do the same as `read`, but limit the uncompressed size of `source` to `max_bytes`."""
    return _only(read_export(source, name, options, max_bytes).sensors, source, name)


def read_export(source: Source, name: str | None, options: ReadOptions, max_bytes: int) -> Export:
    """Do the same as `read_all`, but limit the uncompressed size of `source` to `max_bytes`."""
    export = _open(source, name, options, max_bytes, Spool(math.inf), ignore_progress)
    return Export(export.format, {key: each.whole() for key, each in export.sensors.items()})


def read_task(source: Source, name: str | None, options: ReadOptions) -> Sensor:
    """Do the same as `read`, but stop as soon as `source` is far too long for a task."""
    advice = "cut the task out of the recording, or measure daily wear with `kinetar fluctuation`"
    spool = Spool(math.inf, limits.MAX_TASK_ROWS, advice)
    export = _open(source, name, options, limits.MAX_TOTAL_BYTES, spool, ignore_progress)
    return _only(export.sensors, source, name).whole()


def read_start(
    source: Source, name: str | None, options: ReadOptions, max_bytes: int
) -> tuple[Export, bool]:
    """Do the same as `read_export`, but read only the start of a long recording, as a preview.

    Returns:
        The sensors, and whether there is more in `source`.
    """
    spool = Spool(math.inf, wanted_rows=limits.PREVIEW_ROWS)
    export = _open(source, name, options, max_bytes, spool, ignore_progress)
    with _prefix_errors(source, name):
        sensors = {key: each.whole() for key, each in export.sensors.items()}
    return Export(export.format, sensors), spool.is_cut


def open_export(
    source: Source,
    name: str | None,
    options: ReadOptions,
    max_bytes: int = limits.MAX_TOTAL_BYTES,
    progress: Progress = ignore_progress,
) -> SpooledExport:
    """Do the same as `read_export` in little memory, by keeping long recordings on disk.

    `progress` takes the fraction of the source that has been decoded.
    """
    return _open(source, name, options, max_bytes, Spool(limits.MAX_UNSPOOLED_BYTES), progress)


def open_one(
    source: Source,
    name: str | None,
    options: ReadOptions,
    max_bytes: int = limits.MAX_TOTAL_BYTES,
    progress: Progress = ignore_progress,
) -> LongSensor:
    """Do the same as `open_export`, for a source with one sensor or a choice in `options`."""
    return _only(open_export(source, name, options, max_bytes, progress).sensors, source, name)


def _open(
    source: Source,
    name: str | None,
    options: ReadOptions,
    max_bytes: int,
    spool: Spool,
    progress: Progress,
) -> SpooledExport:
    # Corrupted numbers can overflow. The results are checked afterwards, so numpy's warnings would
    # add nothing.
    with _prefix_errors(source, name), _unpacker(max_bytes) as unpacker, np.errstate(all="ignore"):
        contents = unpacker.contents(_as_list(source, name))
        unpacker.progress = progress
        documents = [each for each in contents if isinstance(each, Document)]
        found: list[tuple[str, str, LongSensor]] = [
            (landmarks.FORMAT_NAME, "camera", HeldSensor(hand))
            for hand in landmarks.read_hands(documents, options)
        ]
        for each in () if found else find_devices(contents, options, spool):
            with suppress(NoMotionError):
                sensor = SpooledSensor(each, options, partial(_prefix_errors, source, name))
                found.append((each.format_name, each.device.role, sensor))
        if not found:
            raise InputError(
                "There are no samples of an accelerometer or a gyroscope: record at least one."
            )
        formats, roles, sensors = zip(*found, strict=True)
        named = dict(zip(_anonymous_names(roles), sensors, strict=True))
        format_names = ", ".join(dict.fromkeys(formats))
        return SpooledExport(format_names, _select_device(named, options.device))


def _only(sensors: Mapping[str, _S], source: Source, name: str | None) -> _S:
    with _prefix_errors(source, name):
        if len(sensors) > 1:
            raise InputError(f"It holds {', '.join(sensors)}: choose one with --device.")
    return next(iter(sensors.values()))


def _unpacker(max_bytes: int) -> Unpacker:
    return Unpacker(
        max_bytes,
        lambda file: any(each.recognises(file) for each in BINARY_FORMATS),
        (suffix for each in BINARY_FORMATS for suffix in each.suffixes),
    )


def _anonymous_names(roles: Sequence[str]) -> list[str]:
    counts = Counter(roles)
    return [
        role if role and counts[role] == 1 else f"{role or 'sensor'}-{number}"
        for number, role in enumerate(roles, start=1)
    ]


def _select_device(sensors: dict[str, _S], wanted: str | None) -> dict[str, _S]:
    if wanted is None:
        return sensors
    for number, (name, sensor) in enumerate(sensors.items(), start=1):
        if wanted.strip().lower() in (name, str(number)):
            return {name: sensor}
    raise InputError(f"There is no sensor {wanted[:40]!r}: use {', '.join(sensors)}.")


def _as_list(source: Source, name: str | None) -> list[Path | NamedBytes]:
    if isinstance(source, bytes):
        return [NamedBytes(Path(name or "").name, source)]
    given = [source] if isinstance(source, str | PathLike) else source
    if not given or "" in given:
        raise InputError("No file was named: give its path.")
    return [part if isinstance(part, NamedBytes) else Path(part) for part in given]


@contextmanager
def _prefix_errors(source: Source, name: str | None) -> Iterator[None]:
    """Prefix an `InputError` with the name or path of the source."""
    try:
        yield
    except InputError as error:
        label = name or (source if isinstance(source, str | PathLike) else None)
        raise InputError(f"{label}: {error}" if label else str(error)) from None


def read_headings(source: Source, max_bytes: int) -> list[str]:
    """Return the column headings of the first table, for a user to choose columns from.

    Args:
        source: Any source that `read` accepts.
        max_bytes: The limit on the uncompressed size of the source.

    Returns:
        The headings, or an empty list if the source has no table or cannot be read.
    """
    with suppress(InputError), _unpacker(max_bytes) as unpacker:
        for document in unpacker.contents(_as_list(source, None)):
            if isinstance(document, Document) and (table := guess_table(document, {})):
                return [cell.strip()[:80] for cell in table.cells]
    return []

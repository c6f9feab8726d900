"""Detection of each document's format, and grouping of the tables by device."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers import loading
from kinetar.readers.binary import BINARY_FORMATS, unsupported
from kinetar.readers.binary.base import BinaryFormat
from kinetar.readers.formats import bids, generic, recognise
from kinetar.readers.formats.base import Format, Layout
from kinetar.readers.formats.series import Block, Device
from kinetar.readers.options import ReadOptions
from kinetar.readers.overrides import apply_options, column_choices, require_complete
from kinetar.readers.spool import Spool, SpooledDevice, SpooledSeries, even_times
from kinetar.readers.tables import limits
from kinetar.readers.tables.files import File, as_input_errors
from kinetar.readers.tables.table import Siblings, Table, first_lines, guess_table
from kinetar.readers.tables.text import Document

_MAX_ORIGIN_SPREAD_S = 5.0
# The parts of a file name that differ between the files of one device. With these removed, the
# names of that device's files are equal.
_SENSOR_WORDS = re.compile(
    r"accel(?:erometer|eration)?|acc|gyro(?:scope)?|gyr|magnet(?:ometer|ic)?|mag|linear|gravity"
    r"|total|uncalibrated|[\d.]+ ?hz|[\W_]"
)


@dataclass(frozen=True)
class FoundDevice:
    """The readings of one device, with what their format says about them.

    Attributes:
        format_name: The name that `Export.format` reports.
        fixed_units: Whether the time unit is certain.
        device: The readings.
        finish: A function that makes the format's corrections to some or all of the readings.
        gyro_scale: The factor with which a table's angular rate was converted to rad/s, if any.
    """

    format_name: str
    fixed_units: bool
    device: SpooledDevice
    finish: Callable[[Device], None] = lambda device: None
    gyro_scale: float | None = None


@dataclass(frozen=True)
class _MatchedTable:
    """A table, the format that recognised it, and the layout of its columns."""

    table: Table
    format: Format
    layout: Layout

    @property
    def device_names(self) -> tuple[str, ...]:
        return tuple(sorted({channel.device for channel in self.layout.channels}))


def find_devices(
    contents: Sequence[Document | File], options: ReadOptions, spool: Spool
) -> Iterator[FoundDevice]:
    """Find and load the devices whose readings the documents hold.

    Args:
        contents: All documents and binary files of one source.
        options: The user's overrides of columns, units and sample rate.
        spool: Where the readings are kept.

    Yields:
        One device at a time, ordered by file name and then by device name.

    Raises:
        InputError: If no document holds motion data, if a table is malformed, or if the files
            belong to different recordings.
    """
    documents = [each for each in contents if isinstance(each, Document)]
    decoded, errors, refusals = [], list[InputError](), list[InputError]()
    for file in (each for each in contents if isinstance(each, File)):
        file_format = next(each for each in BINARY_FORMATS if each.recognises(file))
        try:
            with _prefix_errors(file, contents):
                decoded += _decode(file, file_format, options, spool)
        except InputError as error:
            # Other binary files often accompany a recording, so they matter only if it has none.
            (refusals if file_format is unsupported.FORMAT else errors).append(error)
    matches = _match_documents(documents, contents, options, errors)
    if not matches and not decoded:
        raise next(iter(errors + refusals), None) or _no_motion_error(documents)
    any_skipped = bool(errors)
    for found in decoded:
        found.device.caveats |= {Caveat.FILES_LEFT_OUT} if any_skipped else set()
        yield found
    groups = list(_group_by_device(matches))
    limits.check_count(len(groups), limits.MAX_DEVICES, "sensors")
    for group in groups:
        origins_s = [matched.layout.origin_s for matched in group if matched.layout.origin_s]
        if origins_s and np.ptp(origins_s) > _MAX_ORIGIN_SPREAD_S and not options.rate_hz:
            raise InputError("The files are of different recordings: give those of one.")
        devices: dict[str, SpooledDevice] = {}
        for matched in sorted(group, key=lambda each: min(c.kind for c in each.layout.channels)):
            present = {kind for device in devices.values() for kind in device.series}
            if not all(channel.kind.is_superseded(present) for channel in matched.layout.channels):
                with _prefix_errors(matched.table.document, contents):
                    _add_devices(
                        devices,
                        loading.load(matched.table, matched.layout, matched.layout.rate_hz, spool),
                    )
        for name in sorted(devices):
            device = devices.pop(name)
            device.role = name if name in ("phone", "watch") else ""
            device.caveats |= {Caveat.FILES_LEFT_OUT} if any_skipped else set()
            text_format = group[0].format
            finish = partial(_finish, group[0])
            if device.series:
                scales = (c.scale for m in group for c in m.layout.channels if c.kind.is_rate)
                yield FoundDevice(
                    text_format.name, text_format.fixed_units, device, finish, next(scales, None)
                )


def _finish(matched: _MatchedTable, device: Device) -> None:
    matched.format.finish(device, matched.table.siblings)


def _decode(
    file: File, file_format: BinaryFormat, options: ReadOptions, spool: Spool
) -> list[FoundDevice]:
    devices: dict[str, SpooledDevice] = defaultdict(SpooledDevice)
    with as_input_errors():
        for block in spool.wanted(file_format.blocks(file, options), _count_rows):
            for name, device in block.items():
                devices[name].add(device, spool)
            limits.check_count(len(devices), limits.MAX_DEVICES, "sensors")
    found = [devices[name] for name in sorted(devices) if devices[name].series]
    if rate_hz := options.rate_hz:
        times = cache(lambda count: even_times(spool, count, rate_hz))
        for each in found:
            each.series = {
                kind: SpooledSeries(times(len(series.values)), series.values)
                for kind, series in each.series.items()
            }
    return [FoundDevice(file_format.name, True, device) for device in found]


def _count_rows(block: Block) -> int:
    series = (each for device in block.values() for each in device.series.values())
    return max((len(each.time_s) for each in series), default=0)


def _add_devices(devices: dict[str, SpooledDevice], loaded: dict[str, SpooledDevice]) -> None:
    """Add the `loaded` series to `devices`. Equal time arrays are stored once and shared."""
    for name, device in loaded.items():
        existing = devices.setdefault(name, SpooledDevice())
        existing.caveats |= device.caveats
        for kind, series in device.series.items():
            clocks = (other.time_s for other in existing.series.values())
            identical = (time_s for time_s in clocks if time_s.equals(series.time_s))
            existing.series.setdefault(
                kind, SpooledSeries(next(identical, series.time_s), series.values)
            )


def _match_documents(
    documents: Sequence[Document],
    contents: Sequence[Document | File],
    options: ReadOptions,
    errors: list[InputError],
) -> list[_MatchedTable]:
    """Return the tables that hold motion data, and add to `errors` why others were skipped."""
    folders: dict[str, dict[str, Document]] = defaultdict(dict)
    # phyphox keeps its metadata in the subfolder `meta`, which counts as its parent folder.
    for document in documents:
        folders[re.sub(r"/meta$|^meta$", "", document.folder) or "."][document.name] = document
    bids.inherit_metadata(folders)
    matches = []
    for document in documents:
        try:
            with _prefix_errors(document, contents):
                matched = _match_document(
                    document, folders[document.folder], options, len(contents) == 1
                )
        except InputError as error:
            errors.append(error)
        else:
            matches += [matched] if matched else []
    return matches


def _match_document(
    document: Document, siblings: Siblings, options: ReadOptions, is_only_document: bool
) -> _MatchedTable | None:
    found = None if options.accel and options.gyro else _match_format(document, siblings)
    if not (found and found.layout.channels) and (is_only_document or options.names_columns):
        table = found.table if found else guess_table(document, siblings)
        if table is None:
            if is_only_document:
                raise _no_table_error(document)
            return None
        if not options.names_columns:
            raise InputError(
                "No accelerometer or gyroscope columns are recognised: name them with --accel and "
                f"--gyro, from {column_choices(table)}."
            )
        found = found or _MatchedTable(table, generic.FORMAT, Layout(()))
    if found is None:
        return None
    layout = apply_options(found.layout, found.table, options, generic.clocks(found.table))
    require_complete(layout)
    return _MatchedTable(found.table, found.format, layout) if layout.channels else None


def _match_format(document: Document, siblings: Siblings) -> _MatchedTable | None:
    found = recognise(document, siblings)
    return _MatchedTable(*found) if found else None


def _no_table_error(document: Document) -> InputError:
    start = "".join(first_lines(document)).strip()
    if "\x00" in start:
        return InputError("This is no text, workbook or zip archive: export the recording as CSV.")
    if not start:
        return InputError("The file is empty: export the recording again.")
    return InputError(
        "No table of samples was found: export the recording as CSV, with a row for each sample."
    )


def _no_motion_error(documents: Sequence[Document]) -> InputError:
    if empty := [each for each in documents if not "".join(first_lines(each)).strip()]:
        names = ", ".join(repr(each.label.rpartition("/")[2][:40]) for each in empty[:4])
        return InputError(
            f"The sensor files are empty ({names}), and no other file holds accelerometer or "
            "gyroscope readings: record or export it again."
        )
    return InputError(
        "No file in it holds accelerometer or gyroscope readings: export those sensors too, or "
        "name their columns with --accel and --gyro."
    )


def _group_by_device(matches: Sequence[_MatchedTable]) -> Iterator[list[_MatchedTable]]:
    """Yield the tables of each device.

    The tables of one folder belong to one device, unless two of them hold the same kind of reading.
    In that case they are split by file name, and if that is not enough, by table.
    """
    keys: list[Callable[[_MatchedTable], object]] = [
        lambda matched: _SENSOR_WORDS.sub("", matched.table.document.name),
        lambda matched: matched.table,
    ]

    def subdivide(group: list[_MatchedTable], depth: int) -> Iterator[list[_MatchedTable]]:
        kinds = Counter(
            kind for matched in group for kind in {c.kind for c in matched.layout.channels}
        )
        if max(kinds.values()) == 1:
            yield group
            return
        for subgroup in _group_by(group, keys[depth]):
            yield from subdivide(subgroup, depth + 1)

    for group in _group_by(
        matches, lambda matched: (matched.table.document.folder, matched.device_names)
    ):
        yield from subdivide(group, 0)


def _group_by(
    matches: Sequence[_MatchedTable], key: Callable[[_MatchedTable], object]
) -> list[list[_MatchedTable]]:
    groups = defaultdict(list)
    for matched in matches:
        groups[key(matched)].append(matched)
    return list(groups.values())


@contextmanager
def _prefix_errors(
    document: Document | File, documents: Sequence[Document | File]
) -> Iterator[None]:
    """Prefix an `InputError` with the document's label, if there are several documents."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{document.label}: {error}") if len(documents) > 1 else error from None

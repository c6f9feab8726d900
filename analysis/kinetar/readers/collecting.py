"""Recognises each document, and decides which tables belong to one device."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers import limits, loading
from kinetar.readers import table as tables
from kinetar.readers.formats import FORMATS, generic
from kinetar.readers.layout import Format, Layout, amended, listed, require_complete
from kinetar.readers.options import ReadOptions
from kinetar.readers.series import Device, Series
from kinetar.readers.table import Neighbours, Table
from kinetar.readers.text import Document

_SAME_ORIGIN_S = 5.0
# What tells one file of a device from its others.
_PART_WORDS = re.compile(
    r"accel(?:erometer|eration)?|acc|gyro(?:scope)?|gyr|magnet(?:ometer|ic)?|mag|linear|gravity"
    r"|total|uncalibrated|[\d.]+ ?hz|[\W_]"
)


@dataclass(frozen=True)
class Found:
    format: Format
    device: Device


@dataclass(frozen=True)
class _Part:
    table: Table
    format: Format
    layout: Layout

    @property
    def owners(self) -> tuple[str, ...]:
        return tuple(sorted({channel.device for channel in self.layout.channels}))


def collect(documents: Sequence[Document], options: ReadOptions) -> Iterator[Found]:
    """One device after another, in the order of their files' and their own names."""
    parts, left_out = _recognise(documents, options)
    groups = list(_group(parts))
    limits.check_count(len(groups), limits.MAX_DEVICES, "sensors")
    for group in groups:
        origins_s = [part.layout.origin_s for part in group if part.layout.origin_s]
        if origins_s and np.ptp(origins_s) > _SAME_ORIGIN_S and not options.rate_hz:
            raise InputError("The files are of different recordings: give those of one.")
        devices: dict[str, Device] = {}
        for part in sorted(group, key=lambda part: min(c.kind for c in part.layout.channels)):
            present = {kind for device in devices.values() for kind in device.series}
            if not all(channel.kind.is_superseded(present) for channel in part.layout.channels):
                with _naming(part.table.document, documents):
                    _add(devices, loading.load(part.table, part.layout, options.rate_hz))
        for name in sorted(devices):
            device = devices.pop(name)
            device.role = name if name in ("phone", "watch") else ""
            device.caveats |= {Caveat.FILES_LEFT_OUT} if left_out else set()
            group[0].format.finish(device, group[0].table.neighbours)
            if any(kind.is_rate or kind.is_acceleration for kind in device.series):
                yield Found(group[0].format, device)


def _add(devices: dict[str, Device], more: dict[str, Device]) -> None:
    for name, device in more.items():
        known = devices.setdefault(name, Device())
        known.caveats |= device.caveats
        for kind, series in device.series.items():
            clocks = (other.time_s for other in known.series.values())
            same = (time_s for time_s in clocks if np.array_equal(time_s, series.time_s))
            known.series.setdefault(kind, Series(next(same, series.time_s), series.values))


def _recognise(documents: Sequence[Document], options: ReadOptions) -> tuple[list[_Part], bool]:
    """The tables of motion, and whether one had to be left out."""
    folders: dict[str, dict[str, Document]] = defaultdict(dict)
    for document in documents:  # phyphox keeps its notes in a folder below.
        folders[re.sub(r"/meta$|^meta$", "", document.folder) or "."][document.name] = document
    parts, faults = [], []
    for document in documents:
        try:
            with _naming(document, documents):
                part = _part(document, folders[document.folder], options, len(documents) == 1)
        except InputError as fault:
            faults.append(fault)
        else:
            parts += [part] if part else []
    if not parts:
        raise next(iter(faults), _no_motion())
    return parts, bool(faults)


def _part(
    document: Document, neighbours: Neighbours, options: ReadOptions, alone: bool
) -> _Part | None:
    found = None if options.accel and options.gyro else _known(document, neighbours)
    if not (found and found.layout.channels) and (alone or options.names_columns):
        table = found.table if found else tables.by_shape(document, neighbours)
        if table is None:
            if alone:
                raise _without_table(document)
            return None
        if not options.names_columns:
            raise InputError(
                "No accelerometer or gyroscope columns are recognised: name them with --accel and "
                f"--gyro, from {listed(table)}."
            )
        found = found or _Part(table, generic.FORMAT, Layout(()))
    if found is None:
        return None
    layout = amended(found.layout, found.table, options, generic.clocks(found.table))
    require_complete(layout, options)
    return _Part(found.table, found.format, layout) if layout.channels else None


def _known(document: Document, neighbours: Neighbours) -> _Part | None:
    for table in tables.candidates(document, neighbours):
        for each in FORMATS:
            if (layout := each.layout(table)) is not None:
                return _Part(table, each, layout)
    return None


def _without_table(document: Document) -> InputError:
    start = "".join(tables.first_lines(document)).strip()
    if "\x00" in start:
        return InputError("This is no text, workbook or zip archive: export the recording as CSV.")
    if not start:
        return InputError("The file is empty: export the recording again.")
    return InputError(
        "No table of samples was found: export the recording as CSV, with a row for each sample."
    )


def _no_motion() -> InputError:
    return InputError(
        "No file in it holds accelerometer or gyroscope readings: export those sensors too, or "
        "name their columns with --accel and --gyro."
    )


def _group(parts: Sequence[_Part]) -> Iterator[list[_Part]]:
    """A folder's tables are one device's, unless two of them hold the same kind of reading."""
    keys: list[Callable[[_Part], object]] = [
        lambda part: _PART_WORDS.sub("", part.table.document.name),
        lambda part: part.table,
    ]

    def divided(group: list[_Part], depth: int) -> Iterator[list[_Part]]:
        kinds = Counter(kind for part in group for kind in {c.kind for c in part.layout.channels})
        if max(kinds.values()) == 1:
            yield group
            return
        for smaller in _split(group, keys[depth]):
            yield from divided(smaller, depth + 1)

    for group in _split(parts, lambda part: (part.table.document.folder, part.owners)):
        yield from divided(group, 0)


def _split(parts: Sequence[_Part], key: Callable[[_Part], object]) -> list[list[_Part]]:
    groups = defaultdict(list)
    for part in parts:
        groups[key(part)].append(part)
    return list(groups.values())


@contextmanager
def _naming(document: Document, documents: Sequence[Document]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{document.label}: {error}") if len(documents) > 1 else error from None

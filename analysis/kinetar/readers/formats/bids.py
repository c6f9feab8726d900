"""Motion-BIDS: `*_motion.tsv` has no header, and the rows of `*_channels.tsv` name its columns."""

import csv
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath

from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers.formats.base import Channel, Clock, Format, Layout
from kinetar.readers.formats.series import Kind
from kinetar.readers.tables import cells, limits
from kinetar.readers.tables.headings import (
    ACCEL_UNITS,
    FIELD_UNITS,
    GYRO_UNITS,
    TIME_UNITS,
    canonical_unit,
    normalise,
)
from kinetar.readers.tables.json_records import SIDECAR
from kinetar.readers.tables.table import Head, Table, first_lines, metadata_rows, split_row
from kinetar.readers.tables.text import Document

_ACCEL, _GYRO = (Kind.ACCEL, ACCEL_UNITS), (Kind.GYRO, GYRO_UNITS)
# Datasets from before the specification was settled use ACC and ANGVEL.
_TYPES = {
    **{"accel": _ACCEL, "acc": _ACCEL, "gyro": _GYRO, "angvel": _GYRO},
    "magn": (Kind.FIELD, FIELD_UNITS),
}
_NO_POINT = ("", "n/a")


def inherit_metadata(folders: Mapping[str, dict[str, Document]]) -> None:
    """Add to the documents of each folder the BIDS metadata in the folders above it."""
    for folder, documents in folders.items():
        if any(name.endswith("_motion") for name in documents):
            for parent in PurePosixPath(folder).parents:
                for name, document in folders.get(str(parent), {}).items():
                    if name.endswith(("_channels", f"_motion {SIDECAR}")):
                        documents.setdefault(name, document)


def find_table(head: Head) -> Table | None:
    """Return the table of a `*_motion.tsv` file, headed by its channels' names, or else None.

    Raises:
        InputError: If the channels' file is absent, or lists another number of columns.
    """
    name = head.document.name
    if not name.endswith("_motion") or (table := head.rows_from(0)) is None:
        return None
    names = [row.get("name", "") for row in _channel_rows(table)]
    first = [
        cell.strip().lower() for cell in split_row(head.lines[table.header_line], table.delimiter)
    ]
    has_header = any(
        cell[:1].isalpha() and cell != "nan" and not cells.is_missing(cell) for cell in first
    )
    if not names:
        if has_header or not name.startswith("sub-"):
            return None
        raise InputError(
            "A Motion-BIDS file has no header: give its _channels.tsv and _motion.json with it."
        )
    limits.check_count(len(names), limits.MAX_COLUMNS, "channels")
    if len(first) < len(names) or any(first[len(names) :]):
        raise InputError(
            f"It has {len(first)} columns, but its _channels.tsv lists {len(names)}: give the "
            "files of one recording."
        )
    return replace(table, cells=names, header_line=table.header_line + has_header)


def _companions(table: Table, suffix: str) -> list[Document]:
    """Return the files with `suffix` that apply to `table`, the most specific first.

    A BIDS file of metadata applies to each recording whose name has all of its entities.
    """
    entities = set(table.document.name.split("_"))
    names = [
        name
        for name in table.siblings
        if name.endswith(suffix) and set(name.split("_")[:-1]) <= entities
    ]
    return [table.siblings[name] for name in sorted(names, key=len, reverse=True)]


def _channel_rows(table: Table) -> list[dict[str, str]]:
    return metadata_rows(next(iter(_companions(table, "channels")), None), "type")


def _sidecar(table: Table) -> dict[str, str]:
    fields: dict[str, str] = {}
    for document in _companions(table, f"motion {SIDECAR}"):
        with suppress(csv.Error):
            fields = next(csv.DictReader(first_lines(document)), {}) | fields
    return fields


def _layout(table: Table) -> Layout:
    rows, sidecar = _channel_rows(table), _sidecar(table)
    axes: dict[tuple[str, str], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    clocks: dict[str, Clock] = {}
    for column, row in enumerate(rows):
        point = "" if row.get("trackedpoint", "") in _NO_POINT else row["trackedpoint"]
        if row.get("type") == "latency" and table.sample(column)[:1] != ["n/a"]:
            clocks.setdefault(point, Clock(column, TIME_UNITS.get(_unit(row), 1.0)))
        elif row.get("type") in _TYPES:
            axes[point, row["type"]][row.get("component", "")].append(column)
    if not axes:
        raise InputError(
            "Its _channels.tsv lists no channel of the type ACCEL or GYRO: give a recording of an "
            "inertial sensor."
        )
    # Kinetar's own export says here that an acceleration lacks gravity.
    is_linear = "without gravity" in (sidecar.get("TrackingSystemName") or "")
    points = list(dict.fromkeys(point for point, _ in axes))
    channels = []
    for (point, type_name), components in axes.items():
        kind, units = _TYPES[type_name]
        if not all(components[axis] for axis in "xyz"):
            raise InputError(
                f"Its _channels.tsv lacks an axis of {type_name.upper()}: give each tracked point "
                "the components x, y and z."
            )
        columns = tuple(components[axis][0] for axis in "xyz")
        scale = units.get(_unit(rows[columns[0]]))
        clock = clocks.get(point) or clocks.get("") or next(iter(clocks.values()), None)
        if scale or kind is not Kind.FIELD:
            kind = Kind.LINEAR if kind is Kind.ACCEL and is_linear else kind
            # Numbering the points keeps them in the order of their columns.
            device = f"{points.index(point):04}{point}"
            channels.append(Channel(kind, columns, scale, (clock,) if clock else (), device))
    stated = [sidecar.get("SamplingFrequencyEffective"), sidecar.get("SamplingFrequency")]
    stated.append(rows[channels[0].columns[0]].get("samplingfrequency") if channels else None)
    rate_hz = next(filter(None, map(_rate_hz, stated)), None)
    is_settled = "gravity" in (sidecar.get("TrackingSystemName") or "")
    return Layout(
        channels,
        caveats=frozenset(() if is_settled else [Caveat.GRAVITY_ASSUMED]),
        rate_hz=rate_hz,
    )


def _unit(row: dict[str, str]) -> str:
    return canonical_unit(normalise(row.get("units", "")))


def _rate_hz(cell: str | None) -> float | None:
    with suppress(ValueError):
        return rate_hz if 0.1 <= (rate_hz := cells.parse_number(cell or "")) <= 1e5 else None
    return None


FORMAT = Format("motion-bids", _layout, find_table=find_table)

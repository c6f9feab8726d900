"""Reads Kinetar's landmark format: `t`, then `x0,y0,z0` to `x20,y20,z20` of one tracked hand."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers.formats import bids
from kinetar.readers.options import ReadOptions
from kinetar.readers.tables import cells, limits
from kinetar.readers.tables.headings import TIME_UNITS
from kinetar.readers.tables.table import Head, Table, candidate_tables, first_lines
from kinetar.readers.tables.text import Document
from kinetar.recording import LANDMARK_COLUMNS, LANDMARKS, Sensor

FORMAT_NAME = "landmarks"

_MAX_FRAMES = 200_000
# A table with half of the columns is a damaged landmark file, and not some other format.
_MIN_RECOGNISED_COLUMNS = len(LANDMARK_COLUMNS) // 2


def read_hands(documents: Sequence[Document], options: ReadOptions) -> Iterator[Sensor]:
    """Yield a sensor for each of `documents` that is a table of landmarks.

    Args:
        documents: All documents of one source.
        options: The user's overrides. Only those of the clock apply.

    Raises:
        InputError: If a column is absent, a row is malformed, or there are too many rows.
    """
    for table in _bids_tables(documents):
        yield _read_hand(table, options)
    for document in documents:
        for table in candidate_tables(document, {}):
            if len(table.cells) < _MIN_RECOGNISED_COLUMNS:
                continue
            if len(table.find(*LANDMARK_COLUMNS)) >= _MIN_RECOGNISED_COLUMNS:
                yield _read_hand(table, options)
                break


def _bids_tables(documents: Sequence[Document]) -> list[Table]:
    """Return the hands in Kinetar's Motion-BIDS export, unless it holds other sensors too."""
    folders: dict[str, dict[str, Document]] = defaultdict(dict)
    for document in documents:
        folders[document.folder][document.name] = document
    names = ["latency", *(f"landmark{name[1:]}_{name[0]}" for name in LANDMARK_COLUMNS)]
    tables = []
    for document in (each for each in documents if each.name.endswith("_motion")):
        table = None
        with suppress(InputError):  # The reader of inertial sensors reports this error.
            table = bids.find_table(Head(document, folders[document.folder], first_lines(document)))
        if table is None or table.cells != names:
            return []
        tables.append(replace(table, cells=["t", *LANDMARK_COLUMNS]))
    return tables


def _read_hand(table: Table, options: ReadOptions) -> Sensor:
    if absent := [name for name in LANDMARK_COLUMNS if name not in table.names]:
        raise InputError(f"The landmarks lack the column {absent[0]}: give x0,y0,z0 to z20.")
    if repeated := [name for name in LANDMARK_COLUMNS if table.names.count(name) > 1]:
        raise InputError(f"Two columns are headed {repeated[0]}: give one hand in each file.")
    clock = _clock_column(table, options)
    columns = table.find(*LANDMARK_COLUMNS) + ([] if clock is None else [clock])
    in_file_order = sorted(columns)
    blocks = [np.empty((0, len(columns)))]
    for block in cells.read_blocks(table, in_file_order, {}):
        blocks.append(block[:, [in_file_order.index(column) for column in columns]])
        limits.check_count(sum(map(len, blocks)), _MAX_FRAMES, "frames")
    rows = np.vstack(blocks)
    landmarks = rows[:, : len(LANDMARK_COLUMNS)].reshape(-1, LANDMARKS, 3)
    is_filled = np.isfinite(landmarks).any(axis=0).ravel()
    if is_filled.any() and not is_filled.all():
        name = LANDMARK_COLUMNS[int(is_filled.argmin())]
        raise InputError(f"The column {name} is empty: fill it in, with 0 for an unknown depth.")
    if clock is None:
        time_s = np.arange(len(rows)) / (options.rate_hz or 1)
    else:
        unit = options.time_unit or table.headings[clock].unit
        time_s = rows[:, -1] * TIME_UNITS.get(unit or "s", 1.0)
    has_time = np.isfinite(time_s)
    lost = np.isfinite(landmarks[~has_time]).any()
    return Sensor(
        time_s[has_time],
        landmarks=landmarks[has_time],
        caveats=[Caveat.ROWS_WITHOUT_TIME] * int(lost),
    )


def _clock_column(table: Table, options: ReadOptions) -> int | None:
    """Return the column of the times, or None if `options` gives a frame rate instead."""
    if options.rate_hz:
        return None
    found = (
        table.column(options.time) if options.time else next(iter(table.find("t", "time")), None)
    )
    if found is None or table.names[found] in LANDMARK_COLUMNS:
        raise InputError("The landmarks have no times: add a column t in seconds, or give --rate.")
    return found

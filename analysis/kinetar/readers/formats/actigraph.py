"""ActiLife's raw CSV export of an ActiGraph, with or without timestamps and a row of headings."""

import re
from dataclasses import replace

import numpy as np
from scipy.constants import g

from kinetar.arrays import run_bounds
from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers.formats.base import Channel, Clock, Format, Layout
from kinetar.readers.formats.samples import first_numbers
from kinetar.readers.formats.series import Device, Kind
from kinetar.readers.tables import timestamps
from kinetar.readers.tables.headings import GYRO_UNITS
from kinetar.readers.tables.table import Head, Siblings, Table, split_row
from kinetar.signals.clock import sampling_step_s

_TITLE = re.compile(r"file created by actigraph", re.IGNORECASE)
_RATE = re.compile(r"\bat ([1-9]\d{0,3}) ?hz", re.IGNORECASE)
_EPOCH = re.compile(r"epoch period \(hh:mm:ss\) [0:]*[1-9]", re.IGNORECASE)
_MAX_PREAMBLE_LINES = 30
_TRIPLES = {
    "accelerometer": (Kind.ACCEL, g),
    "gyroscope": (Kind.GYRO, GYRO_UNITS["deg/s"]),
    "magnetometer": (Kind.FIELD, 1.0),
}
# The device sleeps for whole seconds. This allows for rounding in the timestamps.
_MIN_SLEEP_S = 0.95


def _find_table(head: Head) -> Table | None:
    lines = head.lines[:_MAX_PREAMBLE_LINES]
    title = next((n for n, line in enumerate(lines) if _TITLE.search(line)), None)
    if title is None:
        return None
    rule = next((n for n in range(title + 1, len(lines)) if "-----" in lines[n]), None)
    if rule is None or (table := head.rows_from(rule + 1)) is None:
        return None
    cells = split_row(head.lines[table.header_line], table.delimiter)
    if sum(cell.strip()[:1].isalpha() for cell in cells) >= 3:
        return replace(table, cells=cells, header_line=table.header_line + 1)
    return table


def _layout(table: Table) -> Layout:
    above = "\n".join(table.lines[: table.header_line])
    if _EPOCH.search(above):
        raise InputError(
            "This ActiGraph file holds activity counts per epoch, not acceleration: give the .gt3x "
            "file, or export it as raw CSV."
        )
    rate_hz = float(match[1]) if (match := _RATE.search(above)) else None
    clocks = _clocks(table)
    channels = [
        Channel(_TRIPLES[triple.stem][0], triple.columns, _TRIPLES[triple.stem][1], clocks)
        for triple in table.triples
        if triple.stem in _TRIPLES
    ]
    return Layout(channels or [Channel(Kind.ACCEL, _axes(table), g, clocks)], rate_hz=rate_hz)


def _clocks(table: Table) -> tuple[Clock, ...]:
    """Return the column of timestamps, unless it is unreadable or too coarse for the samples.

    ActiLife writes a row for every sample time, so the rate alone places the rows too.
    """
    for column in (0, 1):
        sample = table.sample(column)
        if timestamps.infer_parser(sample) and len({*sample}) > 0.9 * len(sample):
            return (Clock(column, 1.0),)
    return ()


def _axes(table: Table) -> tuple[int, ...]:
    """Return the columns of x, y and z in a table that does not head them in the usual way."""
    # ActiGraph's axis 1 is the vertical one, which is y.
    for names in (("axis2", "axis1", "axis3"), ("x", "y", "z")):
        if len(columns := table.find(*names)) == 3:
            return tuple(columns)
    for first in range(3):
        values = first_numbers(table, columns := [first, first + 1, first + 2])
        if len(values) > len(table.head) / 2:
            if np.abs(values).max() > 20:
                raise InputError(
                    "The values are too large for an ActiGraph's acceleration in g. If commas are "
                    "both decimal marks and separators, export it again with decimal points."
                )
            return tuple(columns)
    raise InputError(
        "The ActiGraph file has no rows of three axes below its header: export it again."
    )


def _finish(device: Device, _: Siblings) -> None:
    """Mark as missing the readings with which ActiLife fills the time that was not recorded.

    It repeats the last reading during idle sleep, and writes zeros while the device is on USB.
    """
    if (accel := device.series.get(Kind.ACCEL)) is None:
        return
    values, step_s = accel.values, sampling_step_s(accel.time_s)
    is_filled = np.count_nonzero(values, axis=1) == 0
    firsts, lasts = run_bounds((values[1:] == values[:-1]).all(axis=1))
    is_long = (lasts - firsts) * step_s >= _MIN_SLEEP_S
    for first, last in zip(firsts[is_long], lasts[is_long], strict=True):
        is_filled[first + 1 : last + 1] = True
    if is_filled.any():
        values[is_filled] = np.nan
        device.caveats.add(Caveat.IDLE_SLEEP)


FORMAT = Format("actigraph-csv", _layout, _finish, fixed_units=True, find_table=_find_table)

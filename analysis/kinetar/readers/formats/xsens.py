"""Text exports of Xsens MT Manager, for the MTx, MTi and MTw. Their preamble starts with `//`."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers.formats import movella
from kinetar.readers.formats.base import Channel, Clock, Format, Layout
from kinetar.readers.formats.samples import first_numbers
from kinetar.readers.formats.series import Kind
from kinetar.readers.tables.headings import NOMINAL_FIELD_UT, alphanumeric
from kinetar.readers.tables.table import Head, Table, candidate_tables

_TICK_S = 1e-4
_PACKETS_PER_WRAP = 2**16
_COUNTERS = ("packetcounter", "counter")
_TRIPLES = {"acc": Kind.ACCEL, "gyr": Kind.GYRO, "mag": Kind.FIELD}
_QUATERNIONS = (
    ["quatq1", "quatq2", "quatq3", "quatq0"],
    ["quatx", "quaty", "quatz", "quatw"],
)
_EULER = ["roll", "pitch", "yaw"]
_MATRIX = [f"mat{row}{column}" for row in "123" for column in "123"]
_INCREMENTS = {
    Kind.DELTA_QUATERNION: [["oriincq1", "oriincq2", "oriincq3", "oriincq0"]],
    Kind.DELTA_VELOCITY: [["velincx", "velincy", "velincz"]],
}
_FUSED = {
    Kind.QUATERNION: _QUATERNIONS,
    Kind.EULER: [_EULER],
    Kind.FREE_ACCEL: [[f"freeacc{axis}" for axis in axes] for axes in ("xyz", "enu")],
}
_MTW_RATES_HZ = np.array([40, 50, 60, 75, 80, 100, 120])


def _find_table(head: Head) -> Table | None:
    if not any(line.lstrip('" ').startswith("//") for line in head.lines[:10]):
        return None
    for table in candidate_tables(head.document, head.siblings, head.lines):
        if table.find(*_COUNTERS, "sampletimefine"):
            return _without_empty_columns(table) if table.delimiter == " " else table
    return None


def _without_empty_columns(table: Table) -> Table:
    """Drop the headings of empty columns, because a run of spaces is read as one separator."""
    row = next(filter(str.strip, table.lines[table.header_line :]), "").strip().split(" ")
    cells = [cell for cell in table.cells if cell]
    if len(row) > len(cells) or (len(row) < len(cells) and "" not in row):
        return table
    return replace(table, cells=[cell for cell, value in zip(cells, row, strict=False) if value])


def _layout(table: Table) -> Layout | None:
    columns = {_TRIPLES[t.stem]: t.columns for t in table.triples if t.stem in _TRIPLES}
    if not any(map(any, table.head)):
        raise InputError("The Xsens file has no samples below its header: export it again.")
    if any(t.unit for t in table.triples if t.stem in ("acc", "gyr")):
        return None  # MT Manager states no units, so this is another program's table.
    columns = {kind: each for kind, each in columns.items() if _is_filled(table, each[0])}
    spare = {} if Kind.ACCEL in columns else _FUSED
    if not {Kind.ACCEL, Kind.GYRO} <= columns.keys():
        for kind, spellings in (_INCREMENTS | spare).items():
            if found := _columns(table, *spellings):
                columns[kind] = found
    rate_hz, caveats = table.preamble.rate_hz, set()
    if ticks := _columns(table, ["sampletimefine"]):
        clocks = [Clock(ticks[0], _TICK_S, 2**32 * _TICK_S)]
    else:
        counters = [column for column in table.find(*_COUNTERS) if _is_filled(table, column)]
        clocks = [Clock(column, None, counts_to=_PACKETS_PER_WRAP) for column in counters[:1]]
        if not rate_hz and (rate_hz := _rate_from_orientation(table, columns.get(Kind.GYRO))):
            caveats.add(Caveat.RATE_ASSUMED)
    channels = [
        Channel(kind, each, NOMINAL_FIELD_UT if kind is Kind.FIELD else 1.0, tuple(clocks))
        for kind, each in columns.items()
    ]
    return Layout(channels, caveats=frozenset(caveats), rate_hz=rate_hz)


def _columns(table: Table, *spellings: list[str]) -> tuple[int, ...]:
    """Return the columns of the first of `spellings` whose names are all present and filled."""
    # `Table.names` would take the brackets of `Mat[1][2]` for a unit.
    present = [alphanumeric(heading.text) for heading in table.headings]
    for names in spellings:
        found = [present.index(name) for name in names if name in present]
        if len(found) == len(names) and _is_filled(table, found[0]):
            return tuple(found)
    return ()


def _is_filled(table: Table, column: int) -> bool:
    """Return whether `column` has numbers. MT Manager leaves unused ones empty, or writes NaN."""
    return len(first_numbers(table, [column])) > 0


def _rate_from_orientation(table: Table, gyro: tuple[int, ...] | None) -> float | None:
    """Return the MTw's rate at which the gyroscope explains the steps of the orientation.

    Recent versions of MT Manager write neither a rate nor a time for an MTw. The result is None if
    the sensor turns too little in the first rows to show the rate.
    """
    orientation = _columns(table, *_QUATERNIONS, _MATRIX, _EULER)
    if not gyro or not orientation:
        return None
    values = first_numbers(table, [*gyro, *orientation])
    rates, poses = values[1:, :3], values[:, 3:]
    if len(rates) < 20 or np.abs(values).max() > 400:
        return None
    try:
        if poses.shape[1] == 9:
            rotations = Rotation.from_matrix(poses.reshape(-1, 3, 3))
        elif poses.shape[1] == 4:
            rotations = Rotation.from_quat(poses)
        else:
            rotations = Rotation.from_euler("xyz", poses, degrees=True)
    except ValueError:
        return None
    steps_rad = (rotations[:-1].inv() * rotations[1:]).magnitude()
    speeds_rads = np.linalg.norm(rates, axis=1)
    turning = (speeds_rads > 0.2) & (steps_rad > 0)
    if turning.sum() < 20:
        return None
    quartiles_hz = np.quantile(speeds_rads[turning] / steps_rad[turning], [0.25, 0.5, 0.75])
    nearest_hz = _MTW_RATES_HZ[np.abs(_MTW_RATES_HZ - quartiles_hz[1]).argmin()]
    return float(nearest_hz) if np.abs(quartiles_hz / nearest_hz - 1).max() < 0.03 else None


FORMAT = Format("xsens", _layout, movella.derive_readings, find_table=_find_table)

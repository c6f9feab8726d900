"""Files that have no header at all: those of Axivity, cloudUPDRS and the PADS dataset.

Each is recognised by its clock and its numbers. Nothing in them states a unit, so each has a
caveat that names the units assumed.
"""

import re

import numpy as np
from scipy.constants import g

from kinetar.arrays import Floats
from kinetar.caveats import Caveat
from kinetar.readers.formats.base import Channel, Clock, Format, Layout
from kinetar.readers.formats.samples import first_numbers, shows_gravity
from kinetar.readers.formats.series import Device, Kind
from kinetar.readers.tables import timestamps
from kinetar.readers.tables.headings import GYRO_UNITS
from kinetar.readers.tables.table import Siblings, Table, table_without_header

_ACCEL, _GYRO = (1, 2, 3), (4, 5, 6)
_UNIX_TIMES_S = (9e8, 4.2e9)
_AXIVITY_COUNTS_PER_G = 16384  # This is the finest resolution, of which the others are multiples.
_PADS_CELL = re.compile(r"\D?\d+[.,]\d{10}")


def _clock_step(table: Table) -> float:
    """Return the usual step of the first column, or 0 if there are too few numbers."""
    stamps = first_numbers(table, [0])[:, 0]
    return float(np.median(np.diff(stamps))) if len(stamps) > 1 else 0.0


def _axivity_layout(table: Table) -> Layout | None:
    """Recognise a date or a Unix time, followed by acceleration in g and perhaps by °/s."""
    if len(table.cells) < 4 or not _is_calendar_time(table):
        return None
    accel = first_numbers(table, _ACCEL)
    if not (shows_gravity(accel, 1.0) or _is_in_axivity_steps(accel)):
        return None
    clocks = (Clock(0, 1.0),)
    channels, caveats = [Channel(Kind.ACCEL, _ACCEL, g, clocks)], {Caveat.G_ASSUMED}
    others = first_numbers(table, _GYRO)
    if not len(others) and len(table.cells) > _GYRO[-1]:
        # An empty axis is reported when the table is loaded.
        others = first_numbers(table, [column for column in _GYRO if table.sample(column)] or _GYRO)
    # An AX3 may have light, temperature and battery in these columns, which are never negative.
    if len(others) and (others.min() < 0 or np.median(others, axis=0).max() < 10):
        channels.append(Channel(Kind.GYRO, _GYRO, GYRO_UNITS["deg/s"], clocks))
        caveats.add(Caveat.DEGREES_ASSUMED)
    return Layout(channels, caveats=frozenset(caveats))


def _is_calendar_time(table: Table) -> bool:
    if timestamps.infer_parser(table.sample(0)):
        return True
    stamps = first_numbers(table, [0])
    return (
        len(stamps) > 0
        and _UNIX_TIMES_S[0] < float(np.median(stamps)) < _UNIX_TIMES_S[1]
        and (_clock_step(table) < 1)
    )


def _is_in_axivity_steps(accel_g: Floats) -> bool:
    """Return whether the values are whole counts of the sensor, which shows that they are in g."""
    counts = accel_g * _AXIVITY_COUNTS_PER_G
    is_fine = len(np.unique(accel_g % 0.25)) > 10
    return bool(
        is_fine and np.abs(accel_g).max() <= 16 and np.abs(counts - counts.round()).max() < 0.02
    )


def _cloudupdrs_layout(table: Table) -> Layout | None:
    """Recognise Android's clock in nanoseconds, followed by acceleration in m/s².

    The columns after those hold the sensor's accuracy, or the phone's orientation in degrees.
    """
    if len(table.cells) < 4 or not 1e6 <= _clock_step(table) <= 2.5e8:
        return None
    if not shows_gravity(first_numbers(table, _ACCEL), g):
        return None
    if (first_numbers(table, _GYRO) % 1).any():
        return None  # These may be another app's gyroscope, which must not be dropped in silence.
    channel = Channel(Kind.ACCEL, _ACCEL, 1.0, (Clock(0, 1e-9),))
    return Layout([channel], caveats=frozenset({Caveat.UNITS_ASSUMED}))


def _pads_layout(table: Table) -> Layout | None:
    """Recognise seconds at 100 Hz, an Apple Watch's acceleration without gravity, and rad/s."""
    first = [cell.strip() for cell in table.first_row if cell.strip()]
    if len(first) != 7 or not 0.008 < _clock_step(table) < 0.012:
        return None
    accel = first_numbers(table, _ACCEL)
    # A spreadsheet drops trailing zeros, so only most of the cells need have ten decimals.
    cells = [cell.strip() for row in table.head[:20] for cell in row[1:7]]
    if sum(bool(_PADS_CELL.fullmatch(cell)) for cell in cells) < 0.7 * len(cells):
        return None
    if not len(accel) or shows_gravity(accel, 1.0) or shows_gravity(accel, g):
        return None
    clocks = (Clock(0, 1.0),)
    return Layout(
        [Channel(Kind.LINEAR, _ACCEL, g, clocks), Channel(Kind.GYRO, _GYRO, 1.0, clocks)],
        caveats=frozenset({Caveat.G_ASSUMED, Caveat.RADIANS_ASSUMED}),
    )


def _pads_finish(device: Device, _: Siblings) -> None:
    device.ios_signs = True


FORMATS = (
    Format("axivity-csv", _axivity_layout, find_table=table_without_header),
    Format("cloudupdrs", _cloudupdrs_layout, find_table=table_without_header),
    Format("pads", _pads_layout, _pads_finish, find_table=table_without_header),
)

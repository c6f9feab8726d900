"""A Parquet file's table, which is read like any other, except that missing units are assumed.

The column names of a data frame seldom have units, and there is no line above them to state any.
"""

from dataclasses import replace

import numpy as np
from scipy.constants import g

from kinetar.caveats import Caveat
from kinetar.readers.formats import generic
from kinetar.readers.formats.base import Channel, Format, Layout
from kinetar.readers.formats.samples import first_numbers, shows_gravity
from kinetar.readers.formats.series import Kind
from kinetar.readers.tables.headings import GYRO_UNITS
from kinetar.readers.tables.table import Table

_MAX_RANGE_RADS = 35.0  # Gyroscopes commonly measure up to 2,000°/s.


def _layout(table: Table) -> Layout | None:
    if not table.document.is_parquet or not (found := generic.layout(table) or _bare_axes(table)):
        return None
    accel = next((c for c in found.channels if c.kind in (Kind.ACCEL, Kind.RAW_ACCEL)), None)
    if accel is None:
        return found
    values = first_numbers(table, accel.columns)
    accel_scale = accel.scale or next((s for s in (g, 1.0) if shows_gravity(s * values, g)), None)
    if accel_scale is None:
        return found
    channels, caveats = [], set(found.caveats)
    for channel in found.channels:
        # A unit that is stated but not known must not be replaced by a guess.
        if channel.scale is None and not table.headings[channel.columns[0]].unit:
            scale, caveat = _assumed_unit(channel, table, accel_scale)
            channel = replace(channel, scale=scale)
            caveats.add(caveat)
        channels.append(channel)
    return replace(found, channels=channels, caveats=frozenset(caveats))


def _bare_axes(table: Table) -> Layout | None:
    """Take the columns x, y and z for an accelerometer's, if they show gravity."""
    for triple in table.triples:
        if not triple.stem and not triple.unit:
            values = first_numbers(table, triple.columns)
            if shows_gravity(values, 1.0) or shows_gravity(values, g):
                clocks = tuple(generic.clocks(table))
                return Layout([Channel(Kind.ACCEL, triple.columns, None, clocks)])
    return None


def _assumed_unit(channel: Channel, table: Table, accel_scale: float) -> tuple[float, Caveat]:
    """Return a channel's scale and its caveat. Usually °/s goes with g, and rad/s with m/s²."""
    is_si = accel_scale == 1
    if channel.kind.is_acceleration:
        return accel_scale, Caveat.UNITS_ASSUMED if is_si else Caveat.G_ASSUMED
    if is_si and np.abs(first_numbers(table, channel.columns)).max(initial=0) < _MAX_RANGE_RADS:
        return 1.0, Caveat.RADIANS_ASSUMED
    return GYRO_UNITS["deg/s"], Caveat.DEGREES_ASSUMED


FORMAT = Format("parquet", _layout)

"""APDM's CSV with three header rows: the sensors, their quantities, and the axes.

APDM's other CSV layout has one heading and one unit for each column, and is read as any table.
"""

import re
from dataclasses import replace

from kinetar.readers.formats.base import Channel, Clock, Format, Layout
from kinetar.readers.formats.series import Kind
from kinetar.readers.tables.table import Head, Table, split_row

_TITLE = re.compile(r"\W*format ?= ?\d", re.IGNORECASE)
_KINDS = {"accelerometer": Kind.ACCEL, "gyroscope": Kind.GYRO, "magnetometer": Kind.FIELD}


def _find_table(head: Head) -> Table | None:
    filled = [number for number, line in enumerate(head.lines[:20]) if re.search(r"\w", line)]
    for title, quantities, axes in zip(filled, filled[1:], filled[2:], strict=False):
        if _TITLE.match(head.lines[title]) and (table := head.rows_from(quantities)):
            cells = split_row(head.lines[quantities], table.delimiter)
            # The last quantity's cell stands above its x, so the row may end two cells early.
            cells += [""] * (len(split_row(head.lines[axes], table.delimiter)) - len(cells))
            return replace(table, cells=cells, header_line=axes + 1)
    return None


def _layout(table: Table) -> Layout | None:
    clocks = tuple(Clock(column, 1e-6) for column in table.find("time"))
    channels: list[Channel] = []
    for column, name in enumerate(table.names[:-2]):
        if kind := _KINDS.get(name):
            # Numbering the sensors keeps them in the order of their columns.
            device = f"{sum(channel.kind is kind for channel in channels):04}"
            channels.append(Channel(kind, (column, column + 1, column + 2), 1.0, clocks, device))
    return Layout(channels) if channels else None


FORMAT = Format("apdm", _layout, find_table=_find_table)

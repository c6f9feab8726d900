"""The CSV export of GENEActiv's PC software: 100 lines about the device, and then the samples."""

import re

from scipy.constants import g

from kinetar.errors import InputError
from kinetar.readers.formats.base import Channel, Clock, Format, Layout
from kinetar.readers.formats.series import Kind
from kinetar.readers.tables.table import Head, Table

_TITLE = re.compile(r"\W*device type\W+genea", re.IGNORECASE)
_ROW = re.compile(r"\W*\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T]\d\d?:\d\d")
_MAX_PREAMBLE_LINES = 250
# A sample has a time, x, y, z, light, button and temperature. An epoch adds five statistics.
_SAMPLE_CELLS, _EPOCH_CELLS = 7, 12


def _find_table(head: Head) -> Table | None:
    lines = head.lines[:_MAX_PREAMBLE_LINES]
    if not any(map(_TITLE.match, lines[:10])):
        return None
    start = next((number for number, line in enumerate(lines) if _ROW.match(line)), None)
    if start is None:
        raise InputError("The GENEActiv file has no samples below its header: export it again.")
    return head.rows_from(start)


def _layout(table: Table) -> Layout:
    width = sum(bool(cell.strip()) for cell in table.head[0])
    if width == _EPOCH_CELLS:
        raise InputError(
            "This GENEActiv file holds means over epochs, not samples: give the .bin file, or "
            "convert it without epochs."
        )
    if width > _SAMPLE_CELLS and table.delimiter == "," and "." not in "".join(table.head[0][1:]):
        raise InputError(
            "Commas are both decimal marks and separators in this GENEActiv file: give the .bin "
            "file, or convert it with decimal points."
        )
    return Layout([Channel(Kind.ACCEL, (1, 2, 3), g, (Clock(0, 1.0),))])


FORMAT = Format("geneactiv-csv", _layout, fixed_units=True, find_table=_find_table)

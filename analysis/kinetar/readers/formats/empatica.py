"""Empatica E4's `ACC.csv`: a row of start times, a row of rates, and then counts of 1/64 g."""

from contextlib import suppress

from scipy.constants import g

from kinetar.readers.formats.base import Channel, Format, Layout
from kinetar.readers.formats.series import Kind
from kinetar.readers.tables import cells, timestamps
from kinetar.readers.tables.table import Head, Table, table_without_header

_COUNTS_PER_G = 64
_RATE_HZ = 32
_MIN_UNIX_TIME_S = 9e8


def _find_table(head: Head) -> Table | None:
    if (table := table_without_header(head)) is None:
        return None
    filled = (
        (n, [cell.strip() for cell in row if cell.strip()]) for n, row in enumerate(table.head)
    )
    with suppress(ValueError):
        (_, starts), (number, rates) = [(n, row) for n, row in filled if row][:2]
        if (
            len(starts) == 3
            and (len({*starts}) == 1 or len({*map(cells.parse_number, starts)}) == 1)
            and [cells.parse_number(rate) for rate in rates] == [_RATE_HZ] * 3
            and (
                timestamps.infer_parser(starts) or cells.parse_number(starts[0]) > _MIN_UNIX_TIME_S
            )
        ):
            return head.rows_from(table.header_line + number + 1)
    return None


def _layout(_: Table) -> Layout:
    return Layout([Channel(Kind.ACCEL, (0, 1, 2), g / _COUNTS_PER_G, ())], rate_hz=_RATE_HZ)


FORMAT = Format("empatica-e4", _layout, fixed_units=True, find_table=_find_table)

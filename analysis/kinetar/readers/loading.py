"""Loading of the channels that a layout names, separated by device and in SI units."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from kinetar.arrays import Floats, Floats32
from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers import summer_time
from kinetar.readers.formats.base import Channel, Clock, Layout
from kinetar.readers.formats.series import Device, Kind, Series
from kinetar.readers.tables import cells, limits, timestamps
from kinetar.readers.tables.headings import TIME_UNITS
from kinetar.readers.tables.table import Table
from kinetar.signals.clock import sampling_step_s

# The bounds differ by a factor of 1,000, as the time units do, so only one unit can fit.
_USUAL_RATES_HZ = (4.0, 4000.0)
_MAX_STRAY_ROWS = 2
_COUNTER_PERIODS = (2**16, 2**24, 2**32)


class _ColumnBuffer:
    """A buffer that grows in place. Concatenating blocks at the end would double the memory."""

    def __init__(self, dtype: type[np.generic]) -> None:
        self._dtype, self._bytes = dtype, bytearray()

    def add(self, values: Floats) -> None:
        self._bytes += values.astype(self._dtype).tobytes()

    def times(self) -> Floats:
        return np.frombuffer(self._bytes, np.float64)

    def readings(self, width: int) -> Floats32:
        return np.frombuffer(self._bytes, np.float32).reshape(-1, width)


def load(table: Table, layout: Layout, rate_hz: float | None) -> dict[str, Device]:
    """Read the channels of one table.

    Args:
        table: The table to read.
        layout: The table's channels, with all units known.
        rate_hz: The sample rate of channels that have no timestamp column.

    Returns:
        The devices, keyed by the file's name for each. Channels without any reading are omitted.

    Raises:
        InputError: If a row is malformed, an axis is empty or the timestamps are unusable.
    """
    clocks = {c: _best_clock(table, c.clocks) for c in layout.channels if c.clocks}
    if (
        clocks
        and not any(table.sample(clock.column) for clock in clocks.values())
        and any(table.sample(c.columns[0]) for c in clocks)
    ):
        raise InputError("The clock's column is empty: give the rate in Hz with --rate.")
    timestamp_parsers = {
        clock.column: parser
        for clock in set(clocks.values())
        if (parser := timestamps.infer_parser(table.sample(clock.column)))
    }
    custom_parsers: dict[int, cells.Parser] = {**timestamp_parsers}
    device_ids: dict[str, int] = {}
    if layout.device_column is not None:
        custom_parsers[layout.device_column] = lambda cell: _device_id(device_ids, cell)
    needed = {column for channel in layout.channels for column in channel.columns}
    columns = sorted({*needed, *custom_parsers, *(clock.column for clock in clocks.values())})

    times: dict[tuple[int, Clock], _ColumnBuffer] = {}
    values: dict[tuple[int, Channel], _ColumnBuffer] = {}
    lost_rows: set[int] = set()  # The devices that have readings without a timestamp.
    for device_id, rows in _split_by_device(
        cells.read_blocks(table, columns, custom_parsers), columns, layout
    ):
        for clock in set(clocks.values()):
            stamps = rows[:, columns.index(clock.column)]
            times.setdefault((device_id, clock), _ColumnBuffer(np.float64)).add(
                stamps[np.isfinite(stamps)]
            )
        for channel in layout.channels:
            block = rows[:, [columns.index(column) for column in channel.columns]]
            if channel in clocks:
                has_time = np.isfinite(rows[:, columns.index(clocks[channel].column)])
                if np.isfinite(block[~has_time]).all(axis=1).any():
                    lost_rows.add(device_id)
                block = block[has_time]
            values.setdefault((device_id, channel), _ColumnBuffer(np.float32)).add(
                block * (channel.scale or 1)
            )

    names = {number: name for name, number in device_ids.items()}
    max_rows = max((len(v.readings(len(c.columns))) for (_, c), v in values.items()), default=0)
    devices: dict[str, Device] = {}
    times_s: dict[tuple[int, Clock | None], Floats] = {}
    for (device_id, channel), column in values.items():
        readings = column.readings(len(channel.columns))
        if (
            len(readings) <= _MAX_STRAY_ROWS
            and len(device_ids) > 1
            and max_rows > 20 * _MAX_STRAY_ROWS
        ):
            continue  # So few rows mean a corrupted device name, not another device.
        if not _blank_incomplete(readings, channel, table):
            continue
        name = f"{names.get(device_id, '')}{channel.device}"
        device = devices.setdefault(name, Device(caveats=set(layout.caveats)))
        if device_id in lost_rows:
            device.caveats.add(Caveat.ROWS_WITHOUT_TIME)
        if (key := (device_id, channel_clock := clocks.get(channel))) not in times_s:
            if channel_clock is None:
                times_s[key] = np.arange(len(readings), dtype=np.float64) / (rate_hz or 1)
            else:
                stamps = times[device_id, channel_clock].times()
                times_s[key] = _in_seconds(
                    stamps, channel_clock, timestamp_parsers.get(channel_clock.column), device
                )
        device.series.setdefault(channel.kind, Series(times_s[key], readings))
    return devices


def _blank_incomplete(readings: Floats32, channel: Channel, table: Table) -> bool:
    """Set readings that lack an axis to NaN, and return whether any complete reading is left."""
    present = np.isfinite(readings)
    complete, filled = present.all(axis=1), present.any(axis=0)
    if filled.any() and not filled.all() and channel.kind is not Kind.FIELD:
        column = channel.columns[int(filled.argmin())]
        raise InputError(
            f"The column {table.headings[column].text or column + 1} is empty: "
            "export all three axes, or none."
        )
    readings[~complete] = np.nan
    return bool(complete.any())


def _device_id(device_ids: dict[str, int], cell: str) -> float:
    """Return a number for the device named in `cell`, adding new names to `device_ids`."""
    return device_ids.setdefault(cell.strip().lower(), len(device_ids))


def _split_by_device(
    blocks: Iterator[Floats], columns: Sequence[int], layout: Layout
) -> Iterator[tuple[int, Floats]]:
    seen: set[int] = set()
    for rows in blocks:
        if layout.device_column is None:
            yield 0, rows
            continue
        row_ids = rows[:, columns.index(layout.device_column)]
        for device_id in np.unique(row_ids[np.isfinite(row_ids)]):
            seen.add(int(device_id))
            limits.check_count(len(seen), limits.MAX_DEVICES, "sensors")
            yield int(device_id), rows[row_ids == device_id]


def _best_clock(table: Table, clocks: Sequence[Clock]) -> Clock:
    """Return the first clock that has nearly as many distinct timestamps as the best one.

    A clock may be unusable because a spreadsheet rounded its long numbers to a few digits, or
    because the device's own clock was not running.
    """

    def resolution(clock: Clock) -> int:
        sample = table.sample(clock.column)
        parse, stamps = timestamps.infer_parser(sample) or cells.parse_number, set()
        for cell in sample:
            with suppress(ValueError):
                stamps.add(parse(cell))
        return sum(map(math.isfinite, stamps))

    if len(clocks) == 1:
        return clocks[0]
    counts = [resolution(clock) for clock in clocks]
    return next(c for c, count in zip(clocks, counts, strict=True) if count >= 0.9 * max(counts))


def _in_seconds(
    stamps: Floats, clock: Clock, parser: timestamps.TimestampParser | None, device: Device
) -> Floats:
    """Convert timestamps to seconds without wrap-arounds or summer time. Guesses add caveats."""
    unit_s, period_s = (1.0, parser.period_s) if parser else (clock.unit_s, clock.period_s)
    if not parser and unit_s != 1 and not period_s:
        stamps = _unwrap_counter(stamps)
    if unit_s is None:
        unit_s = _infer_time_unit_s(stamps)
        device.caveats.add(Caveat.CLOCK_ASSUMED)
    if unit_s != 1:
        stamps /= round(1 / unit_s)
    if period_s and (np.abs(np.diff(stamps)) > period_s / 2).any():
        stamps = np.unwrap(stamps, period=period_s)
    if parser and parser.is_local and summer_time.remove_changes(stamps):
        device.caveats.add(Caveat.SUMMER_TIME)
    stamps -= clock.offset_s
    return stamps


def _unwrap_counter(stamps: Floats) -> Floats:
    """Undo the overflows of a 16-, 24- or 32-bit counter."""
    drop = -np.diff(stamps).min(initial=0)
    for period in _COUNTER_PERIODS:
        if 0.98 * period < drop <= stamps.max() < period:
            return np.unwrap(stamps, period=period)
    return stamps


def _infer_time_unit_s(stamps: Floats) -> float:
    """Return the one time unit, in seconds, that gives a plausible sample rate."""
    step = sampling_step_s(stamps)
    # Row numbers would otherwise be mistaken for milliseconds at 1 kHz.
    is_row_number = step == 1 and stamps[0] < 1e9
    for unit_s in TIME_UNITS.values():
        if not is_row_number and 1 / _USUAL_RATES_HZ[1] < step * unit_s <= 1 / _USUAL_RATES_HZ[0]:
            return unit_s
    raise InputError(
        f"The clock has no unit, and steps by {step:.3g}: give --time-unit, or --rate if it only "
        "counts the rows."
    )

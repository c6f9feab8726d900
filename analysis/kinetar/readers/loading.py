"""Loading of the channels that a layout names, separated by device and in SI units."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from kinetar.arrays import Floats
from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers import summer_time
from kinetar.readers.formats.base import Channel, Clock, Layout
from kinetar.readers.formats.series import Kind
from kinetar.readers.spool import Column, Spool, SpooledDevice, SpooledSeries, even_times
from kinetar.readers.tables import cells, limits, timestamps
from kinetar.readers.tables.headings import TIME_UNITS
from kinetar.readers.tables.table import Table
from kinetar.signals.clock import sampling_step_s

# The bounds differ by a factor of 1,000, as the time units do, so only one unit can fit.
_USUAL_RATES_HZ = (4.0, 4000.0)
_MAX_STRAY_ROWS = 2
_STEP_ROWS = 200_000
_COUNTER_PERIODS = (2**16, 2**24, 2**32)


def load(
    table: Table, layout: Layout, rate_hz: float | None, spool: Spool
) -> dict[str, SpooledDevice]:
    """Read the channels of one table.

    Args:
        table: The table to read.
        layout: The table's channels, with all units known.
        rate_hz: The sample rate of channels that have no timestamp column.
        spool: Where the readings are kept.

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

    times: dict[tuple[int, Clock], Column] = {}
    values: dict[tuple[int, Channel], _Readings] = {}
    lost_rows: set[int] = set()  # The devices that have readings without a timestamp.
    for device_id, rows in _split_by_device(
        spool.wanted(cells.read_blocks(table, columns, custom_parsers), len), columns, layout
    ):
        for clock in set(clocks.values()):
            stamps = rows[:, columns.index(clock.column)]
            times.setdefault((device_id, clock), Column(spool)).add(stamps[np.isfinite(stamps)])
        for channel in layout.channels:
            block = rows[:, [columns.index(column) for column in channel.columns]]
            if channel in clocks:
                has_time = np.isfinite(rows[:, columns.index(clocks[channel].column)])
                if not has_time.all():
                    if np.isfinite(block[~has_time]).all(axis=1).any():
                        lost_rows.add(device_id)
                    block = block[has_time]
            values.setdefault((device_id, channel), _Readings(channel, spool)).add(
                block * (channel.scale or 1)
            )

    names = {number: name for name, number in device_ids.items()}
    max_rows = max((len(each.column) for each in values.values()), default=0)
    devices: dict[str, SpooledDevice] = {}
    times_s: dict[tuple[int, Clock | None], Column] = {}
    for (device_id, channel), loaded in values.items():
        readings = loaded.column
        if (
            len(readings) <= _MAX_STRAY_ROWS
            and len(device_ids) > 1
            and max_rows > 20 * _MAX_STRAY_ROWS
        ):
            continue  # So few rows mean a corrupted device name, not another device.
        if not loaded.has_any(table):
            continue
        name = f"{names.get(device_id, '')}{channel.device}"
        device = devices.setdefault(name, SpooledDevice(caveats=set(layout.caveats)))
        if device_id in lost_rows:
            device.caveats.add(Caveat.ROWS_WITHOUT_TIME)
        if (key := (device_id, channel_clock := clocks.get(channel))) not in times_s:
            if channel_clock is None:
                times_s[key] = even_times(spool, len(readings), rate_hz or 1)
            else:
                times_s[key] = times[device_id, channel_clock]
                _convert_to_seconds(
                    times_s[key], channel_clock, timestamp_parsers.get(channel_clock.column), device
                )
        device.series.setdefault(channel.kind, SpooledSeries(times_s[key], readings))
    return devices


class _Readings:
    """The readings of a channel, with NaN for those that lack an axis."""

    def __init__(self, channel: Channel, spool: Spool) -> None:
        self.column = Column(spool, len(channel.columns))
        self._channel, self._any_complete = channel, False
        self._filled = np.zeros(len(channel.columns), bool)

    def add(self, block: Floats) -> None:
        readings = block.astype(np.float32)
        present = np.isfinite(readings)
        if len(readings) and present.all():
            self._filled[:] = self._any_complete = True
        else:
            complete = present.all(axis=1)
            self._filled |= present.any(axis=0)
            self._any_complete |= bool(complete.any())
            readings[~complete] = np.nan
        self.column.add(readings)

    def has_any(self, table: Table) -> bool:
        """Return whether any reading is complete. Raise `InputError` if an axis is empty."""
        filled, channel = self._filled, self._channel
        if filled.any() and not filled.all() and channel.kind is not Kind.FIELD:
            column = channel.columns[int(filled.argmin())]
            raise InputError(
                f"The column {table.headings[column].text or column + 1} is empty: "
                "export all three axes, or none."
            )
        return self._any_complete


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


def _convert_to_seconds(
    stamps: Column, clock: Clock, parser: timestamps.TimestampParser | None, device: SpooledDevice
) -> None:
    """Convert timestamps to seconds without wrap-arounds or summer time. Guesses add caveats."""
    unit_s, period_s = (1.0, parser.period_s) if parser else (clock.unit_s, clock.period_s)
    if not parser and unit_s != 1 and not period_s and (period := _counter_period(stamps)):
        _correct_steps(stamps, partial(_unwrap, period=period))
    if unit_s is None:
        unit_s = _infer_time_unit_s(stamps)
        device.caveats.add(Caveat.CLOCK_ASSUMED)
    if unit_s != 1:
        stamps.replace(lambda chunk: chunk / round(1 / unit_s, 4))
    if period_s:
        _correct_steps(stamps, partial(_unwrap, period=period_s))
    if parser and parser.is_local and _correct_steps(stamps, summer_time.remove_changes):
        device.caveats.add(Caveat.SUMMER_TIME)
    if clock.offset_s:
        stamps.replace(lambda chunk: chunk - clock.offset_s)


def _correct_steps(stamps: Column, correct: Callable[[Floats], bool]) -> bool:
    """Remove jumps from `stamps`, also between two chunks, and return whether there was any.

    Args:
        stamps: The timestamps, which are changed in place.
        correct: A function that puts an array on the clock of its first timestamp, in place, and
            returns whether it moved any.
    """
    previous, shift, any_moved = np.empty(0), 0.0, False

    def convert(chunk: Floats) -> Floats:
        nonlocal previous, shift, any_moved
        extended = np.concatenate([previous, chunk])
        any_moved |= correct(extended)
        corrected = extended[len(previous) :] + shift
        previous, shift = chunk[-1:].copy(), shift + (extended[-1] - chunk[-1])
        return corrected

    stamps.replace(convert)
    return any_moved


def _unwrap(stamps: Floats, period: float) -> bool:
    if wraps := bool((np.abs(np.diff(stamps)) > period / 2).any()):
        stamps[:] = np.unwrap(stamps, period=period)
    return wraps


def _counter_period(stamps: Column) -> int | None:
    """Return the period of a 16-, 24- or 32-bit counter that overflows, or None."""
    drop, largest = 0.0, -math.inf
    for chunk in stamps.chunks(overlap=1):
        drop, largest = max(drop, -np.diff(chunk).min(initial=0)), max(largest, chunk.max())
    return next((p for p in _COUNTER_PERIODS if 0.98 * p < drop <= largest < p), None)


def _infer_time_unit_s(stamps: Column) -> float:
    """Return the one time unit, in seconds, that gives a plausible sample rate."""
    start = max(0, (len(stamps) - _STEP_ROWS) // 2)
    step = sampling_step_s(stamps.read(start, start + _STEP_ROWS))
    # Row numbers would otherwise be mistaken for milliseconds at 1 kHz.
    is_row_number = step == 1 and stamps.read(0, 1)[0] < 1e9
    for unit_s in TIME_UNITS.values():
        if not is_row_number and 1 / _USUAL_RATES_HZ[1] < step * unit_s <= 1 / _USUAL_RATES_HZ[0]:
            return unit_s
    raise InputError(
        f"The clock has no unit, and steps by {step:.3g}: give --time-unit, or --rate if it only "
        "counts the rows."
    )

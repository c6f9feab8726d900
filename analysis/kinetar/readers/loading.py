"""Reads the channels that a layout names, and separates the devices that share a table."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from kinetar.arrays import Floats, Floats32
from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers import cells, clock_text, limits
from kinetar.readers.headings import TIME_UNITS
from kinetar.readers.layout import Channel, Clock, Layout
from kinetar.readers.series import Device, Kind, Series
from kinetar.readers.table import Table
from kinetar.signals.clock import usual_step_s

_USUAL_RATES_HZ = (4.0, 4000.0)  # A thousand apart, so just one unit fits.
_STRAY_ROWS = 2
_COUNTER_PERIODS = (2**16, 2**24, 2**32)


class _Column:
    """Grows in place. Joining blocks at the end would hold everything twice."""

    def __init__(self, dtype: type[np.generic]) -> None:
        self._dtype, self._bytes = dtype, bytearray()

    def add(self, values: Floats) -> None:
        self._bytes += values.astype(self._dtype).tobytes()

    def times(self) -> Floats:
        return np.frombuffer(self._bytes, np.float64)

    def readings(self, width: int) -> Floats32:
        return np.frombuffer(self._bytes, np.float32).reshape(-1, width)


def load(table: Table, layout: Layout, rate_hz: float | None) -> dict[str, Device]:
    """By whatever the file calls each device. Channels without a reading are left out."""
    clocks = {c: _best(table, c.clocks) for c in layout.channels if c.clocks}
    if (
        clocks
        and not any(table.sample(clock.column) for clock in clocks.values())
        and any(table.sample(c.columns[0]) for c in clocks)
    ):
        raise InputError("The clock's column is empty: give the rate in Hz with --rate.")
    texts = {
        clock.column: text
        for clock in set(clocks.values())
        if (text := clock_text.learn(table.sample(clock.column)))
    }
    special: dict[int, cells.Parser] = {**texts}
    owners: dict[str, int] = {}
    if layout.device_column is not None:
        special[layout.device_column] = lambda cell: _number_owner(owners, cell)
    needed = {column for channel in layout.channels for column in channel.columns}
    columns = sorted({*needed, *special, *(clock.column for clock in clocks.values())})

    times: dict[tuple[int, Clock], _Column] = {}
    values: dict[tuple[int, Channel], _Column] = {}
    for owner, rows in _by_owner(cells.read(table, columns, special), columns, layout):
        for clock in set(clocks.values()):
            stamps = rows[:, columns.index(clock.column)]
            times.setdefault((owner, clock), _Column(np.float64)).add(stamps[np.isfinite(stamps)])
        for channel in layout.channels:
            block = rows[:, [columns.index(column) for column in channel.columns]]
            if channel in clocks:  # A row with no time cannot be placed.
                block = block[np.isfinite(rows[:, columns.index(clocks[channel].column)])]
            values.setdefault((owner, channel), _Column(np.float32)).add(
                block * (channel.scale or 1)
            )

    names = {number: name for name, number in owners.items()}
    longest = max((len(v.readings(len(c.columns))) for (_, c), v in values.items()), default=0)
    devices: dict[str, Device] = {}
    seconds: dict[tuple[int, Clock | None], Floats] = {}
    for (owner, channel), column in values.items():
        readings = column.readings(len(channel.columns))
        if len(readings) <= _STRAY_ROWS and len(owners) > 1 and longest > 20 * _STRAY_ROWS:
            continue  # A damaged name is no further device.
        if not _blank_incomplete(readings, channel, table):
            continue
        name = f"{names.get(owner, '')}{channel.device}"
        device = devices.setdefault(name, Device(caveats=set(layout.caveats)))
        if (key := (owner, own := clocks.get(channel))) not in seconds:
            if own is None:
                seconds[key] = np.arange(len(readings), dtype=np.float64) / (rate_hz or 1)
            else:
                stamps = times[owner, own].times()
                seconds[key] = _in_seconds(stamps, own, texts.get(own.column), device)
        device.series.setdefault(channel.kind, Series(seconds[key], readings))
    return devices


def _blank_incomplete(readings: Floats32, channel: Channel, table: Table) -> bool:
    """Makes all of a reading NaN where a part of it is missing. False if none is whole."""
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


def _number_owner(owners: dict[str, int], cell: str) -> float:
    return owners.setdefault(cell.strip().lower(), len(owners))


def _by_owner(
    blocks: Iterator[Floats], columns: Sequence[int], layout: Layout
) -> Iterator[tuple[int, Floats]]:
    seen: set[int] = set()
    for rows in blocks:
        if layout.device_column is None:
            yield 0, rows
            continue
        owners = rows[:, columns.index(layout.device_column)]
        for owner in np.unique(owners[np.isfinite(owners)]):
            seen.add(int(owner))
            limits.check_count(len(seen), limits.MAX_DEVICES, "sensors")
            yield int(owner), rows[owners == owner]


def _best(table: Table, clocks: Sequence[Clock]) -> Clock:
    """A spreadsheet rounds long stamps to a few digits, and a device's own clock may stand."""

    def resolution(clock: Clock) -> int:
        sample = table.sample(clock.column)
        parse, stamps = clock_text.learn(sample) or cells.number, set()
        for cell in sample:
            with suppress(ValueError):
                stamps.add(parse(cell))
        return sum(map(math.isfinite, stamps))

    if len(clocks) == 1:
        return clocks[0]
    counts = [resolution(clock) for clock in clocks]
    return next(c for c, count in zip(clocks, counts, strict=True) if count >= 0.9 * max(counts))


def _in_seconds(
    stamps: Floats, clock: Clock, text: clock_text.ClockText | None, device: Device
) -> Floats:
    unit_s, period_s = (1.0, text.period_s) if text else (clock.unit_s, clock.period_s)
    if not text and unit_s != 1 and not period_s:
        stamps = _without_overflow(stamps)
    if unit_s is None:
        unit_s = _only_fitting_unit_s(stamps)
        device.caveats.add(Caveat.CLOCK_ASSUMED)
    if unit_s != 1:
        stamps /= round(1 / unit_s)
    stamps -= clock.offset_s
    if period_s:
        overflows = np.flatnonzero(np.abs(np.diff(stamps)) > period_s / 2)
        if len(overflows):
            return np.unwrap(stamps, period=period_s)
    return stamps


def _without_overflow(stamps: Floats) -> Floats:
    drop = -np.diff(stamps).min(initial=0)
    for period in _COUNTER_PERIODS:
        if 0.98 * period < drop <= stamps.max() < period:
            return np.unwrap(stamps, period=period)
    return stamps


def _only_fitting_unit_s(stamps: Floats) -> float:
    step = usual_step_s(stamps)
    is_count = step == 1 and stamps[0] < 1e9  # Row numbers would pass for 1 kHz.
    for unit_s in TIME_UNITS.values():
        if not is_count and 1 / _USUAL_RATES_HZ[1] < step * unit_s <= 1 / _USUAL_RATES_HZ[0]:
            return unit_s
    raise InputError(
        f"The clock has no unit, and steps by {step:.3g}: give --time-unit, or --rate if it only "
        "counts the rows."
    )

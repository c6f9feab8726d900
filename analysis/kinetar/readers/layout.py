"""What a format says about a table, and how the user's options amend that."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers.headings import ACCEL_UNITS, GYRO_UNITS, TIME_UNITS
from kinetar.readers.options import ReadOptions
from kinetar.readers.series import Device, Kind
from kinetar.readers.table import Neighbours, Table


@dataclass(frozen=True)
class Clock:
    column: int
    unit_s: float | None
    """Of no account where the cells are clock text."""
    period_s: float | None = None
    """Where a counter overflows."""
    offset_s: float = 0.0
    """How far it is ahead of the table's other clocks."""


@dataclass(frozen=True)
class Channel:
    kind: Kind
    columns: tuple[int, ...]
    scale: float | None
    """To SI units and µT. None where the file does not say."""
    clocks: tuple[Clock, ...]
    """The first that resolves the samples well is used."""
    device: str = ""


@dataclass(frozen=True)
class Layout:
    channels: Sequence[Channel]
    """None, for a table of the format that holds no motion."""
    device_column: int | None = None
    caveats: frozenset[Caveat] = field(default_factory=frozenset)
    origin_s: float | None = None
    """When the clock read 0, where each recording has a clock of its own."""


@dataclass(frozen=True)
class Format:
    name: str
    layout: Callable[[Table], Layout | None]
    """None for a table of another format."""
    finish: Callable[[Device, Neighbours], None] = lambda device, neighbours: None
    """Puts right what takes the readings themselves, or the files beside them."""
    fixed_units: bool = False
    """Whether only the device writes such headers, so that a slow clock need not be doubted."""


def amended(layout: Layout, table: Table, options: ReadOptions, clocks: Sequence[Clock]) -> Layout:
    """`clocks` serve the columns that the user names."""
    channels = [c for c in layout.channels if not _is_replaced(c, options)]
    for kind, given, units in (
        (Kind.ACCEL, options.accel, ACCEL_UNITS),
        (Kind.GYRO, options.gyro, GYRO_UNITS),
    ):
        if given:
            columns = tuple(_column(table, name) for name in given)
            known = next((c for c in layout.channels if {*c.columns} == {*columns}), None)
            if known and known.kind.is_acceleration == kind.is_acceleration:
                channels.append(replace(known, columns=columns, device=""))
            else:
                scale = units.get(table.headings[columns[0]].unit)
                channels.append(Channel(kind, columns, scale, tuple(clocks)))
    channels = [_amended(channel, table, options) for channel in channels]
    settled = {Caveat.UNITS_ASSUMED} if all(_unit(c, options) for c in channels) else set()
    return replace(layout, channels=channels, caveats=layout.caveats - settled)


def _is_replaced(channel: Channel, options: ReadOptions) -> bool:
    """Also the other sensors of a table that has several side by side."""
    named = options.accel if channel.kind.is_acceleration else channel.kind.is_rate and options.gyro
    return bool(named or (options.names_columns and channel.device))


def _unit(channel: Channel, options: ReadOptions) -> float | None:
    if channel.kind.is_acceleration:
        return ACCEL_UNITS.get(options.accel_unit or "")
    return GYRO_UNITS.get(options.gyro_unit or "") if channel.kind.is_rate else channel.scale


def _amended(channel: Channel, table: Table, options: ReadOptions) -> Channel:
    scale, clocks = _unit(channel, options) or channel.scale, channel.clocks
    if options.time:
        column = _column(table, options.time)
        stated = Clock(column, TIME_UNITS.get(table.headings[column].unit))
        clocks = (next((clock for clock in clocks if clock.column == column), stated),)
    if options.time_unit:
        clocks = tuple(Clock(clock.column, TIME_UNITS[options.time_unit]) for clock in clocks)
    return replace(channel, scale=scale, clocks=() if options.rate_hz else clocks)


def require_complete(layout: Layout, options: ReadOptions) -> None:
    """Names all that is lacking at once."""
    lacking = {}
    for channel in layout.channels:
        if not channel.clocks and not options.rate_hz:
            lacking["no column is a clock"] = (
                "the rate in Hz with --rate (or the clock with --time)"
            )
        if channel.scale is None and channel.kind.is_acceleration:
            lacking["the acceleration has no known unit"] = "--accel-unit (m/s2, g or mg)"
        if channel.scale is None and channel.kind.is_rate:
            lacking["the rotation has no known unit"] = "--gyro-unit (rad/s or deg/s)"
    if lacking:
        causes = " and ".join(lacking).capitalize()
        raise InputError(f"{causes}: give {' and '.join(lacking.values())}.")


def _column(table: Table, given: str) -> int:
    if (column := table.column(given)) is None:
        raise InputError(f"There is no column {given[:40]!r}: use {listed(table)}.")
    return column


def listed(table: Table) -> str:
    names = [repr(cell.strip()[:30]) for cell in table.cells if cell.strip()]
    shown = ", ".join(names[:12]) + (", …" if len(names) > 12 else "")
    return f"{shown}{', or ' if names else ''}a number from 1 to {len(table.cells)}"

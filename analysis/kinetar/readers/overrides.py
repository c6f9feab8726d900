"""Application of the user's `ReadOptions` to the layout that a format proposed."""

from collections.abc import Sequence
from dataclasses import replace

from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers.formats import generic
from kinetar.readers.formats.base import Channel, Clock, Layout
from kinetar.readers.formats.series import Kind
from kinetar.readers.options import ReadOptions
from kinetar.readers.tables.headings import ACCEL_UNITS, GYRO_UNITS, TIME_UNITS
from kinetar.readers.tables.table import Table


def apply_options(
    layout: Layout, table: Table, options: ReadOptions, clocks: Sequence[Clock]
) -> Layout:
    """Override a layout with the columns, units and sample rate that the user gave.

    Args:
        layout: The layout that the format proposed.
        table: The table that the layout describes.
        options: The user's overrides.
        clocks: The timestamp columns to use for readings that only the user names.

    Returns:
        The new layout.

    Raises:
        InputError: If the options name a column that the table lacks.
    """
    channels = [c for c in layout.channels if not _is_replaced(c, options)]
    for kind, names in (
        (Kind.ACCEL, options.accel),
        (Kind.GYRO, options.gyro),
    ):
        if names:
            columns = tuple(_find_column(table, name) for name in names)
            existing = next((c for c in layout.channels if {*c.columns} == {*columns}), None)
            if existing and existing.kind.is_acceleration == kind.is_acceleration:
                channels.append(replace(existing, columns=columns, device=""))
            else:
                scale = generic.scale(kind, table.headings[columns[0]].unit, table)
                channels.append(Channel(kind, columns, scale, tuple(clocks)))
    rate_hz = options.rate_hz or layout.rate_hz or table.preamble.rate_hz
    channels = [_override_channel(channel, table, options, rate_hz) for channel in channels]
    resolved = (
        {Caveat.UNITS_ASSUMED} if all(_scale_from_options(c, options) for c in channels) else set()
    )
    resolved |= {Caveat.G_ASSUMED} if options.accel_unit else set()
    resolved |= {Caveat.DEGREES_ASSUMED, Caveat.RADIANS_ASSUMED} if options.gyro_unit else set()
    resolved |= {Caveat.RATE_ASSUMED} if options.rate_hz else set()
    return replace(layout, channels=channels, caveats=layout.caveats - resolved, rate_hz=rate_hz)


def _is_replaced(channel: Channel, options: ReadOptions) -> bool:
    """Return whether the columns that the user named take the place of `channel`.

    Naming columns also drops the other devices of a table that has several side by side.
    """
    named = options.accel if channel.kind.is_acceleration else channel.kind.is_rate and options.gyro
    return bool(named or (options.names_columns and channel.device))


def _scale_from_options(channel: Channel, options: ReadOptions) -> float | None:
    if channel.kind.is_acceleration:
        return ACCEL_UNITS.get(options.accel_unit or "")
    return GYRO_UNITS.get(options.gyro_unit or "") if channel.kind.is_rate else channel.scale


def _override_channel(
    channel: Channel, table: Table, options: ReadOptions, rate_hz: float | None
) -> Channel:
    scale, clocks = _scale_from_options(channel, options) or channel.scale, channel.clocks
    if options.time:
        column = _find_column(table, options.time)
        stated = Clock(column, TIME_UNITS.get(table.headings[column].unit))
        clocks = (next((clock for clock in clocks if clock.column == column), stated),)
    if options.time_unit:
        clocks = tuple(Clock(clock.column, TIME_UNITS[options.time_unit]) for clock in clocks)
    # A count of samples shows where some were lost, so it stays in use when a rate is given.
    clocks = tuple(
        Clock(clock.column, 1 / rate_hz, clock.counts_to / rate_hz)
        if clock.counts_to and rate_hz
        else clock
        for clock in clocks
        if (rate_hz if clock.counts_to else not options.rate_hz)
    )
    return replace(channel, scale=scale, clocks=clocks)


def require_complete(layout: Layout) -> None:
    """Raise one `InputError` that names every unit or clock that `layout` still lacks."""
    remedies = {}
    for channel in layout.channels:
        if not channel.clocks and not layout.rate_hz:
            remedies["no column is a clock"] = (
                "the rate in Hz with --rate (or the clock with --time)"
            )
        if channel.scale is None and channel.kind.is_acceleration:
            remedies["the acceleration has no known unit"] = "--accel-unit (m/s2, g or mg)"
        if channel.scale is None and channel.kind.is_rate:
            remedies["the rotation has no known unit"] = "--gyro-unit (rad/s or deg/s)"
    if remedies:
        causes = " and ".join(remedies).capitalize()
        raise InputError(f"{causes}: give {' and '.join(remedies.values())}.")


def _find_column(table: Table, given: str) -> int:
    if (column := table.column(given)) is None:
        raise InputError(f"There is no column {given[:40]!r}: use {column_choices(table)}.")
    return column


def column_choices(table: Table) -> str:
    """Return the ways to name a column of `table`, for use in an error message."""
    names = [repr(cell.strip()[:30]) for cell in table.cells if cell.strip()]
    shown = ", ".join(names[:12]) + (", …" if len(names) > 12 else "")
    return f"{shown}{', or ' if names else ''}a number from 1 to {len(table.cells)}"

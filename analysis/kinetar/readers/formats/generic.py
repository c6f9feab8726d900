"""Any table whose headings say what its columns hold. Several other formats build on this one."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kinetar.caveats import Caveat
from kinetar.readers.formats.base import Channel, Clock, Format, Layout
from kinetar.readers.formats.samples import first_numbers
from kinetar.readers.formats.series import Kind
from kinetar.readers.tables.headings import (
    ACCEL_UNITS,
    FIELD_UNITS,
    GYRO_UNITS,
    TIME_UNITS,
    Triple,
    alphanumeric,
)
from kinetar.readers.tables.table import Table

_ACCEL = r"acc(?:el(?:erometer|eration)?|l)?|beschleunigung|加速度|^a(?=\d*$)"
_GYRO = r"gyr(?:o(?:scope|skop)?)?|ang(?:ular)?(?:vel(?:ocity)?|rate)|rot(?:ation)?rate"
_GYRO += r"|omega|角速度|^as$"
_FIELD = r"magn?(?:etometer|etic(?:field)?|etfeld)?|磁场|^[mbh](?=\d*$)"
_LINEAR = r"lin(?:ear)?(?=acc|$)|^lin|linear|user|free|(?:without|no|ohne)g(?:ravity)?"
_TOTAL = r"(?:with|including|incl|plus)g(?:ravity)?|total"
_RAW = r"uncal(?:ibrated)?|raw"
_GRAVITY = r"grav(?:ity|itation)?|schwer(?:kraft|e)?"
_KIND_WORDS = re.compile(
    "|".join([_TOTAL, _LINEAR, _ACCEL, _GYRO, _FIELD, _RAW, _GRAVITY, "^[gw]"])
)
# Columns that are in world coordinates, or that are not sensor readings at all.
_IGNORED = re.compile(
    r"earth|world|global|bias|offset|drift|std|mean|filter|jerk|error|highg|accura"
)
_CLOCK = re.compile(r"time|stamp|epoch|elapsed|zeit|temps|tiempo|tempo|时间|^(?:t|ts|date)$")
_UNIT_HEADINGS = {"seconds": "s", "sec": "s", "secondselapsed": "s", "millis": "ms", "micros": "us"}
_UNIT_HEADINGS |= {"ms": "ms", "milliseconds": "ms", "nanos": "ns"}
_DEVICE_COLUMN = re.compile(
    r"(?:device|sensor|imu|node)(?:name|id)?|(?:mac)?address|mac|.*设备(?:名称)?"
)
# Columns with these names may also hold row numbers or geographic locations, so they count as
# device names only if they have few distinct values.
_POSSIBLE_DEVICE_COLUMN = re.compile(
    r"(?:sensor|body)?(?:id|hand|side|limb|location|placement|part)"
)
_MAX_DISTINCT_DEVICES = 8
_COUNTERS = ("packetcounter", "samplecounter", "counter")


def layout(table: Table) -> Layout | None:
    """Return the layout that the headings of `table` describe, or None if they name no sensor."""
    found = [(triple, kind) for triple in table.triples if (kind := _kind(triple, table))]
    if not found:
        return None
    channels = [
        Channel(
            kind,
            triple.columns,
            scale(kind, triple.unit, table),
            _clocks_for(triple, kind, [each for each, _ in found], table),
            _KIND_WORDS.sub("", triple.stem),
        )
        for triple, kind in found
        if kind.is_rate or kind.is_acceleration or triple.unit in FIELD_UNITS
    ]
    if max(Counter(channel.kind for channel in channels).values(), default=1) == 1:
        channels = [replace(channel, device="") for channel in channels]
    words = " ".join(triple.stem for triple, _ in found)
    gravity_is_stated = re.search(f"{_TOTAL}|{_LINEAR}", words)
    return Layout(
        channels,
        _device_column(table),
        frozenset(() if gravity_is_stated else [Caveat.GRAVITY_ASSUMED]),
    )


def _device_column(table: Table) -> int | None:
    certain = [n for n, name in enumerate(table.names) if _DEVICE_COLUMN.fullmatch(name)]
    possible = [n for n, name in enumerate(table.names) if _POSSIBLE_DEVICE_COLUMN.fullmatch(name)]
    plausible = [
        n
        for n in possible
        if len({*table.sample(n)}) <= min(_MAX_DISTINCT_DEVICES, len(table.head) / 4)
    ]
    return next(iter(certain + plausible), None)


def clocks(table: Table) -> list[Clock]:
    """Return the timestamp columns of `table`, those that state their unit first."""
    found = []
    for column, (_, name, unit) in enumerate(table.headings):
        suffix = re.fullmatch(r"(?:time|timestamp)([mun]s)", name)
        unit = unit or _UNIT_HEADINGS.get(name) or (suffix[1] if suffix else "")
        is_named = _CLOCK.search(name) or name in _UNIT_HEADINGS
        # Delsys heads the clock of each channel `X[s]`.
        is_first_axis = (column == 0 or name == "x") and unit in TIME_UNITS
        if (is_named and "zone" not in name) or is_first_axis:
            found.append(Clock(column, TIME_UNITS.get(unit) or _stated_unit_s(table, column)))
    return sorted(found, key=lambda clock: clock.unit_s is None) or _counters(table)


def _stated_unit_s(table: Table, column: int) -> float | None:
    """Return the unit of a clock that the preamble states, or that its sample rate implies."""
    stated = table.preamble
    if stated.time_unit_s or not stated.rate_hz:
        return stated.time_unit_s
    steps = np.diff(first_numbers(table, [column])[:, 0])
    step = float(np.median(steps)) if len(steps) else 0.0
    units_s = (*TIME_UNITS.values(), 1e-4, *([1 / stated.rate_hz] if step == 1 else []))
    return next((each for each in units_s if abs(step * each * stated.rate_hz - 1) < 0.2), None)


def _counters(table: Table) -> list[Clock]:
    """Return a column that numbers the samples, if the preamble gives their rate.

    Unlike the rate alone, it shows where samples were lost.
    """
    for column in table.find(*_COUNTERS) if table.preamble.rate_hz else ():
        counts = first_numbers(table, [column])[:, 0]
        if len(counts) > 1 and np.mean(np.diff(counts) == 1) > 0.9:
            wraps = counts.max() < 2**8 and np.diff(counts).min() < 0
            return [Clock(column, None, counts_to=2**8 if wraps else 2**16)]
    return []


def scale(kind: Kind, unit: str, table: Table) -> float | None:
    """Return the factor to SI units for a heading's `unit`, or else for the preamble's."""
    if unit:
        return _units(kind).get(unit)
    stated = table.preamble
    return (
        stated.accel_scale if kind.is_acceleration else stated.gyro_scale if kind.is_rate else None
    )


def _clocks_for(
    triple: Triple, kind: Kind, triples: Sequence[Triple], table: Table
) -> tuple[Clock, ...]:
    """Return the clocks of one triple.

    If several sensors stand side by side, each with its own timestamps, a triple uses the timestamp
    columns nearest to its left. It uses those to its right if the table begins with readings, and
    those that name its sensor if the clocks of several sensors stand together.
    """
    all_clocks, start = clocks(table), min(triple.columns)
    to_the_left = [clock.column for clock in all_clocks if clock.column < start]
    starts = sorted(min(each.columns) for each in triples)
    if all(clock.column > starts[0] for clock in all_clocks):
        end = next((each for each in starts if each > start), len(table.cells))
        to_the_right = [clock for clock in all_clocks if start < clock.column < end]
        if to_the_right or not to_the_left:
            return _naming(kind, to_the_right or all_clocks, table)
    previous_triple = max(
        (c for t in triples if (c := min(t.columns)) < max(to_the_left)), default=-1
    )
    near = [clock for clock in all_clocks if previous_triple < clock.column < start]
    nearest = max(near, key=lambda clock: clock.column)
    # A clock that another reading follows, such as an EMG, belongs to that reading.
    is_clock = {clock.column for clock in all_clocks}
    last_reading = max((c for c in range(nearest.column) if c not in is_clock), default=-1)
    is_alike = table.names.count(table.names[nearest.column]) > 1
    if last_reading >= 0 and (is_alike or (nearest.unit_s and nearest.column == start - 1)):
        near.sort(key=lambda clock: clock.column < last_reading)
        near = [c for c in near if c.column > last_reading or not table.headings[last_reading].unit]
    return _naming(kind, near, table)


def _naming(kind: Kind, candidates: Sequence[Clock], table: Table) -> tuple[Clock, ...]:
    """Return the `candidates` whose heading names the sensor of `kind`, or all if none does."""
    words = _ACCEL if kind.is_acceleration else _GYRO if kind.is_rate else _FIELD
    named = [clock for clock in candidates if re.search(words, table.names[clock.column])]
    return tuple(named or candidates)


def _kind(triple: Triple, table: Table) -> Kind | None:
    """Return what a triple measures. For bare x, y and z, the unit and the file name decide."""
    stem, unit = triple.stem, triple.unit
    words = stem or alphanumeric(table.document.name)
    if _IGNORED.search(stem) or (not stem and re.search("earth|highg", words)):
        return None
    if unit in TIME_UNITS and _CLOCK.search(stem):
        return None  # These are the clocks of three axes.
    is_raw = "uncal" in words or "raw" in stem
    if unit in GYRO_UNITS:
        return Kind.RAW_GYRO if is_raw else Kind.GYRO
    is_field = re.search(_FIELD, words) and not re.search(_ACCEL, words)
    if unit in ("ut", "t", "gauss") or (is_field and unit != "m/s2"):
        return Kind.RAW_FIELD if is_raw else Kind.FIELD
    is_gravity = re.search(_GRAVITY, words) or (stem == "g" and unit in ACCEL_UNITS)
    if unit in ACCEL_UNITS or re.search(_ACCEL, words) or is_gravity:
        if re.search(_LINEAR if stem else "linear|withoutg|ohneg|useracc", words):
            return Kind.LINEAR
        if is_gravity and not re.search(_TOTAL, words):
            return Kind.GRAVITY
        return Kind.RAW_ACCEL if is_raw else Kind.ACCEL
    if re.search(_GYRO, words) or re.fullmatch(r"[gw]\d*", stem):
        return Kind.RAW_GYRO if is_raw else Kind.GYRO
    return None


def _units(kind: Kind) -> dict[str, float]:
    return ACCEL_UNITS if kind.is_acceleration else GYRO_UNITS if kind.is_rate else FIELD_UNITS


def with_gravity_confirmed(found: Layout | None) -> Layout:
    """Return `found` without caveats, or an empty layout if it is None.

    This is for formats whose acceleration is known to include gravity unless its heading says
    otherwise.
    """
    return replace(found, caveats=frozenset()) if found else Layout(())


FORMAT = Format("table", layout)

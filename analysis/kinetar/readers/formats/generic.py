"""Any table whose headings say what its columns hold. Several other formats build on this one."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from kinetar.caveats import Caveat
from kinetar.readers.formats.base import Channel, Clock, Format, Layout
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


def layout(table: Table) -> Layout | None:
    """Return the layout that the headings of `table` describe, or None if they name no sensor."""
    found = [(triple, kind) for triple in table.triples if (kind := _kind(triple, table))]
    if not found:
        return None
    channels = [
        Channel(
            kind,
            triple.columns,
            _units(kind).get(triple.unit),
            _clocks_for(triple, [each for each, _ in found], table),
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
        if (is_named and "zone" not in name) or (column == 0 and unit in TIME_UNITS):
            found.append(Clock(column, TIME_UNITS.get(unit)))
    return sorted(found, key=lambda clock: clock.unit_s is None)


def _clocks_for(triple: Triple, triples: Sequence[Triple], table: Table) -> tuple[Clock, ...]:
    """Return the clocks of one triple.

    If several sensors stand side by side, each with its own timestamps, a triple uses the timestamp
    columns nearest to its left.
    """
    all_clocks, start = clocks(table), min(triple.columns)
    to_the_left = [clock.column for clock in all_clocks if clock.column < start]
    if not to_the_left:
        return tuple(all_clocks)
    previous_triple = max(
        (c for t in triples if (c := min(t.columns)) < max(to_the_left)), default=-1
    )
    return tuple(clock for clock in all_clocks if previous_triple < clock.column < start)


def _kind(triple: Triple, table: Table) -> Kind | None:
    """Return what a triple measures. For bare x, y and z, the unit and the file name decide."""
    stem, unit = triple.stem, triple.unit
    words = stem or alphanumeric(table.document.name)
    if _IGNORED.search(stem) or (not stem and re.search("earth|highg", words)):
        return None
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

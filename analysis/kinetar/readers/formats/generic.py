"""Any table whose headings say what its columns are. Other formats build on it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from kinetar.caveats import Caveat
from kinetar.readers.headings import (
    ACCEL_UNITS,
    FIELD_UNITS,
    GYRO_UNITS,
    TIME_UNITS,
    Triple,
    squashed,
)
from kinetar.readers.layout import Channel, Clock, Format, Layout
from kinetar.readers.series import Kind
from kinetar.readers.table import Table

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
# In the world's axes, or no reading at all.
_OTHER = re.compile(r"earth|world|global|bias|offset|drift|std|mean|filter|jerk|error|highg|accura")
_CLOCK = re.compile(r"time|stamp|epoch|elapsed|zeit|temps|tiempo|tempo|时间|^(?:t|ts|date)$")
_BARE_UNITS = {"seconds": "s", "sec": "s", "secondselapsed": "s", "millis": "ms", "micros": "us"}
_BARE_UNITS |= {"ms": "ms", "milliseconds": "ms", "nanos": "ns"}
_OWNER = re.compile(r"(?:device|sensor|imu|node)(?:name|id)?|(?:mac)?address|mac|.*设备(?:名称)?")
# These may also hold a row's number or a place on earth, so they count only with few values.
_MAYBE_OWNER = re.compile(r"(?:sensor|body)?(?:id|hand|side|limb|location|placement|part)")
_FEW_OWNERS = 8


def layout(table: Table) -> Layout | None:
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
    is_told = re.search(f"{_TOTAL}|{_LINEAR}", words)
    return Layout(
        channels,
        _owner_column(table),
        frozenset(() if is_told else [Caveat.GRAVITY_ASSUMED]),
    )


def _owner_column(table: Table) -> int | None:
    sure = [n for n, name in enumerate(table.names) if _OWNER.fullmatch(name)]
    maybe = [n for n, name in enumerate(table.names) if _MAYBE_OWNER.fullmatch(name)]
    few = [n for n in maybe if len({*table.sample(n)}) <= min(_FEW_OWNERS, len(table.head) / 4)]
    return next(iter(sure + few), None)


def clocks(table: Table) -> list[Clock]:
    """Those that state their unit come first."""
    found = []
    for column, (_, name, unit) in enumerate(table.headings):
        suffix = re.fullmatch(r"(?:time|timestamp)([mun]s)", name)
        unit = unit or _BARE_UNITS.get(name) or (suffix[1] if suffix else "")
        is_named = _CLOCK.search(name) or name in _BARE_UNITS
        if (is_named and "zone" not in name) or (column == 0 and unit in TIME_UNITS):
            found.append(Clock(column, TIME_UNITS.get(unit)))
    return sorted(found, key=lambda clock: clock.unit_s is None)


def _clocks_for(triple: Triple, triples: Sequence[Triple], table: Table) -> tuple[Clock, ...]:
    """Where sensors stand side by side, each with a clock, that to its left."""
    every, start = clocks(table), min(triple.columns)
    to_the_left = [clock.column for clock in every if clock.column < start]
    if not to_the_left:
        return tuple(every)
    fence = max((c for t in triples if (c := min(t.columns)) < max(to_the_left)), default=-1)
    return tuple(clock for clock in every if fence < clock.column < start)


def _kind(triple: Triple, table: Table) -> Kind | None:
    """Bare x, y and z leave it to their unit and the file's name."""
    stem, unit = triple.stem, triple.unit
    words = stem or squashed(table.document.name)
    if _OTHER.search(stem) or (not stem and re.search("earth|highg", words)):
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


def with_gravity_known(found: Layout | None) -> Layout:
    """For a format whose accelerometer is known to hold gravity, unless it is named otherwise."""
    return replace(found, caveats=frozenset()) if found else Layout(())


FORMAT = Format("table", layout)

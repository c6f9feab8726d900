"""Shimmer Consensys. Headings start with the device's name, and the units have their own row."""

import re

from kinetar.readers.formats.base import Channel, Clock, Format, Layout
from kinetar.readers.formats.series import Kind
from kinetar.readers.tables.headings import ACCEL_UNITS, GYRO_UNITS, NOMINAL_FIELD_UT, TIME_UNITS
from kinetar.readers.tables.table import Table

_CALIBRATED = re.compile(r"(.*?)(accelln|accelwr|accel|gyro|mag)(mpu)?cal")
# The first match is used, so the low-noise accelerometer is preferred to the wide-range one.
_SENSORS = {
    "accelln": (Kind.ACCEL, ACCEL_UNITS, "m/s2"),
    "accelwr": (Kind.ACCEL, ACCEL_UNITS, "m/s2"),
    "accel": (Kind.ACCEL, ACCEL_UNITS, "m/s2"),
    "gyro": (Kind.GYRO, GYRO_UNITS, "deg/s"),
    "mag": (Kind.FIELD, {"a.u.": NOMINAL_FIELD_UT, "ut": 1.0}, "a.u."),
}


def _layout(table: Table) -> Layout | None:
    found = [(m, t) for t in table.triples if (m := _CALIBRATED.fullmatch(t.stem))]
    if not any(match[2] in ("accelln", "accelwr") for match, _ in found) and not (
        found and any("timestamp" in name and name.endswith("cal") for name in table.names)
    ):
        return None
    channels: dict[tuple[str, Kind], Channel] = {}
    for match, triple in sorted(found, key=lambda each: list(_SENSORS).index(each[0][2])):
        device, (kind, units, default_unit) = match[1], _SENSORS[match[2]]
        scale = units.get(triple.unit, units[default_unit])
        channel = Channel(kind, triple.columns, scale, _clocks(table, device), device)
        channels.setdefault((device, kind), channel)
    return Layout(list(channels.values()))


def _clocks(table: Table, device: str) -> tuple[Clock, ...]:
    all_clocks = {
        name: Clock(column, TIME_UNITS.get(unit, 1e-3))
        for column, (_, name, unit) in enumerate(table.headings)
        if "time" in name and not name.endswith(("uncal", "raw"))
    }
    device_clocks = [
        clock for name, clock in all_clocks.items() if name.startswith(f"{device}time")
    ]
    return tuple(device_clocks or all_clocks.values())


FORMAT = Format("shimmer", _layout, fixed_units=True)

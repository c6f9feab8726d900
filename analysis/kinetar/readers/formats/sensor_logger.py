"""The app Sensor Logger, whose signs and units depend on the platform and on a setting."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
from scipy.constants import g

from kinetar.arrays import norms
from kinetar.caveats import Caveat
from kinetar.readers.formats.base import Channel, Clock, Format, Layout
from kinetar.readers.formats.series import Device, Kind, Series
from kinetar.readers.tables import cells
from kinetar.readers.tables.headings import alphanumeric
from kinetar.readers.tables.table import Siblings, Table, metadata_rows

KINDS = {
    "gyroscopeuncalibrated": Kind.RAW_GYRO,
    "accelerometeruncalibrated": Kind.RAW_ACCEL,
    "magnetometeruncalibrated": Kind.RAW_FIELD,
    "gyroscope": Kind.GYRO,
    "totalacceleration": Kind.ACCEL,
    "accelerometer": Kind.LINEAR,
    "gravity": Kind.GRAVITY,
    "magnetometer": Kind.FIELD,
}
"""The kinds of reading, keyed by the app's sensor names in lower case.

Names are matched as substrings, so a name that contains another must come before it.
"""
_APPLE_WATCH = {"rotationrate": Kind.GYRO, "acceleration": Kind.LINEAR, "gravity": Kind.GRAVITY}
# Spreadsheets translate true and false into the user's language when they save a file.
_FALSE = ("", "false", "0", "falsch", "faux", "falso", "onwaar")
_TRUE = ("true", "1", "wahr", "vrai", "verdadero", "vero", "waar")


def _layout(table: Table) -> Layout | None:
    name = alphanumeric(table.document.name)
    is_old_version = (
        name in KINDS and sorted(table.names) == ["time", *"xyz"] and _has_nanoseconds(table)
    )
    if "secondselapsed" not in table.names and not is_old_version:
        return None
    # Spreadsheets round the nanosecond timestamps, so `seconds_elapsed` is preferred.
    units_s = {"secondselapsed": 1.0, "time": 1e-9}
    clocks = tuple(Clock(c, units_s[table.names[c]]) for c in table.find(*units_s)[:1])
    is_apple = "rotationratex" in table.names
    channels = []
    for triple in table.triples:
        words = triple.stem or name
        known = _APPLE_WATCH if is_apple or "wristmotion" in words else KINDS
        kind = next((kind for word, kind in known.items() if word in words), None)
        if kind and "headphone" not in name + words:
            device = "watch" if known is _APPLE_WATCH or "watch" in words else "phone"
            channels.append(Channel(kind, triple.columns, 1.0, clocks, device))
    return Layout(channels, origin_s=_origin_s(table))


def _origin_s(table: Table) -> float | None:
    with suppress(ValueError, IndexError):
        time_ns, elapsed_s = (table.sample(c)[0] for c in table.find("time", "secondselapsed"))
        return (
            int(time_ns) / 1e9 - cells.parse_number(elapsed_s) if _has_nanoseconds(table) else None
        )
    return None


def _has_nanoseconds(table: Table) -> bool:
    return any(len(cell) == 19 for cell in table.sample(table.names.index("time"))[:1])


def standardise_units(device: Device) -> bool | None:
    """Convert a device's accelerations to m/s², and infer from their units how they are signed.

    The app's standardisation setting both fixes the reversed signs of iOS and converts g to m/s².
    Without it, an iPhone's raw acceleration and all of an Apple Watch's accelerations are in g. The
    movement itself cannot show the signs, because a reversed acceleration is exactly that of a
    mirrored body.

    Args:
        device: The device, whose readings are changed in place.

    Returns:
        Whether the signs are reversed, or None if the readings do not show it.
    """
    series = device.series
    if in_g := _kinds_in_g(series):
        for kind in in_g:
            np.multiply(series[kind].values, g, out=series[kind].values)
        return True
    # Only Android records the total acceleration.
    if device.role == "watch" or Kind.ACCEL in series or Kind.RAW_ACCEL in series:
        return False
    return None


def _finish(device: Device, siblings: Siblings) -> None:
    """Convert units, and determine the signs from the readings or the app's metadata."""
    ios_signs = standardise_units(device)
    # The metadata gives the phone's setting, which a watch may not have received yet.
    if not ios_signs and device.role != "watch":
        metadata = next(
            (
                document
                for name, document in siblings.items()
                if "metadata" in name and "bluetooth" not in name
            ),
            None,
        )
        for row in metadata_rows(metadata, "platform")[:1]:
            if (setting := row.get("standardisation", "")) in (*_TRUE, *_FALSE):
                ios_signs = row.get("platform") == "ios" and setting in _FALSE
    device.ios_signs = bool(ios_signs)
    if ios_signs is None:
        device.caveats.add(Caveat.SIGNS_ASSUMED)


def _kinds_in_g(series: Mapping[Kind, Series]) -> set[Kind]:
    if Kind.GRAVITY in series and _is_in_g(series[Kind.GRAVITY]):
        return series.keys() & {Kind.GRAVITY, Kind.LINEAR}
    if Kind.RAW_ACCEL in series and _is_in_g(series[Kind.RAW_ACCEL]):
        return {Kind.RAW_ACCEL}
    return set()


def _is_in_g(accel: Series) -> bool:
    magnitudes = norms(accel.values[:200_000])
    return len(magnitudes) > 0 and bool(np.quantile(magnitudes, 0.25) < np.sqrt(g))


FORMAT = Format("sensor-logger", _layout, _finish, fixed_units=True)

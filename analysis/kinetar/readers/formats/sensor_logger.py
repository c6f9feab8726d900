"""The app Sensor Logger, whose signs and units depend on the platform and on a setting."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
from scipy.constants import g

from kinetar.arrays import norms
from kinetar.caveats import Caveat
from kinetar.readers import cells
from kinetar.readers.headings import squashed
from kinetar.readers.layout import Channel, Clock, Format, Layout
from kinetar.readers.series import Device, Kind, Series
from kinetar.readers.table import Neighbours, Table, records_of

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
"""By the app's names in lower case. One that holds another comes before it."""
_APPLE_WATCH = {"rotationrate": Kind.GYRO, "acceleration": Kind.LINEAR, "gravity": Kind.GRAVITY}
_FALSE = ("", "false", "0", "falsch", "faux", "falso", "onwaar")  # As spreadsheets save it.
_TRUE = ("true", "1", "wahr", "vrai", "verdadero", "vero", "waar")


def _layout(table: Table) -> Layout | None:
    name = squashed(table.document.name)
    is_early = name in KINDS and sorted(table.names) == ["time", *"xyz"] and _has_nanoseconds(table)
    if "secondselapsed" not in table.names and not is_early:
        return None
    # A spreadsheet rounds the nanoseconds away, so they serve only in the absence of the other.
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
        return int(time_ns) / 1e9 - cells.number(elapsed_s) if _has_nanoseconds(table) else None
    return None


def _has_nanoseconds(table: Table) -> bool:
    return any(len(cell) == 19 for cell in table.sample(table.names.index("time"))[:1])


def has_ios_signs(series: Mapping[Kind, Series]) -> bool | None:
    """Whether acceleration is reversed, or None where the channels do not tell.

    The movement itself never does: reversed acceleration is that of a mirrored body.
    """
    if Kind.ACCEL in series:  # Android alone has it.
        return False
    raw = series.get(Kind.RAW_ACCEL)
    return None if raw is None else _is_in_g(raw)  # The same setting turns g into m/s².


def convert_from_g(series: dict[Kind, Series]) -> bool:
    """An iPhone's raw acceleration and all of an Apple Watch's are in g, unless standardised."""
    if Kind.GRAVITY in series and _is_in_g(series[Kind.GRAVITY]):
        kinds = [Kind.GRAVITY, Kind.LINEAR]
    elif Kind.RAW_ACCEL in series and _is_in_g(series[Kind.RAW_ACCEL]):
        kinds = [Kind.RAW_ACCEL]
    else:
        return False
    for kind in series.keys() & kinds:
        np.multiply(series[kind].values, g, out=series[kind].values)
    return True


def _finish(device: Device, neighbours: Neighbours) -> None:
    shown = has_ios_signs(device.series)
    if convert_from_g(device.series):
        device.ios_signs = True
        return
    notes = next(
        (
            each
            for name, each in neighbours.items()
            if "metadata" in name and "bluetooth" not in name
        ),
        None,
    )
    if device.role == "watch":
        return  # In m/s² it is Android's, or standardised.
    for said in records_of(notes, "platform")[:1]:
        if (setting := said.get("standardisation", "")) in (*_TRUE, *_FALSE):
            shown = said.get("platform") == "ios" and setting in _FALSE
    device.ios_signs = bool(shown)
    if shown is None:
        device.caveats.add(Caveat.SIGNS_ASSUMED)


def _is_in_g(accel: Series) -> bool:
    sizes = norms(accel.values[:200_000])
    return len(sizes) > 0 and bool(np.quantile(sizes, 0.25) < np.sqrt(g))


FORMAT = Format("sensor-logger", _layout, _finish, fixed_units=True)

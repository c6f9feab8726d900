"""The iOS app SensorLog.

Each row repeats the last reading of every sensor, together with that reading's own timestamp.
"""

import numpy as np
from scipy.constants import g

from kinetar.readers.formats.base import Channel, Clock, Format, Layout
from kinetar.readers.formats.series import Device, Kind
from kinetar.readers.tables.table import Siblings, Table

# A watch records only the fused rotation rate. It is listed as `RAW_GYRO` so that it is used only
# if the gyroscope's own rate is absent.
_TRIPLES = {
    "accelerometeracceleration": (Kind.ACCEL, g, "accelerometer"),
    "gyrorotation": (Kind.GYRO, 1.0, "gyro"),
    "motionrotationrate": (Kind.RAW_GYRO, 1.0, "motion"),
    "motionuseracceleration": (Kind.LINEAR, g, "motion"),
    "motiongravity": (Kind.GRAVITY, g, "motion"),
    "motionmagneticfield": (Kind.FIELD, 1.0, "motion"),
    "magnetometer": (Kind.RAW_FIELD, 1.0, "magnetometer"),
}


def _layout(table: Table) -> Layout | None:
    stems = {triple.stem for triple in table.triples}
    if "loggingtime" not in table.names and "accelerometeracceleration" not in stems:
        return None
    channels = []
    for triple in table.triples:
        if triple.stem in _TRIPLES:
            kind, scale, sensor = _TRIPLES[triple.stem]
            columns = table.find(f"{sensor}timestampsincereboot", "loggingtime")[:1]
            channels.append(
                Channel(kind, triple.columns, scale, (*(Clock(c, 1.0) for c in columns),))
            )
    return Layout(channels)


def _finish(device: Device, _: Siblings) -> None:
    """Drop repeated readings, and mark the signs as those of iOS."""
    device.ios_signs = True
    for kind, series in list(device.series.items()):
        is_new = np.diff(series.time_s, prepend=np.nan) != 0
        is_new[1:] |= (series.values[1:] != series.values[:-1]).any(axis=1)
        # A sensor that is off, or has not started, is logged as zeros.
        series = series.select(is_new & series.values.any(axis=1)).without_missing()
        if len(series.time_s):
            device.series[kind] = series
        else:
            del device.series[kind]


FORMAT = Format("sensorlog", _layout, _finish, fixed_units=True)

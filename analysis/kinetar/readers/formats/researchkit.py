"""The JSON of ResearchKit and of mPower 1 and 2, which hold Core Motion's readings as they are.

Core Motion gives acceleration in g and with reversed signs, and angular rate in rad/s.
"""

from scipy.constants import g

from kinetar.caveats import Caveat
from kinetar.readers.formats.base import Channel, Clock, Format, Layout
from kinetar.readers.formats.samples import first_numbers, shows_gravity
from kinetar.readers.formats.series import Device, Kind
from kinetar.readers.tables.headings import alphanumeric
from kinetar.readers.tables.table import Siblings, Table

_DEVICE_MOTION = {
    "rotationrate": Kind.GYRO,
    "useracceleration": Kind.LINEAR,
    "gravity": Kind.GRAVITY,
}
_SENSOR_TYPES = {**_DEVICE_MOTION, "accelerometer": Kind.ACCEL, "gyro": Kind.RAW_GYRO}
_OTHER_SENSOR_TYPES = ("attitude", "magnetometer", "magneticfield")


def _layout(table: Table) -> Layout | None:
    clock = table.find("timestamp", "uptime")
    if not table.document.is_json or not clock or any(t.unit for t in table.triples):
        return None
    triples = {triple.stem: triple for triple in table.triples}
    caveats: set[Caveat] = set()
    if "useracceleration" in triples:
        kinds = {stem: kind for stem, kind in _DEVICE_MOTION.items() if stem in triples}
    elif "" not in triples:
        return None
    elif "sensortype" in table.names:
        sensor_type = alphanumeric("".join(table.sample(table.find("sensortype")[0])[:1]).lower())
        if sensor_type not in (*_SENSOR_TYPES, *_OTHER_SENSOR_TYPES):
            return None
        kinds = {"": _SENSOR_TYPES[sensor_type]} if sensor_type in _SENSOR_TYPES else {}
    elif len(table.names) == 4 and shows_gravity(first_numbers(table, triples[""].columns), 1.0):
        # The accelerometer's own file has only a time and x, y and z, as any app might write.
        kinds, caveats = {"": Kind.ACCEL}, {Caveat.G_ASSUMED, Caveat.SIGNS_ASSUMED}
    else:
        return None
    clocks = tuple(Clock(column, 1.0) for column in clock)
    channels = [
        Channel(kind, triples[stem].columns, g if kind.is_acceleration else 1.0, clocks)
        for stem, kind in kinds.items()
    ]
    return Layout(channels, caveats=frozenset(caveats))


def _finish(device: Device, _: Siblings) -> None:
    device.ios_signs = True


FORMAT = Format("researchkit", _layout, _finish)

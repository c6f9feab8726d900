"""Kinetar's own format: `t` and any of the triples `ax…`, `gx…`, `mx…`, in SI units and µT."""

from kinetar.readers.table import Table
from kinetar.recording import Sensor

_TRIPLES = (("ax", "ay", "az"), ("gx", "gy", "gz"), ("mx", "my", "mz"))


def recognises(names: tuple[str, ...]) -> bool:
    return "t" in names and len(names) > 1


def parse(table: Table) -> Sensor:
    time_s, (accel_ms2, gyro_rads, mag_ut) = table.read("t", _TRIPLES)
    return Sensor(time_s, accel_ms2=accel_ms2, gyro_rads=gyro_rads, mag_ut=mag_ut)

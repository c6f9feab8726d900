"""The way from a path to its sensors."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers import limits, plausibility
from kinetar.readers.collecting import Found, collect
from kinetar.readers.containers import NamedBytes, Unpacker
from kinetar.readers.merge import merge
from kinetar.readers.options import ReadOptions
from kinetar.readers.table import by_shape
from kinetar.recording import Sensor

_Path = str | PathLike[str]
Source = _Path | bytes | Sequence[_Path | NamedBytes]


@dataclass(frozen=True)
class Export:
    format: str
    sensors: Mapping[str, Sensor]
    """Named `phone`, `watch` or `sensor-1` and so on, and never as in the file."""


def read(source: Source, *, name: str | None = None, options: ReadOptions | None = None) -> Sensor:
    """Reads one sensor from a file, folder or archive, a list of them, or a file's bytes.

    `name` is the file's, for bytes: some formats need it, and errors begin with it.
    """
    return read_one(source, name, options or ReadOptions(), limits.MAX_TOTAL_BYTES)


def read_all(
    source: Source, *, name: str | None = None, options: ReadOptions | None = None
) -> Export:
    """As `read`, for all the sensors that there are."""
    return read_export(source, name, options or ReadOptions(), limits.MAX_TOTAL_BYTES)


def read_one(source: Source, name: str | None, options: ReadOptions, max_bytes: int) -> Sensor:
    sensors = read_export(source, name, options, max_bytes).sensors
    with _naming(source, name):
        if len(sensors) > 1:
            raise InputError(f"It holds {', '.join(sensors)}: choose one with --device.")
    return next(iter(sensors.values()))


def read_export(source: Source, name: str | None, options: ReadOptions, max_bytes: int) -> Export:
    # Damaged numbers overflow; what comes of them is checked, and needs no warning besides.
    with _naming(source, name), Unpacker(max_bytes) as unpacker, np.errstate(all="ignore"):
        documents = [each for part in _parts(source, name) for each in unpacker.documents(part)]
        found = [
            (each.format.name, each.device.role, _sensor(each, options))
            for each in collect(documents, options)
        ]
        if not found:
            raise InputError(
                "There are no samples of an accelerometer or a gyroscope: record at least one."
            )
        formats, roles, sensors = zip(*found, strict=True)
        named = dict(zip(_names(roles), sensors, strict=True))
        return Export(", ".join(dict.fromkeys(formats)), _chosen(named, options.device))


def _sensor(found: Found, options: ReadOptions) -> Sensor:
    device = found.device
    if options.signs:
        device.ios_signs = options.signs == "ios"
    is_sure = bool(found.format.fixed_units or options.time_unit or options.rate_hz)
    motion = (s for kind, s in device.series.items() if kind.is_rate or kind.is_acceleration)
    for series in {id(series.time_s): series for series in motion}.values():
        plausibility.check_clock(series, unit_is_sure=is_sure)
    del series  # `merge` frees each as it goes.
    plausibility.settle_gravity(device, options)
    if options.signs or not any(kind.is_acceleration for kind in device.series):
        device.caveats.discard(Caveat.SIGNS_ASSUMED)
    sensor = merge(device)
    plausibility.check_rates(sensor, options)
    return sensor


def _names(roles: Sequence[str]) -> list[str]:
    counts = Counter(roles)
    return [
        role if role and counts[role] == 1 else f"{role or 'sensor'}-{number}"
        for number, role in enumerate(roles, start=1)
    ]


def _chosen(sensors: dict[str, Sensor], wanted: str | None) -> dict[str, Sensor]:
    if wanted is None:
        return sensors
    for number, (name, sensor) in enumerate(sensors.items(), start=1):
        if wanted.strip().lower() in (name, str(number)):
            return {name: sensor}
    raise InputError(f"There is no sensor {wanted[:40]!r}: use {', '.join(sensors)}.")


def _parts(source: Source, name: str | None) -> list[Path | NamedBytes]:
    if isinstance(source, bytes):
        return [NamedBytes(Path(name or "").name, source)]
    given = [source] if isinstance(source, str | PathLike) else source
    if not given or "" in given:
        raise InputError("No file was named: give its path.")
    return [part if isinstance(part, NamedBytes) else Path(part) for part in given]


@contextmanager
def _naming(source: Source, name: str | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        label = name or (source if isinstance(source, str | PathLike) else None)
        raise InputError(f"{label}: {error}" if label else str(error)) from None


def headings_of(source: Source, max_bytes: int) -> list[str]:
    """Those of the first table, for a user to choose from. Empty where there is none."""
    with suppress(InputError), Unpacker(max_bytes) as unpacker:
        for document in (d for part in _parts(source, None) for d in unpacker.documents(part)):
            if table := by_shape(document, {}):
                return [cell.strip()[:80] for cell in table.cells]
    return []

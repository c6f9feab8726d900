"""Sensor files in, a `Sensor` out. A format is one module with `recognises` and `parse`."""

from os import PathLike
from pathlib import Path

from kinetar.errors import InputError
from kinetar.readers import movella, plain
from kinetar.readers.table import read_table
from kinetar.readers.text import MAX_FILE_BYTES, decode, load
from kinetar.recording import Sensor

__all__ = ["MAX_FILE_BYTES", "read"]

_FORMATS = (movella, plain)


def read(source: str | PathLike[str] | bytes, *, name: str | None = None) -> Sensor:
    """Reads one sensor from a path or from a file's bytes, detecting the format.

    `name` stands for the file in error messages; by default that is the path.
    """
    try:
        text = decode(source if isinstance(source, bytes) else load(Path(source)))
        if not text.strip():
            raise InputError("The file is empty: export the recording again.")
        table = read_table(text, lambda names: any(f.recognises(names) for f in _FORMATS))
        if table is None:
            raise InputError(
                "No known header was found: use the plain format, with the columns t, ax, ay, az, "
                "gx, gy, gz, or a Movella DOT export."
            )
        sensor: Sensor = next(f for f in _FORMATS if f.recognises(table.names)).parse(table)
    except InputError as error:
        label = name or (None if isinstance(source, bytes) else source)
        raise InputError(f"{label}: {error}" if label else str(error)) from None
    return sensor

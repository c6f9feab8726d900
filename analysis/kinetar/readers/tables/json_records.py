"""Conversion of a JSON list of records into one CSV table for each sensor that they name."""

import csv
import io
import json
import re
from collections.abc import Iterator

from kinetar.errors import InputError
from kinetar.readers.tables import limits

SIDECAR = "sidecar"
"""The name of the table of a file that holds one object, and so describes another file."""

# ResearchKit wraps its list in an object, which may have other plain fields before `items`.
_WRAPPER = re.compile(r'\s*\{(?:\s*"[^"]*"\s*:\s*(?:"[^"]*"|[\w.+-]+)\s*,)*\s*"items"\s*:\s*\[')
_BETWEEN_ITEMS = re.compile(r"[\s,]*")
_START = re.compile(r'\s*(\[\s*(\]|\{\s*["}])|\{\s*")')
_BETWEEN_RECORDS = re.compile(r"[\s,\[\]]*")
_MAX_RECORD_TYPES = 1000
# Numbers are kept as text, so that they are parsed exactly like those of a CSV file.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)


def is_json(start: str) -> bool:
    """Return whether a text that begins with `start` looks like JSON records."""
    return _START.match(start) is not None


class _CsvBuilder:
    """A CSV table that gains a column whenever a record has a new field."""

    def __init__(self) -> None:
        self.names: dict[str, None] = {}
        self.chunks: list[str] = []
        self._text = io.StringIO()
        self._writer = csv.writer(self._text, lineterminator="\n")

    def add(self, record: dict[str, object]) -> int:
        """Append a record as a row, and return the number of characters written."""
        if not record.keys() <= self.names.keys():
            self.names |= dict.fromkeys(record)
            limits.check_count(len(self.names), limits.MAX_COLUMNS, "fields")
        values = map(record.get, self.names)
        size: int = self._writer.writerow([v if isinstance(v, str | bool) else "" for v in values])
        if self._text.tell() > limits.MIB // 4:
            self._flush()
        return size

    def finish(self) -> list[str]:
        self._flush()
        self._writer.writerow(self.names)
        return [self._text.getvalue(), *self.chunks]

    def _flush(self) -> None:
        self.chunks.append(self._text.getvalue())
        self._text.seek(0)
        self._text.truncate()


def to_csv_tables(chunks: Iterator[str]) -> dict[str, list[str]]:
    """Convert JSON records to CSV tables.

    Args:
        chunks: The JSON text, in chunks of any size.

    Returns:
        The chunks of each CSV table, keyed by the lower-case value of the field `sensor` or
        `sensorType`. The fields of a nested object become columns such as `gravity.x`.

    Raises:
        InputError: If the JSON is invalid, is not a list of records or exceeds a limit.
    """
    by_sensor: dict[str, _CsvBuilder] = {}
    characters = count = 0
    for record in map(_flattened, _records(chunks)):
        count += 1
        sensor = record.pop("sensor", "") or record.get("sensorType")
        name = sensor.strip(" .").lower() if isinstance(sensor, str) else ""
        if name not in by_sensor:
            by_sensor[name] = _CsvBuilder()
            limits.check_count(len(by_sensor), _MAX_RECORD_TYPES, "kinds of record")
        characters += by_sensor[name].add(record)
        limits.check_size(characters, limits.MAX_HELD_BYTES, "The JSON")
    if count == 1 and "" in by_sensor:
        return {SIDECAR: by_sensor[""].finish()}
    return {name: table.finish() for name, table in by_sensor.items()}


def _flattened(record: dict[str, object]) -> dict[str, object]:
    flat: dict[str, object] = {}
    for name, value in record.items():
        if isinstance(value, dict):
            flat |= {f"{name}.{inner}": each for inner, each in value.items()}
        else:
            flat[name] = value
    return flat


def _records(chunks: Iterator[str]) -> Iterator[dict[str, object]]:
    """Yield one record at a time, since parsing the whole text would take ten times its size."""
    text, wrapper = "", None
    for number, chunk in enumerate(chunks):
        text, position = text + chunk, 0
        if number == 0 and (wrapper := _WRAPPER.match(text)):
            position = wrapper.end()
        while gap := (_BETWEEN_ITEMS if wrapper else _BETWEEN_RECORDS).match(text, position):
            if wrapper and text.startswith("]", gap.end()):
                return
            try:
                record, position = _DECODER.raw_decode(text, gap.end())
            except (ValueError, RecursionError):
                text = text[gap.end() :]  # The next chunk may complete this record.
                break
            if not isinstance(record, dict):
                raise _invalid_json_error()
            yield record
        if len(text) > limits.MAX_LINE_CHARS:
            raise _invalid_json_error()
    if text or wrapper:
        raise _invalid_json_error()


def _invalid_json_error() -> InputError:
    return InputError(
        "The JSON is damaged, cut short or no list of records: export it again, or as CSV."
    )

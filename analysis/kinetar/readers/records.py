"""JSON that lists flat records, as one CSV table for each value of their field `sensor`."""

import csv
import io
import json
import re
from collections.abc import Iterator

from kinetar.errors import InputError
from kinetar.readers import limits

_START = re.compile(r'\s*(\[\s*(\]|\{\s*["}])|\{\s*")')
_BETWEEN_RECORDS = re.compile(r"[\s,\[\]]*")
_MAX_KINDS = 1000
# Numbers stay text, as in a CSV file.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)


def is_json(start: str) -> bool:
    return _START.match(start) is not None


class _Table:
    def __init__(self) -> None:
        self.names: dict[str, None] = {}
        self.pieces: list[str] = []
        self._text = io.StringIO()
        self._writer = csv.writer(self._text, lineterminator="\n")

    def add(self, record: dict[str, object]) -> int:
        """Gives the number of characters that it took."""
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
        return [self._text.getvalue(), *self.pieces]

    def _flush(self) -> None:
        self.pieces.append(self._text.getvalue())
        self._text.seek(0)
        self._text.truncate()


def tables(pieces: Iterator[str]) -> dict[str, list[str]]:
    by_sensor: dict[str, _Table] = {}
    characters = 0
    for record in _records(pieces):
        sensor = record.pop("sensor", "")
        name = sensor.strip(" .").lower() if isinstance(sensor, str) else ""
        if name not in by_sensor:
            by_sensor[name] = _Table()
            limits.check_count(len(by_sensor), _MAX_KINDS, "kinds of record")
        characters += by_sensor[name].add(record)
        limits.check_size(characters, limits.MAX_HELD_BYTES, "The JSON")
    return {name: table.finish() for name, table in by_sensor.items()}


def _records(pieces: Iterator[str]) -> Iterator[dict[str, object]]:
    """One at a time: the whole, as objects, would take ten times its size."""
    text = ""
    for piece in pieces:
        text, place = text + piece, 0
        while gap := _BETWEEN_RECORDS.match(text, place):
            try:
                record, place = _DECODER.raw_decode(text, gap.end())
            except (ValueError, RecursionError):
                text = text[gap.end() :]  # The next piece may complete it.
                break
            if not isinstance(record, dict):
                raise _not_records()
            yield record
        if len(text) > limits.MAX_LINE_CHARS:
            raise _not_records()
    if text:
        raise _not_records()


def _not_records() -> InputError:
    return InputError(
        "The JSON is damaged, cut short or no list of records: export it again, or as CSV."
    )

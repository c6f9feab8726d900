"""The Time Series Data Format (TSDF): a JSON file that describes files of raw arrays beside it.

The JSON is a tree. Each node with a `file_name` describes an array, and inherits the fields of the
nodes above it.
"""

import heapq
import io
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from operator import eq
from typing import Any, Literal

import numpy as np
from pydantic import AliasChoices, BaseModel, Field, FiniteFloat, ValidationError

from kinetar.arrays import Floats
from kinetar.caveats import Caveat
from kinetar.errors import InputError
from kinetar.readers.binary.base import BinaryFormat, require_samples
from kinetar.readers.binary.labels import find_channels
from kinetar.readers.formats.base import Layout
from kinetar.readers.formats.series import Block, Device, Kind, Series
from kinetar.readers.options import ReadOptions
from kinetar.readers.tables import limits
from kinetar.readers.tables.files import File
from kinetar.readers.tables.headings import TIME_UNITS, parse_heading
from kinetar.readers.tables.text import decode_chunks

_TYPICAL_KEYS = frozenset({"metadata_version", "file_name", "endianness", "bits"})
_BLOCK_ROWS = 50_000
_MAX_CHANNELS = 128
_MAX_ARRAYS = 256
_MAX_DEPTH = 16
_MAX_STEP_S = 0.25


class _Array(BaseModel):
    """The description of one file of rows. The second names are those of the format's draft."""

    position: tuple[int, ...]
    """The path of the array's node in the tree, with one index for each level."""
    file_name: str
    channels: list[str] = Field(
        validation_alias=AliasChoices("channels", "quantities"),
        min_length=1,
        max_length=_MAX_CHANNELS,
    )
    units: list[str]
    rows: int = Field(ge=0)
    data_type: str = Field(validation_alias=AliasChoices("data_type", "datatype"))
    bits: Literal[8, 16, 32, 64]
    endianness: str
    scale_factors: list[FiniteFloat] | None = None
    time_encode: str = ""
    rate_hz: FiniteFloat | None = Field(
        None, validation_alias=AliasChoices("freq_sampling", "sampling_frequency")
    )
    start: str = Field("", validation_alias=AliasChoices("start_iso8601", "start_datetime_iso8601"))

    @property
    def time_column(self) -> int | None:
        """The index of the channel of times, if the array has one."""
        return next((n for n, c in enumerate(self.channels) if c.lower().startswith("time")), None)


def _recognises(file: File) -> bool:
    start = _text(file.start)
    keys = set(re.findall(r'"(\w+)"\s*:', start))
    return start.lstrip().startswith("{") and len(keys & _TYPICAL_KEYS) > 2


def _text(content: bytes) -> str:
    return "".join(decode_chunks(io.BytesIO(content)))


def _blocks(file: File, options: ReadOptions) -> Iterator[Block]:
    arrays, streams = _arrays(file), []
    kinds: set[tuple[str, Kind]] = set()
    prefix = ""
    for number, array in enumerate(arrays):
        layout = find_channels(file, array.channels, array.units, _for(array, options))
        if found := {(channel.device, channel.kind) for channel in layout.channels}:
            if found & kinds:  # A second sensor of the same kind belongs to another device.
                kinds, prefix = set(), f"{number:03}"
            kinds |= found
            times_s = _times_s(file, array, arrays, options)
            streams.append(_array_blocks(file, array, layout, times_s, prefix))
    limits.check_count(len(streams), limits.MAX_DEVICES, "sensors")
    for _, block in heapq.merge(*map(require_samples, streams), key=lambda timed: timed[0]):
        yield block


def _for(array: _Array, options: ReadOptions) -> ReadOptions:
    """Return the user's options, unless the array has too few channels to hold a sensor."""
    return options if len(array.channels) >= 3 else ReadOptions()


def _arrays(file: File) -> list[_Array]:
    with file.open() as stream:
        content = stream.read(limits.MIB)
    try:
        tree = json.loads(_text(content))
    except (ValueError, RecursionError):
        raise InputError("The TSDF metadata is not valid JSON: export it again.") from None
    arrays = []
    for fields in _leaves(tree, {}, ()):
        for name in {"channels", "quantities", "units"} & fields.keys():
            fields[name] = [fields[name]] if isinstance(fields[name], str) else fields[name]
        try:
            arrays.append(array := _Array.model_validate(fields))
        except ValidationError as error:
            raise _field_error(str(error.errors()[0]["loc"][0])) from None
        if len(array.units) != len(array.channels):
            raise _field_error("units")
        limits.check_count(len(arrays), _MAX_ARRAYS, "arrays")
    return arrays


def _leaves(
    node: object, inherited: dict[str, Any], position: tuple[int, ...]
) -> Iterator[dict[str, Any]]:
    """Yield the fields of each node that names a file, together with those that it inherits."""
    limits.check_count(len(position), _MAX_DEPTH, "levels in the TSDF metadata")
    if isinstance(node, dict):
        limits.check_count(len(node), limits.MAX_COLUMNS, "fields in the TSDF metadata")
        if "file_name" in node:
            yield inherited | node | {"position": position}
            return
        inherited, node = inherited | node, list(node.values())
    for number, child in enumerate(node if isinstance(node, list) else ()):
        if isinstance(child, dict | list):
            yield from _leaves(child, inherited, (*position, number))


def _field_error(name: str) -> InputError:
    return InputError(f"The field {name} of the TSDF metadata is missing or wrong: correct it.")


def _rows(file: File, array: _Array) -> Iterator[Floats]:
    """Yield the scaled rows of an array, which may be fewer than the metadata says."""
    if re.search(r"[/\\:\0]", array.file_name):
        raise InputError("The TSDF metadata names a file in another folder: put them together.")
    if (data := file.sibling(array.file_name)) is None:
        raise InputError(
            f"The file {array.file_name[:80]!r} that the TSDF metadata names is missing: give the "
            "folder, or all of its files."
        )
    code = {"int": "i", "uint": "u", "float": "f"}.get(array.data_type)
    if code is None or (code, array.bits) == ("f", 8):
        raise _field_error("data_type")
    if array.bits > 8 and array.endianness not in ("little", "big"):
        raise _field_error("endianness")
    width, scales = len(array.channels), array.scale_factors or [1.0]
    if len(scales) not in (1, width):
        raise _field_error("scale_factors")
    dtype = np.dtype(f"{'>' if array.endianness == 'big' else '<'}{code}{array.bits // 8}")
    row_bytes = width * dtype.itemsize
    with data.open() as stream:
        for start in range(0, array.rows, _BLOCK_ROWS):
            content = stream.read(min(_BLOCK_ROWS, array.rows - start) * row_bytes)
            if not (count := len(content) // row_bytes):
                return
            yield np.frombuffer(content, dtype, count * width).reshape(-1, width) * np.array(scales)


def _times_s(
    file: File, array: _Array, arrays: list[_Array], options: ReadOptions
) -> Iterator[Floats]:
    """Yield the times of an array's rows, from the nearest array of times or else from its rate."""
    clocks = [a for a in arrays if a.time_column is not None and a.rows == array.rows]
    if clocks and not options.rate_hz:
        nearest = max(clocks, key=lambda a: list(map(eq, a.position, array.position)))
        yield from _stored_times_s(file, nearest, options)
        return
    if not (rate_hz := options.rate_hz or array.rate_hz or 0) > 0:
        raise InputError("The TSDF metadata gives neither times nor a sample rate: give --rate.")
    for start in range(0, array.rows, _BLOCK_ROWS):
        yield _start_s(array) + np.arange(start, min(start + _BLOCK_ROWS, array.rows)) / rate_hz


def _stored_times_s(file: File, clock: _Array, options: ReadOptions) -> Iterator[Floats]:
    column = clock.time_column or 0
    words = re.split(r"[\W_]+", f"{clock.units[column]} {clock.time_encode}".lower())
    units = [options.time_unit, *(parse_heading("", word).unit for word in words)]
    if not (unit_s := next((TIME_UNITS[unit] for unit in units if unit in TIME_UNITS), None)):
        raise InputError("The unit of the TSDF times is unknown: give --time-unit.")
    is_differential = bool({"delta", "diff", "difference", "differential"} & set(words))
    is_stated = is_differential or {"relative", "absolute"} & set(words)
    origin_s = None
    for rows in _rows(file, clock):
        time_s = rows[:, column] * unit_s
        if origin_s is None:
            # Early files give only `ms` for differences. Unlike times, those do not keep rising.
            if not is_stated and len(time_s) > 2:
                is_rising = (np.diff(time_s) > 0).mean() > 0.75
                is_differential = bool(not is_rising and 0 < np.median(time_s) < _MAX_STEP_S)
            is_unix = not is_differential and time_s[0] > 1e8
            origin_s = 0 if is_unix else _start_s(clock)
        time_s = origin_s + (np.cumsum(time_s) if is_differential else time_s)
        origin_s = time_s[-1] if is_differential else origin_s
        yield time_s


def _start_s(array: _Array) -> float:
    with suppress(ValueError, OverflowError):
        start = datetime.fromisoformat(array.start)
        return start.replace(tzinfo=start.tzinfo or UTC).timestamp()
    return 0


def _array_blocks(
    file: File, array: _Array, layout: Layout, times_s: Iterator[Floats], prefix: str
) -> Iterator[tuple[float, Block]]:
    """Yield the blocks of one array, each with the time at which it starts."""
    done, start_s = 0, 0.0
    for rows, all_s in zip(_rows(file, array), times_s, strict=False):
        count = min(len(rows), len(all_s))
        done += count
        has_time = np.isfinite(all_s[:count])
        time_s, rows = all_s[:count][has_time], rows[:count][has_time]
        caveats = layout.caveats | (set() if has_time.all() else {Caveat.ROWS_WITHOUT_TIME})
        block: Block = {}
        for channel in layout.channels:
            values = (rows[:, channel.columns] * (channel.scale or 1)).astype(np.float32)
            values[~np.isfinite(values).all(axis=1)] = np.nan
            device = block.setdefault(prefix + channel.device, Device(caveats=set(caveats)))
            device.series.setdefault(channel.kind, Series(time_s, values))
        start_s = time_s[0] if len(time_s) else start_s
        yield start_s, block
    if 0 < done < array.rows:
        names = (prefix + channel.device for channel in layout.channels)
        yield start_s, {name: Device(caveats={Caveat.CUT_SHORT}) for name in names}


FORMAT = BinaryFormat("tsdf", (".json",), _recognises, _blocks)

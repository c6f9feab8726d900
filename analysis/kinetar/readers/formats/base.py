"""The interface of a file format, and the types with which it describes a table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from kinetar.caveats import Caveat
from kinetar.readers.formats.series import Device, Kind
from kinetar.readers.tables.table import Head, Siblings, Table


@dataclass(frozen=True)
class Clock:
    """A column of timestamps.

    Attributes:
        column: The zero-based index of the column.
        unit_s: The length of one unit in seconds, or None if it is unknown. It is ignored if the
            timestamps are written as text.
        period_s: The time after which the device's counter overflows, if it does.
        offset_s: How far this clock is ahead of the table's other clocks.
        counts_to: If the column counts samples, the count at which it starts again from 0. Its unit
            then follows from the sample rate.
    """

    column: int
    unit_s: float | None
    period_s: float | None = None
    offset_s: float = 0.0
    counts_to: int | None = None


@dataclass(frozen=True)
class Channel:
    """The columns that hold one kind of reading.

    Attributes:
        kind: What the columns measure.
        columns: The zero-based column indices, usually of x, y and z.
        scale: The factor that converts to m/s², rad/s or µT, or None if the file states no unit.
        clocks: The timestamp columns in order of preference. The first one with enough resolution
            is used.
        device: The file's name for the device, if one table or folder holds several.
    """

    kind: Kind
    columns: tuple[int, ...]
    scale: float | None
    clocks: tuple[Clock, ...]
    device: str = ""


@dataclass(frozen=True)
class Layout:
    """A format's description of one table.

    Attributes:
        channels: The readings in the table. It is empty if the table belongs to the format but
            holds no motion data.
        device_column: The index of a column that names each row's device, if there is one.
        caveats: The assumptions that were needed to interpret the table.
        origin_s: The Unix time at which the timestamps are 0, for formats whose timestamps restart
            with each recording.
        rate_hz: The sample rate, which places the rows of channels that have no timestamps.
    """

    channels: Sequence[Channel]
    device_column: int | None = None
    caveats: frozenset[Caveat] = field(default_factory=frozenset)
    origin_s: float | None = None
    rate_hz: float | None = None


@dataclass(frozen=True)
class Format:
    """A file format of an app or device.

    Attributes:
        name: The name that `Export.format` reports.
        layout: A function that describes a table, or returns None if it is of another format.
        finish: A function that corrects a loaded device in place. It makes the corrections that
            depend on the readings themselves or on other files in the folder.
        fixed_units: Whether only the device itself writes such headers. The time unit is then
            certain, and an unusual sample rate is not treated as a wrong unit.
        find_table: For a format that has no plain row of headings, a function that finds its table,
            or returns None if the document is of another format.
    """

    name: str
    layout: Callable[[Table], Layout | None]
    finish: Callable[[Device, Siblings], None] = lambda device, siblings: None
    fixed_units: bool = False
    find_table: Callable[[Head], Table | None] | None = None

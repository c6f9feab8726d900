"""MbientLab MetaMotion: one file per sensor, identified by its unit and its file name."""

import re
from dataclasses import replace

from kinetar.readers.formats import generic
from kinetar.readers.formats.base import Clock, Format, Layout
from kinetar.readers.tables.table import Table

_MAC_ADDRESS = re.compile(r"(?<![0-9a-f])(?:[0-9a-f]{2}[:.-]?){5}[0-9a-f]{2}(?![0-9a-f])")
_ZONE = re.compile(r"([-+]?)([0-9]{2}):?([0-9]{2})")


def _layout(table: Table) -> Layout | None:
    if not table.find("epoch", "epoc") or not table.find("xaxis", "elapsed"):
        return None
    found, name = generic.layout(table) or Layout(()), table.document.name
    address = "".join(_MAC_ADDRESS.findall(name)[-1:])
    channels = [replace(each, device=address, clocks=_clocks(table)) for each in found.channels]
    found = replace(found, channels=channels)
    return generic.with_gravity_confirmed(found) if "accelerometer" in name else found


def _clocks(table: Table) -> tuple[Clock, ...]:
    """Return the epoch column, and the local time as a fallback.

    The fallback is needed if a spreadsheet has rounded the epoch. The column `elapsed` cannot
    serve, because it restarts in each file.
    """
    clocks = [Clock(table.find("epoch", "epoc")[0], 1e-3)]
    for column in table.find("time", "timestamp"):
        if zone := _ZONE.search(table.headings[column].unit):
            minutes = int(f"{zone[1]}1") * (60 * int(zone[2]) + int(zone[3]))
            clocks.append(Clock(column, None, offset_s=60 * minutes))
    return tuple(clocks)


FORMAT = Format("metamotion", _layout, fixed_units=True)

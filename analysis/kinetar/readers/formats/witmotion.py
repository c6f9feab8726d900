"""WitMotion's apps and PC programs, in English or Chinese. Several sensors may share a file."""

from dataclasses import replace

from kinetar.readers.formats import generic
from kinetar.readers.formats.base import Format, Layout
from kinetar.readers.tables.headings import GYRO_UNITS
from kinetar.readers.tables.table import Table


def _layout(table: Table) -> Layout | None:
    units = {triple.stem: triple.unit for triple in table.triples}
    above = table.lines[: table.header_line]
    is_recognised = (
        "as" in units
        or table.find("chiptime", "片上时间", "设备名称")
        or (units.get("a") == "g" and any("starttime" in line.lower() for line in above))
    )
    if not is_recognised:
        return None
    found = generic.with_gravity_confirmed(generic.layout(table))
    degrees = GYRO_UNITS["deg/s"]  # The unit is °/s, even if a wrong encoding garbled it.
    channels = [
        replace(c, scale=c.scale or degrees) if c.kind.is_rate else c for c in found.channels
    ]
    return replace(found, channels=channels)


FORMAT = Format("witmotion", _layout)

"""WitMotion's apps and PC programs, in English or Chinese. Several sensors may share a file."""

from dataclasses import replace

from kinetar.readers.formats import generic
from kinetar.readers.headings import GYRO_UNITS
from kinetar.readers.layout import Format, Layout
from kinetar.readers.table import Table


def _layout(table: Table) -> Layout | None:
    units = {triple.stem: triple.unit for triple in table.triples}
    above = table.lines[: table.header_line]
    is_own = (
        "as" in units
        or table.find("chiptime", "片上时间", "设备名称")
        or (units.get("a") == "g" and any("starttime" in line.lower() for line in above))
    )
    if not is_own:
        return None
    found = generic.with_gravity_known(generic.layout(table))
    degrees = GYRO_UNITS["deg/s"]  # Whatever a code page has made of the sign.
    channels = [
        replace(c, scale=c.scale or degrees) if c.kind.is_rate else c for c in found.channels
    ]
    return replace(found, channels=channels)


FORMAT = Format("witmotion", _layout)

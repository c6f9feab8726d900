"""MbientLab's MetaMotion: a file for each sensor, told apart by unit and by the file's name."""

import re
from dataclasses import replace

from kinetar.readers.formats import generic
from kinetar.readers.layout import Format, Layout
from kinetar.readers.table import Table

_ADDRESS = re.compile(r"(?<![0-9a-f])(?:[0-9a-f]{2}[:.-]?){5}[0-9a-f]{2}(?![0-9a-f])")


def _layout(table: Table) -> Layout | None:
    if not table.find("epoch", "epoc") or not table.find("xaxis", "elapsed"):
        return None
    found, name = generic.layout(table) or Layout(()), table.document.name
    owner = "".join(_ADDRESS.findall(name)[-1:])
    found = replace(found, channels=[replace(each, device=owner) for each in found.channels])
    return generic.with_gravity_known(found) if "accelerometer" in name else found


FORMAT = Format("metamotion", _layout, fixed_units=True)

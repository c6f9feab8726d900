"""Kinetar's own format: `t` and any of the triples `ax…`, `gx…`, `mx…`, in SI units and µT."""

from kinetar.readers.formats.base import Channel, Clock, Format, Layout
from kinetar.readers.formats.series import Kind
from kinetar.readers.tables.table import Table

_KINDS = {"a": Kind.ACCEL, "g": Kind.GYRO, "m": Kind.FIELD, "lineara": Kind.LINEAR}


def _layout(table: Table) -> Layout | None:
    if "t" not in table.names:
        return None
    triples = [triple for triple in table.triples if triple.stem in _KINDS]
    clock = table.names.index("t")
    if not triples or table.headings[clock].unit or any(triple.unit for triple in triples):
        return None  # The generic format reads tables that state their units.
    stated = table.preamble
    scales = {"a": stated.accel_scale, "lineara": stated.accel_scale, "g": stated.gyro_scale}
    clocks = (Clock(clock, stated.time_unit_s or 1.0),)
    return Layout(
        [Channel(_KINDS[t.stem], t.columns, scales.get(t.stem) or 1.0, clocks) for t in triples]
    )


FORMAT = Format("plain", _layout)

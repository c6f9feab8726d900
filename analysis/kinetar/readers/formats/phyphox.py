"""phyphox: one table per sensor.

The app's clock stops while a recording is paused, and only the metadata shows the pause.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from kinetar.caveats import Caveat
from kinetar.readers.formats import generic
from kinetar.readers.formats.base import Format, Layout
from kinetar.readers.formats.series import Device, Series
from kinetar.readers.tables import cells
from kinetar.readers.tables.table import Siblings, Table, metadata_rows

_STEMS = ("", "acceleration", "linearacceleration", "gyroscope", "magneticfield", "gravity")
_UNITS = ("m/s2", "rad/s", "ut")


def _layout(table: Table) -> Layout | None:
    has_metadata = "metadata device" in table.siblings or {"device", "time"} <= {*table.siblings}
    is_built_in = table.headings[0][1:] == ("time", "s") and all(
        triple.stem in _STEMS and triple.unit in _UNITS for triple in table.triples
    )
    if not (has_metadata or is_built_in) or (found := generic.layout(table)) is None:
        return None
    # A custom experiment may state no units, in which case SI units are assumed.
    channels = [
        replace(
            channel,
            scale=channel.scale or 1.0,
            clocks=tuple(replace(clock, unit_s=clock.unit_s or 1.0) for clock in channel.clocks),
        )
        for channel in found.channels
    ]
    caveats = set(found.caveats)
    if any(channel.scale is None for channel in found.channels):
        caveats.add(Caveat.UNITS_ASSUMED)
    if is_built_in and (table.find("accelerationx") or table.document.name == "accelerometer"):
        caveats.discard(Caveat.GRAVITY_ASSUMED)
    return replace(found, channels=channels, caveats=frozenset(caveats))


def _finish(device: Device, siblings: Siblings) -> None:
    """Shift the samples after each pause by its length, so that the pause appears as a gap."""
    starts = []
    for event in metadata_rows(siblings.get("time") or siblings.get("metadata time"), "event"):
        with suppress(KeyError, ValueError):
            times_s = [cells.parse_number(event[name]) for name in ("experimenttime", "systemtime")]
            starts += [times_s] if event["event"] == "start" and np.isfinite(times_s).all() else []
    if len(starts) < 2:
        return
    experiment_s, system_s = np.array(sorted(starts)).T
    paused_s = np.maximum.accumulate(system_s - experiment_s - (system_s[0] - experiment_s[0]))
    for kind, series in device.series.items():
        if series.time_s.max() > experiment_s[1]:
            delay_s = paused_s[(np.searchsorted(experiment_s, series.time_s, "right") - 1).clip(0)]
            device.series[kind] = Series(series.time_s + delay_s, series.values)
            device.caveats.add(Caveat.PAUSED)


FORMAT = Format("phyphox", _layout, _finish)

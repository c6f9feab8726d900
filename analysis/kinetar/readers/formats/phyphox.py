"""phyphox: a table for each sensor. Its clock stands still in a pause, as only its notes show."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from kinetar.caveats import Caveat
from kinetar.readers import cells
from kinetar.readers.formats import generic
from kinetar.readers.layout import Format, Layout
from kinetar.readers.series import Device, Series
from kinetar.readers.table import Neighbours, Table, records_of

_STEMS = ("", "acceleration", "linearacceleration", "gyroscope", "magneticfield", "gravity")
_UNITS = ("m/s2", "rad/s", "ut")


def _layout(table: Table) -> Layout | None:
    has_notes = "metadata device" in table.neighbours or {"device", "time"} <= {*table.neighbours}
    is_built_in = table.headings[0][1:] == ("time", "s") and all(
        triple.stem in _STEMS and triple.unit in _UNITS for triple in table.triples
    )
    if not (has_notes or is_built_in) or (found := generic.layout(table)) is None:
        return None
    # An experiment of the user's own may name no units.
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


def _finish(device: Device, neighbours: Neighbours) -> None:
    starts = []
    for event in records_of(neighbours.get("time") or neighbours.get("metadata time"), "event"):
        with suppress(KeyError, ValueError):
            times_s = [cells.number(event[name]) for name in ("experimenttime", "systemtime")]
            starts += [times_s] if event["event"] == "start" and np.isfinite(times_s).all() else []
    if len(starts) < 2:
        return
    own_s, real_s = np.array(sorted(starts)).T
    lost_s = np.maximum.accumulate(real_s - own_s - (real_s[0] - own_s[0]))
    for kind, series in device.series.items():
        if series.time_s.max() > own_s[1]:
            delay_s = lost_s[(np.searchsorted(own_s, series.time_s, "right") - 1).clip(0)]
            device.series[kind] = Series(series.time_s + delay_s, series.values)
            device.caveats.add(Caveat.PAUSED)


FORMAT = Format("phyphox", _layout, _finish)

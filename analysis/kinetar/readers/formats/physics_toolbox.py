"""Physics Toolbox Sensor Suite. On Android each event of any sensor makes a row, the rest held."""

import numpy as np
from scipy.constants import g

from kinetar.arrays import norms
from kinetar.caveats import Caveat
from kinetar.readers.layout import Channel, Clock, Format, Layout
from kinetar.readers.series import Device, Kind, Series
from kinetar.readers.table import Neighbours, Table

_JUDGED_ROWS = 200_000
_LONGEST_PERIOD_S = 0.2  # Of Android's slowest setting.
_TRIPLES = {
    "gf": (Kind.ACCEL, g, ("", "g")),
    "a": (Kind.LINEAR, 1.0, ("", "m/s2")),
    "w": (Kind.GYRO, 1.0, ("", "rad/s")),
    "b": (Kind.FIELD, 1.0, ("", "ut")),
}


def _layout(table: Table) -> Layout | None:
    units = {triple.stem: triple.unit for triple in table.triples}
    fits = all(stem in _TRIPLES and unit in _TRIPLES[stem][2] for stem, unit in units.items())
    # Others write `time,ax,ay,az` too, but with gravity, and without the total.
    is_own = "gf" in units or (fits and ("w" in units or table.find("at", "atotal")))
    is_bare = fits and units == {"a": ""} and sum(map(bool, table.names)) == 4
    if "time" not in table.names or not (is_own or is_bare):
        return None
    clock = table.names.index("time")
    if table.headings[clock].unit not in ("", "s"):
        return None
    own = (triple for triple in table.triples if triple.stem in _TRIPLES)
    return Layout(
        [
            Channel(_TRIPLES[t.stem][0], t.columns, _TRIPLES[t.stem][1], (Clock(clock, 1.0),))
            for t in own
        ]
    )


def _finish(device: Device, _: Neighbours) -> None:
    if Kind.ACCEL in device.series:
        _settle_signs(device)
    several = len(device.series) > 1
    for kind, series in list(device.series.items()):
        started = np.logical_or.accumulate(np.nan_to_num(series.values).any(axis=1))
        if started.any():
            device.series[kind] = _fresh(series.only(started)) if several else series.only(started)
        else:
            del device.series[kind]


def _settle_signs(device: Device) -> None:
    """On iOS the g-force alone is reversed. The right sign leaves a steady gravity."""
    total, linear = device.series[Kind.ACCEL], device.series.get(Kind.LINEAR)
    if linear is not None and linear.time_s is total.time_s:
        force, rest = total.values[:_JUDGED_ROWS], linear.values[:_JUDGED_ROWS]
        sizes = [norms((sign * force - rest)[force.any(axis=1)]) for sign in (1, -1)]
        standard, ios = (np.std(each) if len(each) else 0 for each in sizes)
        if min(standard, ios) < 0.75 * max(standard, ios):
            device.ios_signs = bool(ios < standard)
            del device.series[Kind.LINEAR]
            return
    device.caveats.add(Caveat.SIGNS_ASSUMED)


def _fresh(series: Series) -> Series:
    """Without held values. One that outstays its sensor's period was read anew, and is kept."""
    changed = np.r_[True, (series.values[1:] != series.values[:-1]).any(axis=1)]
    changes_s = series.time_s[changed]
    if changed.mean() > 0.8 or len(changes_s) < 3:
        return series
    period_s = min(float(np.median(np.diff(changes_s))), _LONGEST_PERIOD_S)
    if period_s <= 0:
        return series
    age_s = series.time_s - changes_s[np.cumsum(changed) - 1]
    ticks = age_s // (1.5 * period_s)
    return series.only(changed | (np.diff(ticks, prepend=0) > 0))


FORMAT = Format("physics-toolbox", _layout, _finish)

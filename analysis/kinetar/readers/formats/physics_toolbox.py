"""Physics Toolbox Sensor Suite.

On Android, every event of any sensor writes a row, in which the other sensors repeat their last
values.
"""

import numpy as np
from scipy.constants import g

from kinetar.arrays import norms
from kinetar.caveats import Caveat
from kinetar.readers.formats.base import Channel, Clock, Format, Layout
from kinetar.readers.formats.series import Device, Kind, Series
from kinetar.readers.tables.table import Siblings, Table

_MAX_CHECKED_ROWS = 200_000
_MAX_PERIOD_S = 0.2  # The sample period of Android's slowest setting.
_TRIPLES = {
    "gf": (Kind.ACCEL, g, ("", "g")),
    "a": (Kind.LINEAR, 1.0, ("", "m/s2")),
    "w": (Kind.GYRO, 1.0, ("", "rad/s")),
    "b": (Kind.FIELD, 1.0, ("", "ut")),
}


def _layout(table: Table) -> Layout | None:
    units = {triple.stem: triple.unit for triple in table.triples}
    fits = all(stem in _TRIPLES and unit in _TRIPLES[stem][2] for stem, unit in units.items())
    # Other loggers also write `time,ax,ay,az`, but they include gravity and have no column for the
    # total.
    is_recognised = "gf" in units or (fits and ("w" in units or table.find("at", "atotal")))
    is_bare = fits and units == {"a": ""} and sum(map(bool, table.names)) == 4
    if "time" not in table.names or not (is_recognised or is_bare):
        return None
    clock = table.names.index("time")
    if table.headings[clock].unit not in ("", "s"):
        return None
    triples = (triple for triple in table.triples if triple.stem in _TRIPLES)
    return Layout(
        [
            Channel(_TRIPLES[t.stem][0], t.columns, _TRIPLES[t.stem][1], (Clock(clock, 1.0),))
            for t in triples
        ]
    )


def _finish(device: Device, _: Siblings) -> None:
    """Detect the signs, and drop the leading zeros and repeated values of each sensor."""
    if Kind.ACCEL in device.series:
        _detect_signs(device)
    several = len(device.series) > 1
    for kind, series in list(device.series.items()):
        started = np.logical_or.accumulate(np.nan_to_num(series.values).any(axis=1))
        if started.any():
            device.series[kind] = (
                _drop_repeats(series.select(started)) if several else series.select(started)
            )
        else:
            del device.series[kind]


def _detect_signs(device: Device) -> None:
    """Detect whether the g-force has the reversed signs of iOS.

    iOS reverses the g-force but not the linear acceleration. With the right sign, their difference
    is gravity, whose magnitude is steady.
    """
    total, linear = device.series[Kind.ACCEL], device.series.get(Kind.LINEAR)
    if linear is not None and linear.time_s is total.time_s:
        force, without_gravity = total.values[:_MAX_CHECKED_ROWS], linear.values[:_MAX_CHECKED_ROWS]
        gravity_magnitudes = [
            norms((sign * force - without_gravity)[force.any(axis=1)]) for sign in (1, -1)
        ]
        standard_std, ios_std = (np.std(each) if len(each) else 0 for each in gravity_magnitudes)
        if min(standard_std, ios_std) < 0.75 * max(standard_std, ios_std):
            device.ios_signs = bool(ios_std < standard_std)
            del device.series[Kind.LINEAR]
            return
    device.caveats.add(Caveat.SIGNS_ASSUMED)


def _drop_repeats(series: Series) -> Series:
    """Drop the rows that only repeat a sensor's last reading.

    A value that lasts longer than the sensor's period was measured again, and is kept.
    """
    changed = np.r_[True, (series.values[1:] != series.values[:-1]).any(axis=1)]
    changes_s = series.time_s[changed]
    if changed.mean() > 0.8 or len(changes_s) < 3:
        return series
    period_s = min(float(np.median(np.diff(changes_s))), _MAX_PERIOD_S)
    if period_s <= 0:
        return series
    age_s = series.time_s - changes_s[np.cumsum(changed) - 1]
    ticks = age_s // (1.5 * period_s)
    return series.select(changed | (np.diff(ticks, prepend=0) > 0))


FORMAT = Format("physics-toolbox", _layout, _finish)

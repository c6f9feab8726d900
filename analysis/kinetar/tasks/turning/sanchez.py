"""The 20 indicators of Sánchez-Fernández et al. 2023, Table 2.

The paper does not define wobble or the decrements. docs/measures.md gives our definitions.
"""

import numpy as np

from kinetar.arrays import Floats, unit
from kinetar.orientation.motion import Motion
from kinetar.segmentation.bout import Bout
from kinetar.signals.filters import displacement, high_pass

_STAGES = ("first", "second", "last")
_WOBBLE_HIGH_PASS_HZ = 0.5
_MIN_WOBBLE_S = 2.0


def sanchez_indicators(bout: Bout, halts: int, motion: Motion) -> dict[str, float]:
    """Return the indicators that can be computed, by measure key.

    Args:
        bout: The turns.
        halts: The number of halts in the bout.
        motion: The sensor's motion, from which the wobble is computed.
    """
    gapless = bout.gapless_strokes
    if len(gapless) < 2:
        return {}
    time_s = bout.signals.time_s[[(s.motion_start + s.motion_end) // 2 for s in gapless]]
    sizes_deg = np.array([stroke.size_deg for stroke in gapless])
    rates_deg_s = np.array([stroke.peak_deg_s for stroke in gapless])
    values = {"halts_and_hesitations": float(halts), **_wobble(bout, motion)}
    for name, series in (("amplitude_deg", sizes_deg), ("velocity_deg_s", rates_deg_s)):
        low, median, high = np.quantile(series, [0.25, 0.5, 0.75])
        figures = {
            "mean": series.mean(),
            "sd": series.std(ddof=1),
            "median": median,
            "iqr": high - low,
        }
        values |= {f"{figure}_{name}": float(value) for figure, value in figures.items()}

    inner = np.arange(1, len(gapless) - 1)  # The outer strokes start and end at rest.
    for stage, rows in zip(_STAGES, np.array_split(inner, 3), strict=True):
        if len(rows) >= 2:
            since_s = time_s[rows] - time_s[rows[0]]
            fade_deg_s, _ = np.polyfit(since_s, sizes_deg[rows], 1)
            slope, start_deg_s = np.polyfit(since_s, rates_deg_s[rows], 1)
            values[f"amplitude_loss_{stage}_deg"] = -fade_deg_s * since_s[-1]
            values[f"velocity_loss_{stage}_pct"] = -100 * slope * since_s[-1] / max(start_deg_s, 1)
            values[f"velocity_slope_{stage}_deg_s2"] = slope
    return values


def _wobble(bout: Bout, motion: Motion) -> dict[str, float]:
    """Measure how far the forearm's axis moves at the sensor. This needs an accelerometer."""
    signals = motion.signals
    is_short = len(signals.missing[bout.part]) < signals.count(_MIN_WOBBLE_S)
    if signals.accel_ms2 is None or is_short:
        return {}
    step_s, turned = signals.step_s, motion.orientation
    path_m = displacement(turned.apply(signals.accel_ms2), _WOBBLE_HIGH_PASS_HZ, step_s)[bout.part]
    # The sensor lies off the axis and circles it even on a steady arm, so that path is subtracted.
    radial = np.linalg.svd(bout.axis[None])[2][1:]
    circles = _filtered_like_displacement(turned.as_matrix() @ radial.T, step_s)
    circling = circles[bout.part].reshape(-1, 2)
    offset_m = np.linalg.lstsq(circling, path_m.ravel())[0]
    wobble_m = path_m - (circling @ offset_m).reshape(-1, 3)
    along = unit(turned[bout.part].apply(bout.axis).mean(axis=0))
    return {
        "wobble_cm": _rms_cm(wobble_m),
        "wobble_across_cm": _rms_cm(np.cross(wobble_m, along)),
    }


def _filtered_like_displacement(path: Floats, step_s: float) -> Floats:
    for _ in range(3):  # `displacement` applies its high-pass three times.
        path = high_pass(path, _WOBBLE_HIGH_PASS_HZ, step_s)
    return path


def _rms_cm(vectors_m: Floats) -> float:
    return float(100 * np.sqrt((vectors_m**2).sum(axis=1).mean()))

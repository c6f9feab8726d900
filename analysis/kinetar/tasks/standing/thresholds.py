"""The settings of a standing task. `rules.toml` holds and explains the thresholds' values."""

from dataclasses import dataclass
from typing import Literal

from kinetar.scoring.thresholds import Thresholds

Focus = Literal["rise", "walk", "freeze"]
"""The kind of event by which a task is scored."""

_TwoSteps = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class StandingThresholds(Thresholds):
    """The thresholds of a standing task."""

    slow_rise_s: float | None = None
    slow_m_s: _TwoSteps | None = None
    short_stride_m: _TwoSteps | None = None
    slow_spm: _TwoSteps | None = None
    slow_turn_s: _TwoSteps | None = None
    freezes: _TwoSteps | None = None
    long_freeze_s: float | None = None

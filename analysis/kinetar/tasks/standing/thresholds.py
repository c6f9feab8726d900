"""The settings of a standing task. `rules.toml` holds and explains the thresholds' values."""

from dataclasses import dataclass

from kinetar.scoring.thresholds import Thresholds


@dataclass(frozen=True, kw_only=True)
class StandingThresholds(Thresholds):
    """The thresholds of a standing task."""

"""The thresholds of hand turning. `rules.toml` holds and explains their values."""

from dataclasses import dataclass

from kinetar.scoring.thresholds import RepetitionThresholds


@dataclass(frozen=True, kw_only=True)
class TurningThresholds(RepetitionThresholds):
    """The thresholds of a repeated movement, and the size from which tremor is reported."""

    visible_cm: float

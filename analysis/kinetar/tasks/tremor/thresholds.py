"""The settings of a tremor task. `rules.toml` holds and explains the thresholds' values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

from kinetar.errors import InputError
from kinetar.scoring.thresholds import Steps, Thresholds

Condition = Literal["rest", "hold", "movement"]
"""What the limb does during the task. It is also the name of the assessment's only phase."""


@dataclass(frozen=True, kw_only=True)
class TremorThresholds(Thresholds):
    """The peak-to-peak sizes from which a tremor scores 1, and 2, 3 and 4.

    Attributes:
        visible_cm: The size that gives 1.
        large_cm: The sizes that give 2, 3 and 4.
        handheld_visible_cm: Replaces `visible_cm` for a hand-held sensor, if the task has it.
        handheld_large_cm: Replaces `large_cm` likewise.
    """

    visible_cm: float
    large_cm: Steps
    handheld_visible_cm: float | None = None
    handheld_large_cm: Steps | None = None

    def __post_init__(self) -> None:
        for prefix, handheld in (("", False), ("handheld_", True)):
            visible_cm, large_cm, *_ = self.steps_cm(handheld=handheld)
            if visible_cm >= large_cm:
                raise InputError(f"{prefix}visible_cm must be under the first of {prefix}large_cm.")

    def steps_cm(self, *, handheld: bool) -> tuple[float, ...]:
        """Return the four sizes that give 1 to 4, for a sensor that is `handheld` or not."""
        if handheld and self.handheld_visible_cm and self.handheld_large_cm:
            return self.handheld_visible_cm, *self.handheld_large_cm
        return self.visible_cm, *self.large_cm

    def override(self, changes: Mapping[str, Any]) -> Self:
        """Return a copy with the values of a site's TOML table `changes`.

        A table that names no hand-held threshold sets the thresholds of every sensor.

        Raises:
            InputError: A key does not apply to the task, or a value has the wrong form.
        """
        changed = super().override(changes)
        if changes and not any(key.startswith("handheld_") for key in changes):
            return replace(changed, handheld_visible_cm=None, handheld_large_cm=None)
        return changed

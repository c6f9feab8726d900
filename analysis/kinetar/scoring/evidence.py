"""What a task's rules have been compared with. It is shown beside every score.

Each figure is stated once, in the task's definition. The validation tests recompute it from the
data, and check that the README and docs/validation.md repeat it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from kinetar.results import Notice


@dataclass(frozen=True, kw_only=True)
class RatedComparison:
    """The agreement of a task's rules with clinicians' ratings.

    Attributes:
        data: What was rated, and in how many people. It completes "Compared with clinicians'
            ratings of".
        kappa_linear: The linear kappa under cross-validation.
        interval: Its 95 % confidence interval.
        held_out: What each fold of the cross-validation left out, such as "each person". It is
            None if nothing was fitted to these ratings.
        experts_kappa_linear: The linear kappa between experts on this item, if it is known.
    """

    data: str
    kappa_linear: float
    interval: tuple[float, float]
    held_out: str | None
    experts_kappa_linear: float | None

    def __str__(self) -> str:
        low, high = self.interval
        between_experts = (
            "how well experts agree with each other is unknown"
            if self.experts_kappa_linear is None
            else f"experts reach {self.experts_kappa_linear:.2f} with each other on other videos"
        )
        fitting = (
            f"The thresholds were chosen on these ratings, so the kappa leaves out {self.held_out} "
            "in turn."
            if self.held_out
            else "Nothing was fitted to these ratings."
        )
        return (
            f"Compared with clinicians' ratings of {self.data}: linear kappa "
            f"{self.kappa_linear:.2f} (95 % interval {low:.2f} to {high:.2f}); {between_experts}. "
            f"{fitting}"
        )


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """What is known about a task's built-in rules.

    Attributes:
        rated: The comparison with clinicians' ratings, if there are any for this task.
        remarks: Sentences on other checks and on limits. Without ratings, they say where the
            thresholds come from.
    """

    rated: RatedComparison | None = None
    remarks: str

    def __str__(self) -> str:
        return f"{self.rated or _NEVER_RATED} {self.remarks}"


_NEVER_RATED = "Never compared with clinicians' ratings."


def validation_text(evidence: Evidence, *, has_site_thresholds: bool) -> str:
    """Return the text that goes beside a score from the rules.

    Args:
        evidence: What is known about the task's built-in rules.
        has_site_thresholds: Whether a site has changed the thresholds, so that the evidence does
            not apply.
    """
    if has_site_thresholds:
        return "Provisional: this site's thresholds, not validated against clinicians' ratings."
    return f"Provisional: built-in thresholds, not validated clinically. {evidence}"


def unlike_training(anomalies: Sequence[str]) -> Notice:
    """Return the warning that a model's input is unlike its training data, by these `anomalies`."""
    listed = "; ".join(anomalies)
    message = f"This is unlike what the scorer learnt from, so doubt its score: {listed}."
    return Notice("unlike-training", message)

"""Scores finger taps by the model, and raises the score for what the model does not see."""

from collections.abc import Mapping
from dataclasses import replace

from kinetar.measures.repetition import Repetition
from kinetar.scoring.repetition import fading_finding, halt_findings
from kinetar.scoring.thresholds import RepetitionThresholds
from kinetar.scoring.verdict import Verdict, round_half_up
from kinetar.tasks.tapping.camera.model import TappingModel

# A fade hardly changed the experts' ratings in the training data, so it only rules out a 0.
_MAX_FADE_GRADE = 1.0


def score_taps(
    model: TappingModel,
    features: Mapping[str, float],
    first_ten: Repetition,
    thresholds: RepetitionThresholds,
) -> Verdict:
    """Return the model's score, or that of the rules for halts and fading if it is higher.

    The model's medians and quartiles ignore a few halts, however long they are.

    Args:
        model: The tapping model.
        features: Its inputs.
        first_ten: The measures of the cycles that the scale rates.
        thresholds: The task's thresholds, of which `uses_site_limits` names those that count.
    """
    findings = halt_findings(first_ten, thresholds)
    if fade := fading_finding(first_ten, thresholds):
        findings.append(replace(fade, grade=min(fade.grade, _MAX_FADE_GRADE)))
    by_model = model.continuous(features)
    continuous, reasons = by_model, model.reasons(features)
    for finding in sorted(findings, key=lambda finding: finding.grade):
        if score := round_half_up(finding.grade):
            continuous = max(continuous, int(100 * finding.grade) / 100)
            place = 0 if finding.grade > by_model else len(reasons)
            reasons.insert(place, f"{finding.text} (gives at least {score})")
    return Verdict(continuous, tuple(reasons), model.rating_model.probabilities(continuous))


def uses_site_limits(thresholds: RepetitionThresholds, built_in: RepetitionThresholds) -> bool:
    """Return whether `thresholds` differ from the `built_in` ones in what `score_taps` reads."""
    keys = ("interruptions", "long_freeze_s", "decrement_pct")
    return any(getattr(thresholds, key) != getattr(built_in, key) for key in keys)

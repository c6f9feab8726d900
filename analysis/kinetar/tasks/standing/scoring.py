"""The provisional rules for items 3.9 to 3.11.

The sensors give the lower scores. The higher ones depend on hands, a walking aid or a helper, and
come only from what the patient says.
"""

from collections.abc import Mapping

import numpy as np

from kinetar.recording import Support
from kinetar.scoring.findings import Finding, graded, worst_of
from kinetar.scoring.verdict import Verdict
from kinetar.tasks.standing.thresholds import StandingThresholds

Values = Mapping[str, float | None]

_HELPER = Finding(4, "The patient reports that another person helped")


def score_rise(values: Values, thresholds: StandingThresholds, support: Support | None) -> Verdict:
    """Score item 3.9 from the measures `values` of a rise, and the `support` that was reported."""
    attempts = int(values["rise_attempts"] or 1)
    tries = Finding(0, "Up at the first attempt")
    if attempts > 1:
        tries = Finding(1, f"The rise took {attempts} attempts")
    pushed = None
    if support in (Support.HANDS, Support.AID):
        means = "their hands" if support is Support.HANDS else "a walking aid"
        pushed = Finding(2, f"The patient reports using {means}")
        if attempts > 1:
            pushed = Finding(3, f"{pushed.text}, and still fell back")
    limit = (thresholds.slow_rise_s,) if thresholds.slow_rise_s else None
    speed = graded(values["rise_s"], limit, ("Normal rise", "Slow rise"), " s")
    return worst_of([speed, tries, pushed, _HELPER if support is Support.HELPER else None])


def score_walk(values: Values, thresholds: StandingThresholds, support: Support | None) -> Verdict:
    """Score item 3.10 from the measures `values` of a walk, and the `support` that was reported."""
    speed = graded(values["speed_m_s"], thresholds.slow_m_s, ("Normal speed", "Slow"), " m/s")
    cadence = graded(
        values["cadence_spm"], thresholds.slow_spm, ("Normal cadence", "Slow"), " steps/min"
    )
    strides = ("Normal strides", "Short strides")
    turning = ("Normal turning", "Slow turning")
    # Hands count for nothing here, because most people use them to leave the chair.
    reported = {
        Support.AID: Finding(3, "The patient reports using a walking aid"),
        Support.HELPER: _HELPER,
    }
    return worst_of(
        [
            speed or cadence,
            graded(values["stride_length_m"], thresholds.short_stride_m, strides, " m"),
            graded(values["half_turn_s"], thresholds.slow_turn_s, turning, " s", " for 180°"),
            *_freezing(values, thresholds),
            reported.get(support or Support.NONE),
        ]
    )


def score_freezing(values: Values, thresholds: StandingThresholds) -> Verdict:
    """Score item 3.11 from the measures `values` of turning on the spot, which can show up to 2."""
    verdict = worst_of(_freezing(values, thresholds))
    if verdict.score < 2:
        return verdict
    limit = "A 3 or a 4 needs freezing in straight walking, which this task cannot show"
    return Verdict(verdict.continuous, (*verdict.reasons, limit))


def _freezing(values: Values, thresholds: StandingThresholds) -> list[Finding]:
    number, longest_s = values["freezes"], values["longest_freeze_s"] or 0
    if number is None or thresholds.freezes is None:
        return []
    if not number:
        return [Finding(0, "No freezing")]
    text = f"{number:g} freeze{'s' * (number > 1)}, for {values['frozen_pct']:.0f} % of the time"
    findings = [Finding(int(np.searchsorted(thresholds.freezes, number, side="right")), text)]
    if thresholds.long_freeze_s and longest_s >= thresholds.long_freeze_s:
        text = f"A long freeze of {longest_s:.1f} s, over {thresholds.long_freeze_s:g} s"
        findings.append(Finding(2, text))
    return findings

"""Measures tremor in a prepared recording, for the tremor tasks and for the pauses of others."""

from collections.abc import Sequence
from dataclasses import replace

from kinetar.measures.tremor import LEVER_ARM_M, Tremor, measure_tremor
from kinetar.measures.tremor_spectra import Spectrogram, spectrogram_of
from kinetar.results import Notice, Span
from kinetar.tasks.preparation import Prepared


def spectra_during(prepared: Prepared, parts: Sequence[Span]) -> Spectrogram | None:
    """Return the spectra of the lead sensor of `prepared`, or None if `parts` are too short."""
    lever_arm_m = LEVER_ARM_M[prepared.placement]
    lead = prepared.lead
    if prepared.linear_ms2 is not None:
        lead = replace(lead, signals=replace(lead.signals, accel_ms2=prepared.linear_ms2))
    return spectrogram_of(lead, lever_arm_m, parts, has_gyro=prepared.has_gyro)


def is_amplitude_estimated(prepared: Prepared) -> bool:
    """Return whether `prepared` lacks acceleration, so that a tremor's size is an estimate."""
    return prepared.lead.signals.accel_ms2 is None and prepared.linear_ms2 is None


def tremor_during(prepared: Prepared, parts: Sequence[Span], visible_cm: float) -> Tremor | None:
    """Measure the tremor at the lead sensor, while the limb is meant to keep still.

    Args:
        prepared: The recording.
        parts: The intervals to measure in.
        visible_cm: The smallest peak-to-peak size that counts as tremor.

    Returns:
        The measures, or None if the intervals are too short, or if slow movement would mimic or
        hide a tremor in most of them.
    """
    spectra = spectra_during(prepared, parts)
    tremor = measure_tremor(spectra, visible_cm, moving=False) if spectra else None
    return tremor if tremor and tremor.masked_s <= tremor.judged_s else None


def amplitude_warnings(prepared: Prepared) -> list[Notice]:
    """Return the warning that a tremor's size is an estimate, if `prepared` lacks acceleration."""
    if not is_amplitude_estimated(prepared):
        return []
    message = (
        "With a gyroscope alone, the tremor's centimetres are an estimate from a lever arm of "
        f"{100 * LEVER_ARM_M[prepared.placement]:.0f} cm."
    )
    return [Notice("estimated-amplitude", message)]

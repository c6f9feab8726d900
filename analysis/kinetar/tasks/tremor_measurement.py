"""Measures tremor in a prepared recording, for the tremor tasks and for the pauses of others."""

from collections.abc import Sequence

from kinetar.measures.tremor import LEVER_ARM_M, Tremor, measure_tremor, spectrogram_of
from kinetar.results import Notice, Span
from kinetar.tasks.preparation import Prepared


def tremor_during(
    prepared: Prepared, parts: Sequence[Span], visible_cm: float, *, moving: bool = False
) -> Tremor | None:
    """Measure the tremor at the lead sensor.

    Args:
        prepared: The recording.
        parts: The intervals to measure in.
        visible_cm: The smallest peak-to-peak size that counts as tremor.
        moving: Whether the limb is meant to move in those intervals.

    Returns:
        The measures, or None if the intervals are too short, or the limb never keeps still in them.
    """
    spectra = spectrogram_of(prepared.lead, prepared.placement, parts, has_gyro=prepared.has_gyro)
    return measure_tremor(spectra, visible_cm, moving=moving) if spectra else None


def amplitude_warnings(prepared: Prepared) -> list[Notice]:
    """Return the warning that a tremor's size is an estimate, if `prepared` lacks acceleration."""
    if prepared.lead.signals.accel_ms2 is not None:
        return []
    message = (
        "With a gyroscope alone, the tremor's centimetres are an estimate from a lever arm of "
        f"{100 * LEVER_ARM_M[prepared.placement]:.0f} cm."
    )
    return [Notice("estimated-amplitude", message)]

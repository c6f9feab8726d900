"""What the camera's scores have been compared with. It is shown beside each of them."""

from kinetar.scoring.evidence import Evidence, RatedComparison, validation_text
from kinetar.tasks.tapping.camera.model import model_file

MODEL_NAME = "camera-tapping-1"
"""The tapping model's name in assessments. Raise its number whenever `model.toml` changes."""

# tests/validation/test_camera.py computes these figures.
OTHER_HOSPITAL = RatedComparison(
    data="40 hands of 14 patients at another hospital, as landmarks from video",
    kappa_linear=0.28,
    interval=(0.01, 0.46),
    held_out=None,
    experts_kappa_linear=0.48,
)

_NO_TREMOR = "Tremor and involuntary movement are not measured by camera."


def model_validation(*, has_site_limits: bool) -> str:
    """Return the tapping model's card in words.

    Args:
        has_site_limits: Whether a site has changed the limits for halts and fading.
    """
    card = model_file()["card"]
    low, high = card["kappa_interval"]
    site = (
        "This site has its own limits for halts and fading, which that comparison did not have. "
        if has_site_limits
        else ""
    )
    return (
        "Provisional: a built-in model, not validated clinically. "
        f"It learnt from experts' ratings of {card['videos']} videos of {card['people']} people "
        "(Islam et al. 2023, MIT licence), with a linear kappa of "
        f"{card['kappa_linear']:.2f} ({low:.2f} to {high:.2f}) on people left out. "
        f"{OTHER_HOSPITAL} {site}No recording from a patient's phone has been compared with "
        f"ratings. {_NO_TREMOR}"
    )


def rules_validation(*, has_site_thresholds: bool) -> str:
    """Return the text beside a score of hand opening, which says if it `has_site_thresholds`."""
    evidence = Evidence(
        remarks="Hand opening by camera is unvalidated: it was checked on simulated hands only, "
        "and its thresholds come from judgement, for a sensor on the finger."
    )
    return f"{validation_text(evidence, has_site_thresholds=has_site_thresholds)} {_NO_TREMOR}"

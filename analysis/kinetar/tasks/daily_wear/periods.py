"""A model's verdict on each few waking hours around a dose, which its thresholds were made for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from kinetar.results import METHOD_VERSION, Span
from kinetar.tasks.daily_wear import severity
from kinetar.tasks.daily_wear.model import WIDTHS, WearModel
from kinetar.tasks.daily_wear.rounds import FULL_BAND_RATE_HZ, Round, Wear
from kinetar.tasks.daily_wear.severity import DEGREES, Severity, Verdict

BEFORE_DOSE_S, AFTER_DOSE_S = 3600, 3 * 3600
_LEAST_AWAKE_S = 2 * 3600 - 60  # Two hours of samples end just short of the hour.


@dataclass(frozen=True, kw_only=True)
class Period(Verdict):
    start_s: float
    end_s: float
    dose_s: float | None
    rounds: int
    sensors: str


@dataclass(frozen=True, kw_only=True)
class Fluctuation:
    severity: Severity | None = None
    unscored: str | None = None
    """Why there is no severity."""
    periods: tuple[Period, ...] = ()
    model: str | None = None
    notes: tuple[str, ...] = ()
    """How the model was validated, and why to doubt it. Show them with the severity."""


WITHOUT_A_MODEL = Fluctuation(
    unscored="A severity needs a model, and Kinetar ships none: enter two or more motor totals in "
    "times of wear for each of ten patients, and train one."
)


def judge(wear: Wear, model: WearModel, doses_s: Sequence[float]) -> Fluctuation:
    card = model.card
    if wear.rate_hz < FULL_BAND_RATE_HZ <= card.lowest_rate_hz:
        unscored = f"The model has seen no rate as low as {wear.rate_hz:g} Hz: record at 50 Hz."
        return Fluctuation(unscored=unscored, model=card.name)
    periods = [
        period
        for span, dose_s in _spans(wear.rounds, doses_s)
        if (period := _judge(wear, model, span, dose_s))
    ]
    if not periods:
        around = "from an hour before a dose to three after" if doses_s else "within four"
        unscored = f"A severity needs two waking hours of wear {around}."
        return Fluctuation(unscored=unscored, model=card.name)
    notes = [card.validation(sensors) for sensors in sorted({each.sensors for each in periods})]
    notes += ["No time of a dose is known, so a period may hold none."] * (not doses_s)
    notes += ["The analysis has changed since training."] * (card.method_version != METHOD_VERSION)
    return Fluctuation(
        severity=severity.overall(each.severity for each in periods),
        periods=tuple(periods),
        model=card.name,
        notes=tuple(notes),
    )


def _spans(
    rounds: Sequence[Round], doses_s: Sequence[float]
) -> Iterator[tuple[Span, float | None]]:
    """Without doses, four hours from each waking round that lies in no earlier ones."""
    for dose_s in sorted(set(doses_s)):
        yield Span(dose_s - BEFORE_DOSE_S, dose_s + AFTER_DOSE_S), dose_s
    end_s = -np.inf
    for each in () if doses_s else rounds:
        span = Span(each.start_s, each.start_s + BEFORE_DOSE_S + AFTER_DOSE_S)
        if not each.asleep and each.start_s >= end_s and _is_enough(rounds, _awake(rounds, span)):
            end_s = span.end_s
            yield span, None


def _judge(wear: Wear, model: WearModel, span: Span, dose_s: float | None) -> Period | None:
    awake = _awake(wear.rounds, span)
    for sensors, width in WIDTHS.items():
        rows = [row for row in awake if wear.features[row].shape[1] >= width]
        if sensors in model.forests and _is_enough(wear.rounds, rows):
            first, second = np.triu_indices(len(rows), 1)
            degrees = model.forests[sensors].degrees(
                [wear.features[n] for n in rows], first, second
            )
            return Period(
                **vars(severity.decide(np.bincount(degrees, minlength=len(DEGREES)).tolist())),
                start_s=wear.rounds[rows[0]].start_s,
                end_s=wear.rounds[rows[-1]].end_s,
                dose_s=dose_s,
                rounds=len(rows),
                sensors=sensors,
            )
    return None


def _awake(rounds: Sequence[Round], span: Span) -> list[int]:
    return [
        row
        for row, each in enumerate(rounds)
        if span.start_s <= each.start_s < span.end_s and not each.asleep
    ]


def _is_enough(rounds: Sequence[Round], rows: Sequence[int]) -> bool:
    return sum(rounds[row].end_s - rounds[row].start_s for row in rows) >= _LEAST_AWAKE_S

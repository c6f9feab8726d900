"""Learning from rounds that have a motor total, and validation that leaves one subject out."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from kinetar.agreement import coefficients
from kinetar.agreement.bootstrap import Bootstrap, Estimate
from kinetar.arrays import Indices
from kinetar.errors import InputError
from kinetar.modelling import metrics
from kinetar.modelling.datasets import MIN_SUBJECTS, MIN_SUBJECTS_PER_CLASS
from kinetar.progress import Progress
from kinetar.tasks.daily_wear import severity
from kinetar.tasks.daily_wear.forest import Forest
from kinetar.tasks.daily_wear.rounds import Features
from kinetar.tasks.daily_wear.severity import DEGREES

MAX_TOTALS, MAX_TOTALS_OF_A_SUBJECT = 1000, 40
FARTHEST_ROUND_S = 600
"""From the time of a total."""

State = Literal["on", "off"]
STATES: dict[str, State | None] = {"on": "on", "off": "off", "": None}


@dataclass(frozen=True, kw_only=True, eq=False)
class Exam:
    """A motor total, and the round that was worn at its time."""

    subject: str
    total: float
    state: State | None
    features: Features
    rate_hz: float


@dataclass(frozen=True)
class Totals:
    exams: list[Exam]
    simulated: bool
    notes: list[str]


@dataclass(frozen=True, kw_only=True)
class WearValidation:
    """Of pairs of rounds, each judged by a forest that had never seen its subject."""

    sensors: str
    subjects: int
    pairs: metrics.Figures
    majority: metrics.Figures
    gain_over_majority: Estimate
    """In accuracy."""
    per_class: list[metrics.OfClass]
    subjects_examined: int
    subjects_right: int
    """Of those with ON and OFF totals: for how many Algorithm 2 gave the clinician's degree."""
    notes: list[str]


@dataclass(frozen=True, eq=False)
class Pairs:
    exams: Sequence[Exam]
    first: Indices
    second: Indices
    degrees: Indices
    subjects: list[str]

    @classmethod
    def of(cls, exams: Sequence[Exam]) -> "Pairs":
        """All pairs within a subject."""
        rows = defaultdict(list)
        for row, exam in enumerate(exams):
            rows[exam.subject].append(row)
        pairs = [pair for own in rows.values() for pair in combinations(own, 2)]
        degrees = [severity.degree_of(abs(exams[a].total - exams[b].total)) for a, b in pairs]
        first, second = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
        return cls(exams, first, second, np.array(degrees), [exams[a].subject for a, _ in pairs])

    def fit(self) -> Forest:
        totals = np.array([each.total for each in self.exams], dtype=np.float64)
        changes = totals[self.first] - totals[self.second]
        return Forest.fit([each.features for each in self.exams], self.first, self.second, changes)

    @property
    def shortfall(self) -> str | None:
        if (count := len(set(self.subjects))) < MIN_SUBJECTS:
            return (
                f"Training needs {MIN_SUBJECTS} subjects with two totals in times of wear, "
                f"and has {count}: add {MIN_SUBJECTS - count} more."
            )
        having = Counter(degree for degree, _ in set(zip(self.degrees, self.subjects, strict=True)))
        if sum(count >= MIN_SUBJECTS_PER_CLASS for count in having.values()) < 2:
            return (
                f"Training needs two degrees of change with {MIN_SUBJECTS_PER_CLASS} subjects "
                "each: add totals from before and after a dose."
            )
        return None


def check_counts(subjects: Sequence[str]) -> None:
    most = max(Counter(subjects).values(), default=0)
    if len(subjects) > MAX_TOTALS or most > MAX_TOTALS_OF_A_SUBJECT:
        raise InputError(
            f"There are {len(subjects):,} totals, and {most} of one subject: "
            f"give up to {MAX_TOTALS:,}, and {MAX_TOTALS_OF_A_SUBJECT} of each."
        )


def validate(pairs: Pairs, sensors: str, progress: Progress) -> WearValidation:
    names, subjects = np.unique(pairs.subjects, return_inverse=True)
    found, guessed = np.zeros((2, len(subjects)))
    verdicts: list[bool] = []
    for number, name in enumerate(names):
        progress(number / len(names), f"Validating, {sensors}: {number + 1} of {len(names)}")
        others = Pairs.of([each for each in pairs.exams if each.subject != name])
        own = Pairs.of([each for each in pairs.exams if each.subject == name])
        degrees = others.fit().degrees([e.features for e in own.exams], own.first, own.second)
        found[subjects == number] = degrees
        guessed[subjects == number] = np.bincount(others.degrees).argmax()
        verdicts += _is_right(own.exams, degrees)
    bootstrap, truth = Bootstrap(subjects), pairs.degrees.astype(float)
    gains = (found == truth).astype(float) - (guessed == truth)
    gain = Estimate.from_draws(bootstrap.mean(gains, np.ones(len(truth))))
    has_skill = gain.interval is not None and gain.interval[0] > 0
    return WearValidation(
        sensors=sensors,
        subjects=len(names),
        pairs=metrics.compute_metrics(bootstrap, truth, found, found),
        majority=metrics.compute_metrics(bootstrap, truth, guessed, guessed),
        gain_over_majority=gain,
        per_class=metrics.per_class_metrics(
            bootstrap, coefficients.one_hot_confusion(found, truth)
        ),
        subjects_examined=len(verdicts),
        subjects_right=sum(verdicts),
        notes=["No skill is shown: it is not clearly better than guessing."] * (not has_skill),
    )


def _is_right(exams: Sequence[Exam], degrees: Indices) -> Iterator[bool]:
    off, on = ([e.total for e in exams if e.state == state] for state in ("off", "on"))
    if (truth := severity.examined(off, on)) and truth.severity in DEGREES:
        counts = np.bincount(degrees, minlength=len(DEGREES)).tolist()
        yield severity.decide(counts).severity is truth.severity

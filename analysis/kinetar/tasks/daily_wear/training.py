"""Training data for the fluctuation model, and its leave-one-subject-out validation."""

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

MAX_TOTALS, MAX_TOTALS_PER_SUBJECT = 1000, 40
MAX_ROUND_DISTANCE_S = 600
"""The longest time between a motor total and the round that is paired with it."""

_MAX_NAMED = 20

State = Literal["on", "off"]
STATES: dict[str, State | None] = {"on": "on", "off": "off", "": None}


@dataclass(frozen=True, kw_only=True, eq=False)
class Exam:
    """A motor total, paired with the round that was worn at its time.

    Attributes:
        subject: Who was examined.
        total: The total score of Part III of the MDS-UPDRS.
        state: Whether their medication was working, if known.
        features: The round's features.
        rate_hz: The round's sample rate.
    """

    subject: str
    total: float
    state: State | None
    features: Features
    rate_hz: float


@dataclass(frozen=True)
class TrainingData:
    """The training data of a fluctuation model.

    Attributes:
        exams: The motor totals, each with its round.
        simulated: Whether any of the data is simulated.
        notes: Remarks for the model's card, such as how many totals were left out.
    """

    exams: list[Exam]
    simulated: bool
    notes: list[str]


@dataclass(frozen=True, kw_only=True)
class WearValidation:
    """The validation of one forest, on pairs of rounds of subjects left out of its training."""

    sensors: str
    subjects: int
    pairs: metrics.Figures
    """How well the forest predicted the degree of change between two rounds."""
    majority: metrics.Figures
    """The same figures for always guessing the most common degree."""
    gain_over_majority: Estimate
    """The forest's accuracy minus that of always guessing the most common degree."""
    per_class: list[metrics.OfClass]
    subjects_examined: int
    """The number of subjects whose ON and OFF totals give a conclusive degree."""
    subjects_right: int
    """For how many of those subjects the model gave the same degree as the clinician."""
    notes: list[str]


@dataclass(frozen=True, eq=False)
class Pairs:
    """Pairs of exams of the same subject, which are the examples that a forest learns from.

    Attributes:
        exams: The exams.
        first: The index of each pair's first exam.
        second: The index of each pair's second exam.
        degrees: The degree of each pair's change in the motor total, as an index into `DEGREES`.
        subjects: Each pair's subject.
    """

    exams: Sequence[Exam]
    first: Indices
    second: Indices
    degrees: Indices
    subjects: list[str]

    @classmethod
    def of(cls, exams: Sequence[Exam]) -> "Pairs":
        """Form every pair of `exams` that belong to the same subject."""
        rows = defaultdict(list)
        for row, exam in enumerate(exams):
            rows[exam.subject].append(row)
        pairs = [pair for subject_rows in rows.values() for pair in combinations(subject_rows, 2)]
        degrees = [
            severity.degree_of_change(abs(exams[a].total - exams[b].total)) for a, b in pairs
        ]
        first, second = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
        return cls(exams, first, second, np.array(degrees), [exams[a].subject for a, _ in pairs])

    def fit(self) -> Forest:
        """Fit a forest to all the pairs."""
        totals = np.array([each.total for each in self.exams], dtype=np.float64)
        changes = totals[self.first] - totals[self.second]
        return Forest.fit([each.features for each in self.exams], self.first, self.second, changes)

    @property
    def shortfall(self) -> str | None:
        """A message that says why the pairs are too few for training, or None if they suffice."""
        if (count := len(set(self.subjects))) < MIN_SUBJECTS:
            return (
                f"Training needs {MIN_SUBJECTS} subjects with two totals taken during wear, "
                f"and has {count}: add {MIN_SUBJECTS - count} more."
            )
        subjects_per_degree = Counter(
            degree for degree, _ in set(zip(self.degrees, self.subjects, strict=True))
        )
        if sum(count >= MIN_SUBJECTS_PER_CLASS for count in subjects_per_degree.values()) < 2:
            return (
                f"Training needs two degrees of change with {MIN_SUBJECTS_PER_CLASS} subjects "
                "each: add totals from before and after a dose."
            )
        return None


def left_out_note(why: str, names: Sequence[str]) -> list[str]:
    """Return a note that gives `why` the totals with `names` were left out, if there are any."""
    more = f", and {len(names) - _MAX_NAMED} more" * (len(names) > _MAX_NAMED)
    listed = "; ".join(names[:_MAX_NAMED])
    return [f"Totals that are left out, {why}: {listed}{more}."] if names else []


def check_counts(subjects: Sequence[str]) -> None:
    """Check the limits on the number of motor totals, given `subjects`, the subject of each.

    Raises:
        InputError: If there are too many totals overall, or of one subject.
    """
    max_per_subject = max(Counter(subjects).values(), default=0)
    if len(subjects) > MAX_TOTALS or max_per_subject > MAX_TOTALS_PER_SUBJECT:
        raise InputError(
            f"There are {len(subjects):,} totals, and {max_per_subject} of one subject: "
            f"give up to {MAX_TOTALS:,}, and {MAX_TOTALS_PER_SUBJECT} of each."
        )


def validate(pairs: Pairs, sensors: str, progress: Progress) -> WearValidation:
    """Validate a forest by leaving out one subject at a time.

    Args:
        pairs: The pairs of all subjects.
        sensors: The name of the set of sensors, for the result and the progress messages.
        progress: Takes the fraction that is done, and the name of the stage.
    """
    names, subjects = np.unique(pairs.subjects, return_inverse=True)
    predicted, majority_guess = np.zeros((2, len(subjects)))
    subject_is_right: list[bool] = []
    for number, name in enumerate(names):
        progress(number / len(names), f"Validating, {sensors}: {number + 1} of {len(names)}")
        training_pairs = Pairs.of([each for each in pairs.exams if each.subject != name])
        test_pairs = Pairs.of([each for each in pairs.exams if each.subject == name])
        degrees = training_pairs.fit().degrees(
            [e.features for e in test_pairs.exams], test_pairs.first, test_pairs.second
        )
        predicted[subjects == number] = degrees
        majority_guess[subjects == number] = np.bincount(training_pairs.degrees).argmax()
        subject_is_right += _matches_clinician(test_pairs.exams, degrees)
    bootstrap, truth = Bootstrap(subjects), pairs.degrees.astype(float)
    gains = (predicted == truth).astype(float) - (majority_guess == truth)
    gain = Estimate.from_draws(bootstrap.mean(gains, np.ones(len(truth))))
    has_skill = gain.interval is not None and gain.interval[0] > 0
    return WearValidation(
        sensors=sensors,
        subjects=len(names),
        pairs=metrics.compute_metrics(bootstrap, truth, predicted, predicted),
        majority=metrics.compute_metrics(bootstrap, truth, majority_guess, majority_guess),
        gain_over_majority=gain,
        per_class=metrics.per_class_metrics(
            bootstrap, coefficients.one_hot_confusion(predicted, truth)
        ),
        subjects_examined=len(subject_is_right),
        subjects_right=sum(subject_is_right),
        notes=["No skill is shown: it is not clearly better than guessing."] * (not has_skill),
    )


def _matches_clinician(exams: Sequence[Exam], degrees: Indices) -> Iterator[bool]:
    """Yield whether one subject's predicted `degrees` lead to the clinician's severity.

    Nothing is yielded unless the ON and OFF totals of `exams` give a conclusive severity.
    """
    off, on = ([e.total for e in exams if e.state == state] for state in ("off", "on"))
    if (truth := severity.grade_totals(off, on)) and truth.severity in DEGREES:
        counts = np.bincount(degrees, minlength=len(DEGREES)).tolist()
        yield severity.grade_pairs(counts).severity is truth.severity

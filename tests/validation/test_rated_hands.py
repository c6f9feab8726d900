"""Fits finger tapping's thresholds and probabilities to clinicians' ratings, and validates both.

To fit them again, run `pytest -s tests/validation/test_rated_hands.py`. It prints the values for
`rules.toml` and for the task's definition, and fails while those differ.
"""

import csv
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score, confusion_matrix

import kinetar.tasks.repetition
from kinetar import Assessment, Recording, assess, read
from kinetar.measures.repetition import Repetition
from kinetar.scoring.repetition import score_repetition
from kinetar.tasks import TASKS
from tests.validation.intervals import bootstrap, by_person, share

TASK = TASKS["finger-tapping"]
RATINGS = range(5)
# Method version 1 was 0.7 too low on these hands, but only 0.5 on all 86 of their source. A fit to
# a mean error of zero here would therefore be 0.2 too high on the source as a whole.
TARGET_ERROR = -0.2
STRICTNESSES = np.arange(0.7, 1.4, 0.01)
LOGIT_SCALES = np.arange(0.2, 1.5, 0.01)
FIRST_VERSION = replace(
    TASK.thresholds,
    slow_mean_deg_s=(250, 150, 70),
    small_deg=(33, 21, 11),
    uneven_pct=(27, 40, 58),
)


@dataclass(frozen=True)
class Trial:
    row: dict[str, str]
    result: Assessment
    first_ten: Repetition | None


@dataclass(frozen=True)
class Fit:
    """The fitted values, and each hand's score and chances from a fit to the other people."""

    thresholds: dict[str, tuple[float, ...]]
    logit_scale: float
    scores: np.ndarray
    chances: np.ndarray
    base_rates: np.ndarray


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def assessed(row, path):
    """Assess a file, and keep the measures that the rules were given."""
    given = [None]

    def spy(measures, *args, **kwargs):
        given.append(measures)
        return score_repetition(measures, *args, **kwargs)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kinetar.tasks.repetition, "score_repetition", spy)
        return Trial(row, assess(Recording({"index": read(path)}), TASK.name), given[-1])


def kappa(first, second):
    return cohen_kappa_score(first, second, weights="linear", labels=RATINGS)


def log_loss(chances, ratings):
    return -np.log(chances[np.arange(len(ratings)), ratings].clip(0.001)).mean()


def chances_at(scale, continuous):
    model = replace(TASK.rating_model, scale=scale)
    return np.array([model.probabilities(each) for each in continuous])


@pytest.fixture(scope="module")
def all_hands(shared_data):
    folder = shared_data / "rated-hands"
    return [assessed(row, folder / row["gyroscope"]) for row in rows_of(folder / "index.csv")]


@pytest.fixture(scope="module")
def hands(all_hands):
    return [hand for hand in all_hands if hand.result.score is not None]


@pytest.fixture(scope="module")
def ratings(hands):
    return np.array([int(hand.row["score"]) for hand in hands])


@pytest.fixture(scope="module")
def step_ratio(shared_data):
    """The factor by which the mean speed falls with each point in the 489 rated videos."""
    rows = rows_of(shared_data / "rated-tapping/features.csv")
    speeds = [
        float(row["amplitude_median_denoised"]) / float(row["period_median_denoised"])
        for row in rows
    ]
    return np.exp(np.polyfit([int(row["score"]) for row in rows], np.log(speeds), 1)[0])


@pytest.fixture(scope="module")
def thresholds_at(shared_data, step_ratio):
    """A function from the strictness to the thresholds.

    At a strictness of 1, the first threshold of each measure cuts off the worst tenth of the
    controls' trials, which come from real gyroscopes.
    """
    folder = shared_data / "finger-tapping"
    controls = [
        assessed(row, folder / row["index_file"]).first_ten
        for row in rows_of(folder / "index.csv")
        if row["diagnosis"] == "CTRL"
    ]
    speed_deg_s = np.quantile([each.mean_speed_deg_s for each in controls], 0.1)
    size_deg = np.quantile([each.amplitude_deg for each in controls], 0.1)
    variation_pct = np.quantile([each.amplitude_cv_pct for each in controls], 0.9)

    def thresholds(strictness):
        factors = strictness * step_ratio ** np.arange(3)
        return {
            "slow_mean_deg_s": tuple(speed_deg_s * factors),
            "small_deg": tuple(size_deg * factors),
            "uneven_pct": tuple(variation_pct / factors),
        }

    return thresholds


@pytest.fixture(scope="module")
def fit(hands, ratings, thresholds_at):
    candidates = [replace(TASK.thresholds, **thresholds_at(each)) for each in STRICTNESSES]
    verdicts = [[score_repetition(hand.first_ten, each) for hand in hands] for each in candidates]
    scores = np.array([[verdict.score for verdict in row] for row in verdicts])
    continuous = np.array([[verdict.continuous for verdict in row] for row in verdicts])

    def fit_to(used):
        """Return the best candidate's index, the middle one of any that tie, and the scale."""
        misses = np.abs((scores - ratings)[:, used].mean(axis=1) - TARGET_ERROR)
        best = int(np.median(np.flatnonzero(np.isclose(misses, misses.min()))))
        return best, min(
            LOGIT_SCALES,
            key=lambda scale: log_loss(chances_at(scale, continuous[best, used]), ratings[used]),
        )

    people = np.array([hand.row["person"] for hand in hands])
    left_out_scores = np.zeros_like(ratings)
    chances, base_rates = np.zeros((2, len(hands), len(RATINGS)))
    for person in np.unique(people):
        own = people == person
        best, scale = fit_to(~own)
        left_out_scores[own] = scores[best, own]
        chances[own] = chances_at(scale, continuous[best, own])
        counts = np.bincount(ratings[~own], minlength=len(RATINGS)) + 0.5
        base_rates[own] = counts / counts.sum()
    best, scale = fit_to(np.full(len(hands), True))
    return Fit(thresholds_at(STRICTNESSES[best]), scale, left_out_scores, chances, base_rates)


def test_the_shipped_values_are_the_fitted_ones_rounded(fit, step_ratio, figures):
    print({key: np.round(steps, 1).tolist() for key, steps in fit.thresholds.items()})
    print(f"scale={fit.logit_scale:.2f}")
    figures["hands_step_ratio"] = step_ratio
    for key, steps in fit.thresholds.items():
        assert getattr(TASK.thresholds, key) == pytest.approx(steps, rel=0.04), key
    assert TASK.rating_model.scale == pytest.approx(fit.logit_scale, abs=0.05)


def test_scores_agree_with_clinicians_on_people_left_out(hands, ratings, fit, figures):
    rows = [
        {"subject": hand.row["person"], "pair": pair}
        for hand, *pair in zip(hands, fit.scores, ratings, strict=True)
    ]
    people = by_person(rows, lambda row: row["pair"])
    agreement = bootstrap(lambda drawn: kappa(*np.vstack(drawn).T), people)
    error = bootstrap(lambda drawn: np.subtract(*np.vstack(drawn).T).mean(), people)
    print(f"kappa {agreement:.2f}, mean error {error:.2f}")
    confusion = confusion_matrix(ratings, fit.scores, labels=RATINGS)
    figures |= {
        "hands_error": error,
        "hands_within_one": share(abs(fit.scores - ratings) <= 1),
        "hands_confusion": "\n".join(
            f"| Rated {rating} | {' | '.join(map(str, confusion[rating]))} |"
            for rating in np.unique(ratings)
        ),
    }
    assert agreement.value >= 0.35
    assert abs(error.value) <= 0.25
    stated = TASK.evidence.rated
    assert (stated.kappa_linear, *stated.interval) == pytest.approx(
        (agreement.value, agreement.low, agreement.high), abs=0.01
    )
    assert stated.data.startswith(f"{len(hands)} hands of {len(people)} ")


def test_the_shipped_thresholds_remove_most_of_the_bias(all_hands, hands, ratings, figures):
    after = np.array([hand.result.score for hand in hands])
    before = np.array([score_repetition(hand.first_ten, FIRST_VERSION).score for hand in hands])
    print(f"as shipped: kappa {kappa(after, ratings):.2f}, error {np.mean(after - ratings):.2f}")
    figures |= {
        "hands_scored": f"{len(hands)} of {len(all_hands)}",
        "hands_before_kappa": kappa(before, ratings),
        "hands_before_error": np.mean(before - ratings),
        "hands_before_within_one": share(abs(before - ratings) <= 1),
    }
    assert len(hands) >= 0.95 * len(all_hands)
    assert kappa(after, ratings) >= 0.35
    assert abs(np.mean(after - ratings)) <= 0.25
    assert np.mean(before - ratings) < -0.5


def test_probabilities_beat_the_base_rates_and_follow_the_score(hands, ratings, fit, figures):
    loss, base_loss = log_loss(fit.chances, ratings), log_loss(fit.base_rates, ratings)
    offsets = np.array(
        [np.argmax(hand.result.score_probabilities) - hand.result.score for hand in hands]
    )
    print(f"log loss {loss:.2f} against {base_loss:.2f}; {np.sum(offsets != 0)} differ")
    figures |= {
        "hands_log_loss": f"{loss:.2f}, against {base_loss:.2f}",
        "hands_most_probable": f"{np.sum(offsets == 0)} of {len(hands)}",
    }
    assert loss < base_loss
    assert np.mean(offsets == 0) >= 0.85
    assert abs(offsets).max() <= 1


def test_the_experts_kappa_is_the_mean_over_their_pairs(shared_data):
    by_expert = {}
    for row in rows_of(shared_data / "rated-tapping/ratings.csv"):
        if row["rater"].startswith("expert") and row["score"]:
            by_expert.setdefault(row["rater"], {})[row["recording"]] = int(row["score"])
    kappas = [
        kappa(*np.transpose([(first[key], second[key]) for key in first if key in second]))
        for first, second in combinations(by_expert.values(), 2)
    ]
    assert TASK.evidence.rated.experts_kappa_linear == pytest.approx(np.mean(kappas), abs=0.005)

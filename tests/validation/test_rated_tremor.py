"""Rest tremor against clinicians' ratings of recordings from a phone in the hand.

The source names no people. Neighbouring files may be of one person, so contiguous blocks of files
stand in for people, both in the cross-validation and in the bootstrap.
"""

import csv
from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit

from kinetar import Recording, assess, read
from kinetar.agreement.coefficients import kappa
from kinetar.tasks import TASKS
from kinetar.tasks.tremor.scoring import HANDHELD_REST_RATINGS
from tests.support.recordings import warning_codes
from tests.validation.intervals import bootstrap

TASK = TASKS["rest-tremor"]
BLOCKS = 10
TOP_RATING = 3  # It stands for 3 or more.
ROUND_CM = (0.1, 0.12, 0.15, 0.18, 0.2, 0.25, 0.3, 0.4, 0.5, 0.7, 1)
# The fit keeps a margin to the target of a third, and leaves the score 1 a range of its own.
MAX_LOWER_IN_FIT, MIN_STEP_RATIO = 1 / 4, 1.5


@pytest.fixture(scope="module")
def recordings(shared_data):
    folder = shared_data / "rated-tremor"
    rows = list(csv.DictReader((folder / "index.csv").read_text().splitlines()))
    for index, row in enumerate(rows):
        row["sensor"], row["block"] = read(folder / row["file"]), index * BLOCKS // len(rows)
        row["result"] = assess(Recording({"hand": row["sensor"]}), TASK.name)
    return rows


@pytest.fixture(scope="module")
def scored(recordings):
    return [row for row in recordings if row["result"].score is not None]


@pytest.fixture(scope="module")
def columns(scored):
    """The ratings, the sizes and the blocks."""
    return (
        np.array([int(row["score"]) for row in scored]),
        np.array([row["result"].measures["tremor_amplitude_cm"] for row in scored]),
        np.array([row["block"] for row in scored]),
    )


def scores_of(sizes_cm, steps_cm):
    return np.digitize(sizes_cm, steps_cm).clip(max=TOP_RATING)


def confusion(ratings, scores):
    return np.bincount(5 * ratings + scores, minlength=25).reshape(5, 5)


def linear_kappa(ratings, scores):
    return float(kappa(confusion(ratings, scores), "linear"))


def lower(ratings, scores):
    return (scores < ratings)[ratings >= 2]


def fit_steps(ratings, sizes_cm):
    """Choose the thresholds for 1 and 2. Those for 3 and 4 stay as the scale has them."""

    def merit(steps_cm):
        scores = scores_of(sizes_cm, steps_cm)
        return -max(MAX_LOWER_IN_FIT, lower(ratings, scores).mean()), linear_kappa(ratings, scores)

    pairs = product(ROUND_CM, ROUND_CM)
    return max(((one, two, 3, 10) for one, two in pairs if two >= MIN_STEP_RATIO * one), key=merit)


def chances(parameters, sizes_cm):
    *even_odds_at, scale = parameters
    at_least = expit((np.log(sizes_cm + 1e-9)[:, None] - even_odds_at) / scale)
    return -np.diff(at_least, prepend=1, append=0)


def log_loss(ratings, probabilities):
    return -np.log(probabilities[np.arange(len(ratings)), ratings].clip(1e-9))


def fit_logit(ratings, sizes_cm):
    """Fit by maximum likelihood, and move the even odds halfway to the score's thresholds."""

    def loss(parameters):
        return log_loss(ratings, chances(parameters, sizes_cm)).sum()

    *even_odds_at, scale = minimize(loss, [-2, -1, 1, 0.5], method="Nelder-Mead").x
    return [*(even_odds_at + np.log(fit_steps(ratings, sizes_cm)[:TOP_RATING])) / 2, scale]


def test_nearly_all_get_a_score_and_tremor_is_seldom_called_dyskinesia(recordings, scored, figures):
    unscored = [row["score"] for row in recordings if row["result"].score is None]
    figures["rated_tremor_unscored"] = (
        f"{len(unscored)} of {len(recordings)} (rated {', '.join(sorted(unscored))})"
    )
    assert len(unscored) <= 0.02 * len(recordings)
    warned = [r for r in scored if "involuntary-movement" in warning_codes(r["result"])]
    with_tremor = sum(row["score"] != "0" for row in warned)
    figures["rated_tremor_warned"] = f"{len(warned)}, of which {with_tremor} are rated above 0"
    assert with_tremor <= 0.05 * sum(row["score"] != "0" for row in scored)


def test_the_default_placement_gives_the_same_scores(scored):
    for row in scored[::10]:
        result = assess(Recording({TASK.placements[0]: row["sensor"]}), TASK.name)
        assert result.score_continuous == row["result"].score_continuous


def test_the_shipped_thresholds_are_the_fit_and_remove_the_bias(scored, columns, figures):
    ratings, sizes_cm, _ = columns
    assert TASK.thresholds.steps_cm(handheld=True) == fit_steps(ratings, sizes_cm)
    shipped = np.array([min(row["result"].score, TOP_RATING) for row in scored])
    unfitted = scores_of(sizes_cm, TASK.thresholds.steps_cm(handheld=False))
    for name, scores in (("unfitted", unfitted), ("shipped", shipped)):
        figures[f"rated_tremor_{name}"] = {
            "lower": f"{lower(ratings, scores).sum()} of {(ratings >= 2).sum()}",
            "higher": f"{(scores > ratings)[ratings == 1].sum()} of {(ratings == 1).sum()}",
            "error": (scores - ratings)[ratings > 0].mean(),
            "rows": [" | ".join(map(str, row[:4])) for row in confusion(ratings, scores)],
        }
    figures["rated_tremor_unfitted_kappa"] = linear_kappa(ratings, unfitted)
    assert linear_kappa(ratings, shipped) >= 0.7
    assert lower(ratings, shipped).mean() <= 1 / 3
    assert abs((shipped - ratings)[ratings > 0].mean()) <= 0.25


def test_thresholds_from_other_blocks_meet_the_targets_as_the_evidence_says(columns, figures):
    ratings, sizes_cm, blocks = columns
    scores = np.empty_like(ratings)
    for block in range(BLOCKS):
        out = blocks == block
        scores[out] = scores_of(sizes_cm[out], fit_steps(ratings[~out], sizes_cm[~out]))
    tables = [confusion(ratings[blocks == n], scores[blocks == n]) for n in range(BLOCKS)]
    estimate = bootstrap(lambda drawn: float(kappa(sum(drawn), "linear")), tables)
    figures["rated_tremor_held_out_lower"] = (
        f"{lower(ratings, scores).sum()} of {(ratings >= 2).sum()}"
    )
    figures["rated_tremor_kappa"] = estimate
    assert estimate.value >= 0.7
    assert lower(ratings, scores).mean() <= 1 / 3
    rated = TASK.evidence.rated
    assert (rated.kappa_linear, *rated.interval) == pytest.approx(
        (estimate.value, estimate.low, estimate.high), abs=0.005
    )
    assert rated.data.startswith(f"{len(ratings)} ")


def test_probabilities_from_other_blocks_beat_the_base_rates(columns, figures):
    ratings, sizes_cm, blocks = columns
    model, base = np.empty((2, len(ratings), TOP_RATING + 1))
    for block in range(BLOCKS):
        out = blocks == block
        model[out] = chances(fit_logit(ratings[~out], sizes_cm[~out]), sizes_cm[out])
        base[out] = np.bincount(ratings[~out]) / (~out).sum()
    loss, base_loss = (log_loss(ratings, each).mean() for each in (model, base))
    figures["rated_tremor_log_loss"] = f"{loss:.2f}, against {base_loss:.2f}"
    assert loss < base_loss / 2
    expected, observed = model.sum(axis=0), np.bincount(ratings)
    figures["rated_tremor_expected"] = " against ".join(
        ", ".join(f"{count:.0f}" for count in counts) for counts in (expected, observed)
    )
    # Each count lies within two standard deviations of a Poisson count.
    assert (np.abs(observed - expected) <= 2 * np.sqrt(expected)).all()


def test_the_shipped_probabilities_are_the_fit_and_seldom_contradict_the_score(
    scored, columns, figures
):
    results = [row["result"] for row in scored]
    *even_odds_at, scale = fit_logit(*columns[:2])
    assert HANDHELD_REST_RATINGS.even_odds_at[:3] == pytest.approx(even_odds_at, abs=0.05)
    assert HANDHELD_REST_RATINGS.scale == pytest.approx(scale, abs=0.025)
    apart = np.array([abs(np.argmax(r.score_probabilities) - r.score) for r in results])
    above_0 = np.array([r.score > 0 for r in results])
    figures["rated_tremor_contradicted"] = (
        f"{apart.sum()} of {len(apart)} recordings, and in {apart[above_0].sum()} of the "
        f"{above_0.sum()} that score above 0"
    )
    assert apart.max() <= 1
    assert apart.mean() <= 0.05

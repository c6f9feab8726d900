"""The camera's tapping model: that it is the fitted one, and how it does at another hospital.

`rated-hands` serves only for validation. Do not choose a feature or a limit by its results.
"""

import csv
import tomllib

import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score, confusion_matrix

from kinetar import Recording, Sensor, assess, read
from kinetar.tasks.tapping.camera import fitting
from kinetar.tasks.tapping.camera.evidence import OTHER_HOSPITAL
from kinetar.tasks.tapping.camera.model import TappingModel, model_file
from tests.validation.intervals import bootstrap, by_person, share

RATINGS = range(5)


def kappa(pairs):
    return cohen_kappa_score(*np.vstack(pairs).T, weights="linear", labels=RATINGS)


def mean_error(pairs):
    return np.subtract(*np.vstack(pairs).T).mean()


def tapping(sensor):
    return assess(Recording({"camera": sensor}), "finger-tapping")


@pytest.fixture(scope="module")
def videos(shared_data):
    return fitting.RatedVideos.read(shared_data / "rated-tapping/features.csv")


@pytest.fixture(scope="module")
def all_hands(shared_data):
    folder = shared_data / "rated-hands"
    return [
        {"subject": row["person"], "rating": int(row["score"]), "sensor": sensor}
        | {"result": tapping(sensor)}
        for row in csv.DictReader((folder / "index.csv").read_text().splitlines())
        for sensor in [read(folder / row["landmarks"])]
    ]


@pytest.fixture(scope="module")
def hands(all_hands):
    return [hand for hand in all_hands if hand["result"].score is not None]


def test_the_shipped_model_and_its_card_are_the_fitted_ones(videos, figures):
    fitted, shipped = tomllib.loads(fitting.model_text(videos)), model_file()

    def assert_same(first, second):
        if isinstance(first, dict):
            assert first.keys() == second.keys()
            for key in first:
                assert_same(first[key], second[key])
        else:
            assert first == pytest.approx(second, abs=0.0021)

    assert_same(fitted, shipped)
    card = shipped["card"]
    low, high = card["kappa_interval"]
    figures |= {
        "camera_own_kappa": f"{card['kappa_linear']:.2f} ({low:.2f} to {high:.2f})",
        "camera_own_error": card["mean_error"],
        "camera_own_within_one": f"{100 * card['share_within_one']:.0f} %",
    }
    model = TappingModel.from_toml(shipped)
    assert np.mean([bool(model.anomalies(each)) for each in videos.features]) < 0.05


def test_scores_agree_with_another_hospital_s_clinicians(all_hands, hands, figures):
    people = by_person(hands, lambda hand: (hand["result"].score, hand["rating"]))
    agreement, error = bootstrap(kappa, people), bootstrap(mean_error, people)
    scores, ratings = np.vstack(people).T
    confusion = confusion_matrix(ratings, scores, labels=RATINGS)
    raised = [hand for hand in hands if "gives at least" in hand["result"].reasons[0]]
    flagged = [h for h in hands if any(w.code == "unlike-training" for w in h["result"].warnings)]
    print(f"{len(hands)} scored, kappa {agreement:.2f}, mean error {error:.2f}\n{confusion}")
    figures |= {
        "camera_scored": f"{len(hands)} of {len(all_hands)}",
        "camera_kappa": agreement,
        "camera_error": error,
        "camera_within_one": share(abs(scores - ratings) <= 1),
        "camera_raised": len(raised),
        "camera_flagged": len(flagged),
        "camera_confusion": "\n".join(
            f"| Rated {rating} | {' | '.join(map(str, confusion[rating]))} |"
            for rating in np.unique(ratings)
        ),
    }
    assert len(hands) >= 0.9 * len(all_hands)
    assert (OTHER_HOSPITAL.kappa_linear, *OTHER_HOSPITAL.interval) == pytest.approx(
        (agreement.value, agreement.low, agreement.high), abs=0.01
    )
    assert OTHER_HOSPITAL.data.startswith(f"{len(hands)} hands of {len(people)} ")


def test_probabilities_beat_the_training_data_s_base_rates(videos, hands, figures):
    base_rates = np.bincount(videos.ratings) / len(videos.ratings)
    chances = [hand["result"].score_probabilities[hand["rating"]] for hand in hands]
    loss = -np.log(np.clip(chances, 0.001, 1)).mean()
    base_loss = -np.log([base_rates[hand["rating"]] for hand in hands]).mean()
    figures["camera_log_loss"] = f"{loss:.2f}, against {base_loss:.2f}"
    assert loss < base_loss


def test_half_the_frame_rate_seldom_changes_a_score(hands, figures):
    pairs = [
        (hand["result"].score, tapping(Sensor(s.time_s[::2], landmarks=s.landmarks[::2])).score)
        for hand in hands
        for s in [hand["sensor"]]
    ]
    changes = np.array([halved - full for full, halved in pairs if halved is not None])
    figures["camera_half_rate"] = (
        f"{len(changes)} of {len(hands)} are still scored, {np.sum(changes == 0)} of them the "
        f"same, {np.sum(changes > 0)} higher and {np.sum(changes < 0)} lower"
    )
    print(figures["camera_half_rate"])
    assert np.mean(changes == 0) >= 0.7

"""Scorers of an earlier method version, and what a scorer takes over from the rules."""

from dataclasses import replace
from itertools import cycle
from pathlib import Path

import pytest

from kinetar import Scorer, assess
from kinetar.learning.core.settings import Method, Settings
from kinetar.learning.reading import read_examples
from kinetar.learning.scorer import train
from kinetar.measures.involuntary import involuntary_warning
from kinetar.progress import ignore_progress
from kinetar.results import METHOD_VERSION, without_score
from kinetar.simulate import Turning
from kinetar.tasks.daily_wear.model import WearModel
from tests.support.examples import simulated_recording, synthetic_examples, with_changes

MODELS = Path(__file__).parents[2] / "release/0.1.0/models"
TOPICS = ("Dyskinesia", "Tremor is measured", "stalled sensor")


@pytest.fixture(scope="module")
def released():
    return Scorer.load(MODELS / "logistic.model")


@pytest.mark.parametrize(
    ("task", "feature", "method", "expected"),
    [
        ("finger-tapping", "speed_deg_s", Method.SVM, [True, False, True]),
        (Turning.task, "tremor_hz", Method.SVM, [True, True, True]),
        ("rest-tremor", "constancy_score", Method.SVM, [False, True, True]),
        ("rest-tremor", "butt_iav_m_s", Method.SVM, [False, False, True]),
        (None, "rest-tremor: tremor_hz", Method.SVM, [False, True, True]),
        ("rest-tremor", "tremor_hz", Method.XCEPTIONTIME, [False, False, True]),
        ("toe-tapping", "cycles", Method.XCEPTIONTIME, [True, False, True]),
    ],
)
def test_a_card_names_only_the_changes_to_its_own_inputs(released, task, feature, method, expected):
    card = replace(released.card, task=task, features=[feature], method=method)
    assert [topic in card.changed_inputs for topic in TOPICS] == expected
    assert replace(card, method_version=METHOD_VERSION).changed_inputs is None
    assert "upgrade" in replace(card, method_version="99").changed_inputs


def test_the_columns_of_another_source_have_not_changed(released):
    for task in (None, "finger-tapping"):
        assert replace(released.card, task=task, features=["period_s"]).changed_inputs is None


def test_a_released_scorer_scores_and_warns_of_its_inputs(released):
    result = assess(simulated_recording(1, 0)[0], Turning.task, scorer=released)
    messages = {each.code: each.message for each in result.warnings}
    assert result.scorer == released.card.name
    assert messages["inputs-changed"] == released.card.changed_inputs
    assert "changed" not in messages.get("unlike-training", "")


def test_a_released_wear_model_names_stalled_rows():
    card = WearModel.load(MODELS / "daily-wear.model").card
    assert "stalled sensor" in card.changed_inputs
    assert replace(card, method_version=METHOD_VERSION).changed_inputs is None


def test_a_scorer_drops_the_rules_probabilities_and_keeps_their_refusal(released):
    recording, by_rules = simulated_recording(1, 0)
    by_rules = replace(by_rules, score_probabilities=(0.2,) * 5)
    assert released.rescore(recording, by_rules).score_probabilities is None
    refused = without_score(by_rules, involuntary_warning(80))
    assert released.rescore(recording, refused) == refused


def test_involuntary_movement_is_no_feature_of_a_recording_or_a_visit():
    examples = with_changes(
        synthetic_examples(noise_features=0),
        lambda each: {
            "measures": {**each.measures, "involuntary_deg_s": each.label},
            "task": "a",
            "visit": "1",
        },
    )
    assert (examples.features, examples.by_visit().features) == (["f0", "f1"], ["a: f0", "a: f1"])


def table_of_versions(folder, versions):
    """Return examples from a table whose rows state the `versions` in turn."""
    rows = [
        f"{each.subject},{each.label},{each.measures['f0']},{version}"
        for each, version in zip(synthetic_examples().items, cycle(versions))
    ]
    path = folder / "features.csv"
    path.write_text("\n".join(["subject,score,speed_deg_s,method_version", *rows]))
    return read_examples(path, Turning.task, with_windows=False, progress=ignore_progress)


@pytest.mark.parametrize(
    ("versions", "oldest", "is_mixed"),
    [
        ([METHOD_VERSION, f"{METHOD_VERSION}.0", ""], METHOD_VERSION, False),
        (["1"], "1", False),
        ([METHOD_VERSION, "1"], "1", True),
        (["v3"], METHOD_VERSION, False),
    ],
)
def test_a_table_s_method_versions_are_stated_and_no_feature(tmp_path, versions, oldest, is_mixed):
    examples = table_of_versions(tmp_path, versions)
    card = train(examples, Settings(method=Method.SVR)).card
    assert (examples.features, card.method_version) == (["speed_deg_s"], oldest)
    assert (card.changed_inputs is None) == (oldest == METHOD_VERSION)
    assert ("mixes the method versions" in card.validation) == is_mixed


@pytest.mark.parametrize("versions", [("1", METHOD_VERSION), (METHOD_VERSION, "1")])
def test_relabelling_across_versions_leaves_a_warning(tmp_path, versions):
    first, second = (table_of_versions(tmp_path, [each]) for each in versions)
    scorer = train(first, Settings(method=Method.LATENT_KNN_WIDE)).relabelled(second)
    assert "method version 1" in scorer.card.changed_inputs

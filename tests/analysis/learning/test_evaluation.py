"""Cross-validation by subject: its metrics, and that no test subject leaks into training."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn import metrics as sklearn_metrics

from kinetar import InputError
from kinetar.agreement.bootstrap import Bootstrap
from kinetar.learning import evaluation
from kinetar.learning.core.examples import Examples, consensus
from kinetar.learning.core.settings import Method, Settings
from kinetar.learning.evaluation import evaluate
from kinetar.learning.methods import base
from kinetar.modelling import metrics
from tests.support.examples import synthetic_examples, with_changes

LOGISTIC = Settings(method=Method.LOGISTIC)


@pytest.mark.slow
def test_auto_finds_no_skill_in_random_labels_and_fits_nothing_on_a_test_subject(monkeypatch):
    examples = synthetic_examples(24, 2, informative=False)
    unrated = [replace(each, label=None) for each in examples.items]
    fit, predict, seen, tested = (
        base.FeatureLearner.fit.__func__,
        base.FeatureLearner.predict,
        {},
        [],
    )

    def spying_fit(cls, training, *rest):
        learner = fit(cls, training, *rest)
        seen[learner] = {each.subject for each in training.items}
        return learner

    def spying_predict(self, items):
        assert seen[self].isdisjoint(each.subject for each in items)
        tested.append(len(items))
        return predict(self, items)

    monkeypatch.setattr(base.FeatureLearner, "fit", classmethod(spying_fit))
    monkeypatch.setattr(base.FeatureLearner, "predict", spying_predict)
    fractions = []
    found = evaluate(
        examples.with_items([*examples.items, *unrated]),
        Settings(),
        lambda s, _: fractions.append(s),
    )
    assert (len(tested), found.n, found.kappa_linear < 0.2) == (5 * (3 * 6 + 1), 48, True)
    assert (fractions == sorted(fractions), fractions[-1] > 0.9) == (True, True)


def test_metrics_match_scikit_learn_and_include_the_majority_and_rule_baselines():
    examples = with_changes(
        synthetic_examples(),
        lambda each: {"label": max(each.label, 1), "rules": (each.label, each.label + 0.25)},
    )
    validation = evaluation.CrossValidation(examples, "logistic")
    for fold in evaluation.split(examples):
        validation.add(fold, *evaluation.fit(fold.training, LOGISTIC, lambda *_: None))
    found, predicted, truth = validation.summary(), validation.prediction, examples.labels
    assert (found.accuracy, found.mae, found.kappa_linear) == pytest.approx(
        (
            sklearn_metrics.accuracy_score(truth, predicted.scores),
            sklearn_metrics.mean_absolute_error(truth, predicted.continuous),
            sklearn_metrics.cohen_kappa_score(
                truth, predicted.scores, labels=range(5), weights="linear"
            ),
        )
    )
    recall = sklearn_metrics.recall_score(truth, predicted.scores, labels=[1, 2, 3], average=None)
    assert [each.recall.value for each in found.per_class] == pytest.approx(recall)
    assert (found.majority.accuracy, found.majority.mae) == (0.5, 0.75)
    assert (found.rules.accuracy, found.rules.mae) == (0.75, 0.375)
    assert found.intervals["mae"][0] < found.mae < found.intervals["mae"][1]


def test_a_model_is_compared_with_single_raters_as_they_are_with_each_other():
    ratings = [[1, 2, 3], [0, 0], [4]]
    found = metrics.compare_with_raters(Bootstrap(np.arange(3)), ratings, np.array([2, 0, 0]))
    raters, model = found.rater_against_rater, found.model_against_rater
    # The model predicts the consensus of both recordings that have several ratings. On the first,
    # it is still 2/3 of a point from a single rater on average.
    assert (raters.n, raters.mae, model.n, model.mae) == pytest.approx((2, 2 / 3, 2, 1 / 3))


def test_visits_are_classified_in_two_groups_with_an_roc():
    parts = [
        replace(each, task=task, visit="1", label=each.label if task == "a" else 0)
        for each in synthetic_examples(30, 2).items
        for task in "ab"
    ]
    visits = Examples(items=parts).by_visit()
    assert (len(visits), len(visits.features), visits.labels.sum()) == (30, 16, 7)
    assert visits.items[0].measures["a: f0"] == pytest.approx(
        np.mean([each.measures["f0"] for each in parts[:4]])
    )
    found = evaluate(visits, Settings(method=Method.SVM))
    assert (found.roc.auc.value > 0.9, len(found.confusion)) == (True, 2)
    assert (found.roc.curve[0], found.roc.curve[-1]) == ((0, 0), (1, 1))

    rng = np.random.default_rng(0)
    truth, tied = rng.integers(0, 2, 50), rng.integers(0, 5, 50) / 4
    area = metrics.roc(Bootstrap(np.arange(50)), truth, tied).auc
    assert area.value == pytest.approx(sklearn_metrics.roc_auc_score(truth, tied))
    assert np.ptp(area.interval) == pytest.approx(0.32, abs=0.05)


@pytest.mark.parametrize(
    ("examples", "cause"),
    [
        (synthetic_examples(7, 20), "7 subjects, and validation by subject needs 10: add 3 more"),
        (
            with_changes(synthetic_examples(), lambda _: {"label": 2}),
            "Two classes are needed, each in 3",
        ),
        (
            with_changes(synthetic_examples(), lambda each: {"label": int(each.subject == "s1")}),
            "score 1 in 1",
        ),
        (with_changes(synthetic_examples(), lambda _: {"measures": {"f": 1}}), "No feature varies"),
    ],
)
def test_insufficient_data_is_rejected_with_what_is_needed(examples, cause):
    with pytest.raises(InputError, match=cause):
        evaluate(examples, LOGISTIC)


@pytest.mark.parametrize(
    ("scores", "label"),
    [([1, 3, 3], 3), ([0, 2, 3], 2), ([1, 2], 1), ([0, 0, 4, 4, 3], 4), ([], None)],
)
def test_the_consensus_is_the_mode_nearest_the_median(scores, label):
    assert consensus(scores) == label

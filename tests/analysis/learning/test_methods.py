"""A contract test of every feature-based method, and checks against reference implementations."""

import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.svm import SVR
from statsmodels.regression.mixed_linear_model import MixedLM

from kinetar.learning.core import selection
from kinetar.learning.core.examples import feature_matrix, subject_key
from kinetar.learning.core.scaling import RankScaler
from kinetar.learning.core.settings import METHOD_ADVICE, Method, Selection, Settings
from kinetar.learning.evaluation import evaluate, fit
from kinetar.learning.methods import FEATURE_METHODS, latent, tree
from kinetar.progress import ignore_progress
from tests.support.examples import synthetic_examples, with_changes

TRAINING, UNSEEN = synthetic_examples(), synthetic_examples(12, seed=1)


def fitted(method, examples=TRAINING):
    return fit(examples, Settings(method=method), ignore_progress)[1]


@pytest.mark.parametrize("method", FEATURE_METHODS)
def test_a_method_learns_informative_features_and_shows_no_skill_on_noise(method):
    settings = Settings(method=method)
    found = evaluate(synthetic_examples(noise_features=2), settings)
    assert found.mae < 0.45 * found.majority.mae
    # A subject's recordings are nearly equal, so a subject on both sides of a split would let the
    # model predict even random labels.
    on_noise = evaluate(synthetic_examples(60, informative=False, noise_features=30), settings)
    assert (on_noise.kappa_linear < 0.2, on_noise.mae > 0.9) == (True, True)
    assert "No skill is shown" in " ".join(on_noise.doubts)


@pytest.mark.parametrize("method", FEATURE_METHODS)
def test_a_method_handles_missing_values_constants_and_a_class_of_one_example(method):
    def degrade(each):
        measures = {**each.measures, "constant": 1.0, "absent": None}
        holes = {"f1": None} if each.subject.endswith("3") else {}
        return {
            "measures": measures | holes,
            "label": 4 if each is few.items[0] else each.label or 1,
        }

    few = synthetic_examples(12, 1)
    learner = fitted(method, examples := with_changes(few, degrade))
    found = learner.predict(examples.items)
    assert ((found.continuous >= 0) & (found.continuous <= 4)).all()
    assert {"constant", "absent"}.isdisjoint(learner.features)
    assert all(learner.describe() + learner.explain(examples.items[3]))


@pytest.mark.filterwarnings("ignore")
def test_stored_arrays_predict_what_scikit_learn_does():
    def fit_with_inputs(method):
        learner = fitted(method)
        return learner, learner.inputs(TRAINING.items), learner.inputs(UNSEEN.items)

    labels = TRAINING.labels
    learner, training, unseen = fit_with_inputs(Method.MLP)
    expected = learner.estimator().fit(training, labels).predict(unseen).clip(0, 3)
    assert learner.predict(UNSEEN.items).continuous == pytest.approx(expected, abs=1e-4)

    learner, training, unseen = fit_with_inputs(Method.LOGISTIC)
    above = [
        LogisticRegression().fit(training, labels > n).predict_proba(unseen)[:, 1] for n in range(3)
    ]
    assert learner.predict(UNSEEN.items).continuous == pytest.approx(sum(above))

    learner, training, unseen = fit_with_inputs(Method.SVR)
    exact = [SVR(C=cost, gamma=3 / 8).fit(training, labels).predict(unseen) for cost in (0.3, 1, 3)]
    actual = learner.predict(UNSEEN.items).continuous
    assert min(np.abs(actual - each.clip(0, 3)).mean() for each in exact) < 0.05

    learner, _, _ = fit_with_inputs(Method.LATENT_KNN)
    found, places = learner.predict(UNSEEN.items), learner.encode(UNSEEN.items)
    for kind, actual in (
        (KNeighborsClassifier, found.scores),
        (KNeighborsRegressor, found.continuous),
    ):
        reference = kind(4, weights=lambda distance: distance**-2)
        assert actual == pytest.approx(
            reference.fit(learner.core.points, learner.core.labels).predict(places)
        )

    values, unseen = (feature_matrix(each.items, TRAINING.features) for each in (TRAINING, UNSEEN))
    classifier = tree.fit_tree(values, labels, 0)
    assert (tree.as_nodes(classifier).leaves(unseen)[:, 0] == classifier.apply(unseen)).all()


def test_the_described_rules_of_a_tree_match_its_splits():
    examples = with_changes(
        TRAINING, lambda each: {"measures": {"speed_deg_s": 900 - 200 * each.label}}
    )
    learner = fitted(Method.TREE, examples)
    assert learner.describe() == [
        f"If Peak speed is {condition}: {3 - n} (30 of 30 such examples)"
        for n, condition in enumerate(
            [
                "at most 400 °/s",
                "over 400 °/s and at most 600 °/s",
                "over 600 °/s and at most 800 °/s",
                "over 800 °/s",
            ]
        )
    ]
    item = examples.items[0]
    assert re.search(rf": {item.label} \(", learner.explain(item)[0])


def test_the_auto_encoder_has_the_correct_gradient_and_reconstructs_its_input(monkeypatch):
    rng = np.random.default_rng(0)
    inputs = np.tanh(0.4 * rng.normal(size=(80, 3)) @ rng.normal(size=(3, 8)))
    encoder, offsets, decoder, last = latent.train_auto_encoder(inputs)
    output = np.tanh(np.maximum(0, inputs @ encoder + offsets) @ decoder + last)
    assert (encoder.shape, np.var(output - inputs) < 0.01 * np.var(inputs)) == ((8, 4), True)

    def check_gradient(loss, start, **options):
        assert loss(start)[1] == pytest.approx(approx_fprime(start, lambda x: loss(x)[0]), abs=1e-5)
        raise StopIteration

    monkeypatch.setattr(latent, "minimize", check_gradient)
    with pytest.raises(StopIteration):
        latent.train_auto_encoder(inputs)


def test_latent_knn_balances_relabels_and_removes_subjects_with_the_same_encoder():
    imbalanced = with_changes(TRAINING, lambda each: {"label": min(each.label, 1)})
    learner = fitted(Method.LATENT_KNN, imbalanced)
    assert np.bincount(learner.core.labels).tolist() == [90, 90]

    other = learner.relabelled(with_changes(TRAINING, lambda each: {"label": 4 - each.label}))
    assert other.core.encoder is learner.core.encoder
    assert (other.predict(TRAINING.items).scores == 4 - TRAINING.labels).all()

    withdrawn = next(each.subject for each in imbalanced.items if each.label == 0)
    withdrawn_points = learner.encode(
        [each for each in imbalanced.items if each.subject == withdrawn]
    )
    rest = learner.without_subject(withdrawn).core
    assert subject_key(withdrawn) not in rest.owners
    assert np.linalg.norm(rest.points[:, None] - withdrawn_points, axis=2).min() > 0.05
    assert np.bincount(rest.labels).tolist() == [90, 90]


def test_wide_latent_knn_keeps_its_kind_and_only_real_examples_when_it_is_changed():
    imbalanced = with_changes(TRAINING, lambda each: {"label": min(each.label, 1)})
    learner = fitted(Method.LATENT_KNN_WIDE, imbalanced)
    assert (np.bincount(learner.core.labels).tolist(), learner.neighbour_count) == ([30, 90], 11)
    rest = learner.relabelled(imbalanced).without_subject("s0")
    assert (type(rest), len(rest.core.labels)) == (latent.WideLatentKnn, 117)
    assert subject_key("s0") not in rest.core.owners
    assert rest.explain(UNSEEN.items[0])[0].startswith("The labels of its 11 nearest examples")


def test_every_method_that_stores_examples_says_so():
    """The server relies on this to remove the examples of a patient who withdraws."""
    for method, learner in FEATURE_METHODS.items():
        assert method.stores_examples == issubclass(learner, latent.LatentKnn)


def test_the_manual_gives_the_same_advice_on_methods_as_the_product():
    manual = Path(__file__).parents[3].joinpath("docs/scorers.md").read_text(encoding="utf-8")
    plain = " ".join(manual.replace("`", "").split())
    assert [text for text in METHOD_ADVICE.values() if text not in plain] == []


@pytest.mark.parametrize("how", sorted(set(Selection) - {Selection.ALL}))
def test_each_selection_keeps_informative_features_and_drops_most_noise(how):
    examples = synthetic_examples(160, 1, noise_features=20)
    values = feature_matrix(examples.items, examples.features)
    chosen = selection.select(
        how, RankScaler.fit(values).transform(values), examples.labels, examples.subjects
    )
    assert (chosen[:2].all(), chosen[2:].mean() <= 0.5) == (True, True)


def test_the_mixed_model_matches_statsmodels_and_concordance_matches_the_auc():
    rng = np.random.default_rng(0)
    subjects = np.repeat(np.arange(25), rng.integers(1, 6, 25))
    labels = (subjects % 4 + rng.integers(0, 2, len(subjects))).astype(np.intp)
    values = rng.normal(size=(25, 3))[subjects] + rng.normal(size=(len(labels), 3))
    values += np.outer(labels, [0.5, 0.1, -0.3])
    design = np.column_stack([np.ones(len(labels)), labels])
    with warnings.catch_warnings(action="ignore"):
        expected = [MixedLM(column, design, subjects).fit().tvalues[1] for column in values.T]
    assert selection.mixed_model_t(values, labels, subjects) == pytest.approx(expected, rel=0.04)
    areas = [roc_auc_score(labels > 1, column) for column in values.T]
    assert selection.concordance(values, (labels > 1).astype(np.intp)) == pytest.approx(areas)


@pytest.mark.parametrize("method", [Method.TREE, Method.LATENT_KNN, Method.MLP])
def test_the_order_of_the_features_does_not_change_the_model(method):
    def with_twins(step):
        """Give each feature a twin that ties with it, and list them in the order of `step`."""
        return TRAINING.with_items(
            replace(item, measures=dict([*item.measures.items(), *twins(item)][::step]))
            for item in TRAINING.items
        )

    def twins(item):
        return [(f"twin of {name}", 2 * value) for name, value in item.measures.items()]

    forwards, backwards = (fitted(method, with_twins(step)) for step in (1, -1))
    assert forwards.features == backwards.features

"""One contract for every method on measures, and each against a library or a plain computation."""

import re
import warnings

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.svm import SVR
from statsmodels.regression.mixed_linear_model import MixedLM

from kinetar.learning import selection
from kinetar.learning.evaluation import evaluate, fit
from kinetar.learning.examples import subject_key, table_of
from kinetar.learning.methods import ON_FEATURES, latent, tree
from kinetar.learning.scaling import Ranks
from kinetar.learning.settings import Method, Selection, Settings, silently
from tests.support.examples import changed, made_up

KNOWN, FRESH = made_up(), made_up(12, seed=1)


def fitted(method, examples=KNOWN):
    return fit(examples, Settings(method=method), silently)[1]


@pytest.mark.parametrize("method", ON_FEATURES)
def test_a_method_learns_what_is_there_and_nothing_from_random_labels_of_subjects(method):
    settings = Settings(method=method)
    found = evaluate(made_up(noise_features=2), settings)
    assert found.mae < 0.45 * found.majority.mae
    # A subject's recordings are nearly equal, so one on both sides of a split would give it away.
    blind = evaluate(made_up(60, informative=False, noise_features=30), settings)
    assert (blind.kappa_linear < 0.2, blind.mae > 0.9) == (True, True)
    assert "No skill is shown" in " ".join(blind.doubts)


@pytest.mark.parametrize("method", ON_FEATURES)
def test_a_method_takes_holes_constants_and_a_lone_example_of_a_class(method):
    def spoil(each):
        measures = {**each.measures, "constant": 1.0, "absent": None}
        holes = {"f1": None} if each.subject.endswith("3") else {}
        return {
            "measures": measures | holes,
            "label": 4 if each is few.items[0] else each.label or 1,
        }

    few = made_up(12, 1)
    learner = fitted(method, examples := changed(few, spoil))
    found = learner.predict(examples.items)
    assert ((found.continuous >= 0) & (found.continuous <= 4)).all()
    assert {"constant", "absent"}.isdisjoint(learner.features)
    assert all(learner.describe() + learner.explain(examples.items[3]))


@pytest.mark.filterwarnings("ignore")
def test_stored_arrays_predict_what_scikit_learn_does():
    def both(method):
        learner = fitted(method)
        return learner, learner.inputs(KNOWN.items), learner.inputs(FRESH.items)

    labels = KNOWN.labels
    learner, known, fresh = both(Method.MLP)
    expected = learner.estimator().fit(known, labels).predict(fresh).clip(0, 3)
    assert learner.predict(FRESH.items).continuous == pytest.approx(expected, abs=1e-4)

    learner, known, fresh = both(Method.LOGISTIC)
    above = [
        LogisticRegression().fit(known, labels > n).predict_proba(fresh)[:, 1] for n in range(3)
    ]
    assert learner.predict(FRESH.items).continuous == pytest.approx(sum(above))

    learner, known, fresh = both(Method.SVR)
    exact = [SVR(C=cost, gamma=3 / 8).fit(known, labels).predict(fresh) for cost in (0.3, 1, 3)]
    own = learner.predict(FRESH.items).continuous
    assert min(np.abs(own - each.clip(0, 3)).mean() for each in exact) < 0.05

    learner, _, _ = both(Method.LATENT_KNN)
    found, places = learner.predict(FRESH.items), learner.places(FRESH.items)
    for kind, own in (
        (KNeighborsClassifier, found.scores),
        (KNeighborsRegressor, found.continuous),
    ):
        reference = kind(4, weights=lambda distance: distance**-2)
        assert own == pytest.approx(
            reference.fit(learner.core.points, learner.core.labels).predict(places)
        )

    values, fresh = (table_of(each.items, KNOWN.features) for each in (KNOWN, FRESH))
    grown = tree.grow(values, labels, 0)
    assert (tree.as_nodes(grown).leaves(fresh)[:, 0] == grown.apply(fresh)).all()


def test_a_tree_s_rules_say_what_it_does():
    examples = changed(KNOWN, lambda each: {"measures": {"speed_deg_s": 900 - 200 * each.label}})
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


def test_the_auto_encoder_descends_its_true_slope_and_reconstructs(monkeypatch):
    chance = np.random.default_rng(0)
    inputs = np.tanh(0.4 * chance.normal(size=(80, 3)) @ chance.normal(size=(3, 8)))
    encoder, offsets, decoder, last = latent.train_auto_encoder(inputs)
    output = np.tanh(np.maximum(0, inputs @ encoder + offsets) @ decoder + last)
    assert (encoder.shape, np.var(output - inputs) < 0.01 * np.var(inputs)) == ((8, 4), True)

    def checking(loss, start, **options):
        assert loss(start)[1] == pytest.approx(approx_fprime(start, lambda x: loss(x)[0]), abs=1e-5)
        raise StopIteration

    monkeypatch.setattr(latent, "minimize", checking)
    with pytest.raises(StopIteration):
        latent.train_auto_encoder(inputs)


def test_neighbours_are_balanced_relabelled_and_forgotten_in_one_space():
    uneven = changed(KNOWN, lambda each: {"label": min(each.label, 1)})
    learner = fitted(Method.LATENT_KNN, uneven)
    assert np.bincount(learner.core.labels).tolist() == [90, 90]

    other = learner.relabelled(changed(KNOWN, lambda each: {"label": 4 - each.label}))
    assert other.core.encoder is learner.core.encoder
    assert (other.predict(KNOWN.items).scores == 4 - KNOWN.labels).all()

    leaver = next(each.subject for each in uneven.items if each.label == 0)
    theirs = learner.places([each for each in uneven.items if each.subject == leaver])
    rest = learner.without(leaver).core
    assert subject_key(leaver) not in rest.owners
    assert np.linalg.norm(rest.points[:, None] - theirs, axis=2).min() > 0.05
    assert np.bincount(rest.labels).tolist() == [90, 90]


@pytest.mark.parametrize("how", sorted(set(Selection) - {Selection.ALL}))
def test_each_selection_keeps_what_tells_and_drops_most_noise(how):
    examples = made_up(160, 1, noise_features=20)
    values = table_of(examples.items, examples.features)
    chosen = selection.select(how, Ranks.fit(values).of(values), examples.labels, examples.subjects)
    assert (chosen[:2].all(), chosen[2:].mean() <= 0.5) == (True, True)


def test_the_mixed_model_is_statsmodels_and_the_concordance_an_auc():
    chance = np.random.default_rng(0)
    subjects = np.repeat(np.arange(25), chance.integers(1, 6, 25))
    labels = (subjects % 4 + chance.integers(0, 2, len(subjects))).astype(np.intp)
    values = chance.normal(size=(25, 3))[subjects] + chance.normal(size=(len(labels), 3))
    values += np.outer(labels, [0.5, 0.1, -0.3])
    design = np.column_stack([np.ones(len(labels)), labels])
    with warnings.catch_warnings(action="ignore"):
        expected = [MixedLM(column, design, subjects).fit().tvalues[1] for column in values.T]
    assert selection.mixed_model_t(values, labels, subjects) == pytest.approx(expected, rel=0.04)
    areas = [roc_auc_score(labels > 1, column) for column in values.T]
    assert selection.concordance(values, (labels > 1).astype(np.intp)) == pytest.approx(areas)

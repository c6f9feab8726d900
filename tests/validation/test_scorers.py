"""The methods on measures, against experts' ratings of 489 videos of finger tapping."""

import csv
import json
from collections import defaultdict
from dataclasses import replace
from statistics import median_low

import pytest

from kinetar.learning.core.settings import Method, Selection, Settings
from kinetar.learning.evaluation import evaluate
from kinetar.learning.methods import FEATURE_METHODS, latent
from kinetar.learning.reading import read_examples
from kinetar.progress import ignore_progress
from tests.support.server import kinetar
from tests.validation.scorer_rows import row, two_group_row

COLUMNS = ("mae", "accuracy", "kappa_linear")


@pytest.fixture(scope="module")
def examples(shared_data):
    """The table's rows are the recordings of ratings.csv in their order, as their labels show."""
    folder, experts = shared_data / "rated-tapping", defaultdict(dict)
    for each in csv.DictReader((folder / "ratings.csv").read_text().splitlines()):
        if each["rater"].startswith("expert"):
            experts[each["recording"]][each["rater"]] = int(each["score"])
    found = read_examples(
        folder / "features.csv", None, with_windows=False, progress=ignore_progress
    )
    items = [replace(item, ratings=experts[f"r{n:03}"]) for n, item in enumerate(found.items)]
    assert sum(item.label == median_low(item.ratings.values()) for item in items) > 0.98 * len(
        items
    )
    return found.with_items(items)


def assert_skill(found):
    """Require a margin over the guess, and intervals by person that exclude the guess."""
    assert found.gain_over_majority.value > 0.08
    assert found.gain_over_majority.interval[0] > 0
    assert found.intervals["kappa_linear"][0] > 0.2
    assert found.accuracy > found.majority.accuracy + 0.05
    assert found.doubts == []


def test_auto_reaches_its_target_and_is_set_beside_the_experts(examples, figures):
    found = evaluate(examples, Settings())
    assert (found.n, found.subjects, found.mae <= 0.63) == (489, 241, True)
    assert_skill(found)
    figures |= {
        "learnt_auto": row(found, *COLUMNS),
        "learnt_guess": row(found.majority, *COLUMNS),
        "learnt_against_expert": row(found.raters.model_against_rater, *COLUMNS),
        "learnt_between_experts": row(found.raters.rater_against_rater, *COLUMNS),
        "learnt_recall": ", ".join(f"{each.recall.value:.2f}" for each in found.per_class),
    }


@pytest.mark.parametrize("method", [each for each in FEATURE_METHODS if each != Method.LATENT_KNN])
def test_a_method_beats_the_guess(examples, figures, method):
    found = evaluate(examples, Settings(method=method))
    figures[f"learnt_{method}"] = row(found, *COLUMNS)
    assert_skill(found)


def test_the_paper_s_latent_knn_ranks_people_but_errs_as_much_as_the_guess(examples, figures):
    found = evaluate(examples, Settings(method=Method.LATENT_KNN))
    figures["learnt_latent-knn"] = row(found, *COLUMNS)
    low, high = found.gain_over_majority.interval
    assert low < 0 < high
    assert abs(found.mae - found.majority.mae) < 0.05
    assert found.kappa_linear > 0.15
    assert "No skill is shown" in found.doubts[0]


def test_oversampling_harms_latent_knn_more_than_its_few_neighbours(examples, figures, monkeypatch):
    def ablated(name, value):
        with monkeypatch.context() as patch:
            patch.setattr(latent, name, value)
            return evaluate(examples, Settings(method=Method.LATENT_KNN))

    wider, unbalanced = ablated("NEIGHBOURS", 20), ablated("_oversample", lambda *real: real)
    figures["learnt_knn_20"] = row(wider, *COLUMNS)
    figures["learnt_knn_no_smote"] = row(unbalanced, *COLUMNS)
    assert wider.gain_over_majority.interval[0] < 0
    assert unbalanced.mae < wider.mae - 0.05
    assert max(wider.accuracy, unbalanced.accuracy) < wider.majority.accuracy + 0.03


def test_butt_s_selections_and_two_groups(examples, figures):
    for how in (Selection.KRUSKAL_WALLIS, Selection.MIXED_MODEL, Selection.AUC):
        found = evaluate(examples, Settings(method=Method.LOGISTIC, selection=how))
        figures[f"learnt_{how}"] = row(found, *COLUMNS)
        assert found.mae < 0.66
        assert_skill(found)
    visits = examples.with_items(
        replace(each, visit=each.name) for each in examples.items
    ).by_visit()
    for method in (Method.SVM, Method.LOGISTIC, Method.MLP):
        found = evaluate(visits, Settings(method=method))
        figures[f"groups_{method}"] = two_group_row(found)
        assert found.roc.auc.value > 0.75
        assert found.roc.auc.interval[0] > 0.7


def test_the_command_gives_the_contract_s_fields(shared_data):
    table = shared_data / "rated-tapping/features.csv"
    found = json.loads(kinetar("evaluate", table, "--method", "svm", "--json").stdout)
    assert (found["method"], found["n"], found["subjects"]) == ("svm", 489, 241)
    assert 0 < found["kappa_linear"] < found["accuracy"] < found["mae"] < 0.7
